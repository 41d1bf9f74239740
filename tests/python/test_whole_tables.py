"""Tables passed whole: which columns are taken, and what is said of the others."""
import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time, TimeFromEpoch
from astropy.timeseries import TimeSeries
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from one_line import BAD, PLAIN, SIGMA, SPOILT, WITHOUT_BAD, X, Y, fit

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("table", [
    dict(wave=X, flux=Y, flux_err=SIGMA), Table(dict(WAVE=X, FLUX=Y, IVAR=SIGMA ** -2)),
    QTable(dict(wavelength=X * u.AA, flux=Y * u.Jy, var=SIGMA ** 2 * u.Jy ** 2)),
    np.rec.fromarrays([np.log10(X), Y, SIGMA], names="loglam,flux,sigma"),
    dict(TIME=X, SAP_FLUX=X, SAP_FLUX_ERR=X, PDCSAP_FLUX=Y, PDCSAP_FLUX_ERR=SIGMA),
    pd.DataFrame(dict(mjd=X, flux=Y, err=SIGMA, band=np.nan, objid=range(400))).set_index("mjd"),
    dict(time=X, flux=Y, err=SIGMA, f=Y), dict(t=list(X), y=list(Y), dy=0.05, name="Vega"),
    Table(dict(wave=[X, X], flux=[2 * Y, Y], err=[SIGMA, SIGMA]))[1]], ids=range(9))
def test_tables(table):
    result = fit(table)
    assert_allclose(np.asarray(result.fit), PLAIN.fit, rtol=1e-6)
    assert_allclose(np.asarray(result.sigma), SIGMA)


def test_columns_by_name():
    table = dict(a=X, b=Y, c=SIGMA ** 2)
    named = fit(table, xcolumn="A", ycolumn="b", errcolumn="c", errtype="var")
    assert_allclose(named.fit, PLAIN.fit)
    assert_allclose(fit(table, sigma=SIGMA, xcolumn="a", ycolumn="b").fit, PLAIN.fit)
    frame = pd.DataFrame(np.transpose([SIGMA, X, Y]))
    assert_array_equal(fit(frame, errcolumn=0, xcolumn=1, ycolumn=2).fit, PLAIN.fit)


@pytest.mark.parametrize("name, power", [("weight", -2), ("inv_var", -2), ("IVAR_G", -2),
                                         ("g_variance", 2), ("noise", 1)])
def test_the_kind_of_errors_follows_their_name(name, power):
    assert_allclose(fit({"x": X, "y": Y, name: SIGMA ** power}, errcolumn=name).sigma, SIGMA)


def test_one_row_of_vectors():
    row = Table(dict(WAVE=Column([X], unit="nm"), ERR=Column([1000 * SIGMA], unit="mJy"),
                     FLUX=MaskedColumn([SPOILT], mask=[BAD], unit="Jy")))
    assert u.allclose(fit(row)(10 * X[1:-1] * u.AA), WITHOUT_BAD[1:-1] * u.Jy)


@pytest.mark.parametrize("name, unit, extremum", [
    ("Vmag", None, "maximum"), ("MAG_AUTO", "", "maximum"), ("V", "Magnitudes", "maximum"),
    ("mag", "Vega mags", "maximum"), ("magnification", None, "minimum"), ("mag", "Jy", "minimum"),
    ("image", None, "minimum")])
def test_magnitudes_by_name_or_unit(name, unit, extremum):
    result = fit({"time": X, name: Column(Y, unit=unit), "err": SIGMA}, ycolumn=name)
    assert result.measure((5030, 5070)).extremum == extremum


def test_z_needs_to_know_which_way_x_runs():
    with pytest.raises(trendfilt.ParameterError, match="x is mjd"):
        fit(dict(mjd=X, flux=Y, err=SIGMA)).measure(z=1)
    for name, unit, center in (("freq", u.GHz, 10100), ("freq", 1, 10100), ("wave", 1, 2525)):
        line = fit({name: X * unit, "flux": Y, "err": SIGMA}).measure(z=1)
        assert np.asarray(line.center.value) == approx(center, rel=1e-4)


def test_flags_are_applied_or_spoken_of():
    table = Table(dict(time=X, flux=SPOILT, flux_err=SIGMA, quality=4 * BAD + 1))
    assert_allclose(fit(table, bitmask=4).fit, WITHOUT_BAD)
    table["flux"] = Y
    with pytest.warns(trendfilt.FitWarning, match="would remove 400 of 400 points"):
        fit(table)
    assert fit(table, bitmask=0).used.all()


@pytest.mark.parametrize("quality", [
    pd.array(np.where(BAD, 1, None), "Int64"), np.where(BAD, 1, np.nan), 2 ** 60 + BAD,
    MaskedColumn(np.ones(400, int), mask=~BAD), BAD * u.one], ids=range(5))
def test_flags_of_any_type(quality):
    assert_array_equal(fit(dict(x=X, y=SPOILT, err=SIGMA, quality=quality), bitmask=1).used, ~BAD)


@pytest.mark.parametrize("marks", [dict(is_upper_limit=BAD), dict(detected=list(~BAD)),
                                   dict(quality=np.where(BAD, "B", "G"))], ids=range(3))
def test_limits_and_grades_are_left_out(marks):
    assert_array_equal(fit(dict(time=X, flux=Y, staterr=SIGMA, **marks)).used, ~BAD)


@pytest.mark.parametrize("make", [Table, pd.DataFrame, dict])
def test_filters_are_fitted_apart_and_come_back_in_the_order_of_the_rows(make):
    red, dates = np.arange(X.size) % 3 == 0, np.datetime64("2020-05-31") + np.arange(X.size)
    results = fit(make(dict(date=dates, mag=Y + red, magerr=SIGMA, band=np.where(red, "r", "g"))))
    assert sorted(results.names) == ["g", "r"] and results.shape == (2,)
    alone = fit(dates[red], Y[red] + 1, 0.05, magnitudes=True)
    assert_array_equal(results.fit[red], alone.fit)
    assert results["r"].measure(dates[[120, 280]]) == alone.measure(dates[[120, 280]])
    assert_array_equal(results.x, 59000 + np.arange(X.size))
    assert set(results.to_pandas()["filter"]) == {"g", "r"}
    own = fit(make(dict(mjd=X, mag=Y, band=np.where(red, "r", "g"))), sigma=SIGMA + red / 1e3)
    assert_array_equal(own.sigma, SIGMA + red / 1e3)


def test_all_the_readers_parameters_reach_it():
    table = dict(time=X, flux=Y, err=SIGMA, camera=["a", "b"] * 200)
    assert fit(table, splitby="camera").shape == (2,)


def test_errors_in_a_unit_that_only_astropy_knows():
    mine = u.def_unit("mine", 1e-6 * u.one)
    table = QTable(dict(time=X, flux=Y * u.one, flux_err=1e6 * SIGMA * mine))
    assert_allclose(fit(table).sigma.value, SIGMA)


class TessDays(TimeFromEpoch):
    """Stands for the format that lightkurve registers."""

    name, unit = "btjd", 1
    epoch_val, epoch_val2, epoch_scale, epoch_format = 2457000, None, "tdb", "jd"


def test_a_table_like_lightkurves():
    """Its flux_err is NaN if there are no errors, and a folded curve's time is a TimeDelta."""
    curve = TimeSeries(time=Time(X, format="btjd", scale="tdb"), meta=dict(QUALITY_BITMASK=175),
                       data=dict(flux=Y * u.one, flux_err=np.nan * Y * u.one, quality=64 * BAD))
    middle = Time(2462050, format="jd", scale="tdb")
    with pytest.warns(trendfilt.FitWarning, match="flux_err are all missing"):
        whole, folded = fit(curve), fit(curve.fold(period=200 * u.day, epoch_time=middle))
    assert_allclose(whole.x.value, X)
    assert whole(middle) == whole(5050) and whole.sigma is None
    assert folded(24 * u.hour).value == approx(whole(5051).value)


class LightCurve(TimeSeries):
    _required_columns = ["time", "flux", "flux_err"]


def test_a_lightkurve_is_its_flux_whatever_else_it_holds():
    """Its methods leave the mission's columns as they were, and fold adds time_original."""
    time = Time(X, format="btjd", scale="tdb")
    curve = LightCurve(time=time, meta=dict(QUALITY_BITMASK="default", TELESCOP="TESS"), data=dict(
        flux=Masked(SPOILT * u.one, BAD), flux_err=SIGMA * u.one, quality=np.full(X.size, 128),
        pdcsap_flux=9 * Y, pdcsap_flux_err=9 * SIGMA, time_original=time + 1 * u.day))
    assert_allclose(fit(curve).fit.value, WITHOUT_BAD, rtol=1e-6)

    class LightCurveCollection:
        data = [curve, curve[:200]]

    assert [len(one) for one in fit(LightCurveCollection()).fit] == [400, 200]
