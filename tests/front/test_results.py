"""The tasks that follow a fit give the shell's files and results in ecl and PyRAF."""
import re

import numpy as np
import pytest

from support.iraf import Iraf, shown_values
from support.programs import ROOT
from support.survey import write_survey

# A task, the file it reads, the ending of the file it writes, and its other parameters.
CALLS = {
    "tfeval": ("fit.fits", "csv", dict(range="1:9", npoints=17, derivative=1)),
    "tfmeasure": ("fit.fits", "csv", dict(range="0.2:3", baseline=0.125, after=1.5)),
    "tfcontinuum": ("s0.csv", "csv", dict(type="difference", degree=1)),
    "tfplot": ("fit.fits", "png", dict(xmin=2.5, xmax=7)),
}


def results_of(task):
    return re.findall(r'^(\w+),.*"Result:', (ROOT / f"par/{task}.par").read_text(), re.M)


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
