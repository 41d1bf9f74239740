"""What the package takes: arrays, masks, units, times and spectra; and what it refuses."""
import itertools
import warnings

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.nddata import (InverseVariance, NDData, NDDataArray, StdDevUncertainty,
                            UnknownUncertainty, VarianceUncertainty)
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time, TimeDelta
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx
from specutils import SpectralRegion

import trendfilt
from one_line import BAD, PLAIN, SIGMA, SPOILT, WITHOUT_BAD, X, Y, Spectrum, fit
from support.results import noisy

pytestmark = pytest.mark.filterwarnings("error")


def test_lists_strides_byte_orders_and_any_order_of_x():
    assert_array_equal(fit(list(X), Y.astype(">f8"), np.repeat(SIGMA, 2)[::2]).fit, PLAIN.fit)
    assert_array_equal(fit(X[::-1], Y[::-1], 0.05).fit[::-1], PLAIN.fit)
    assert PLAIN(5050) == approx(1, abs=0.05) and np.shape(PLAIN(5050)) == ()
    assert_array_equal(PLAIN(X.reshape(20, 20).T), PLAIN.fit.reshape(20, 20).T)
    assert np.shape(PLAIN.band(5050)) == (2,) and PLAIN([]).size == 0


def test_a_result_shares_no_memory_with_its_input():
    y = SPOILT.copy()
    result = fit(X, np.ma.array(y, mask=BAD, copy=False), 0.05)
    assert_array_equal(y, SPOILT)
    y[:] = result.y[:] = 0
    assert result.measure((5030, 5070)).depth.value == approx(1, abs=0.1)


@pytest.mark.parametrize("y, sigma", [
    (np.ma.array(SPOILT, mask=BAD), SIGMA), (SPOILT, np.ma.array(SIGMA, mask=BAD)),
    (np.where(BAD, np.nan, Y), SIGMA), (SPOILT, np.where(BAD, -0.05, SIGMA)),
    (SPOILT, np.where(BAD, np.inf, SIGMA)), (Masked(SPOILT * u.Jy, BAD), SIGMA),
    (np.ma.array(SPOILT * u.Jy, mask=BAD), SIGMA),
    (MaskedColumn(SPOILT, mask=BAD, unit="Jy"), SIGMA),
    (NDDataArray(SPOILT, mask=BAD, unit="Jy"), SIGMA), (list(Masked(SPOILT * u.Jy, BAD)), SIGMA),
    (pd.Series(SPOILT, dtype="Float64").mask(BAD), SIGMA)], ids=range(11))
def test_masks(y, sigma):
    result = fit(X, y, sigma)
    assert_array_equal(result.used, ~BAD)
    assert_allclose(np.asarray(result.fit), WITHOUT_BAD, rtol=1e-9)
    assert hasattr(result.fit, "unit") == any(
        hasattr(one, "unit") for one in (y, y[0], getattr(y, "data", None)))


def test_units_are_kept_and_converted():
    result = fit(X * u.AA, Y * u.Jy, 50 * u.mJy)
    assert u.allclose(result.fit, PLAIN.fit * u.Jy) and u.allclose(result.lower, PLAIN.lower * u.Jy)
    assert u.allclose(result([505, 506] * u.nm), PLAIN([5050, 5060]) * u.Jy)
    assert u.allclose(result((5055 * u.AA).to("THz", u.spectral())), PLAIN(5055) * u.Jy)
    assert u.allclose(result(5045, derivative=1), PLAIN(5045, derivative=1) * u.Jy / u.AA)
    line = result.measure([503, 507] * u.nm, baseline=2000 * u.mJy)
    plain = PLAIN.measure((5030, 5070), baseline=2)
    assert u.allclose(line.eqwidth.upper, plain.eqwidth.upper * u.AA)
    assert u.allclose(line.area.value, plain.area.value * u.AA * u.Jy)
    per_angstrom = (1 * u.Jy).to("erg / (s cm2 AA)", u.spectral_density(5050 * u.AA))
    assert u.allclose(line.lineflux.value, plain.area.value * u.AA * per_angstrom, rtol=1e-3)
    assert plain.lineflux is None


@pytest.mark.parametrize("sample", [
    "5020:5080", (5020, 5080), [(5020, 5050), [5080, 5050]], np.array([[5020, 5080]]),
    [502, 508] * u.nm, (502 * u.nm, 5080 * u.AA), [[502, 508]] * u.nm,
    SpectralRegion(502 * u.nm, 508 * u.nm), (5020, 508 * u.nm)], ids=range(9))
def test_forms_of_a_range(sample):
    assert_array_equal(fit(X * u.AA, Y, SIGMA, sample=sample).used, (X > 5020) & (X < 5080))


def test_open_ranges():
    used = fit(X, Y, SIGMA, exclude=[(None, 5020), (5080, np.inf)]).used
    assert_array_equal(used, (X > 5020) & (X < 5080))


@pytest.mark.parametrize("exclude", [
    (np.inf, 5050), (0 * u.Hz, (5050 * u.AA).to("Hz", u.spectral())), (5050 * u.AA, None)], ids=str)
def test_an_infinite_end_keeps_its_side(exclude):
    assert_array_equal(fit(X * u.AA, Y, SIGMA, exclude=exclude).used, X < 5050)


def test_a_list_may_mix_numbers_and_units():
    mixed = dict(period=[200, 30 * u.nm], epoch=[505 * u.nm, 5020], duration=[2 * u.nm, 4])
    used = trendfilt.continuum(X * u.AA, Y, SIGMA, niterate=0, df=3, **mixed).used
    assert_array_equal(used, (abs(X - 5050) > 10) & (abs(X - 5020) > 2))


def test_a_period_of_indef_leaves_lengths_in_the_unit_of_x():
    given = trendfilt.fit(X * u.AA, Y, SIGMA, period="INDEF", length=0.3 * u.nm, nboot=2)
    assert given.df == trendfilt.fit(X, Y, SIGMA, length=3, nboot=2).df


def test_a_unit_that_astropy_cannot_parse_gives_no_wrong_one():
    plain = PLAIN.measure((5030, 5070))
    for x_unit, y_unit in (("BJD - 2457000, days", "Jy"), ("d", "e-/s")):
        result = fit(Column(X, unit=x_unit), Column(Y, unit=y_unit), Column(SIGMA, unit=y_unit))
        assert result.measure((5030, 5070)).area == plain.area
        assert result(5045, derivative=1) == PLAIN(5045, derivative=1)
    as_hst = fit(Column(X, unit="Angstroms"), Y * u.Jy, SIGMA).measure([503, 507] * u.nm)
    assert u.allclose(as_hst.area.value, plain.area.value * u.AA * u.Jy)


@pytest.mark.parametrize("unit, scale", [(u.mag, 1), (u.ABmag, 1), (u.mmag, 1000)])
def test_magnitudes(unit, scale):
    day = np.linspace(0, 40, 200)
    error = 0.005 * scale * getattr(unit, "function_unit", unit)
    result = fit(day * u.day, scale * noisy(14 + 0.005 * (day - 15) ** 2, 0.005) * unit, error)
    peak = result.measure(after=360 * u.hour)
    assert (peak.extremum, result.fit.unit, peak.value.value.unit) == ("maximum", unit, unit)
    assert peak.deltamag.value.to_value("mag") == approx(1.125, abs=0.1)
    assert result(20, derivative=1).to_value("mag / d") == approx(0.05, abs=0.01)


def test_the_size_of_a_magnitude_may_be_given():
    in_mmag = fit(X, 1000 * Y, 1000 * SIGMA, magnitudes=0.001).measure((5030, 5070))
    in_mag = fit(X, Y, SIGMA, magnitudes=True).measure((5030, 5070))
    assert in_mmag.reldepth.value == approx(in_mag.reldepth.value)


def test_errtype_says_what_an_unknown_uncertainty_is():
    spectrum = Spectrum(Y * u.Jy, X * u.AA, uncertainty=UnknownUncertainty(SIGMA ** 2))
    assert_allclose(fit(spectrum, errtype="var").sigma.value, SIGMA)


@pytest.mark.parametrize("uncertainty", [
    StdDevUncertainty(SIGMA), StdDevUncertainty(1e3 * SIGMA, unit="mJy"),
    VarianceUncertainty(SIGMA ** 2), InverseVariance(SIGMA ** -2)], ids=range(4))
def test_a_spectrum_or_an_nddata(uncertainty):
    wcs = WCS(dict(CTYPE1="WAVE", CUNIT1="Angstrom", CRPIX1=1, CRVAL1=X[0], CDELT1=X[1] - X[0]))
    about = dict(uncertainty=uncertainty, mask=BAD)
    for data in ([Spectrum(SPOILT * u.Jy, X * u.AA, **about)],
                 [NDData(SPOILT, unit="Jy", wcs=wcs, **about)],
                 [X * u.AA, NDData(SPOILT, unit="Jy", **about)],
                 [X * u.AA, NDDataArray(SPOILT, unit="Jy", **about)]):
        result = fit(*data)
        assert u.allclose(result.sigma, SIGMA * u.Jy) and u.allclose(result.x, X * u.AA)
        assert u.allclose(result.fit, WITHOUT_BAD * u.Jy)


def test_a_time_series_is_folded_and_called_in_any_scale_of_time():
    days = np.sort(np.random.default_rng(1).uniform(0, 30, 600))
    time = Time(59000 + days, format="mjd", scale="tdb")
    flux = noisy(1 + 0.3 * np.cos(2 * np.pi * days / 1.5), 0.02)
    series = TimeSeries(time=Time(time.isot, scale="tdb", precision=9), data=dict(flux=flux))
    result = fit(series, period=36 * u.hour, epoch=Time(59000, format="mjd", scale="tdb").tcb)
    assert result.measure((-0.3, 0.3)).center.value == approx(0, abs=0.01)
    assert_allclose(result(series.time.tcb), result.fit, atol=1e-6)
    with pytest.warns(trendfilt.FitWarning, match="likely epoch=59000$"):
        fit(series, period=1.5, epoch=2459000.5)


@pytest.mark.parametrize("time", [Time(X, format="mjd", scale="tdb"),
                                  TimeDelta(86400 * X, format="sec")], ids=["Time", "TimeDelta"])
def test_masked_times(time):
    time[BAD] = np.ma.masked
    result = fit(time, SPOILT, SIGMA)
    assert_array_equal(result.used, ~BAD)
    assert_allclose(result(time), np.where(BAD, np.nan, WITHOUT_BAD), rtol=1e-6)


def test_counts_with_exposures():
    exposure = np.tile([1.0, 4.0], 200)
    counts = np.random.default_rng(1).poisson(3 * exposure)
    result = fit(X, counts * u.ct, family="poisson", exposure=exposure * u.s)
    assert u.allclose(result.fit, 3 * u.ct / u.s, rtol=0.15)
    with pytest.raises(trendfilt.DataError, match="y is a rate"):
        fit(X, counts / exposure * u.ct / u.s, family="poisson")
    with pytest.raises(trendfilt.DataError, match="y is a rate"):
        fit(dict(time=X, rate=counts / exposure), family="poisson", exposure=exposure)
    for table, given in ((dict(TIME=X, RATE=counts / exposure, TIMEDEL=exposure), None),
                         (dict(TIME=X, COUNTS=counts), exposure)):
        assert_allclose(fit(table, family="poisson", exposure=given).fit, result.fit.value, 1e-3)


@pytest.mark.parametrize("data, message", [
    ([dict(time=X, flux=Y, err=SIGMA[1:])], "400 rows: err"),
    ([dict(time=X, flux=Y, band=[object()] * 400)], "nor words: band"),
    ([dict(time=X, flux=Y, quality=0 * BAD, dq=BAD)], "not applied: dq"),
    ([X, Y, np.where(BAD, 1e-9, SIGMA)], "would take over the fit"),
    ([X, np.where(BAD, 1e20, Y), SIGMA], "is taken for a fill value"),
    ([X, BAD + 2 * np.roll(BAD, 1), np.sqrt(BAD + 2 * np.roll(BAD, 1))], 'family="poisson"')])
def test_doubts_are_warnings_from_the_callers_line(data, message):
    with pytest.warns(trendfilt.FitWarning) as caught:
        result = trendfilt.fit(*data, bayes=True)
    assert message in str(caught[0].message) and caught[0].filename == __file__
    assert result.warnings == tuple(str(one.message) for one in caught)


def test_x_beyond_the_fit_is_nan_with_a_warning():
    with pytest.warns(trendfilt.FitWarning, match="1 points lie outside .* see extrapolate"):
        assert np.isnan(PLAIN([505, 5050])).tolist() == [True, False]
    assert PLAIN(505, extrapolate=True) == PLAIN.fit[0]


@pytest.mark.parametrize("data, message", [
    ([X], "give x and y"), ([X, Y[1:]], r"y has the shape \(399,\)"), ([[], []], "empty"),
    ([X, Y, SIGMA[1:]], "sigma has the shape"), ([X[1:], np.stack([Y, Y])], "x has the shape"),
    ([X, Y * np.nan], "no usable points"), ([X[:2], Y[:2]], "too few"), ([X, Y + 1j], "real"),
    ([X.astype("m8[Y]"), Y], "months or years"), ([X, Y * u.Jy, 1 * u.m], "must be in Jy"),
    ([X, Y, 1 * u.Jy], "must be a plain number"), ([dict(mjd=X, flux=Y[1:])], "differ in length"),
    ([dict(mjd=X, wave=X, flux=Y)], "xcolumn")])
def test_bad_data(data, message):
    with pytest.raises(trendfilt.DataError, match=message):
        fit(*data)


ODD = [None, 3, "", "text", b"\xff", object(), len, {}, {1: 2}, {"x": "a", "y": None}, set(), [],
       [None], [[]], [[1], [2, 3]], ["a"], np.array(1), np.zeros((0, 3)), np.array(["a", "b"]),
       1 * u.m, u.m, Time(59000, format="mjd"), np.datetime64("NaT", "s"), pd.Timestamp(0),
       pd.NA, pd.Timedelta(1), pd.DataFrame(), pd.Series(["a"]), Table(), NDData(Y), NDData(1),
       Table(dict(x=[1], y=[2]))[0], StdDevUncertainty(), fits.PrimaryHDU(), fits.BinTableHDU(),
       fits.HDUList(), fits.Header(), iter(Y), PLAIN, trendfilt.Result]


def test_whatever_is_given_works_or_is_refused_by_the_package():
    warnings.simplefilter("ignore")
    x, y = X[::20], Y[::20]
    table = dict(x=x, y=y, err=SIGMA[::20])
    calls = [fit, lambda odd: fit(odd, y), lambda odd: fit(x, odd), lambda odd: fit(x, y, odd),
             lambda odd: fit([odd]), lambda odd: fit(dict(table, more=odd)), PLAIN, PLAIN.band,
             lambda odd: PLAIN.measure(baseline=odd), lambda odd: trendfilt.find(table, lines=odd),
             lambda odd: PLAIN.plot(0 if odd is None else odd)]
    calls += [lambda odd, name=name, data=data: fit(*data, **{name: odd})
              for data in ([x, y, 1], [table])
              for name in ("sample period epoch breaks exposure magnitudes errtype xcolumn "
                           "errcolumn bitmask family ensemble nthreads").split()]
    bare = []
    for (number, call), odd in itertools.product(enumerate(calls), ODD):
        try:
            call(odd)
        except trendfilt.Error:
            pass
        except Exception as fault:
            bare.append(f"call {number} of {repr(odd)!r:.40}: {fault!r:.100}")
    assert not bare, "\n".join(bare)


@pytest.mark.parametrize("parameters, message", [
    (dict(degre=1), "no parameter degre; the parameters are: .* degree"),
    (dict(degree=7), "from 0 to 3"), (dict(select="best"), "one of auto, sure, cv$"),
    (dict(bayes=True, df=5), "no meaning with bayes=True"), (dict(bayes="no"), "takes a number"),
    (dict(sample=(1, 2, 3)), r"give \(low, high\)"), (dict(sample=5), r"give \(low, high\)"),
    (dict(sample=[]), "empty"), (dict(sample="a\0b"), "NUL"), (dict(df=[1, 2]), "one value"),
    (dict(length=1 * u.s), "must be in Angstrom"), (dict(sample=(None, 6e14 * u.Hz)), "open range"),
    (dict(period=10, length=1 * u.AA), "plain number"), (dict(exposure=1), "for counts"),
    (dict(magnitudes="no"), "not text"), (dict(sample=(np.inf, None)), "one infinity"),
    (dict(sample=(np.inf, 6e14 * u.Hz)), "open range"), (dict(ensemble="no"), "takes a number"),
    (dict(period=Time(59000, format="mjd")), "cannot be a Time")])
def test_bad_parameters(parameters, message):
    with pytest.raises(trendfilt.ParameterError, match=message):
        trendfilt.fit(X * u.AA, Y, SIGMA, **parameters)
