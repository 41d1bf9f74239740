"""Every series of the manifest of real files, against values from astropy and IRAF."""
import csv
import re

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.reading import Mask, read


@pytest.fixture(scope="module")
def manifest(shared):
    """The rows for each file."""
    files = {}
    with open(shared / "data/manifest.tsv") as text:
        for row in csv.DictReader(text, delimiter="\t"):
            files.setdefault(shared / "data" / row["file"], []).append(row)
    return files


def label_of(row):
    """The label of the row's series, or None for all the rows of a table of text."""
    if row["series"] == "all rows":
        return None
    label = row["series"].replace("hdu=0 ", "").replace("hdu=", "HDU ")
    label = label.replace("column 6", "Filter").replace("=", " ")
    return re.sub(r" ?\[\*\]( aperture 1)?$", "", label)


def labelled(found, label):
    """The one series with this label. The manifest gives apertures only for multispec files."""
    (series,) = [s for s in found if label in (s.label, s.label.split(" aperture")[0])]
    return series


def check_values(row, x, y):
    assert len(x) == int(row["n_rows"]), row
    at = [0, len(x) // 2, -1]
    want_x, want_y = (np.array([float(row[f"{axis}_{place}"]) for place in
                                ("first", "middle", "last")]) for axis in "xy")
    # The manifest has 15 digits; IRAF's and wcslib's sums round differently in the last three.
    np.testing.assert_allclose(x[at], 10**want_x if row["x_is_log10"] == "yes" else want_x,
                               rtol=1e-12, err_msg=str(row))
    np.testing.assert_allclose(y[at], want_y, rtol=1e-13, err_msg=str(row))


def count_usable(series):
    """As the manifest counts: without flags or placeholders."""
    good = np.isfinite(series.x) & np.isfinite(series.y)
    if series.sigma is not None:
        good &= np.isfinite(series.sigma) & (series.sigma > 0)
    return good.sum()


def check_errors(row, series):
    kind = {"ivar": "(inverse variance)", "var": "(variance)"}.get(row["error_kind"])
    assert (series.sigma is None) == (row["error_kind"] == "none"), row
    assert kind in series.error_source if kind else "variance" not in series.error_source, row
    if re.fullmatch(r"\w+", row["error_source"]):
        assert series.error_source.split()[0] == row["error_source"], row
    assert (series.flag_source == "none") == (row["quality_source"] == "-"), row


def test_every_series_is_read_without_options(manifest):
    for path, rows in manifest.items():
        usual = read(path)
        for row in rows:
            other_y = row["y_source"] != rows[0]["y_source"] and "image" not in row["y_source"]
            found = read(path, ycolumn=row["y_source"]) if other_y else usual
            label = label_of(row)
            if label is not None:
                found = [labelled(found, label)]
            assert sum(len(s.x) for s in found) == int(row["n_rows"]), row
            assert sum(map(count_usable, found)) == int(row["n_usable"]), row
            check_errors(row, found[0])
            if len(found) == 1:
                check_values(row, found[0].x, found[0].y)


def test_errors_are_the_ones_that_the_manifest_names(manifest):
    checked = 0
    for path, rows in manifest.items():
        row = rows[-1]
        place = re.fullmatch(r"(\S+ )?hdu=(\d+) \[(.*)\]", row["error_source"])
        if not place:
            continue
        data = fits.getdata(path.with_name(place[1].strip()) if place[1] else path, int(place[2]))
        stored = data[tuple(slice(None) if i == "*" else int(i) - 1
                            for i in place[3].split(",")[::-1])].astype(float)
        series = labelled(read(path), label_of(row))
        with np.errstate(all="ignore"):
            want = stored ** {"sigma": 1, "var": 0.5, "ivar": -0.5}[row["error_kind"]]
        np.testing.assert_allclose(series.sigma, want, rtol=1e-14, err_msg=str(path))
        checked += 1
    assert checked > 10


def test_multispec_wavelengths_are_irafs(shared):
    lists = sorted((shared / "data/expected").glob("*.txt"))
    assert lists
    for path in lists:
        name, line = re.fullmatch(r"(.*)\.line(\d+)\.txt", path.name).groups()
        series = read(shared / f"data/spectra/{name}.fits")[int(line) - 1]
        np.testing.assert_allclose(series.x, np.loadtxt(path), rtol=1e-12, err_msg=path.name)


def test_the_task_writes_what_was_read(manifest, run):
    for path, rows in manifest.items():
        last = read(path)
        series = last[-1] if last[-1].masked(Mask.NONE) else last[0]
        if "cube" in path.name or len(series.masked(Mask.NONE)) < 4:
            continue
        run("trendfilt", path, "out.fits", gamma=1e30, degree=0, bootstrap="none", clobber=True,
            apertures=series.aperture)
        fit = fits.getdata("out.fits", "TF_FIT")
        assert set(fit["SERIES"]) == {int(series.number)}, path
        np.testing.assert_array_equal(fit["X"], series.x, err_msg=str(path))
        np.testing.assert_array_equal(fit["Y"], series.y, err_msg=str(path))
        np.testing.assert_array_equal(fit["USED"], series.mask == 0, err_msg=str(path))


def test_placeholders_and_limits_of_asassn_are_masked(shared):
    path = shared / "data/lightcurves/asassn_14ko.csv"
    with open(path) as text:
        rows = list(csv.DictReader(text))
    found = read(path)
    assert sum(len(s.masked(Mask.LIMIT)) for s in found) == sum(">" in r["mag"] for r in rows)
    for series in found + read(path, ycolumn="flux"):
        used = series.mask == 0
        assert series.y[used].max() < 50 and series.sigma[used].max() < 50


def test_a_copy_of_every_file_reads_as_the_file_does(manifest, tmp_path):
    for path in manifest:
        copy = tmp_path / path.name
        before = read(path, copy=copy, unitless=True)
        after = read(copy)
        assert [s.label for s in after] == [s.label for s in before], path
        for old, new in zip(before, after):
            used = old.mask == 0
            np.testing.assert_array_equal(new.x, old.x, err_msg=str(path))
            np.testing.assert_array_equal(new.mask == 0, used, err_msg=str(path))
            assert new.y_unit == "", path
            # Halving is exact, but scaled integers become single precision.
            np.testing.assert_allclose(new.y[used], old.y[used] / 2, rtol=1e-7, err_msg=str(path))
            if old.sigma is not None:
                np.testing.assert_allclose(new.sigma[used], old.sigma[used] / 2, rtol=1e-7)
        if not re.search(r"\.(e?csv|txt|dat)$", path.name):
            programs.assert_valid_fits(copy, path)
