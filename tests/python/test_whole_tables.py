"""Tables passed whole: which columns are taken, and what is said of the others."""
import re

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.time import Time, TimeFromEpoch
from astropy.timeseries import TimeSeries
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from one_line import BAD, PLAIN, SIGMA, SPOILT, WITHOUT_BAD, X, Y, fit
from support.programs import ROOT

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("table", [
    dict(wave=X, flux=Y, flux_err=SIGMA), Table(dict(WAVE=X, FLUX=Y, IVAR=SIGMA ** -2)),
    QTable(dict(wavelength=X * u.AA, flux=Y * u.Jy, var=SIGMA ** 2 * u.Jy ** 2)),
    np.rec.fromarrays([np.log10(X), Y, SIGMA], names="loglam,flux,sigma"),
    dict(TIME=X, SAP_FLUX=X, SAP_FLUX_ERR=X, PDCSAP_FLUX=Y, PDCSAP_FLUX_ERR=SIGMA),
    pd.DataFrame(dict(mjd=X, flux=Y, err=SIGMA, band=np.nan, objid=range(400))).set_index("mjd"),
    dict(time=X, flux=Y, err=SIGMA, f=Y)], ids=range(7))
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
    for name, message in dict(freq="needs the unit of freq", mjd="x is mjd").items():
        with pytest.raises(trendfilt.ParameterError, match=message):
            fit({name: X, "flux": Y, "err": SIGMA}).measure(z=1)
    for name, unit, center in (("freq", u.GHz, 10100), ("wave", 1, 2525)):
        line = fit({name: X * unit, "flux": Y, "err": SIGMA}).measure(z=1)
        assert np.asarray(line.center.value) == approx(center, rel=1e-4)


def test_flags_are_applied_or_spoken_of():
    table = Table(dict(time=X, flux=SPOILT, flux_err=SIGMA, quality=4 * BAD + 1))
    assert_allclose(fit(table, bitmask=4).fit, WITHOUT_BAD)
    table["flux"] = Y
    with pytest.warns(trendfilt.FitWarning, match="400 points have flags in quality"):
        fit(table)
    assert fit(table, bitmask=0).used.all()


@pytest.mark.parametrize("quality", [
    pd.array(np.where(BAD, 1, None), "Int64"), np.where(BAD, 1, np.nan), 2 ** 60 + BAD,
    MaskedColumn(np.ones(400, int), mask=~BAD), BAD * u.one], ids=range(5))
def test_flags_of_any_type(quality):
    assert_array_equal(fit(dict(x=X, y=SPOILT, err=SIGMA, quality=quality), bitmask=1).used, ~BAD)


def names_of_the_tasks(*lists):
    source = (ROOT / "lib/table/conventions/names.c").read_text()
    found = [re.search(rf"TF_{name}\[\] =([^;]*);", source)[1] for name in lists]
    return " ".join(found).replace('"', "").split()


def test_no_column_that_the_tasks_heed_is_passed_over():
    for name in names_of_the_tasks("FILTERS", "OBJECTS", "ORDERS"):
        with pytest.raises(trendfilt.DataError, match=f"2 series, one for each {name};"):
            fit({"x": X, "y": Y, name: np.where(BAD, "g", "r")})
    for name in names_of_the_tasks("FLAGS", "EXTRA_FLAGS", "LIMIT_FLAGS", "DETECTION_FLAGS",
                                   "GOOD_FLAGS"):
        with pytest.raises(trendfilt.FitWarning, match=f"flags in {name},|^{name} may mark"):
            fit({"x": X, "y": Y, name: 1.0 * BAD})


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
