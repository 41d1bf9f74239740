"""follow+ and the control panel, with a real DS9 and a real mouse and keyboard."""
import os
import re
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.terminal import default_signals, wait_until
from support.workbench import (CUBE, GRAPH, LINE, PANEL, SLIT, VARIANCE, WAVES, answered,
                               assert_shown, choose_file, click, drag, drag_until, image, is_idle,
                               line_cube, load, load_cube, message, press, type_in)

FOLLOW = "Follow the crosshair or region (start or stop)"


@contextmanager
def following(ds9, *words):
    with subprocess.Popen([programs.BUILD / "tfds9", *words, "follow+", f"ds9={ds9.title}"],
                          env=os.environ | ds9.env, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, preexec_fn=default_signals) as process:
        try:
            yield process
        finally:
            process.kill()


def move(ds9, process, x, y):
    ds9.set(f"crosshair {x} {y} image")
    return process.stdout.readline()


def view(ds9, axis):
    return [float(end) for end in ds9.tcl(f"{GRAPH} axis limits {axis}").split()]


def box_place(ds9):
    box = re.search(r"box\((.*?),(.*?),", ds9.get("regions -system image"))
    return [round(float(place)) for place in box.groups()]


def shown_y(ds9):
    """In one command, since the plot may be replaced at any time."""
    return np.array(ds9.tcl(
        "set g [lindex $::trendfilt(graphs) 0]; join [lmap n $::trendfilt($g,dss) {"
        "if {$::trendfilt($g,$n,dim) eq {xy}} continue; $::trendfilt($g,$n,ydata) range}]"
    ).split(), float)


def test_the_plot_follows_the_crosshair_and_then_a_region(ds9):
    load_cube(ds9)
    ds9.set("crosshair 2 3 image")
    with following(ds9, "bayes+") as process:
        assert "[2,3,*]" in process.stdout.readline()
        assert "off the image" in move(ds9, process, 40, 4)
        assert "[11,4,*]" in move(ds9, process, 11, 4)
        assert_shown(ds9, WAVES, CUBE[:, 3, 10], np.sqrt(VARIANCE[:, 3, 10]))
        assert ds9.get("plot title").endswith("[11,4,*]")

        # Neither another slice nor a move within the pixel is a new spectrum.
        ds9.set("cube 9")
        ds9.set("crosshair 11.2 4.1 image")
        ds9.set("regions", "image; box(5,5,3,1,0)")
        assert "sum of 3 spaxels" in process.stdout.readline()
        ds9.set("zoom to 32")
        ds9.set("pan to 5 5 image")
        ds9.set("mode region")
        drag_until(ds9, "$::ds9(canvas)", (0.5, 0.46), (0.58, 0.46), lambda: box_place(ds9)[0] > 6)

        def shows_the_box():
            x, y = box_place(ds9)
            total = CUBE[:, y - 1, x - 2:x + 1].sum(axis=1)
            return np.allclose(shown_y(ds9), total)

        wait_until(shows_the_box, "the moved region")
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT


def test_stale_positions_are_skipped(ds9):
    load(ds9, image(SLIT, 1))
    ds9.set("crosshair 30 1 image")
    with following(ds9, "df=12", "nboot=20") as process:
        assert "[*,1]" in process.stdout.readline()
        ds9.tcl("for {set y 2} {$y <= 12} {incr y} {CrosshairTo 30 $y image fk5}")
        assert "[*,12]" in process.stdout.readline()
        assert_shown(ds9, WAVES, SLIT[11])


def test_the_zoom_is_kept_and_can_be_undone(ds9):
    load(ds9, image(SLIT * np.arange(1, 13)[:, None], 1))
    ds9.set("crosshair 30 1 image")
    with following(ds9, "bayes+") as process:
        process.stdout.readline()
        whole = view(ds9, "x")
        drag_until(ds9, GRAPH, (0.3, 0.3), (0.6, 0.8), lambda: view(ds9, "x") != whole)
        zoomed = view(ds9, "x") + view(ds9, "y")
        move(ds9, process, 30, 10)
        assert view(ds9, "x") + view(ds9, "y") == pytest.approx(zoomed)
        click(ds9, GRAPH, 3)
        wait_until(lambda: view(ds9, "x") == whole, "the zoom to be undone")
        assert view(ds9, "y")[1] > 10 * SLIT[9].max()

        ds9.set("plot axis x min 5020")
        ds9.set("plot axis x max 5060")
        move(ds9, process, 30, 2)
        assert view(ds9, "x") == [5020, 5060] and view(ds9, "y")[1] < 50


def test_orders_are_followed_but_not_summed(ds9, run):
    specs = "".join(f' spec{i} = "{i} {i} 0 {4000 + 500 * i} 2 80 0 0 0"' for i in (1, 2))
    wat = "wtype=multispec" + specs
    hdu = fits.PrimaryHDU(SLIT[:2])
    hdu.header.update(CTYPE1="MULTISPE", CTYPE2="MULTISPE", WAT0_001="system=multispec",
                      WAT1_001="wtype=multispec label=Wavelength units=angstroms",
                      WAT2_001=wat[:68], WAT2_002=wat[68:])
    load(ds9, hdu)
    ds9.set("crosshair 30 1 image")
    with following(ds9, "bayes+") as process:
        process.stdout.readline()
        ds9.set("plot axis x max 4550")
        assert "[*,2]" in move(ds9, process, 30, 2)
        assert_shown(ds9, WAVES, SLIT[1])
        assert view(ds9, "x")[1] > WAVES[-1]
        ds9.set("regions", "image; circle(30,1.5,2)")
        assert "different wavelengths" in process.stdout.readline()


def test_ds9_survives_a_script_while_it_is_followed(ds9):
    """The command lasts for several polls, and then runs the event loop."""
    load(ds9, image(SLIT, 1))
    ds9.set("crosshair 30 1 image")
    with following(ds9, "bayes+") as process:
        process.stdout.readline()
        for _ in range(3):
            ds9.tcl("after 300; RealizeDS9")
        assert "[*,2]" in move(ds9, process, 30, 2)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ds9_gets_its_update_back_when_the_last_follower_ends(ds9, ending):
    def is_its_own():
        return ds9.tcl("concat [info commands ::update] [info procs ::update]") == "::update"

    load(ds9, image(SLIT, 1))
    ds9.set("crosshair 30 1 image")
    with following(ds9, "bayes+") as last:
        last.stdout.readline()
        with following(ds9, "bayes+") as first:
            first.stdout.readline()
        ds9.tcl("tfds9::watch_clients")
        assert not is_its_own()
        last.send_signal(ending)
        last.wait()
    wait_until(is_its_own, "DS9's own update")
    assert ds9.tcl("set ::ran no; after 0 {set ::ran yes}; update; set ::ran") == "yes"
    assert "watch_clients" not in ds9.tcl("lmap id [after info] {after info $id}")


def test_following_ends_with_ds9(run, screen):
    with screen.ds9("second") as second:
        load(second, image(SLIT[0], 1))
        with following(second, "bayes+") as process:
            process.stdout.readline()
            second.process.terminate()
            assert process.wait(60) == 0 and process.stdout.read() == ""


def test_the_menu_starts_and_stops_following(ds9):
    load_cube(ds9)
    ds9.set("zoom to 32")
    ds9.set("crosshair 2 3 image")
    press(ds9, FOLLOW, "[2,3,*]", idle=False)
    assert ds9.get("mode") == "crosshair"

    def place():
        return ",".join(str(round(float(p))) for p in ds9.get("crosshair image").split())

    drag_until(ds9, "$::ds9(canvas)", (0.4, 0.4), (0.6, 0.55), lambda: place() != "2,3")
    wait_until(lambda: f"[{place()},*]" in message(ds9), "the last position")
    ds9.set(f"analysis task {{{FOLLOW}}}")
    wait_until(lambda: is_idle(ds9), "following to stop")


def test_each_control_fits_again(ds9):
    spiked = SLIT[3] + 40 * (WAVES == 5100)
    load(ds9, image(spiked, 1))
    press(ds9, "Fit the displayed spectrum", "bayes+")
    with answered(ds9, "1 rejected"):
        click(ds9, f"{PANEL}.method.robust")
    with answered(ds9, "gamma"):
        click(ds9, f"{PANEL}.method.bayes")
    at = float(ds9.tcl(f"expr {{[lindex [{PANEL}.smooth.slider coords] 0] * 1.0"
                       f" / [winfo width {PANEL}.smooth.slider]}}"))
    with answered(ds9, "smoothness set by df"):
        drag(ds9, f"{PANEL}.smooth.slider", (at, 0.5), (0.99, 0.5))
    assert float(re.search(r"df = (\d+)", message(ds9))[1]) == pytest.approx(40, abs=3)
    with answered(ds9, "69 of 80 points"):
        type_in(ds9, f"{PANEL}.exclude.entry", "5000:5020")
    with answered(ds9, "5030:5090 has a"):
        type_in(ds9, f"{PANEL}.range.entry", "5030:5090")
    with answered(ds9, "degree 3"):
        click(ds9, f"{PANEL}.type.continuum")
    with answered(ds9, "degree 2"):
        click(ds9, f"{PANEL}.type.fit")

    drag_until(ds9, GRAPH, (0.5, 0.2), (0.8, 0.9), lambda: view(ds9, "x")[0] > 5030)
    with answered(ds9):
        click(ds9, f"{PANEL}.range.button")
    taken = [float(end) for end in ds9.tcl(f"{PANEL}.range.entry get").split(":")]
    assert taken == pytest.approx(view(ds9, "x"), abs=0.1)
    windows = ds9.tcl("lsort [wm stackorder .]").split()
    assert set(windows) - {".cube"} == {".", ".tfpanel", ".trendfilt"}


def test_a_saved_name_does_not_carry_over(ds9):
    load_cube(ds9)
    ds9.set("crosshair 2 3 image")
    press(ds9, FOLLOW, "[2,3,*]", idle=False)
    for x, name in (2, "a [b] c.fits"), (5, "other.fits"):
        ds9.set(f"crosshair {x} 3 image")
        click(ds9, f"{PANEL}.buttons.save")
        assert choose_file(ds9, Path(name)) == ""
        wait_until(lambda: f"{name}\n" in message(ds9), "following to go on")
    for x, name in (2, "a [b] c.fits"), (5, "other.fits"):
        np.testing.assert_array_equal(fits.getdata(name, "TF_FIT")["Y"], CUBE[:, 2, x - 1])


def test_the_menu_makes_maps_in_frames_locked_to_the_cube(ds9, run):
    load(ds9, *line_cube()[1:])
    cube = ds9.get("frame")
    press(ds9, "Make maps of the range to measure", "Maps need a range")
    with answered(ds9, "has a maximum"):
        run("tfds9", "panel+", restwave=5080, nboot=50, env=ds9.env, **LINE)
    written = []
    for _ in range(2):
        press(ds9, "Make maps of the range to measure", "measured 41 of 42")
        written.append(Path(message(ds9).split("wrote ")[1]))
    frames = ds9.get("frame all").split()
    assert len(frames) == 4 and ds9.get("frame") == cube
    assert ds9.get("lock frame") == ds9.get("lock crosshair") == "wcs"

    run("trendfilt", "my image.fits", "fit.fits", "bayes+", nboot=50)
    run("tfmeasure", "fit.fits", maps="maps.fits", restwave=5080, **LINE)
    for name in "AREA", "VELOCITY", "WIDTH_ERR":
        np.testing.assert_allclose(fits.getdata(written[1], name), fits.getdata("maps.fits", name))

    ds9.set(f"frame {frames[2]}")
    assert ds9.get("file").endswith("[VELOCITY]")
    ds9.set("crosshair 6 5 image")
    assert "[DATA][6,5,*]" in run("tfds9", "bayes+", env=ds9.env).stdout
    for path in written:
        path.unlink()


@pytest.mark.parametrize("text", ["[exit] $x {", '"; exit; "', "a} \\", "| exit >x"])
def test_text_stays_text(ds9, run, text):
    load(ds9, image(SLIT[3], 1, OBJECT=text))
    press(ds9, "Fit the displayed spectrum")
    assert ds9.get("plot title").startswith(f"{text}: ")
    with answered(ds9, "sample"):
        type_in(ds9, f"{PANEL}.sample.entry", text)
    with answered(ds9, "More: "):
        type_in(ds9, f"{PANEL}.more.entry", text)
    with answered(ds9, "More: "):
        run("tfds9", "panel+", exclude=text, env=ds9.env)
    assert ds9.tcl(f"{PANEL}.exclude.entry get") == text
    assert not Path(ds9.env["HOME"], "x").exists()
