"""Lists of files and files of many series: names, threads, shares, resuming and the summary."""
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from support.results import (QUICK, files_in, line_profile, noisy, read_csv, spectral_header,
                             write_cube, write_spectrum)


@pytest.fixture
def survey(run):
    """@list: spectra of several lengths, a cube, and a file that is not there."""
    Path("in").mkdir()
    names = [f"in/s{i}.fits" for i in range(9)]
    for i, name in enumerate(names):
        write_spectrum(name, n=60 + 170 * (i % 3), seed=i)
    write_cube("in/cube.fits")
    names[4:4] = ["in/cube.fits", "in/lost.fits"]
    Path("list").write_text("\n".join(names))
    return names


def fit_list(run, folder, *words, status=1, **options):
    Path(folder).mkdir(exist_ok=True)
    return run("trendfilt", "@list", folder, *words, nboot=8, status=status, **options)


def test_results_do_not_depend_on_threads_or_shares(run, survey):
    one = fit_list(run, "one", nthreads=1)
    many = fit_list(run, "many", nthreads=5)
    assert one.stdout.replace("one/", "many/") == many.stdout
    assert "11 files: 10 done, 0 skipped as finished, 1 failed" in one.stdout
    for part, status in ((3, 0), (1, 0), (2, 1)):
        fit_list(run, "parts", part=part, nparts=3, status=status)
    assert len(files_in(Path("one"))) == 10
    assert files_in(Path("one")) == files_in(Path("many")) == files_in(Path("parts"))


@pytest.mark.parametrize("options", [dict(), dict(select="cv", bootstrap="nonparametric")], ids=str)
def test_a_lone_series_does_not_depend_on_threads(run, options):
    write_spectrum("in.fits")
    for nthreads in (1, 3):
        run("trendfilt", "in.fits", f"{nthreads}.fits", nboot=30, nthreads=nthreads, **options)
    assert Path("1.fits").read_bytes() == Path("3.fits").read_bytes()


def test_a_series_does_not_depend_on_its_neighbours(run):
    fits.writeto("in.fits", noisy(np.tile(line_profile(5000.0 + np.arange(100)), (4, 1))),
                 spectral_header())
    run("trendfilt", "in.fits", "all.fits", nboot=8)
    run("trendfilt", "in.fits", "third.fits", nboot=8, apertures=3)
    for name in ("TF_BAND", "TF_KNOTS"):
        rows = fits.getdata("all.fits", name)
        assert rows[rows["SERIES"] == 3].tolist() == fits.getdata("third.fits", name).tolist()


def test_resume_and_summary(run, survey):
    fit_list(run, "out", summary="first.csv")
    rows = read_csv("first.csv")
    assert list(dict.fromkeys(row["INPUT"] for row in rows)) == survey and len(rows) == 22
    (failed,) = (row for row in rows if row["STATUS"] != "OK")
    assert (failed["INPUT"], failed["SERIES"], failed["OUTPUT"]) == ("in/lost.fits", "0", "")
    assert float(rows[0]["GAMMA"]) == fits.getdata(rows[0]["OUTPUT"], "TF_SUMMARY")["GAMMA"][0]

    finished, inode = files_in(Path("out")), Path("out/s0_tf.fits").stat().st_ino
    Path("out/s7_tf.fits").unlink()
    assert "1 done, 9 skipped" in fit_list(run, "out", "resume+", summary="again.csv").stdout
    assert read_csv("again.csv") == rows and files_in(Path("out")) == finished
    assert Path("out/s0_tf.fits").stat().st_ino == inode

    assert "made with another degree" in fit_list(run, "out", "resume+", degree=1).stderr
    Path("out/s1_tf.fits").write_bytes(finished["s1_tf.fits"][:-2880])
    assert "1 done, 9 skipped" in fit_list(run, "out", "resume+", "clobber+").stdout
    assert files_in(Path("out")) == finished


def test_an_empty_share_still_has_a_summary(run):
    write_spectrum("in.fits")
    run("trendfilt", "in.fits", part=1, nparts=2, summary="none.csv")
    assert Path("none.csv").read_text().startswith("INPUT,") and read_csv("none.csv") == []
    run("trendfilt", "in.fits", part=3, nparts=2, status=2)


def test_output_names(run, tmp_path):
    Path("d").mkdir()
    for name in ("d/a.v2.fits", "d/b.fits.gz"):
        write_spectrum(name)
    run("trendfilt", "d/a.v2.fits[1],d/b.fits.gz", **QUICK)
    run("trendfilt", "d/*", "p.fits,q.fits", **QUICK)
    assert {p.name for p in tmp_path.glob("*.fits")} == {"a.v2_tf.fits", "b_tf.fits", "p.fits",
                                                         "q.fits"}


@pytest.mark.parametrize("inputs, outputs, complaint", [
    ("a.fits,d/a.fits", "", "both be written"), ("a.fits,b.fits", "c.fits,d/../c.fits", "both"),
    ("a.fits,b.fits", "b.fits,c.fits", "also an input"), ("a.fits,b.fits", "c.fits", "as many"),
    (" ", "", "no file")])
def test_collisions_are_refused_before_any_work(run, tmp_path, inputs, outputs, complaint):
    Path("d").mkdir()
    for name in ("a.fits", "b.fits", "d/a.fits"):
        write_spectrum(name)
    before = files_in(tmp_path)
    assert complaint in run("trendfilt", inputs, outputs, "clobber+", status=2).stderr
    assert files_in(tmp_path) == before
