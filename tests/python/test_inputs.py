"""What the package takes: arrays, masks, units, times, spectra and tables; and what it refuses."""
import astropy.units as u
import numpy as np
import pytest
from astropy.nddata import InverseVariance, StdDevUncertainty, VarianceUncertainty
from astropy.table import MaskedColumn, QTable, Table
from astropy.time import Time
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx
from specutils import Spectrum1D

import trendfilt
from support.results import line_profile, noisy

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(5000, 5100, 400)
Y = noisy(line_profile(X))
SIGMA = np.full(X.size, 0.05)
BAD = np.arange(X.size) % 50 == 7
SPOILT = np.where(BAD, 1e4, Y)


def fit(*data, **parameters):
    return trendfilt.fit(*data, bayes=True, **parameters)


PLAIN = fit(X, Y, SIGMA)
WITHOUT_BAD = fit(X[~BAD], Y[~BAD], 0.05)(X)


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
    (MaskedColumn(SPOILT, mask=BAD, unit="Jy"), SIGMA)], ids=range(8))
def test_masks(y, sigma):
    result = fit(X, y, sigma)
    assert_array_equal(result.used, ~BAD)
    assert_allclose(np.asarray(result.fit), WITHOUT_BAD, rtol=1e-9)
    assert hasattr(result.fit, "unit") == (hasattr(y, "unit") or hasattr(y.data, "unit"))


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
    [502, 508] * u.nm, (502 * u.nm, 5080 * u.AA), [[502, 508]] * u.nm], ids=range(7))
def test_forms_of_a_range(sample):
    assert_array_equal(fit(X * u.AA, Y, SIGMA, sample=sample).used, (X > 5020) & (X < 5080))


def test_open_ranges():
    used = fit(X, Y, SIGMA, exclude=[(None, 5020), (5080, np.inf)]).used
    assert_array_equal(used, (X > 5020) & (X < 5080))


@pytest.mark.parametrize("unit, scale", [(u.mag, 1), (u.ABmag, 1), (u.mmag, 1000)])
def test_magnitudes(unit, scale):
    day = np.linspace(0, 40, 200)
    error = 0.005 * scale * getattr(unit, "function_unit", unit)
    result = fit(day * u.day, scale * noisy(14 + 0.005 * (day - 15) ** 2, 0.005) * unit, error)
    peak = result.measure(after=360 * u.hour)
    assert (peak.extremum, result.fit.unit, peak.value.value.unit) == ("maximum", unit, unit)
    assert peak.deltamag.value.to_value("mag") == approx(1.125, abs=0.1)
    assert result(20, derivative=1).to_value("mag / d") == approx(0.05, abs=0.01)


@pytest.mark.parametrize("uncertainty", [
    StdDevUncertainty(SIGMA), StdDevUncertainty(1e3 * SIGMA, unit="mJy"),
    VarianceUncertainty(SIGMA ** 2), InverseVariance(SIGMA ** -2)], ids=range(4))
def test_a_specutils_spectrum(uncertainty):
    result = fit(Spectrum1D(SPOILT * u.Jy, X * u.AA, uncertainty=uncertainty, mask=BAD))
    assert u.allclose(result.fit, WITHOUT_BAD * u.Jy) and result.chi2red == approx(1, abs=0.25)


@pytest.mark.parametrize("table", [
    dict(wave=X, flux=Y, flux_err=SIGMA), Table(dict(WAVE=X, FLUX=Y, IVAR=SIGMA ** -2)),
    QTable(dict(wavelength=X * u.AA, flux=Y * u.Jy, var=SIGMA ** 2 * u.Jy ** 2)),
    np.rec.fromarrays([np.log10(X), Y, SIGMA], names="loglam,flux,sigma"),
    dict(TIME=X, SAP_FLUX=X, SAP_FLUX_ERR=X, PDCSAP_FLUX=Y, PDCSAP_FLUX_ERR=SIGMA)], ids=range(5))
def test_tables(table):
    result = fit(table)
    assert_allclose(np.asarray(result.fit), PLAIN.fit, rtol=1e-6)
    assert_allclose(np.asarray(result.sigma), SIGMA)


def test_columns_by_name():
    table = dict(a=X, b=Y, c=SIGMA ** 2)
    named = fit(table, xcolumn="A", ycolumn="b", errcolumn="c", errtype="var")
    assert_allclose(named.fit, PLAIN.fit)
    assert_allclose(fit(table, sigma=SIGMA, xcolumn="a", ycolumn="b").fit, PLAIN.fit)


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


def test_counts_with_exposures():
    exposure = np.tile([1.0, 4.0], 200)
    counts = np.random.default_rng(1).poisson(3 * exposure)
    result = fit(X, counts * u.ct, family="poisson", exposure=exposure * u.s)
    assert u.allclose(result.fit, 3 * u.ct / u.s, rtol=0.15)


def test_flags_are_applied_or_spoken_of():
    table = Table(dict(time=X, flux=SPOILT, flux_err=SIGMA, quality=4 * BAD + 1))
    assert_allclose(fit(table, bitmask=4).fit, WITHOUT_BAD)
    table["flux"] = Y
    with pytest.warns(trendfilt.FitWarning, match="400 points have flags in quality"):
        fit(table)
    assert fit(table, bitmask=0).used.all()


@pytest.mark.parametrize("data, message", [
    ([dict(time=X, flux=Y, staterr=SIGMA)], "staterr may hold them"),
    ([dict(time=X, flux=Y, is_upper_limit=BAD)], "may mark limits"),
    ([X, Y, np.where(BAD, 1e-9, SIGMA)], "would take over the fit"),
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
    ([X, Y, SIGMA[1:]], "sigma has the shape"), ([X, np.stack([Y, Y])], "one series at a time"),
    ([X, Y * np.nan], "no usable points"), ([X[:2], Y[:2]], "too few"), ([X, Y + 1j], "real"),
    ([X.astype("datetime64[s]"), Y], "astropy Time"), ([X, Y * u.Jy, 1 * u.m], "must be in Jy"),
    ([X, Y, 1 * u.Jy], "must be a plain number"), ([dict(a=X, flux=Y)], "give xcolumn"),
    ([dict(mjd=X, wave=X, flux=Y)], "x may be mjd or wave"),
    ([dict(mjd=X, mag=Y, band=np.where(BAD, "g", "r"))], "2 series, one for each band")])
def test_bad_data(data, message):
    with pytest.raises(trendfilt.DataError, match=message):
        fit(*data)


@pytest.mark.parametrize("parameters, message", [
    (dict(degre=1), "no parameter degre; the parameters are: .* degree"),
    (dict(degree=7), "from 0 to 3"), (dict(select="best"), "one of auto, sure, cv$"),
    (dict(bayes=True, df=5), "no meaning with bayes=True"), (dict(bayes="no"), "takes a number"),
    (dict(sample=(1, 2, 3)), r"give \(low, high\)"), (dict(sample=5), r"give \(low, high\)"),
    (dict(sample=[]), "empty"), (dict(sample="a\0b"), "NUL"), (dict(df=[1, 2]), "one value"),
    (dict(length=1 * u.s), "must be in Angstrom"), (dict(sample=(None, 6e14 * u.Hz)), "open range"),
    (dict(period=10, length=1 * u.AA), "plain number"), (dict(exposure=1), "for counts")])
def test_bad_parameters(parameters, message):
    with pytest.raises(trendfilt.ParameterError, match=message):
        trendfilt.fit(X * u.AA, Y, SIGMA, **parameters)
