"""The package gives the tasks' numbers and warnings, and takes their parameters."""
import csv
import inspect
import os
import subprocess
import sys
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.timeseries import TimeSeries
from numpy.testing import assert_allclose, assert_array_equal

import trendfilt
from one_line import Spectrum
from support.programs import BUILD
from support.results import line_profile, noisy, write_table

pytestmark = pytest.mark.filterwarnings("ignore::trendfilt.FitWarning", "ignore:.*slashes")

X = np.linspace(5000, 5100, 600)
Y = noisy(line_profile(X))
SIGMA = np.linspace(0.04, 0.06, X.size)
DATA = X * u.AA, Y * u.Jy, SIGMA * u.Jy
FOR_FILES = set("input output errimage apertures knotsonly display ds9 plotfile part nparts resume "
                "summary clobber verbose smoothed fitgamma fitdf chi2red mode series".split())


@pytest.fixture
def spectrum(run):
    write_table("in.fits", WAVELENGTH=(X, "Angstrom"), FLUX=(Y, "Jy"), ERROR=(SIGMA, "Jy"))
    return "in.fits"


def defaults_of(task):
    rows = csv.reader(line for line in (BUILD / f"made/{task}.par").open() if line[0] != "#")
    kinds = dict(s=str, r=float, i=int, b=lambda word: word == "yes")
    return {name: value if value == "INDEF" else kinds[kind](value)
            for name, kind, _, value, *_, prompt in rows
            if name not in FOR_FILES and not prompt.startswith("Result:")}


@pytest.mark.parametrize("parameters", [
    {}, dict(bayes=True), dict(bayes=True, robust=True, exclude="5040:5045", level=0.68),
    dict(degree=1, df=12, bootstrap="wild", nboot=40, seed=7),
    dict(select="cv", rule="1se", loss="mae", nfolds=5, cvblock=3, nboot=20),
    dict(phi="INDEF", sample="5010:5090", breaks="5030,5070", nboot=20),
    dict(penalty="adaptive", bootstrap="block", blocklength=4, nboot=20),
    dict(period=31.0, epoch=5050.0, length=0.05, nboot=20)])
def test_a_fit(run, spectrum, parameters):
    said = run("trendfilt", spectrum, "out.fits", **parameters).stderr
    result = trendfilt.fit(*DATA, **parameters)
    for name, table in dict(fit="TF_FIT", used="TF_FIT", lower="TF_BAND", upper="TF_BAND").items():
        assert_array_equal(np.asarray(getattr(result, name)), fits.getdata("out.fits", table)[name])
    assert result.df == fits.getdata("out.fits", "TF_SUMMARY")["DF"][0]
    assert len(result.warnings) == len(said.splitlines())


@pytest.mark.parametrize("parameters", [
    {}, dict(type="difference", length=40, low_reject=2, grow=2), dict(quantile=0.7, df=5),
    dict(sample="5000:5030,5070:5100", degree=1), dict(period=200.0, epoch=5050.0, duration=30.0),
    dict(kind="lightcurve", features="absorption", rotation=35.0),
    dict(type="fit", df=5, bootstrap="parametric", nboot=20)])
def test_a_continuum(run, spectrum, parameters):
    run("tfcontinuum", spectrum, "out.fits", **parameters)
    rows = fits.getdata("out.fits", 1)
    result = trendfilt.continuum(*DATA, **parameters)
    assert_allclose(result.normalized.value, rows["FLUX"], rtol=1e-12)
    assert_allclose(result.normalized_sigma.value, rows["ERROR"], rtol=1e-12)
    assert result.normalized.unit == (u.Jy if "type" in parameters else "")


@pytest.mark.parametrize("task, function", [("trendfilt", trendfilt.fit),
                                            ("tfcontinuum", trendfilt.continuum)])
def test_every_parameter_is_taken_and_has_the_tasks_default(task, function):
    table = dict(wave=X, flux=Y, error=SIGMA)
    stated, plain = function(table, **defaults_of(task)), function(table)
    assert_array_equal(stated.fit, plain.fit)
    assert_array_equal(stated.lower, plain.lower)


@pytest.mark.parametrize("bayes", [True, False])
@pytest.mark.parametrize("parameters", [
    dict(range="5030:5070"), dict(range="2515:2535", z=1.0, flank=3, after=5, level=0.8),
    dict(range="5030:5070", baseline=2, extremum="minimum", interval="percentile"),
    dict(range="5030:5070", continuum="5000:5020,5080:5100", restwave=5049),
    dict(range="5030:5070", interval="none")])
def test_a_measurement(run, spectrum, bayes, parameters):
    run("trendfilt", spectrum, "out.fits", bayes=bayes, nboot=60)
    run("tfmeasure", "out.fits", "table.fits", **parameters)
    found = trendfilt.fit(*DATA, bayes=bayes, nboot=60).measure(**parameters)
    rows = fits.getdata("table.fits", "TF_MEASURE")
    assert "lineflux" in rows["QUANTITY"] and found.extremum == "minimum"
    for row in rows:
        got = found[row["QUANTITY"]]
        assert_allclose([u.Quantity(one).to_value(row["UNIT"]) for one in got[:4]],
                        [row[name] for name in ("VALUE", "LOWER", "UPPER", "SIGMA")], rtol=1e-7)
        assert got.nboot == row["NBOOT"]


@pytest.mark.parametrize("bayes", [True, False])
@pytest.mark.parametrize("parameters", [{}, dict(derivative=1), dict(extrapolate=True)])
def test_values_and_bands_at_any_x(run, spectrum, bayes, parameters):
    at = [5070.123, 4990, 5001.5, 5120]
    run("trendfilt", spectrum, "out.fits", bayes=bayes, nboot=30)
    run("tfeval", "out.fits", "table.fits", xlist=",".join(map(str, at)), **parameters)
    rows = fits.getdata("table.fits", "TF_EVAL")
    result = trendfilt.fit(X, Y, SIGMA, bayes=bayes, nboot=30)
    assert_allclose([result(at, **parameters), *result.band(at, **parameters)],
                    [rows["FIT"], rows["LOWER"], rows["UPPER"]], rtol=1e-7)


def test_real_files_passed_whole(run, shared):
    quasar = shared / "data/spectra/boss_quasar_z2.62_spec-3655-55240-0388.fits"
    kepler = shared / "data/lightcurves/kepler10_q13_llc.fits"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cases = [(quasar, Spectrum.read(quasar), "all", {}),
                 (quasar, fits.getdata(quasar, 1), "all", dict(bitmask="all")),
                 (kepler, Table.read(kepler, 1), "auto", dict(bitmask=1130799)),
                 (kepler, TimeSeries.read(kepler, format="kepler.fits"), "auto",
                  dict(bitmask="0x11412f"))]
    for path, whole, bitmask, parameters in cases:
        run("trendfilt", path, "out.fits", "bayes+", "clobber+", bitmask=bitmask)
        rows = fits.getdata("out.fits", "TF_FIT", memmap=False)
        result = trendfilt.fit(whole, bayes=True, **parameters)
        used = rows[rows["USED"]]
        assert result.used.sum() == len(used)
        miss = (np.asarray(result.fit)[result.used] - used["FIT"]) / used["SIGMA"]
        assert np.abs(miss).max() < 0.01


@pytest.mark.parametrize("parameters", [
    {}, dict(lines="lines.txt", z=0.01, medium="air"),
    dict(falsealarm=0.2, features="absorption", exclude="5010:5015", breaks="5080")])
def test_a_catalog(run, spectrum, parameters):
    Path("lines.txt").write_text("5000 A\n5030 B\n")
    run("tffind", spectrum, "out.fits", **parameters)
    table, found = Table.read("out.fits", mask_invalid=False), trendfilt.find(*DATA, **parameters)
    assert len(table) > 0 and list(table["SHAPE"]) == [row.shape for row in found]
    for name in table.colnames:
        if table[name].dtype.kind == "f" and name.lower() in found.columns:
            own = u.Quantity(found.columns[name.lower()])
            assert_allclose(own.to_value(table[name].unit or ""), table[name], rtol=1e-9)


def test_find_takes_every_parameter_and_has_the_tasks_default():
    table, stated = dict(wave=X, flux=Y, error=SIGMA), defaults_of("tffind")
    del stated["maps"]
    assert_array_equal(trendfilt.find(table, **stated).model, trendfilt.find(table).model)


def test_signatures_and_stubs_have_the_tasks_parameters(tmp_path):
    for task, function in dict(trendfilt=trendfilt.fit, tfcontinuum=trendfilt.continuum).items():
        assert set(defaults_of(task)) <= set(inspect.signature(function).parameters)
    assert inspect.signature(trendfilt.Result.measure).parameters["extremum"].default == "auto"
    script = ("import trendfilt\n"
              "trendfilt.fit([1.0], [2.0], bayes=True, exposure=3, sample=(1, 2))\n"
              "trendfilt.find('a.fits', false_alarm=0.1)\n")
    done = subprocess.run([sys.executable, "-m", "mypy", "--follow-imports=silent",
                           "--no-site-packages", "-c", script],
                          cwd=tmp_path, env=os.environ | {"MYPYPATH": str(BUILD / "python")},
                          capture_output=True, text=True)
    (error,) = [line for line in done.stdout.splitlines() if ": error: " in line]
    assert ':3: error: Unexpected keyword argument "false_alarm"' in error
