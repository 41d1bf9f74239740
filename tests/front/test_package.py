"""The package trend, with its real tasks, in ecl and PyRAF."""
import re
import shutil

import numpy as np
import pytest
from astropy.io import fits

from support.iraf import Iraf, shown_values
from support.programs import BUILD, TASKS
from support.survey import write_survey

N = 120
LINEAR = dict(CTYPE1="LINEAR", CRVAL1=5000.0, CDELT1=1.25, CD1_1=1.25, CRPIX1=1.0)
# Aperture 7 has a Chebyshev dispersion function, and aperture 3 a linear one.
MULTISPEC = ('wtype=multispec spec1 = "3 3 0 4000. 2. 120 0. 1. 5." spec2 = "7 7 2 4300. 2.5 '
             '120 0. 6. 10. 1. 0. 1 3 1. 120. 4450. 150. 4."')


@pytest.fixture
def iraf(tmp_path):
    return Iraf(tmp_path)


def write_spectrum(path, kind):
    flux = 10 + np.sin(np.arange(N) / 9) + np.random.default_rng(1).normal(0, 0.1, (2, N))
    hdu = fits.PrimaryHDU((flux if kind == "multispec" else flux[0]).astype("f4"))
    if kind == "multispec":
        hdu.header.update(WCSDIM=2, CTYPE1="MULTISPE", CTYPE2="MULTISPE", CD1_1=1.0, CD2_2=1.0,
                          LTM1_1=1.0, LTM2_2=1.0, WAT0_001="system=multispec",
                          WAT1_001="wtype=multispec label=Wavelength units=angstroms",
                          WAT2_001=MULTISPEC[:68], WAT2_002=MULTISPEC[68:])
    else:
        hdu.header.update(LINEAR | {"DC-FLAG": 0})
        if kind == "logarithmic":
            hdu.header.update({"DC-FLAG": 1, "CRVAL1": 3.7, "CDELT1": 1e-4, "CD1_1": 1e-4})
    hdu.writeto(path)


def test_menu_lpar_and_help(iraf):
    for command in ("help page-", "bye\nhelp trend page-"):
        assert re.findall(r"(\w+) - \w", iraf.ecl(command)) == TASKS
    script = "".join(f"lpar {task}\nhelp {task} page-\nunlearn {task}\n" for task in TASKS)
    for output in (iraf.ecl(script), iraf.pyraf(f"    iraf.clExecute({script!r})")):
        assert "ERROR:" not in output and "Warning:" not in output
        assert len(re.findall(r"^\W*EXAMPLES\W*$", output, re.M)) == len(TASKS)
        assert re.search(r"\(degree = 2\) +\w", output)
        for task in TASKS:
            assert f"{task} -- " in output


def test_ecl_fits_a_list_and_sets_results(iraf):
    write_survey(iraf.home, 2)
    (iraf.home / "out").mkdir()
    (iraf.home / "logical").write_text("s0.csv\nraw$s1.csv\n")
    output = iraf.ecl(f"""
        reset raw = "{iraf.home}/"
        trendfilt @raw$logical raw$out/ nboot=20 gamma=INDEF plotfile=.png > log
        print ("results=", trendfilt.fitgamma, trendfilt.fitdf, trendfilt.chi2red)
        tfplot raw$out/s1_tf.fits plotfile=raw$again.svg
        tfeval raw$out/s1_tf.fits raw$grid.fits
        tfmeasure raw$out/s1_tf.fits raw$feature.csv
        trendfilt absent.fits none.fits""")
    summary = fits.getdata(iraf.home / "out/s1_tf.fits", "TF_SUMMARY")[0]
    results = [float(word) for word in shown_values(output)["results"].split()]
    # ecl prints 14 digits.
    assert results == pytest.approx([summary[name] for name in ("GAMMA", "DF", "CHI2RED")], 1e-12)
    assert "s0.csv" in (iraf.home / "log").read_text()
    for name in ("out/s0_tf.png", "again.svg", "grid.fits", "feature.csv"):
        assert (iraf.home / name).exists(), output
    assert re.findall(r"ERROR: (\S+)", output) == ["absent.fits:"]


def test_pyraf_gives_the_fit_of_the_shell(iraf, run):
    write_survey(iraf.home, 1)
    run("trendfilt", "s0.csv", "shell.fits", nboot=20, degree=1)
    output = iraf.pyraf("""
        lines = iraf.trendfilt("s0.csv", "pyraf.fits", nboot=20, deg=1, df=iraf.INDEF, Stdout=1)
        assert any("pyraf.fits" in line for line in lines), lines
        print(f"df={iraf.trendfilt.fitdf}")
        try:
            iraf.trendfilt("s0.csv", "pyraf.fits")
            assert False
        except iraf.IrafError as error:
            assert "clobber" in str(error), error""")
    assert float(shown_values(output)["df"]) == fits.getdata("shell.fits", "TF_SUMMARY")["DF"][0]
    for name in ("TF_FIT", "TF_BAND"):
        shell, pyraf = fits.getdata("shell.fits", name), fits.getdata("pyraf.fits", name)
        assert shell.tobytes() == pyraf.tobytes()


@pytest.mark.parametrize("task", TASKS)
def test_ecl_and_pyraf_answer_for_every_parameter(iraf, task):
    """The error shows that the task ran, so no name in its .par file confused the CL."""
    script = f'{task} (input="absent.fits", mode="h")\n'
    assert re.search("ERROR: .*(absent|DS9|plotfile)", iraf.ecl(script))
    assert re.search("error .*(absent|DS9|plotfile)", iraf.pyraf(f"""
        try:
            iraf.clExecute({script!r})
        except iraf.IrafError as error:
            print(error)"""))


def test_ecl_epar_edits_and_runs(iraf):
    write_survey(iraf.home, 1)
    with iraf.terminal("irafcl") as terminal:
        terminal.expect("ecl> ")
        terminal.type("trend\n")
        terminal.expect("trend> ")
        terminal.type("epar trendfilt\n")
        terminal.expect("for HELP")
        terminal.type("s0.csv\redited.fits\r:go\r")
        terminal.expect("wrote edited.fits")
    assert len(fits.getdata(iraf.home / "edited.fits", "TF_FIT")) == 200


def test_pyraf_epar_edits_and_saves(iraf):
    iraf.env.pop("PYRAF_NO_DISPLAY")
    iraf.pyraf("""
        from pyraf import epar
        def edit_and_save(dialog):
            field, = (entry for entry in dialog.entryNo if entry and entry.name == "nboot")
            field.choice.set("77")
            dialog.saveAndClose()
        show = epar.PyrafEparDialog._preMainLoop
        def show_and_edit(dialog):
            show(dialog)
            dialog.top.after(300, edit_and_save, dialog)
        epar.PyrafEparDialog._preMainLoop = show_and_edit
        iraf.epar("trendfilt")
        assert iraf.trendfilt.nboot == 77""", display=True)


@pytest.mark.parametrize("kind", ["linear", "logarithmic", "multispec"])
def test_listpixels_and_splot_show_the_model_at_the_wavelengths_of_the_input(iraf, kind):
    write_spectrum(iraf.home / "in.fits", kind)
    (iraf.home / "keys").write_text("0 0 1 q\n")
    line, section = (7, "[*,2]") if kind == "multispec" else (1, "")
    script = 'trendfilt in.fits out.fits df=9 bootstrap=none\nnoao\nonedspec\n' + "".join(
        f'listpixels ("{image}{section}", wcs="world", formats="%.12g", > "{name}.txt")\n'
        f'splot ("{image}", {line}, 1, cursor="keys", >G "{name}.gki")\n'
        for name, image in (("input", "in.fits"), ("model", "out.fits[TF_MODEL]")))
    output = iraf.ecl(f"reset stdgraph = xgterm\n{script}")
    assert "ERROR" not in output and "Warning" not in output

    listed, original = np.loadtxt(iraf.home / "model.txt"), np.loadtxt(iraf.home / "input.txt")
    fit = fits.getdata(iraf.home / "out.fits", "TF_FIT")[-N:]
    assert np.array_equal(listed[:, 0], original[:, 0])
    # listpixels gives the logarithm of a logarithmic axis, and values in single precision.
    wavelength = 10 ** listed[:, 0] if kind == "logarithmic" else listed[:, 0]
    assert np.allclose(wavelength, fit["X"], 1e-9)
    assert np.allclose(listed[:, -1], fit["FIT"], 1e-6)

    def wavelength_labels(name):
        text = (iraf.home / f"{name}.gki").read_bytes().decode("utf-16-le", "replace")
        return re.findall(r"(?<![\d.])[45]\d{3}(?![\d.])", text)
    assert wavelength_labels("model") == wavelength_labels("input") != []


def test_registering_keeps_the_users_lines(run, tmp_path):
    login = tmp_path / ".iraf/loginuser.cl"
    login.parent.mkdir()
    login.write_text('reset mine = "kept"\nkeep\n')
    Iraf(tmp_path)
    once = login.read_text()
    assert "mine=kept" in Iraf(tmp_path).ecl('print ("mine=", envget ("mine"))')
    assert login.read_text() == once
    run("trendfilt-register", "--remove", login.parent)
    assert login.read_text() == 'reset mine = "kept"\nkeep\n'


def test_package_built_before_iraf_came_still_gets_help(tmp_path):
    shutil.copytree(BUILD / "trend", tmp_path / "trend", ignore=shutil.ignore_patterns("*.mip"))
    assert "EXAMPLES" in Iraf(tmp_path, tmp_path / "trend/bin").ecl("help trendfilt page-")
