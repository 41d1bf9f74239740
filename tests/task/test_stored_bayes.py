"""Bayesian results open whole whatever becomes of the estimator; rules.mk builds an altered one.

The files of release_1_1/ were written by version 1.1.0 (commit 319e687) from generated data, and
must never be made again. They had bayes+, nboot=200 and the parameters of CASES.
"""
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from pytest import approx

from support.programs import BUILD, Runner, assert_valid_fits
from support.results import manual_rebuild, noisy, read_csv, spectral_header

# The parameters, a range, and the integral over it with its error, as version 1.1.0 measured them.
CASES = dict(plain=("", "5030:5070", 69.832, 0.254),
             robust=("robust+ level=0.9", "5030:5070", 69.922, 0.248),
             fold=("period=3.3 epoch=1", "-0.2:0.2", 0.33903, 0.00386),
             counts=("family=poisson", "35:65", 485.3, 22.5),
             cube=("robust+", "5030:5070", 69.746, 0.331))  # the error from 4,000 draws


@pytest.fixture
def altered(run):
    return Runner(BUILD / "tests/task/altered", run.cwd)


def old(name):
    return Path(__file__).with_name("release_1_1") / f"{name}.fits.gz"


def stored(path):
    """FIT, LOWER and UPPER, and whether each sample was used."""
    with fits.open(path, memmap=False) as hdus:
        if "TF_MODEL" in hdus:
            planes = [hdus[name].data for name in ("TF_MODEL", "TF_LOWER", "TF_UPPER")]
            values = np.array([plane.reshape(len(plane), -1).T.ravel() for plane in planes])
            return values, np.isfinite(values[0])
        fit, band = hdus["TF_FIT"].data, hdus["TF_BAND"].data
        return np.array([fit["FIT"], band["LOWER"], band["UPPER"]]), fit["USED"]


def evaluated(run, path):
    run("tfeval", path, "grid.fits", "clobber+", reference=path)
    table = fits.getdata("grid.fits", memmap=False)
    return np.array([table[name] for name in ("FIT", "LOWER", "UPPER")])


def measured(run, path, where):
    run("tfmeasure", path, "line.csv", "clobber+", range=where, series=1)
    return {row["QUANTITY"]: (float(row["VALUE"]), float(row["SIGMA"]))
            for row in read_csv("line.csv")}


@pytest.mark.parametrize("name", CASES)
def test_a_result_of_1_1_opens_whole(run, altered, name):
    words, where, integral, error = CASES[name]
    wanted, used = stored(old(name))
    width = wanted[2] - wanted[1]

    # Version 1.1.0 refused a file if the fit came out 5% of the band away.
    altered("trendfilt", old(name), "other.fits", "bayes+", *words.split())
    assert np.max(abs(stored("other.fits")[0][0] - wanted[0]) / width) > 0.05

    for tasks in (run, altered):
        got = evaluated(tasks, old(name))
        assert got[0] == approx(wanted[0], rel=1e-12)
        assert np.max((abs(got - wanted) / width)[:, used]) < 1e-5

        # Away from the samples that were used, only the rounding of the variances should show.
        assert np.max(abs(got - wanted) / width) < (0.2 if tasks is altered else 0.02)

        # 200 draws give an error to 5%.
        value, sigma = measured(tasks, old(name), where)["integral"]
        assert value == approx(integral, abs=error / 2) and sigma == approx(error, rel=0.2)
        assert tasks("tfplot", old(name), "clobber+", plotfile="old.svg").stderr == ""


@pytest.mark.parametrize("name", CASES)
def test_a_new_result_needs_no_estimator(run, altered, name):
    words, where, _, _ = CASES[name]
    run("trendfilt", old(name), "new.fits", "bayes+", *words.split(), nboot=50)
    assert_valid_fits("new.fits")
    assert evaluated(altered, "new.fits") == approx(stored("new.fits")[0], rel=1e-12)
    assert measured(altered, "new.fits", where) == measured(run, "new.fits", where)


def test_a_cube_is_compact_and_its_pieces_still_give_its_fit(run):
    x = 5000.0 + np.arange(1500)
    truth = 3 + np.exp(-(x - 5700) ** 2 / 8)[:, None, None] * np.arange(25).reshape(5, 5)
    planes = dict(DATA=noisy(truth, 1), STAT=np.ones(truth.shape))
    fits.HDUList([fits.PrimaryHDU(), *(fits.ImageHDU(a.astype("f4"), spectral_header(3), name)
                                       for name, a in planes.items())]).writeto("cube.fits")
    run("trendfilt", "cube.fits", "bayes+")
    with fits.open("cube_tf.fits") as hdus:
        # Version 1.1.0 took 54 bytes for a sample.
        assert sum(hdu.size for hdu in hdus) < 27 * truth.size
    wanted = stored("cube_tf.fits")[0]
    assert evaluated(run, "cube_tf.fits") == approx(wanted, rel=1e-7)
    rebuilt = [manual_rebuild()("cube_tf.fits", x, series) for series in range(1, 26)]
    assert np.ravel(rebuilt) == approx(wanted[0], abs=0.006)


@pytest.mark.parametrize("table, column, message", [
    ("TF_FIT", "Y", "its data no longer give its fit"),
    ("TF_VARIANCES", "PACKED", "TF_VARIANCES is truncated or damaged")])
def test_a_spoilt_result_is_refused(run, table, column, message):
    run("trendfilt", old("plain"), "new.fits", "bayes+")
    with fits.open("new.fits", "update") as hdus:
        hdus[table].data[column] += 1
    assert message in run("tfeval", "new.fits", "grid.fits", status=1).stderr
