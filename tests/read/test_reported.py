"""Inputs that users of similar tools report as breaking them, through the whole task."""
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.reading import multispec_cards, table, write
from support.results import noisy

T = np.arange(300) / 64  # exact in binary, with or without a Julian date added
TRUTH = np.sin(2 * T)
FLUX = noisy(TRUTH)
ERRORS = np.full(len(T), 0.05)
IN = Path("in.fits")


def fit(run, **options):
    """TF_FIT and TF_BAND of in.fits, with the task's own choices."""
    run("trendfilt", IN, "out.fits", **dict(nboot=20, clobber=True) | options)
    assert set(fits.getdata("out.fits", "TF_SUMMARY")["STATUS"]) == {"OK"}
    programs.assert_valid_fits("out.fits", IN)
    return (fits.getdata("out.fits", name, memmap=False) for name in ("TF_FIT", "TF_BAND"))


def fit_curve(run, time, flux, errors=ERRORS, cards={}, **options):
    columns = dict(TIME=time, FLUX=flux) | ({} if errors is None else dict(FLUX_ERR=errors))
    write(IN, table(columns, **cards))
    return fit(run, **options)


def assert_near(values, truth):
    """A fit of some 15 degrees of freedom to 200 points or more at least halves the noise."""
    assert np.sqrt(np.mean((values - truth)**2)) < 0.025


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_full_julian_dates(run, degree):
    near, near_band = fit_curve(run, T, FLUX, degree=degree)
    far, far_band = fit_curve(run, T + 2459000.5, FLUX, degree=degree)
    np.testing.assert_array_equal(far["X"], T + 2459000.5)
    assert_near(far["FIT"], TRUTH)
    # The steps in x are the same to the bit, so only the solver's own rounding may differ.
    np.testing.assert_allclose(far["FIT"], near["FIT"], atol=1e-9)
    np.testing.assert_allclose(far_band["UPPER"], near_band["UPPER"], atol=1e-9)


def test_nan_times(run):
    lost = np.isin(np.arange(len(T)), [0, 50, 51, 299])
    without, _ = fit_curve(run, T[~lost], FLUX[~lost], ERRORS[~lost])
    result, _ = fit_curve(run, np.where(lost, np.nan, T), FLUX)
    np.testing.assert_array_equal(result["USED"], ~lost)
    np.testing.assert_array_equal(result["FIT"][~lost], without["FIT"])
    assert np.isnan(result["FIT"][lost]).all()


@pytest.mark.parametrize("level", [0.0, 1.0, 99.0, 3.3e-17])
@pytest.mark.parametrize("errors", [ERRORS, None], ids=["errors", "no errors"])
def test_perfectly_constant_flux(run, level, errors):
    result, band = fit_curve(run, T, np.full(len(T), level), errors)
    assert result["USED"].all()
    np.testing.assert_allclose(result["FIT"], level, rtol=1e-13)
    assert np.isfinite(band["LOWER"]).all() and (band["LOWER"] <= band["UPPER"]).all()


def test_flux_centred_on_zero(run):
    centred, _ = fit_curve(run, T, FLUX - FLUX.mean())
    raised, _ = fit_curve(run, T, FLUX - FLUX.mean() + 100)
    assert centred["USED"].all()
    assert_near(centred["FIT"], TRUTH - FLUX.mean())
    np.testing.assert_allclose(centred["FIT"], raised["FIT"] - 100, atol=1e-8)


@pytest.mark.parametrize("count", [1, 2])
def test_a_short_stretch_between_gaps(run, count):
    kept = np.r_[0:110, 150:150 + count, 190:300]
    result, band = fit_curve(run, T[kept], FLUX[kept], ERRORS[kept])
    assert result["USED"].all() and (band["LOWER"] < band["UPPER"]).all()
    assert_near(result["FIT"], TRUTH[kept])
    assert abs(result["FIT"][110] - TRUTH[150]) < 3 * 0.05


@pytest.mark.parametrize("cards", [
    dict(MJDREF=50814.0), dict(MJDREFI=51910, MJDREFF=7.428703703703703e-4), dict(JDREF=2450814.5),
    dict(JDREFI=2450814, JDREFF=0.5), dict(BJDREFI=2457000, BJDREFF=0.0)], ids=str)
def test_time_references_are_kept_and_not_added(run, cards):
    result, _ = fit_curve(run, T, FLUX, cards=cards | dict(TIMESYS="TT", TIMEUNIT="d"))
    np.testing.assert_array_equal(result["X"], T)
    assert_near(result["FIT"], TRUTH)
    header = fits.getheader("out.fits", "TF_FIT")
    assert {key: header[key] for key in cards} == {key: fits.getval(IN, key, 1) for key in cards}
    assert (header["TIMESYS"], result.columns["X"].unit) == ("TT", "d")


def test_three_dimensional_multispec_without_dc_flag(run):
    specs = [f"{i} {i} 0 {i}000. 0.5 {len(T)} 0. 1. 2." for i in (4, 5)]
    write(IN, data=[[FLUX, -FLUX], [FLUX + 9] * 2, [ERRORS] * 2], WCSDIM=3, CTYPE3="LINEAR",
          BANDID1="spectrum", BANDID2="background", BANDID3="sigma", **multispec_cards(specs))
    result, _ = fit(run)
    np.testing.assert_array_equal(result["X"], np.r_[4000 + 32 * T, 5000 + 32 * T])
    np.testing.assert_array_equal(result["SIGMA"], 0.05)
    assert_near(result["FIT"], np.r_[TRUTH, -TRUTH])


@pytest.mark.parametrize("leftovers", [
    dict(CTYPE2="LINEAR", CRVAL2=1.0, CRPIX2=1.0, CD2_2=1.0, LTM2_2=1.0, WCSDIM=2, DISPAXIS=2),
    dict(CTYPE2="DEC--TAN", CRVAL2=30.0, CRPIX2=512.0, CD1_2=0.1, CD2_1=0.0, CD2_2=0.0),
    dict(CTYPE2="MULTISPE", WAT2_001="wtype=linear", CDELT2=0.0)], ids=lambda c: c["CTYPE2"])
def test_linear_with_leftovers_of_a_second_axis(run, leftovers):
    write(IN, data=FLUX, CTYPE1="LINEAR", CRVAL1=4000.0, CRPIX1=1.0, CD1_1=0.5, **leftovers)
    result, _ = fit(run)
    np.testing.assert_array_equal(result["X"], 4000 + 32 * T)
    assert_near(result["FIT"], TRUTH)


@pytest.mark.parametrize("count", [120, 700], ids=["hundreds of cards", "over 999 cards"])
def test_nonlinear_multispec_with_many_apertures(run, count):
    n = 40
    series = [[4000.123456789 + 50 * i, 30.123456789, -0.51234567, 0.012345] for i in range(count)]
    specs = [f"{i} {i} 2 1. 1. {n} 0. 1. 2. 1. 0. 1 4 1. {n}. {' '.join(map(str, c))}"
             for i, c in enumerate(series, 1)]
    x = np.array([np.polynomial.Chebyshev(c, [1, n])(np.arange(n) + 1) for c in series])
    write(IN, data=(x - x[:, :1])**2, **multispec_cards(specs))
    result, _ = fit(run, gamma=1, nboot=2)
    np.testing.assert_allclose(result["X"], x.ravel(), rtol=1e-14)
    # A parabola in wavelength, though not in pixels, costs a fit of degree 2 nothing.
    np.testing.assert_allclose(result["FIT"], result["Y"], atol=1e-7)
