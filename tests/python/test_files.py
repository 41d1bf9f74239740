"""Paths and HDUs are read as the tasks read them, and results pass between Python and the tasks."""
import filecmp
import os
import pickle
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import trendfilt
from one_line import BAD, SIGMA, SPOILT, X, Y, fit
from support.programs import ROOT
from support.results import line_profile, noisy, write_table

pytestmark = pytest.mark.filterwarnings("ignore::trendfilt.FitWarning")

LINE = (5030, 5070)
CUBE = np.array([noisy(line_profile(X), seed=seed) for seed in range(6)]).T.reshape(-1, 2, 3)


@pytest.fixture
def inputs(run):
    write_table("table.fits", WAVE=(X, "Angstrom"), FLUX=(SPOILT, "Jy"), ERR=(SIGMA, "Jy"),
                QUALITY=(1.0 * BAD, ""))
    axis = dict(CTYPE3="AWAV", CUNIT3="Angstrom", CRPIX3=1, CRVAL3=X[0], CDELT3=X[1] - X[0])
    cube = CUBE.copy()
    cube[:, 0, 1] = np.nan
    fits.writeto("cube.fits", cube, fits.Header(dict(axis, CTYPE1="RA---TAN", CTYPE2="DEC--TAN")))
    Table(dict(mjd=X, mag=Y, err=SIGMA, band=["g", "r"] * 200)).write("bands.csv")
    counts = np.random.default_rng(1).poisson(20 * Y)
    write_table("rate.fits", TIME=(X, "s"), RATE=(counts / 4, "count/s"), TIMEDEL=(4 + 0 * X, "s"))


def measured(run, result, quantity="area", ends=LINE):
    run("tfmeasure", result, "measured.fits", "clobber+", range="{!r}:{!r}".format(*ends))
    rows = fits.getdata("measured.fits", memmap=False)
    return np.array([rows[rows["QUANTITY"] == quantity][name] for name in ("VALUE", "UPPER")])


@pytest.mark.parametrize("name, parameters", [
    ("table.fits", dict(bayes=True, exclude="5010:5012")), ("table.fits[1]", dict(nboot=20)),
    ("table.fits", dict(nboot=20, ensemble=True, bitmask=1)), ("cube.fits", dict(bayes=True)),
    ("bands.csv", dict(bayes=True, apertures=2)), ("bands.csv", dict(bayes=True, robust=True)),
    ("rate.fits", dict(bayes=True, family="poisson"))])
def test_a_path_gives_the_tasks_file_byte_for_byte_and_reads_back(run, inputs, name, parameters):
    run("trendfilt", name, "task.fits", **parameters)
    made = pickle.loads(pickle.dumps(trendfilt.fit(Path(name), **parameters)))
    made.write("python.fits")
    assert filecmp.cmp("task.fits", "python.fits", shallow=False)

    stored, wanted = trendfilt.read("task.fits"), measured(run, "task.fits")
    os.remove("task.fits")
    stored.write("again.fits")
    for one in (made, stored, pickle.loads(pickle.dumps(stored)), trendfilt.read("again.fits")):
        got = np.reshape([np.asarray(one.measure(LINE).area[k]) for k in (0, 2)], (2, -1))
        assert_allclose(got[:, np.isfinite(got[0])], wanted, rtol=1e-7)
    assert_allclose(np.asarray(stored.band(X[9:99])), np.asarray(made.band(X[9:99])), rtol=1e-7)
    assert_array_equal(np.sort(stored.used, None), np.sort(made.used, None))


def test_a_cube_comes_back_in_its_shape(run, inputs):
    made = fit("cube.fits")
    made.write("out.fits")
    assert made.shape == (2, 3) and list(made.failures) == [(0, 1)] and made.x.unit == u.AA
    assert_allclose(made.fit, fits.getdata("out.fits", "TF_MODEL"), rtol=1e-6)
    assert_allclose(trendfilt.read("out.fits").fit, made.fit, rtol=1e-6)
    made[1, 2].write("one.fits")
    assert measured(run, "one.fits")[0] == approx(made[1, 2].measure(LINE).area.value.value)


def test_hdus_and_what_read_gives(run, inputs):
    wanted = fit("table.fits", sample="5010:5090")
    with fits.open("table.fits") as hdus:
        data = trendfilt.read(hdus)
        for given in (hdus, hdus[1], data, data[0], pickle.loads(pickle.dumps(data))):
            assert_array_equal(fit(given, sample=[501, 509] * u.nm).fit, wanted.fit)
    assert_array_equal(data.y, np.where(BAD, np.nan, Y) * u.Jy)
    assert (len(data), data.x_name, data.x.unit, data.sigma.unit) == (1, "WAVE", u.AA, u.Jy)
    assert_array_equal(trendfilt.read("bands.csv")["r"].y, Y[1::2])
    assert fit(["table.fits", "bands.csv"]).shape == (3,)
    with pytest.raises(trendfilt.ParameterError, match=r"give read\(\) the same"):
        fit(trendfilt.read("rate.fits"), family="poisson")
    with pytest.raises(trendfilt.DataError, match="^the HDU"):
        fit(fits.PrimaryHDU())


def test_a_files_units_are_astropys_where_it_knows_them(run):
    units = {"erg/cm2/s/A": u.Unit("erg / (cm2 s AA)"), "e-/s": None}
    for k, (text, unit) in enumerate(units.items()):
        write_table(f"{k}.fits", WAVE=(X, "Angstroms"), FLUX=(Y, text))
        made = fit(f"{k}.fits")
        assert made.x.unit == u.AA and getattr(made.fit, "unit", None) == unit
    assert made.plot(Figure().add_subplot()).get_ylabel() == "FLUX (e-/s)"


def test_continua_and_catalogs_of_a_path(run, inputs):
    run("tfcontinuum", "table.fits", "flat.fits", exclude="5040:5060")
    flat = trendfilt.continuum("table.fits", exclude=(5040, 5060))
    assert_array_equal(flat.normalized[~BAD], fits.getdata("flat.fits")["FLUX"][~BAD])
    flat.write("own.fits")
    back = trendfilt.read("own.fits")
    for name, wanted in dict(x=flat.x, y=flat.normalized, sigma=flat.normalized_sigma).items():
        assert_array_equal(getattr(back, name), wanted)
    trendfilt.continuum("cube.fits", apertures=[1, 3]).write("two.fits")
    assert [one.reading.about["medium"] for one in trendfilt.read("two.fits").series] == ["air"] * 2
    assert flat.measure(LINE).eqwidth.value.to_value("AA") == approx(5, abs=0.3)

    run("tffind", "cube.fits", "found.fits")
    assert_array_equal(np.asarray(trendfilt.find("cube.fits").columns["area"]),
                       fits.getdata("found.fits")["AREA"])


TICK = 1e-5 / 86400


@pytest.mark.parametrize("data, parameters, ends", [
    ([X * u.AA, Y * u.Jy, 0.05], dict(nboot=20), LINE),
    ([X, [Y, 2 * Y], 0.1], dict(bayes=True, magnitudes=True), LINE),
    ([X, np.random.default_rng(1).poisson(30 * Y) * u.ct],
     dict(bayes=True, family="poisson", exposure=30 * u.s), LINE),
    ([Time(X, format="mjd"), Y, 0.05], dict(bayes=True, period=100, epoch=5050), (-0.2, 0.2))])
def test_the_tasks_read_a_result_of_arrays(run, data, parameters, ends):
    made = trendfilt.fit(*data, **parameters)
    made.write("out.fits")
    assert os.system("fitsverify -q out.fits >/dev/null") == 0
    for quantity in ("area", "reldepth"):
        own = getattr(made.measure(ends), quantity)
        assert_allclose(measured(run, "out.fits", quantity, ends).ravel(),
                        np.ravel([np.asarray(own.value), np.asarray(own.upper)]), rtol=1e-6)
    run("tfplot", "out.fits", plotfile="out.png")
    assert_array_equal(np.asarray(trendfilt.read("out.fits").fit), np.asarray(made.fit))


def test_a_file_holds_precise_times_from_their_own_zero(run):
    times = Time(2459000.5, 0.25 + np.arange(400) * TICK, format="jd", scale="tdb")
    fit(times, Y, SIGMA).write("out.fits")
    rows, header = fits.getdata("out.fits", "TF_FIT", header=True)
    back = Time(header["JDREF"], rows["X"], format="jd", scale=header["TIMESYS"].lower())
    assert abs(back - times).max() < 1 * u.ns


def test_a_result_of_knots_alone(run, inputs):
    run("trendfilt", "table.fits", "knots.fits", "knotsonly+")
    stored = trendfilt.read("knots.fits")
    assert_allclose(stored(X), trendfilt.fit("table.fits", bootstrap="none").fit, rtol=1e-9)
    assert stored.x.size == 0 and stored.lower is None
    assert stored.measure(LINE).area.value.value == approx(measured(run, "knots.fits")[0, 0])
    assert np.isfinite(stored.plot(Figure().add_subplot()).lines[-1].get_ydata()).all()


def test_results_of_release_1_1_open_with_their_bands(tmp_path):
    paths = sorted((ROOT / "tests/task/release_1_1").glob("*.fits*"))
    assert paths
    for path in paths:
        trendfilt.read(path).write(tmp_path / path.name)
        for stored in map(trendfilt.read, (path, tmp_path / path.name)):
            for one in [stored] if isinstance(stored, trendfilt.Result) else filter(None, stored):
                lower, width = one.band(one.x)[0][one.used], (one.upper - one.lower)[one.used]
                assert (abs(lower - one.lower[one.used]) < 0.05 * width).all()


def test_write_loses_no_file(run, inputs):
    before = Path("bands.csv").read_bytes(), Path("table.fits").read_bytes()
    made = fit("table.fits")
    with pytest.raises(trendfilt.FileError, match="overwrite=True"):
        made.write("table.fits")
    os.link("bands.csv", "bands.fits")
    for partial, path in ((fit("bands.csv"), "bands.fits"), (fit("cube.fits")[0], "cube.fits"),
                          (fit("table.fits", sigma=0.1), "table.fits"),
                          (trendfilt.continuum("table.fits"), "table.fits")):
        with pytest.raises(trendfilt.Error, match="input"):
            partial.write(path, overwrite=True)
    with pytest.raises(OSError, match="nowhere/out.fits"):
        made.write("nowhere/out.fits")
    with pytest.raises(OSError, match="absent.fits"):
        fit("absent.fits")
    assert (Path("bands.csv").read_bytes(), Path("table.fits").read_bytes()) == before

    os.remove("table.fits")
    write_table("table.fits", WAVE=(X[:9], "nm"), FLUX=(Y[:9], "Jy"))
    made.write("out.fits")
    made.write("out.fits", overwrite=True)
    assert_array_equal(trendfilt.read("out.fits").fit, made.fit)
