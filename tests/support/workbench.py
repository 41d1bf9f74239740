"""Images for DS9 to show, and a user's hands on its menu and on the control panel."""
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from astropy.io import fits
from numpy.typing import NDArray

from support import programs
from support.ds9 import Desktop, Ds9, desktop
from support.terminal import wait_until

Array = NDArray[np.float64]
WAVES = 5000 + 2.0 * np.arange(80)
NOISE = np.random.default_rng(5)
CUBE = NOISE.normal(10, 1, (80, 9, 12)) + 5 * np.sin(WAVES / 20)[:, None, None]
VARIANCE = NOISE.uniform(0.8, 1.2, CUBE.shape)
SLIT = CUBE[:, 0, :].T
LINE = {"range": "5050:5110", "flank": 20}
LINE_CENTER = 5080 + np.arange(-3.0, 4) + 0.3 * np.arange(6)[:, None]
LINE_AREA = np.ones((6, 7)) * (100 + 10 * np.arange(6)[:, None])
PANEL = ".tfpanel.f"
GRAPH = "$::trendfilt([lindex $::trendfilt(graphs) 0],graph)"


@pytest.fixture(scope="module")
def screen() -> Iterator[Desktop]:
    """The menu is installed before DS9 starts, as a user would do it."""
    with desktop() as made:
        programs.Runner(programs.BUILD, Path(made.env["HOME"]))("tfds9", "install", env=made.env)
        yield made


@pytest.fixture(scope="module")
def first_ds9(screen: Desktop) -> Iterator[Ds9]:
    with screen.ds9("first") as started:
        yield started


@pytest.fixture
def ds9(run: programs.Runner, first_ds9: Ds9) -> Ds9:
    """The DS9 that a file's tests share, as if new, for a test that works in its own folder."""
    reset(first_ds9)
    return first_ds9


def menu_programs(ds9: Ds9) -> list[str]:
    """The program that each Trend filter menu runs. No box, such as an error's, may be open."""
    assert ds9.tcl("concat [grab current] $::ds9(msg)") == ""
    commands = ds9.tcl("join [dict values [array get ::ianalysis menu,*,cmd]] \\n")
    return re.findall(r"^\{(.*)\} clear ", commands, re.M)


def reset(ds9: Ds9) -> None:
    """Leaves one empty frame, and no panel, settings or plot."""
    if ds9.tcl("winfo exists .tfpanel") == "1":
        ds9.tcl("tfds9::close_panel")
        wait_until(lambda: is_idle(ds9), "the panel's run to stop")
    ds9.tcl("unset -nocomplain tfds9::setting")
    ds9.set("frame delete all; cube order 123; frame new; block to 1; mode none; lock frame none; "
            "lock crosshair none; single")
    if ds9.get("plot"):
        ds9.set("plot close")


def image(data: Array, axis: int, name: str | None = None, **cards: Any) -> Any:
    """An image HDU whose wavelengths run along the given axis, counted from 1."""
    hdu = fits.ImageHDU(data, name=name) if name else fits.PrimaryHDU(data)
    hdu.header.update({f"CTYPE{axis}": "WAVE", f"CUNIT{axis}": "Angstrom", f"CRPIX{axis}": 1.0,
                       f"CRVAL{axis}": 5000.0, f"CDELT{axis}": 2.0, **cards})
    return hdu


def load(ds9: Ds9, *hdus: Any, suffix: str = "") -> None:
    path = Path("my image.fits").resolve()
    fits.HDUList([*([fits.PrimaryHDU()] if hdus[0].name != "PRIMARY" else []), *hdus]).writeto(path)
    ds9.set(f"file {{{path}{suffix}}}")


def load_cube(ds9: Ds9, data: Array = CUBE) -> None:
    sky = dict(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CDELT1=-1e-4, CDELT2=1e-4)
    load(ds9, image(data, 3, "DATA", **sky), image(VARIANCE, 3, "STAT", **sky))


def line_cube() -> Any:
    """7 x 6 spaxels on a turned sky, with an emission line in all but one, which is blank."""
    profile = np.exp(-0.5 * ((WAVES[:, None, None] - LINE_CENTER) / 5) ** 2) / np.sqrt(50 * np.pi)
    data = 10 + LINE_AREA * profile + np.random.default_rng(2).normal(0, 0.2, profile.shape)
    data[:, 2, 3] = np.nan
    sky = dict(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CRVAL1=53.2, CRVAL2=-27.8, CRPIX1=3.0,
               CRPIX2=2.0, CDELT1=-1e-4, CDELT2=1e-4, PC1_1=0.8, PC1_2=-0.6, PC2_1=0.6, PC2_2=0.8)
    return fits.HDUList([fits.PrimaryHDU(), image(data, 3, "DATA", **sky),
                         image(np.full(data.shape, 0.04), 3, "STAT", **sky)])


def assert_shown(ds9: Ds9, *columns: Array) -> None:
    """DS9 is sent errors to 6 digits."""
    np.testing.assert_allclose(ds9.layers()["data"], np.column_stack(columns), rtol=1e-5)


def message(ds9: Ds9) -> str:
    return ds9.tcl(f"if {{[winfo exists {PANEL}]}} {{{PANEL}.message get 1.0 end}}")


def is_idle(ds9: Ds9) -> bool:
    return ds9.tcl("expr {$tfds9::run(pipe) eq {} && $tfds9::run(timer) ni [after info]}") == "1"


@contextmanager
def answered(ds9: Ds9, words: str = "df = ", idle: bool = True) -> Iterator[None]:
    """Waits, after what is done inside, for the panel to say these words anew."""
    ds9.tcl("if {[winfo exists .tfpanel]} {tfds9::say {}}")
    yield
    wait_until(lambda: words in message(ds9) and (not idle or is_idle(ds9)), f"'{words}'")


def press(ds9: Ds9, entry: str, words: str = "df = ", idle: bool = True) -> None:
    with answered(ds9, words, idle):
        ds9.set(f"analysis task {{{entry}}}")


def point_at(ds9: Ds9, widget: str, across: float = 0.5, down: float = 0.5) -> list[str]:
    """The words for xdotool. There is no window manager, so the window is raised here."""
    title = ds9.tcl(f"wm title [winfo toplevel {widget}]")
    command = ["xdotool", "search", "--onlyvisible", "--name", f"^{title}$", "windowraise"]
    wait_until(lambda: subprocess.run(command, env=os.environ | ds9.env).returncode == 0, title)
    left, top, width, height = map(int, ds9.tcl(
        f"lmap what {{rootx rooty width height}} {{winfo $what {widget}}}").split())
    return ["mousemove", str(round(left + across * width)), str(round(top + down * height)),
            "sleep", "0.1"]


def click(ds9: Ds9, widget: str, button: int = 1) -> None:
    ds9.tool("xdotool", *point_at(ds9, widget), "click", str(button))


def drag(ds9: Ds9, widget: str, start: tuple[float, float], end: tuple[float, float]) -> None:
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    ds9.tool("xdotool", *point_at(ds9, widget, *start), "mousedown", "1", "sleep", "0.1",
             *point_at(ds9, widget, *middle), *point_at(ds9, widget, *end), "mouseup", "1")


def drag_until(ds9: Ds9, widget: str, start: tuple[float, float], end: tuple[float, float],
               done: Callable[[], object]) -> None:
    """A drag is lost if its window is still being laid out, so it is made again after a while."""
    def attempt() -> bool:
        drag(ds9, widget, start, end)
        for _ in range(100):
            if done():
                return True
            time.sleep(0.05)
        return False

    wait_until(attempt, f"the drag on {widget}")


def type_in(ds9: Ds9, widget: str, text: str) -> None:
    """Replaces what the field holds."""
    click(ds9, widget)
    ds9.tcl(f"focus -force {widget}; {widget} selection range 0 end")
    ds9.tool("xdotool", "type", "--delay", "2", "--", text)


def choose_file(ds9: Ds9, path: Path) -> str:
    """Types a name into Tk's file dialog, and returns the one that it had proposed."""
    entry = ".tfpanel.__tk_filedialog.contents.f2.ent"
    is_open = f"expr {{[winfo exists {entry}] && [winfo viewable {entry}]}}"
    wait_until(lambda: ds9.tcl(is_open) == "1", "the file dialog")
    proposed = ds9.tcl(f"{entry} get")
    type_in(ds9, entry, str(path.resolve()))
    ds9.tool("xdotool", "key", "Return")
    return proposed
