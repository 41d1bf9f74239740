"""What tfcombine converts, keeps apart, refuses and writes."""
from pathlib import Path

import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.table import Table
from numpy.testing import assert_allclose
from pytest import approx

from support.exposures import START, combine, expose
from support.iraf import Iraf
from support.programs import assert_valid_fits
from support.results import files_in, noisy, read_csv

X = np.arange(5000.0, 5300, 0.5)
FLAM = u.erg / u.s / u.cm ** 2 / u.AA


def flux(x):
    return 1e-15 * (2 - np.exp(-0.5 * ((x - 5100) / 1.5) ** 2))


def write(name, columns, **cards):
    Table(columns, meta=cards).write(name)


def write_spectrum(name, x=X * u.AA, unit=FLAM, seed=1, **cards):
    """The same light, whatever x is said to be."""
    y, sigma = ((one * FLAM).to(unit, u.spectral_density(X * u.AA))
                for one in (noisy(flux(X), 1e-18, seed), np.full(X.size, 1e-18)))
    write(name, dict(WAVE=x, FLUX=y, ERROR=sigma), **cards)


# Morton (2000, ApJS 130, 403), which differs from Ciddor's by less than 1e-4 Angstroms here.
AIR = X / (1 + 8.34254e-5 + 2.406147e-2 / (130 - 1e8 / X ** 2) + 1.5998e-4 / (38.9 - 1e8 / X ** 2))


@pytest.mark.parametrize("second", [
    dict(x=(X * u.AA).to(u.nm)), dict(unit=u.W / u.m ** 2 / u.um), dict(unit=u.mJy),
    dict(x=(X * u.AA).to(u.GHz, u.spectral()), unit=u.Jy),
    dict(x=(X * u.AA).to(u.eV, u.spectral())), dict(x=AIR * u.AA, AIRORVAC="air")],
    ids="nm SI mJy GHz eV air".split())
def test_spectra_are_converted_either_way(run, second):
    write_spectrum("a.fits", AIRORVAC="vac")
    write_spectrum("b.fits", seed=2, **dict(AIRORVAC="vac") | second)
    for names in ("a.fits,b.fits", "b.fits,a.fits"):
        got, first = combine(run, names, scale="none"), Table.read(names[:6])
        first.sort("WAVE")
        assert_allclose(got.x, first["WAVE"])
        assert got.count.min() == 2 and not got.warned
        assert np.std((got.y - first["FLUX"]) / got.sigma) == approx(1, abs=0.1)
        assert got.header["AIRORVAC"] == first.meta["AIRORVAC"]


def test_a_medium_that_is_not_stated(run):
    write_spectrum("a.fits", AIRORVAC="vac")
    write_spectrum("b.fits", AIR * u.AA, seed=2)
    assert "set medium" in combine(run, "a.fits,b.fits").warned
    got = combine(run, "a.fits,b.fits", medium="air")
    assert not got.warned and np.std((got.y - flux(X)) / got.sigma) == approx(1, abs=0.1)


MJD = 58400 + np.arange(200) / 8


def write_curve(name, column, times, y="FLUX", **cards):
    write(name, {column: times, y: noisy(10 + np.sin(MJD), 0.01, len(name)),
                 "ERROR": np.full(200, 0.01)}, **cards)


@pytest.mark.parametrize("column, times, cards", [
    ("JD", MJD + 2400000.5, {}), ("TIME", (MJD - 56999.5) * u.d, dict(BJDREFI=2457000, BJDREFF=0)),
    ("BTJD", MJD - 56999.5, {}),
    ("TIME", ((MJD - 50814) * 86400 - 6e8) * u.s, dict(MJDREF=50814.0, TIMEZERO=6e8))])
def test_zeros_of_time_are_converted(run, column, times, cards):
    write_curve("a.fits", "MJD", MJD)
    write_curve("bb.fits", column, times, **cards)
    for names, expected in (("a.fits,bb.fits", MJD), ("bb.fits,a.fits", np.array(times))):
        got = combine(run, names)
        assert_allclose(got.x, expected, rtol=0, atol=1e-6)
        assert got.count.min() == 2
    assert all(got.header[name] == value for name, value in cards.items())


@pytest.mark.parametrize("first, second, words, forced", [
    (dict(TIMESYS="TDB"), dict(TIMESYS="UTC"), "TIMESYS = UTC, and the first input TIMESYS = TDB",
     True),
    (dict(TIMEREF="LOCAL"), dict(TREFPOS="BARYCENTER"), "TREFPOS = BARYCENTER", True),
    (dict(MJDREF=0.0), {}, "does not say where its TIME starts", True),
    ({}, dict(y="MAG"), "it is in magnitudes, and the first input a flux", False)])
def test_conflicts_are_refused_by_name(run, first, second, words, forced):
    write_curve("a.fits", "TIME", MJD, **first)
    write_curve("bb.fits", "TIME", MJD, **second)
    said = run("tfcombine", "a.fits,bb.fits", "sum.fits", status=1).stderr
    assert "bb.fits: " in said and words in said and not Path("sum.fits").exists()
    assert words in run("tfcombine", "a.fits,bb.fits", "force+", status=int(not forced)).stderr


def test_spectra_of_other_frames_and_light_curves_are_refused(run):
    write_spectrum("a.fits", SPECSYS="BARYCENT")
    write_spectrum("b.fits", SPECSYS="TOPOCENT")
    write_curve("c.fits", "MJD", MJD)
    assert "SPECSYS = TOPOCENT" in run("tfcombine", "a.fits,b.fits", status=1).stderr
    assert "it is a light curve" in run("tfcombine", "a.fits,c.fits", status=1).stderr


@pytest.mark.parametrize("group, names", [
    ("auto", {"g A_1", "r A_1", "g B", "r B"}), ("filters", {"g", "r"}),
    ("objects", {"A_1", "B"}), ("all", {""})])
def test_filters_and_objects_stay_apart_unless_pooled(run, group, names):
    write("a.fits", dict(MJD=MJD, MAG=noisy(MJD * 0), ERROR=MJD * 0 + 0.05,
                         BAND=["g", "r"] * 100, OBJECT=["A_1"] * 100 + ["B"] * 100))
    write("b.fits", dict(MJD=MJD[:99] + 0.01, MAG=noisy(MJD[:99] * 0, seed=2)), OBJECT="a 1",
          FILTER="r")
    run("tfcombine", "a.fits,b.fits", "sum.csv", group=group)
    rows = read_csv("sum.csv")
    assert len(rows) == 299
    assert {" ".join(list(row.values())[4:]) for row in rows} == names
    run("trendfilt", "sum.csv", df=3, bootstrap="none")
    assert len(fits.getdata("sum_tf.fits", "TF_SUMMARY")) == len(names)


def test_orders_are_pooled_unless_kept_apart(run):
    for seed in (1, 2):
        write(f"{seed}.fits", dict(WAVE=X, FLUX=noisy(X * 0 + 1, seed=seed),
                                   ORDER=np.repeat([7, 8], 300)))
    assert len(combine(run, "1.fits,2.fits").table.names) == 4
    apart = combine(run, "1.fits,2.fits", group="apertures")
    assert apart.table["ORDER"].tolist() == [1] * 300 + [2] * 300
    said = run("tfcombine", "1.fits", group="apertures", format="image", status=2).stderr
    assert "an image holds one" in said


@pytest.mark.parametrize("grid, x", [
    ({}, START + np.arange(300)), (dict(w1=4010, w2=4200, dw=2), np.arange(4010, 4201, 2)),
    (dict(w2=4200, dw=2, nw=11), np.arange(4180, 4201, 2)),
    (dict(grid="log", w1=4010, w2=4290, nw=90), np.geomspace(4010, 4290, 90))])
def test_an_image_holds_the_table_and_reads_back(run, grid, x):
    names = expose(run.cwd, 2, 100, 1, 300, aligned=True).names
    table = combine(run, names, **grid)
    assert_valid_fits("sum.fits")
    run("tfcombine", names, "image.fits", format="image", **grid)
    assert_valid_fits("image.fits")
    assert_allclose(fits.getdata("image.fits")[:, 0], [table.y, table.sigma, table.count])
    again = combine(run, "image.fits")
    assert_allclose([table.x, again.x, again.y], [x, x, table.y])
    assert_allclose(again.sigma, table.sigma, rtol=0.1)


def test_in_the_cl_and_pyraf_and_on_to_splot(run):
    expose(run.cwd, 2, 100, 1, 300, aligned=True)
    Path("keys").write_text("0 0 1 q\n")
    iraf = Iraf(run.cwd)
    said = iraf.ecl("""reset stdgraph = xgterm
        tfcombine e0,e1 sum format=image grid=log w1=4010 w2=4400 nw=120
        noao
        onedspec
        splot ("sum", 1, 1, cursor="keys", >G "sum.gki")
        dispcor sum[*,1,1] straight flux-
        wspectext straight sum.txt header-""")
    assert "ERROR" not in said and "scale=smooth" in said
    assert "angstroms" in Path("sum.gki").read_bytes().decode("utf-16-le", "ignore").lower()
    assert_allclose(np.loadtxt("sum.txt")[[0, -1], 0], [4010, 4400], rtol=1e-6)
    iraf.pyraf("    iraf.tfcombine('e0,e1', 'again', scale='const', lsigma=5)")
    assert fits.getval("again.fits", "TFSCALE", 1) == "constant"


@pytest.mark.parametrize("words, status, said", [
    (["e0.fits", "e1.fits"], 1, "put the wildcard in quotes"),
    (["e0.fits,e1.fits", "e1.fits", "clobber+"], 2, "is also an input"),
    (["e0.fits,lost.fits"], 1, "lost.fits"), (["e0.fits", "sample=1:2"], 1, "no input has"),
    (["e0.fits", "w1=1", "w2=9"], 1, "check w1 and w2"), (["e0.fits", "w1=9000"], 2, "no linear"),
    (["e0.fits", "dw=1e-9"], 2, "check w1, w2, dw"),
    (["e0.fits", "grid=log", "w1=-1"], 2, "no log"),
    (["e0.fits", "grid=none", "dw=1"], 2, "keeps every point"),
    (["e0.fits", "a.csv", "format=image"], 2, "an image is FITS"),
    (["e0.fits", "a.png", "plotfile=a.png"], 2, "is also plotfile")])
def test_mistakes_lose_nothing(run, words, status, said):
    expose(run.cwd, 2, 100, 1, 100)
    before = files_in(run.cwd)
    assert said in run("tfcombine", *words, status=status).stderr
    assert files_in(run.cwd) == before


@pytest.mark.parametrize("words", [["sum.csv"], ["sum.fits"], ["sum.fits", "format=image"]])
def test_only_its_own_outputs_are_replaced(run, words):
    expose(run.cwd, 3, 100, 1, 100)
    run("tfcombine", "e0.fits", *words)
    assert "clobber" in run("tfcombine", "e0.fits,e1.fits", *words, status=1).stderr
    run("tfcombine", "e0.fits,e1.fits", *words, "clobber+")
    raw = Path("e2.fits").read_bytes()
    run("tfcombine", "e0.fits", "e2.fits", *words[1:], "clobber+")
    assert [path.read_bytes() for path in Path().glob("*kept*")] == [raw]


def test_the_picture_and_ds9_show_each_input_and_the_sum(run, ds9):
    names = expose(run.cwd, 2, 100, 1, 300, aligned=True).names
    run("tfcombine", names, "display+", plotfile=".svg", env=ds9.env)
    table, layers = fits.getdata("e0_cb.fits"), ds9.layers()
    assert {"e0.fits", "e1.fits", "combined"} <= set(layers) and Path("e0_cb.svg").exists()
    assert_allclose(np.interp(table["WAVELENGTH"], *layers["combined"].T[:2]), table["FLUX"],
                    rtol=1e-4)


@pytest.mark.parametrize("name, number", [("sdss_quasar_full_spec-0332-52367-0639.fits", 6),
                                          ("apogee_apStar_2M00452143+1634446.fits", 3)])
def test_real_exposures_give_the_pipelines_sum(run, shared, name, number):
    path = shared / "data/spectra" / name
    theirs, ours = combine(run, path, apertures=1), combine(run, path)
    y, sigma = (np.interp(theirs.x, ours.x, one) for one in (ours.y, ours.sigma))
    assert ours.header["NCOMBINE"] == number and not ours.warned
    assert np.nanmedian(y / theirs.y) == approx(1, abs=0.01)
    assert np.nanmedian(sigma / theirs.sigma) == approx(1, abs=0.03)
    assert np.nanpercentile(abs(y - theirs.y) / theirs.sigma, 99) < 1.2
    assert "a copy or a sum" in combine(run, path, apertures="all").warned


def test_desis_arms_and_stiss_orders_keep_their_calibration(run, shared):
    path = shared / "data/spectra/desi_coadd-dark-9144.fits"
    desi = combine(run, path)
    for row, target in enumerate(fits.getdata(path, "FIBERMAP")["TARGETID"]):
        own = desi.table["OBJECT"] == str(target)
        assert_allclose(desi.x[own], 3600 + 0.8 * np.arange(7781))
        assert_allclose(desi.y[own][-99:], fits.getdata(path, "Z_FLUX")[row, -99:], rtol=1e-6)
    path = shared / "data/spectra/hst_stis_e230m_odbue5030_x1d.fits"
    stis = combine(run, path)
    for order in fits.getdata(path):
        x, y = order["WAVELENGTH"][300:700], order["FLUX"][300:700]
        assert np.nanmedian(np.interp(x, stis.x, stis.y)) == approx(np.median(y), rel=0.02)
    assert not desi.warned and not stis.warned
