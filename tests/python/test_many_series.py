"""Arrays, spectra and lists of several series: each is fitted as it would be alone."""
import pickle
import threading
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.nddata import CCDData, StdDevUncertainty
from astropy.wcs import WCS
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from specutils import SpectrumCollection, SpectrumList

import trendfilt
from one_line import BAD, SIGMA, X, Spectrum, fit
from support.results import line_profile, noisy

pytestmark = pytest.mark.filterwarnings("error")

ROWS = np.array([noisy(line_profile(X), seed=seed) for seed in range(1, 7)])
ALONE = [fit(X, row, SIGMA) for row in ROWS]
FITS = np.array([one.fit for one in ALONE])
LINE = (5030, 5070)


@pytest.mark.parametrize("arrange", [
    lambda a: a, lambda a: a[:1], np.transpose, lambda a: a.reshape(2, 3, -1),
    lambda a: a.T.reshape(-1, 2, 3)], ids=range(5))
def test_results_have_the_shape_of_y(arrange):
    results = fit(X, arrange(ROWS), SIGMA, nthreads=3)
    assert_array_equal(results.fit, arrange(FITS))
    assert_array_equal(results.y, arrange(ROWS))
    assert_array_equal(results.band(X)[1], results.upper)
    assert_array_equal(results(X[:7]), arrange(FITS[:, :7]))
    assert_array_equal(results.x, X)
    assert results.used.all() and results.df.shape == results(5050).shape == results.shape
    assert results[np.unravel_index(len(results) - 1, results.shape)].df == results.df.flat[-1] \
        == results[-1].df == ALONE[len(results) - 1].df


def test_each_series_may_have_its_own_x_errors_and_mask():
    x, sigma = X + 10 * np.arange(6)[:, None], np.linspace(0.045, 0.055, 6)[:, None]
    y = np.ma.array(ROWS, mask=[np.roll(BAD, k) for k in range(6)])
    for results in (fit(x, y, sigma), fit(list(x), list(y), list(sigma + 0 * x))):
        assert_array_equal(results.used, ~y.mask)
        assert_array_equal(results.fit[4], fit(x[4], y[4], sigma[4, 0]).fit)
    ragged = fit([X, X[:300]], [ROWS[0], ROWS[1, :300]], 0.05)
    assert [len(one) for one in ragged.fit] == [400, 300]


def test_spectra_and_cubes():
    errors = StdDevUncertainty(0.05 + 0 * ROWS)
    whole = Spectrum(ROWS * u.Jy, X * u.AA, uncertainty=errors)
    for spectra in (whole, SpectrumList([whole[k, :] for k in range(6)]),
                    SpectrumCollection(ROWS * u.Jy, (X + 0 * ROWS) * u.AA, uncertainty=errors)):
        assert u.allclose(fit(spectra).fit, FITS * u.Jy)
    wcs = WCS(dict(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CTYPE3="WAVE", CUNIT3="Angstrom", CRPIX3=1,
                   CRVAL3=X[0], CDELT3=X[1] - X[0]))
    cube = CCDData(ROWS.T.reshape(-1, 2, 3), unit="Jy", wcs=wcs,
                   uncertainty=StdDevUncertainty(np.full((400, 2, 3), 0.05)))
    warnings.filterwarnings("ignore", "Input WCS indicates")  # specutils 1 moves the axis
    for data in (cube, Spectrum(cube.data * u.Jy, wcs=wcs, uncertainty=cube.uncertainty)):
        areas = fit(data).measure(LINE * u.AA).area.value.to_value("Jy AA")
        assert_allclose(np.sort(areas, None), sorted(one.measure(LINE).area.value for one in ALONE),
                        rtol=1e-4)


@pytest.mark.skipif(not hasattr(Spectrum, "spectral_axis_index"), reason="needs specutils 2")
def test_a_square_spectrum_says_which_axis_is_spectral():
    square = np.tile(ROWS[:, ::10], (7, 1))[:40]
    spectrum = Spectrum(square.T * u.Jy, X[::10] * u.AA, spectral_axis_index=0)
    assert_array_equal(fit(spectrum, sigma=0.05).fit.value.T, fit(X[::10], square, 0.05).fit)


def test_a_series_that_fails_is_nan_and_is_spoken_of_once():
    y = ROWS.copy()
    y[[1, 4]] = np.nan
    with pytest.warns(trendfilt.FitWarning, match="series 1 and 1 more: no result, as no usable") \
            as caught:
        results = trendfilt.fit(X, y, SIGMA, bayes=True)
    assert len(caught) == 1 and caught[0].filename == __file__ and list(results.failures) == [1, 4]
    assert_array_equal(results.fit, FITS + 0 * y)
    assert [one is None for one in results] == list(np.isnan(results.df)) \
        == list(~results.used[:, 0])
    assert set(results.to_table()["series"]) == {0, 2, 3, 5} and "2 failed" in repr(results)
    with pytest.raises(trendfilt.DataError, match="series 4: no usable"):
        results[4]
    with pytest.raises(trendfilt.DataError, match="all 6 series failed"):
        fit(X, y * np.nan)
    with pytest.raises(trendfilt.ParameterError, match="degre"):
        fit(X, y, degre=1)


def test_measurements_continua_and_catalogs():
    results = pickle.loads(pickle.dumps(fit(X, ROWS, SIGMA)))
    lines = results.measure(LINE)
    assert lines[2] == ALONE[2].measure(LINE) and lines.area.lower[2] == lines[2].area.lower
    assert lines.decline is None and len(lines.to_pandas()) == 6 * len(lines[0].keys())
    assert_array_equal(trendfilt.continuum(X, ROWS[:2], SIGMA).normalized[1],
                       trendfilt.continuum(X, ROWS[1], SIGMA).normalized)
    found, alone = trendfilt.find(X, ROWS[:2], SIGMA), trendfilt.find(X, ROWS[1], SIGMA)
    assert_array_equal(found.model[1], alone.model)
    assert_array_equal(found.columns["area"][found.columns["series"] == 1], alone.columns["area"])
    assert len(results.plot(Figure().add_subplot()).get_legend().texts) == 6
    assert len(found.plot(Figure().add_subplot()).texts) == len(found.to_table())


@pytest.mark.parametrize("function", [fit, trendfilt.continuum, trendfilt.find])
@pytest.mark.parametrize("nthreads", [1, 3])
def test_nthreads_series_are_in_the_library_at_once(function, nthreads, monkeypatch):
    make, meeting, seen = trendfilt._library.make, threading.Barrier(nthreads), set()

    def meet_and_make(*arguments):
        seen.add(threading.get_ident())
        meeting.wait(60)
        return make(*arguments)

    monkeypatch.setattr(trendfilt._library, "make", meet_and_make)
    function(X, ROWS[:3], SIGMA, nthreads=nthreads)
    assert len(seen) == nthreads
    monkeypatch.undo()
    with pytest.raises(trendfilt.ParameterError, match="nthreads"):
        function(X, ROWS[0], SIGMA, nthreads=-1)
