"""The tasks that follow a fit give the shell's files and results in ecl and PyRAF."""
import re
import textwrap

import numpy as np
import pytest
from astropy.io import fits

from support.finding import write_galaxy, write_transits
from support.iraf import Iraf, shown_values
from support.programs import BUILD
from support.survey import write_survey

# A task, the file it reads, the ending of the file it writes, and its other parameters.
CALLS = {
    "tfeval": ("fit.fits", "csv", dict(range="1:9", npoints=17, derivative=1)),
    "tfmeasure": ("fit.fits", "csv", dict(range="0.2:3", baseline=0.125, after=1.5)),
    "tfcontinuum": ("s0.csv", "csv", dict(type="difference", degree=1)),
    "tffind": ("galaxy.csv", "csv", dict(lines="galaxy", falsealarm=0.001)),
    "tfplot": ("fit.fits", "png", dict(xmin=2.5, xmax=7)),
}


def results_of(task):
    return re.findall(r'^(\w+),.*"Result:', (BUILD / f"made/{task}.par").read_text(), re.M)


def run_in(front, iraf, task, calls):
    """The results after each call, as an array with NaN for INDEF."""
    lines = []
    for i, (source, output, parameters) in enumerate(calls):
        words = ", ".join([f'"{source}"', f'"{output}"' if task != "tfplot" else
                           f'plotfile="{output}"', *(f"{k}={v!r}" for k, v in parameters.items())])
        prefix = "iraf." * (front == "pyraf")
        lines.append(f"{prefix}{task} ({words})")
        lines += [f'print ("{name}{i}=", {prefix}{task}.{name})' for name in results_of(task)]
    text = "\n".join("    " + line for line in lines)
    shown = shown_values(iraf.ecl(text) if front == "ecl" else iraf.pyraf(text))
    return np.array([[float(shown[f"{name}{i}"].replace("INDEF", "nan"))
                      for name in results_of(task)] for i in range(len(calls))])


@pytest.fixture
def iraf(run, tmp_path):
    write_survey(tmp_path, 1)
    write_galaxy("galaxy.csv")
    run("trendfilt", "s0.csv", "fit.fits", df=9, nboot=20)
    return Iraf(tmp_path)


@pytest.mark.parametrize("front", ["ecl", "pyraf"])
@pytest.mark.parametrize("task", CALLS)
def test_same_as_the_shell(run, iraf, front, task):
    source, ending, parameters = CALLS[task]
    saved = iraf.home / "saved.par"
    saved.write_text(run(task, "--par").stdout)
    output = {"plotfile" if task == "tfplot" else "output": f"shell.{ending}"}
    run(task, source, "--learn", parfile=saved, **output, **parameters)
    learned = dict(re.findall(r"^(\w+),r,h,([^,]*)", saved.read_text(), re.M))
    wanted = [float(learned[name].replace("INDEF", "nan")) for name in results_of(task)]

    (got,) = run_in(front, iraf, task, [(source, f"cl.{ending}", parameters)])
    assert (iraf.home / f"cl.{ending}").read_bytes() == (iraf.home / f"shell.{ending}").read_bytes()
    np.testing.assert_allclose(got, wanted, rtol=5e-12)  # PyRAF keeps 12 digits, and ecl 14
    assert np.isfinite(got).sum() >= len(got) / 2


@pytest.mark.parametrize("front", ["ecl", "pyraf"])
def test_measurements_are_those_of_the_last_run(iraf, front):
    peak, trough = (dict(zip(results_of("tfmeasure"), values)) for values in run_in(
        front, iraf, "tfmeasure", [("fit.fits", "", dict(range="0.2:3", baseline=0, after=1)),
                                   ("fit.fits", "", dict(range="3.3:6", interval="none"))]))
    # The data are a sine with noise of 0.1.
    assert (peak["position"], peak["depth"]) == pytest.approx((np.pi / 2, 1), abs=0.1)
    assert peak["lodepth"] < peak["depth"] < peak["hidepth"] and np.isfinite(peak["decline"])
    assert trough["position"] == pytest.approx(3 * np.pi / 2, abs=0.1)
    assert np.isnan([trough["lodepth"], trough["decline"]]).all()


@pytest.mark.parametrize("front", ["ecl", "pyraf"])
def test_z_shows_the_redshift_and_is_never_taken_from_the_last_run(run, iraf, front):
    write_galaxy("far.csv", z=0.07)
    write_transits("dips.csv")
    calls = ['"galaxy.csv", "1.fits", lines="galaxy"', '"far.csv", "2.fits", lines="galaxy"',
             '"far.csv", "3.fits", lines="galaxy", z=~tffind.z', '"dips.csv", "4.fits"',
             '"galaxy.csv", "5.fits", lines="galaxy", _save=1']
    lines = [f'~tffind ({call})\nprint ("z{i}=", ~tffind.z)' for i, call in enumerate(calls)]
    text = "\n".join([*lines[:4], 'print ("period=", ~tffind.period)', lines[4]])
    shown = shown_values(
        iraf.ecl(text.replace("~", "").replace(", _save=1", "")) if front == "ecl" else
        iraf.pyraf(textwrap.indent(text.replace("~", "iraf."), "    ")))
    found = [float(shown[name].replace("INDEF", "nan")) for name in "z0 z1 z2 z3 z4 period".split()]
    np.testing.assert_allclose(found, [0.02, 0.07, 0.07, np.nan, 0.02, 2], rtol=2e-3)

    (saved,) = (iraf.home / ".iraf/uparm").glob("*tffind.par")
    run("tffind", "far.csv", "6.fits", parfile=saved, lines="galaxy")
    given = [fits.getval(f"{i}.fits", "TFZ", 1) for i in range(1, 7)]
    assert given == ["INDEF", "INDEF", pytest.approx(found[1]), "INDEF", "INDEF", "INDEF"]


def test_a_z_that_was_set_stays(iraf):
    shown = shown_values(iraf.ecl("""
        tffind.z = 0.0201
        tffind galaxy.csv 1.fits lines=galaxy
        tffind galaxy.csv 2.fits lines=galaxy
        print ("values=", tffind.z, tffind.redshift)
        tprint 2.fits columns=NAME showrow- showhdr- > names"""))
    assert [float(word) for word in shown["values"].split()] == pytest.approx([0.0201, 0.02], 1e-3)
    assert fits.getval("2.fits", "TFZ", 1) == 0.0201
    assert "NII6583" in (iraf.home / "names").read_text()
