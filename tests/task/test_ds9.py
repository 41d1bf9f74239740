"""display+, tfplot and the Analysis menu, against a real DS9."""
import re
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.ds9 import desktop
from support.iraf import Iraf
from support.showing import QUICK, forest, wave, write_table
from support.terminal import wait_until
from support.workbench import (CUBE, SLIT, VARIANCE, WAVES, answered, assert_shown, choose_file,
                               image, load, load_cube, point_at, press)


@pytest.fixture
def task(run, ds9):
    """Runs a task that can find DS9."""
    return lambda *words, **more: run(*words, **{"env": ds9.env} | more)


def test_the_overlay_holds_the_result(task, ds9):
    x, y = wave()
    write_table("in.fits", x, y, 0.1, target="Star")
    task("trendfilt", "in.fits", "display+", *QUICK)
    fit, band, knots = (fits.getdata("in_tf.fits", f"TF_{n}") for n in ("FIT", "BAND", "KNOTS"))
    np.testing.assert_allclose(ds9.layers(1)["data"][:, 1], y - fit["FIT"], atol=1e-9)
    assert ds9.get("plot legend") == "yes" and ds9.get("plot title y") == "Residual"

    assert_shown(ds9, x, y, np.full(len(x), 0.1))
    shown = ds9.layers()
    np.testing.assert_allclose(np.interp(x, *shown["fit"].T), fit["FIT"], atol=1e-4)
    np.testing.assert_allclose(shown["knots"][:, 0], knots["X"][1:], atol=1e-9)
    upper, lower = np.split(shown["95% band"][1:-2], 2)
    # The edges are straight between vertices that lie a tenth of a step apart.
    np.testing.assert_allclose(np.interp(x, *upper.T), band["UPPER"], atol=2e-3)
    np.testing.assert_allclose(np.interp(x, *lower[::-1].T), band["LOWER"], atol=2e-3)
    titles = [ds9.get(f"plot title{axis}") for axis in ("", " x", " y")]
    assert titles == ["Star: in.fits", "TIME [d]", "FLUX [Jy]"]


@pytest.mark.parametrize("method", ["bayes-", "bayes+"])
def test_the_band_between_sparse_samples_is_that_of_tfeval(task, ds9, method):
    x, y = wave(60)
    kept = (np.arange(60) % 10 < 4) | (x > 8)
    write_table("in.fits", x[kept], y[kept], 0.1)
    task("trendfilt", "in.fits", method, "display+")
    task("tfeval", "in_tf.fits", "grid.fits", step=0.05)
    grid = fits.getdata("grid.fits", 1)
    upper, lower = np.split(ds9.layers()["95% band"][1:-2], 2)
    np.testing.assert_allclose(np.interp(grid["X"], *upper.T), grid["UPPER"], atol=2e-3)
    np.testing.assert_allclose(np.interp(grid["X"], *lower[::-1].T), grid["LOWER"], atol=2e-3)


def test_one_window_is_reused_and_keeps_nothing_old(task, ds9):
    x, y = wave()
    write_table("mag.fits", x, y, 0.1, "MAG", "mag")
    task("trendfilt", "mag.fits", nboot=20)
    task("tfplot", "mag_tf.fits", "risk+")
    assert ds9.get("plot axis y flip") == "yes" and "SURE" in ds9.layers(window="tfrisk")

    kept = (x < 4) | (x > 6)
    write_table("faint.fits", 2458321 + x[kept], 1e-17 * y[kept], 1e-18)
    task("trendfilt", "faint.fits", "display+", *QUICK)
    assert ds9.get("plot") == "trendfilt" and ds9.tcl("llength $::trendfilt(graphs)") == "2"
    assert [dataset.name for dataset in ds9.datasets()].count("fit") == 2
    assert_shown(ds9, 21 + x[kept], y[kept], np.full(kept.sum(), 0.1))
    assert ds9.get("plot axis y flip") == "no" and 1 < ds9.limits("y")[0] < y.min()
    assert ds9.get("plot title x") == "TIME - 2458300 [d]"
    assert ds9.get("plot title y") == "FLUX [1e-17 Jy]"


@pytest.mark.parametrize("name, curve", [("trendfilt", "fit"), ("tfcontinuum", "continuum")])
def test_the_legend_of_many_filters_names_them_and_the_curve_once(task, ds9, name, curve):
    x, y = wave(60)
    Path("sn.csv").write_text("mjd,mag,magerr,filter\n" + "".join(
        f"{t},{value + k},0.1,{band}\n" for k, band in enumerate("BVR") for t, value in zip(x, y)))
    task(name, "sn.csv", "display+", "bootstrap=none", "df=8")
    listed = {curve, "filter B", "filter V", "filter R"}
    names = [dataset.name for dataset in ds9.datasets(1)]
    assert listed <= set(names) <= listed | {"knots", "features"} and names.count(curve) == 1


def test_the_legend_of_a_combination_names_the_sum(task, ds9):
    x, y = wave(200)
    for name, seed in ("a.fits", 1), ("b.fits", 2):
        write_table(name, x, y + np.random.default_rng(seed).normal(0, 0.1, len(x)), 0.1)
    task("tfcombine", "a.fits,b.fits", "sum.fits", "display+")
    assert "combined" in ds9.layers(1) and "fit" not in ds9.layers(1)


def test_a_million_points_keep_their_extremes(task, ds9):
    x, y = wave(1_000_000)
    y[[123_457, 765_433]] = 40, -30
    write_table("in.fits", x, y, 0.1)
    task("trendfilt", "in.fits", "display+", gamma=1e5, degree=0, bootstrap="none")
    shown = ds9.layers()["data"][:, 1]
    assert len(shown) < 15_000 and (shown.min(), shown.max()) == (-30, 40)


@pytest.mark.parametrize("text, shown", [
    ("a; exit", "a; exit"), ('"; exit; "', '"; exit; "'), ("[exit] $x 'y", "[exit] $x 'y"),
    ("a}; exit {\\", "a); exit (/"), ("data", "data")])
def test_text_stays_text(task, ds9, text, shown):
    write_table("in.fits", *wave(50), 0.1, unit=text, target=text)
    task("trendfilt", "in.fits", "display+", *QUICK)
    assert ds9.get("plot title") == f"{shown}: in.fits"
    assert ds9.get("plot title y") == f"FLUX [{shown}]"
    task("tfplot", "in_tf.fits", title=text, xlabel="λ")
    assert ds9.get("plot title") == shown
    assert ds9.tcl("scan $::trendfilt(graph,axis,x,title) %c") == str(ord("λ"))


def test_without_ds9_the_result_and_the_picture_are_written(run):
    write_table("in.fits", *wave(), 0.1)
    with desktop() as empty:
        done = run("trendfilt", "in.fits", "display+", *QUICK, plotfile="a.png", env=empty.env,
                   status=1)
    assert re.fullmatch(r".*no DS9 was found.*XPA_METHOD.*\n", done.stderr)
    assert len(fits.getdata("in_tf.fits", "TF_FIT")) == 300 and Path("a.png").exists()


def test_a_frozen_ds9_is_given_up(task, ds9):
    write_table("in.fits", *wave(), 0.1)
    with ds9.frozen():
        done = task("trendfilt", "in.fits", "display+", *QUICK, status=1,
                    env=ds9.env | {"XPA_SHORT_TIMEOUT": "1"})
    assert re.fullmatch(r".*'first' does not answer.*\n", done.stderr)
    task("tfplot", "in_tf.fits")


def test_a_ds9_that_stalls_in_a_command_is_waited_for_once(task, ds9):
    """The title's command is made to hang until the file `go` is there."""
    write_table("a.fits", *wave(), 0.1)
    task("trendfilt", "a.fits", "display+", *QUICK)
    go = Path("go").resolve()
    ds9.tcl(f"proc hang args {{while {{![file exists {go}]}} {{after 50}}}};"
            "trace add execution PlotChangeTitle enter hang")
    try:
        done = task("tfplot", ",".join(["a_tf.fits"] * 200), status=1,
                    env=ds9.env | {"XPA_SHORT_TIMEOUT": "2"})
    finally:
        go.touch()
        ds9.tcl("trace remove execution PlotChangeTitle enter hang")
    assert done.stderr.count("does not answer") == 200
    task("tfplot", "a_tf.fits")


def test_one_of_several_is_chosen(task, ds9, screen):
    write_table("in.fits", *wave(), 0.1)
    task("trendfilt", "in.fits", *QUICK)
    with screen.ds9("second") as second:
        for choice in ("", "third"):
            message = task("tfplot", "in_tf.fits", ds9=choice, status=1).stderr
            assert "ds9=first" in message and "ds9=second" in message
        assert second.get("plot") == ""
        task("tfplot", "in_tf.fits", ds9="second", title="by title")
        task("tfplot", "in_tf.fits", ds9=ds9.address, title="by address")
        assert (second.get("plot title"), ds9.get("plot title")) == ("by title", "by address")
    assert "cannot be reached" in task("tfplot", "in_tf.fits", ds9=second.address, status=1).stderr


def test_the_menu_fits_a_displayed_spectrum(task, ds9):
    load(ds9, image(SLIT[3], 1))
    press(ds9, "Fit the displayed spectrum", "bayes+")
    with answered(ds9, "degree 0"):
        task("tfds9", "panel+", "bayes-", degree=0, df=5, nboot=20)
    assert_shown(ds9, WAVES, SLIT[3])
    assert len(np.unique(ds9.layers()["fit"][:, 1])) in range(3, 8)


@pytest.mark.parametrize("line, data, axis, place",
                         [("row", SLIT, 1, "30 7"), ("column", SLIT.T, 2, "7 30")])
def test_the_menu_fits_a_line_and_draws_it_on_the_image(task, ds9, line, data, axis, place):
    def regions(more=""):
        return ds9.get(f"regions -system image{more}")

    load(ds9, image(data, axis, DISPAXIS=axis))
    ds9.set(f"crosshair {place} image")
    ds9.set("regions", "image; circle(5,5,2)")
    with answered(ds9):
        task("tfds9", "panel+", "onimage+")
    press(ds9, f"Fit the {line} at the crosshair")
    assert_shown(ds9, WAVES, SLIT[6])

    (fit,) = re.findall(r"segment\((.*)\) color=red .*tag={trendfilt}", regions())
    along, aside = np.array(fit.split(","), float).reshape(-1, 2).T[::1 if axis == 1 else -1]
    assert list(along) == list(range(1, 81))
    assert np.corrcoef(aside, np.interp(WAVES, *ds9.layers()["fit"].T))[0, 1] > 0.9999
    ds9.set("analysis task {Remove the fit from the image}")
    wait_until(lambda: regions(" -strip yes") == "image;circle(5,5,2);", "the regions to go")


def test_the_menu_fits_a_spaxel_and_the_key_keeps_its_settings(task, ds9):
    load_cube(ds9)
    ds9.set("cube 7")
    ds9.set("crosshair 11.3 3.6 image")
    with answered(ds9):
        task("tfds9", "panel+", level=0.8)
    press(ds9, "Fit the spaxel at the crosshair")
    assert_shown(ds9, WAVES, CUBE[:, 3, 10], np.sqrt(VARIANCE[:, 3, 10]))

    ds9.set("plot close")
    ds9.set("zoom to 64")
    ds9.set("pan to 5 8 image")
    # The frame's centre is a little above the canvas's, which holds the colour bar too.
    pointer = point_at(ds9, "$::ds9(canvas)", 0.5, 0.46)
    ds9.tcl("focus -force $::ds9(canvas)")
    with answered(ds9):
        ds9.tool("xdotool", *pointer, "sleep", "0.4", "key", "t")
    assert_shown(ds9, WAVES, CUBE[:, 7, 4], np.sqrt(VARIANCE[:, 7, 4]))
    assert "80% band" in ds9.layers()


def test_the_menu_sums_the_selected_region(task, ds9):
    load_cube(ds9)
    ds9.set("regions", "image; circle(10.2,3,3.1); -box(10,3,1,3,0)")
    ds9.set("regions select all")
    ds9.set("regions", "image; circle(3,7,2)")
    press(ds9, "Fit the sum over the selected region")
    task("tfds9", "region", *QUICK, output="sum.fits")
    y, x = np.mgrid[1:10, 1:13]
    inside = (np.hypot(x - 10.2, y - 3) <= 3.1) & ~((x == 10) & (abs(y - 3) <= 1))
    total = CUBE[:, inside].sum(axis=1)
    assert_shown(ds9, WAVES, total, np.sqrt(VARIANCE[:, inside].sum(axis=1)))
    assert f"sum of {inside.sum()} spaxels" in ds9.get("plot title")
    np.testing.assert_allclose(fits.getdata("sum.fits", "TF_FIT")["Y"], total, rtol=1e-12)
    assert fits.getval("sum.fits", "TFREGION", "TF_FIT") == "circle(10.2,3,3.1);-box(10,3,1,3,0);"
    programs.assert_valid_fits("sum.fits")


@pytest.mark.parametrize("line, data, axis, shape", [
    ("rows", SLIT, 1, "circle(30,7,1.2)"), ("columns", SLIT.T, 2, "box(7,30,3,9,0)")])
def test_a_lone_region_on_a_long_slit_sums_its_lines(task, ds9, line, data, axis, shape):
    load(ds9, image(data, axis, DISPAXIS=axis))
    ds9.set("regions", f"image; {shape}; line(1,1,5,5)")
    for _ in range(2):
        task("tfds9", "region", "onimage+", *QUICK)
    assert_shown(ds9, WAVES, SLIT[5:8].sum(axis=0))
    assert f"sum of 3 {line}" in ds9.get("plot title")
    ds9.set("regions", "image; circle(3,3,1)")
    assert "no region is selected" in task("tfds9", "region", status=1).stderr


@pytest.mark.parametrize("name", ["image", "cube", "fold", "counts"])
def test_a_result_of_format_1_is_shown_and_fitted_again(task, ds9, name):
    old = Path(__file__).with_name("format_1") / f"{name}.fits.gz"
    task("tfplot", old, series=1)
    before = ds9.layers()["data"][:, 1]
    ds9.set("plot close")
    ds9.set(f"file {{{old.with_name('cube.fits.gz')}}}")
    task("tfds9", *QUICK, **dict(xpixel=1, ypixel=1) if name == "cube" else dict(input=old))
    np.testing.assert_allclose(np.unique(ds9.layers()["data"][:, 1]), np.unique(before), rtol=1e-5)


def test_one_spaxel_is_saved_as_one_spectrum(task, ds9):
    load_cube(ds9)
    task("tfds9", "bayes+", xpixel=11, ypixel=4, output="one.fits")
    with fits.open("one.fits") as saved:
        assert all(hdu.data is None or not hdu.is_image for hdu in saved)
        np.testing.assert_array_equal(saved["TF_FIT"].data["Y"], CUBE[:, 3, 10])
        assert saved["TF_FIT"].header["TFINPUT"].endswith("[DATA][11,4,*]")
    programs.assert_valid_fits("one.fits")
    task("tfeval", "one.fits", "grid.fits", step=1)
    assert np.isfinite(fits.getdata("grid.fits")["LOWER"]).all()
    refusal = task("tfds9", "clobber+", xpixel=1, ypixel=1, output="my image.fits", status=2)
    assert "is the input" in refusal.stderr


@pytest.mark.parametrize("words", [[], ["df=12"], ["length=40", "quantile=0.8"],
                                   ["kind=lightcurve", "features=emission", "rotation=50"]])
def test_the_continuum_is_that_of_tfcontinuum(task, ds9, words):
    load(ds9, image(SLIT[3] - 9 * np.exp(-0.5 * ((WAVES - 5080) / 3) ** 2), 1))
    task("tfds9", *words, type="continuum", output="table.fits")
    task("tfcontinuum", "my image.fits", "ratio.fits", *words)
    np.testing.assert_allclose(fits.getdata("table.fits")["RATIO"], fits.getdata("ratio.fits"))
    programs.assert_valid_fits("table.fits")


@pytest.mark.parametrize("words", [["tfcontinuum", "in.fits", "display+"],
                                   ["tfds9", "input=in.fits", "type=continuum", "keepzoom+"]])
def test_a_continuum_is_shown_over_its_features_and_above_its_ratio(task, ds9, words):
    x, y = forest(2000)
    kept = (x < 4) | (x > 5)
    write_table("in.fits", x[kept], y[kept], 10)
    task("tfcontinuum", "in.fits", "ratio.fits")
    task(*words)
    ratio = fits.getdata("ratio.fits")
    assert [dataset.name for dataset in ds9.datasets()] == (
        ["continuum"] * 2 + ["data"] + ["features"] * 2)
    assert [dataset.name for dataset in ds9.datasets(1)] == ["continuum", "data", "features"]

    shown = ds9.layers(1)
    used = np.searchsorted(ratio["TIME"], shown["data"][:, 0] - 1e-9)
    np.testing.assert_allclose(shown["data"][:, 1], ratio["FLUX"][used], rtol=1e-6)
    np.testing.assert_allclose(shown["data"][:, 2], ratio["FLUX_ERR"][used], rtol=1e-5)
    assert shown["features"][:, 1].min() == pytest.approx(ratio["FLUX"].min())
    low, high = ds9.limits("y")
    assert ds9.get("plot title y") == "Ratio" and 0 < low < ratio["FLUX"].min() and high < 1.3


def test_new_parameters_leave_the_old_abbreviations(task, ds9):
    load(ds9, image(SLIT[3], 1))
    report = task("tfds9", "g=7", "l=0.8", "r+", "nb=20", "gap=50", "rule=min").stdout
    assert "gamma = 7" in report and "80% band" in report


@pytest.mark.parametrize("front", ["ecl", "pyraf"])
def test_the_cl_keeps_them_too(front, task, ds9, tmp_path):
    load(ds9, image(SLIT[3], 1))
    iraf = Iraf(tmp_path)
    iraf.env = iraf.env | ds9.env | dict(HOME=str(tmp_path))
    calls = ["ga=7 l=0.8", "gamma=9 level=0.7", "g=7 le=0.6 r+ c+ m=h"]
    script = "".join(f"tfds9 auto nb=20 {call}\n" for call in calls)
    report = iraf.ecl(script) if front == "ecl" else iraf.pyraf(f"    iraf.clExecute({script!r})")
    assert re.findall(r"(\d+)% band.*?gamma = (\d+)", report, re.S) == [
        ("80", "7"), ("70", "9"), ("60", "7")], report
    assert "g is short for gamma" in iraf.ecl("tfds9 auto gamma=3 g=7")
    iraf.ecl("tfds9.nboot = 20")
    (saved,) = tmp_path.rglob("*tfds9*.par")
    assert "gamma = 5" in task("tfds9", "gamma=5", parfile=saved).stdout


def test_the_menu_fits_a_named_file(task, ds9):
    x, y = wave()
    write_table("light curve.fits", x, y, 0.1)
    with answered(ds9):
        ds9.set("analysis task {Fit a file}")
        choose_file(ds9, Path("light curve.fits"))
    assert_shown(ds9, x, y, np.full(len(x), 0.1))


def test_a_sum_allows_for_missing_values(task, ds9):
    data = CUBE.copy()
    data[:, 1, 3] = data[5, 1, 0] = data[9, 1, :2] = np.nan
    load_cube(ds9, data)
    ds9.set("regions", "image; box(2.5,2,4,1,0)")
    ds9.set("regions select all")
    task("tfds9", "region", *QUICK, output="sum.fits")
    kept = fits.getdata("sum.fits", "TF_FIT")
    assert list(np.flatnonzero(~kept["USED"].astype(bool))) == [9]
    assert kept["Y"][[4, 5]] == pytest.approx([data[4, 1, :3].sum(), 1.5 * data[5, 1, 1:3].sum()])


def test_the_extension_crop_and_blocking_are_followed(task, ds9):
    versions = (image(SLIT * version, 1, "SCI", EXTVER=version) for version in (1, 2))
    load(ds9, *versions, suffix="[2][5:70,2:11]")
    ds9.set("block to 2")
    task("tfds9", *QUICK, xpixel=20, ypixel=3.75)
    assert_shown(ds9, WAVES, 2 * SLIT[6])


def test_a_turned_cube_is_followed(task, ds9):
    load_cube(ds9)
    # In one step, as DS9's menu does it: a redraw in between would set the order back.
    ds9.tcl("set ::cube(axes) 312; CubeAxes")
    ds9.set("cube 4")
    ds9.set("crosshair 50 11 image")
    assert ds9.get("fits size") == "80 12"
    task("tfds9", "row", *QUICK)
    assert_shown(ds9, WAVES, CUBE[:, 3, 10], np.sqrt(VARIANCE[:, 3, 10]))


def test_the_slice_of_a_fourth_axis_is_followed(task, ds9):
    sky = dict(CTYPE1="RA---SIN", CTYPE2="DEC--SIN", CDELT1=-1e-4, CDELT2=1e-4, CTYPE4="STOKES")
    load(ds9, image(np.array([CUBE, 2 * CUBE]), 3, **sky))
    ds9.tcl("CubeSlice 3 2")
    task("tfds9", *QUICK, xpixel=11, ypixel=4)
    assert_shown(ds9, WAVES, 2 * CUBE[:, 3, 10])


def test_what_cannot_be_fitted_gets_one_line(task, ds9):
    def refusal(*words):
        message = task("tfds9", *words, status=1).stderr
        assert message.count("\n") == 1
        return message

    assert "shows no file" in refusal()
    load(ds9, image(SLIT, 1))
    assert "Edit > Crosshair" in refusal("row", "ypixel=13")
    assert "not a cube" in refusal("spaxel")
    Path("my image.fits").unlink()
    assert "my image.fits" in refusal("row")
    load_cube(ds9)
    assert "no region is selected" in refusal("region")
    ds9.set("regions", "image; circle(50,50,2)")
    ds9.set("regions select all")
    assert "holds no spaxel" in refusal("region")
