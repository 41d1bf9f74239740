"""A small list of files, for runs that are split into parts."""
import csv
from pathlib import Path

import numpy as np
from astropy.io import fits

FAST = ["nboot=20"]


def write_series(path: Path, seed: int, n: int = 200) -> None:
    x = np.linspace(0, 10, n)
    y = np.sin(x) + np.random.default_rng(seed).normal(0, 0.1, n)
    np.savetxt(path, np.c_[x, y, np.full(n, 0.1)], "%.9g", ",", header="time,flux,flux_err",
               comments="")


def write_survey(folder: Path, count: int) -> None:
    """s0.csv, s1.csv and so on, and `list`, which names them."""
    for i in range(count):
        write_series(folder / f"s{i}.csv", seed=i)
    (folder / "list").write_text("# a survey\n\n" + "".join(f"s{i}.csv\n" for i in range(count)))


def read_summary(folder: Path) -> list[dict[str, str]]:
    with open(folder / "summary.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert all(None not in row and None not in row.values() for row in rows), "ragged rows"
    return rows


def assert_same_results(folder: Path, wanted: Path) -> list[dict[str, str]]:
    """The two folders hold the same summary.csv, which is returned, and the same fits and bands."""
    rows = read_summary(folder)
    for got, want in zip(rows, read_summary(wanted), strict=True):
        assert got | {"OUTPUT": ""} == want | {"OUTPUT": ""}
        for name in ("TF_FIT", "TF_BAND") if want["OUTPUT"] else ():
            tables = [fits.getdata(where / Path(want["OUTPUT"]).name, name)
                      for where in (folder, wanted)]
            assert tables[0].tobytes() == tables[1].tobytes(), (want["INPUT"], name)
    return rows
