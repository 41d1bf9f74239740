"""trendfilt.combine: the task's numbers, from any of the caller's objects."""
import pickle

import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.time import Time
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from support import exposures
from support.results import noisy

pytestmark = pytest.mark.filterwarnings("error::trendfilt.FitWarning")
X = np.arange(5000.0, 5400)
TRUTH = 2 - np.exp(-0.5 * ((X - 5100) / 3) ** 2)


@pytest.mark.parametrize("parameters", [{}, dict(grid="none", order=8),
                                        dict(dw=2.5, exclude="4100:4150", reject="none")])
def test_files_give_the_tasks_numbers(run, parameters):
    names = exposures.expose(run.cwd, 3, 200, 1, 600).names
    task = exposures.combine(run, names, **parameters)
    got = trendfilt.combine([f"e{k}.fits" for k in range(3)], **parameters)
    assert_array_equal([got.x.to_value("AA"), got.y, got.sigma, got.count],
                       [task.x, task.y, task.sigma, task.count])
    assert got.scale == task.header["TFSCALE"] and "3 series gave" in got.summary
    got.write("again.fits")
    assert_array_equal(trendfilt.read("again.fits").y, got.y)
    assert_array_equal(fits.getdata("again.fits")["NCOMBINE"], got.count)
    with pytest.raises(trendfilt.FileError, match="is the input"):
        got.write("e2.fits", overwrite=True)


def test_rows_of_an_array_are_combined_fitted_drawn_and_pickled():
    scale = np.array([[1], [2], [3]])
    flux = noisy(np.tile(TRUTH, (3, 1)))
    flux[1, 50] += 5
    got = pickle.loads(pickle.dumps(trendfilt.combine(X, scale * flux, scale * 0.05)))
    assert got.count.tolist() == [3 - (k == 50) for k in range(400)]
    assert np.std((got.y - TRUTH) / got.sigma) == approx(1, abs=0.1)
    assert trendfilt.find(got)[0].center == approx(5100, abs=0.2)
    assert list(got.to_dict()) == ["x", "y", "sigma", "count"]
    lines = got.plot().lines
    assert_allclose(lines[2].get_ydata(), flux[2], rtol=0.01)
    assert_array_equal(lines[3].get_ydata(), got.y)
    assert lines[5].get_xdata().tolist() == [5050]


def test_quantities_and_ranges_are_converted():
    flux = [noisy(TRUTH) * u.Jy, (noisy(TRUTH, seed=2) * u.Jy).to(u.mJy)]
    got = trendfilt.combine([X * u.AA, (X * u.AA).to(u.um)], flux, [0.05 * u.Jy + 0 * flux[0]] * 2,
                            scale="none", sample=(500.95, 530.05) * u.nm, dw=0.1 * u.nm)
    assert_allclose(got.x.to_value(u.AA), X[10:301])
    assert u.allclose(got.y, (flux[0] + flux[1])[10:301] / 2) and got.y.unit == u.Jy


def test_times_and_magnitudes():
    days = Time(59000 + X / 100, format="mjd", scale="tdb")
    other = days.copy("jd")
    mags = [noisy(TRUTH), noisy(TRUTH, seed=2) + 3]
    got = trendfilt.combine([days, other], mags, 0.05, magnitudes=True)
    assert got.scale == "offset" and got.count.min() == 2
    assert np.std((got.y - TRUTH) / got.sigma) == approx(1, abs=0.1)
    with pytest.raises(trendfilt.DataError, match="TIMESYS = UTC.*force=True"):
        trendfilt.combine([days, other.utc], mags, 0.05)


def test_a_tables_filters_stay_apart():
    tables = [dict(mjd=X + 54000 + k / 3, mag=noisy(np.tile([15, 16], 200), seed=k) + k,
                   mag_err=0.05, band=["g", "r"] * 200) for k in range(2)]
    got = trendfilt.combine(tables)
    assert got.keys() == ["g", "r"] and got["r"].count.sum() == 400
    assert np.mean(got["r"].y) == approx(16, abs=0.02)


def test_empty_bins_count_and_padding_does_not():
    counts = np.random.default_rng(1).poisson(0.5, (4, X.size)).astype(float)
    got = trendfilt.combine(X, counts, np.sqrt(counts))
    assert np.nanmean(got.y) == approx(counts.mean(), rel=0.02)
    padded = noisy(np.tile(TRUTH, (2, 1)))
    padded[0, 200] = 0
    assert trendfilt.combine(X, padded, 0.05 * (padded != 0), reject="none").count[200] == 1


@pytest.mark.parametrize("flux, parameters, kind, words", [
    (TRUTH, dict(scale="median"), trendfilt.ParameterError, "must be one of"),
    (TRUTH, dict(format="image"), trendfilt.ParameterError, "no parameter format"),
    (TRUTH * np.nan, {}, trendfilt.DataError, "no input has a usable point")])
def test_mistakes(flux, parameters, kind, words):
    with pytest.raises(kind, match=words):
        trendfilt.combine(X, [flux, flux], **parameters)


@pytest.mark.parametrize("name", ["desi_coadd-dark-9144.fits",
                                  "apogee_apStar_2M00452143+1634446.fits"])
def test_real_files_give_the_tasks_numbers(run, shared, name):
    path = shared / "data/spectra" / name
    assert_array_equal(np.array(trendfilt.combine(path).y).ravel(), exposures.combine(run, path).y)
