"""IRAF's spectral formats, against the wavelengths that IRAF itself gives."""
import re

import numpy as np
import pytest

from support.iraf import Iraf
from support.reading import (N, SIGMA, X, Y, assert_series, multispec_cards, read, read_one,
                             refusal, write)

MATRIX = dict(WCSDIM=2, CD1_1=1.0, CD2_2=1.0, LTM1_1=1.0, LTM2_2=1.0)
CURVED = 5000 + 3 * np.arange(N) + 0.05 * np.arange(N)**2
FUNCTIONS = [f"1. 0. 1 4 1. {N}. 5000. 40. -3. 0.7", f"1. 0. 2 5 1. {N}. 5000. 40. -3. 0.7 0.2",
             f"1. 0. 3 2 1. {N}. 830. 834. 839. 845. 852.",
             f"1. 0. 4 3 1. {N}. 5e3 5020. 5050. 5090.",
             f"1. 0. 5 {N} " + " ".join(f"{w:.2f}" for w in CURVED)]
FUNCTIONS.append(f"0.25 2. {FUNCTIONS[0][6:]} 0.75 -1. {FUNCTIONS[2][6:]}")
DISPERSIONS = [f"{kind} {N} {z} 1. 2. {function}".strip() for z in (0.0, 0.02) for kind, function in
               [("0 4000. 2.", ""), ("0 4000. -2.", ""), ("1 3.6 0.001", "")]
               + [("2 5000. 3.", function) for function in FUNCTIONS]]
APERTURES = [100 - 3 * line for line in range(len(DISPERSIONS))]
LINES = Y + np.arange(len(DISPERSIONS))[:, None]


@pytest.fixture
def iraf(tmp_path, monkeypatch):
    """A session in a folder where m.fits has a line for each kind of dispersion."""
    monkeypatch.chdir(tmp_path)
    specs = [f"{aperture} 1 {text}" for aperture, text in zip(APERTURES, DISPERSIONS)]
    write(tmp_path / "m.fits", data=LINES, **MATRIX, **multispec_cards(specs))
    return Iraf(tmp_path)


def assert_as_iraf_lists(iraf, name, listed=None):
    text = iraf.ecl(f'listpixels {listed or name} wcs=world formats="%.15g %g"')
    rows = np.array([line.split() for line in re.findall(r"^ *\d[-+.\dE ]+$", text, re.M)], float)
    found = read(name)
    # IRAF prints 15 digits.
    np.testing.assert_allclose(np.concatenate([s.x for s in found]), rows[:, 0], rtol=1e-13)
    np.testing.assert_allclose(np.concatenate([s.y for s in found]), rows[:, -1], rtol=1e-6)
    return found


def test_every_dispersion_function_and_doppler_factor(iraf):
    assert [int(s.aperture) for s in assert_as_iraf_lists(iraf, "m.fits")] == APERTURES


@pytest.mark.parametrize("section, lines", [
    ("[5:20,*]", slice(None)), ("[2:22:3,3:9]", slice(2, 9)), ("[-*,2:8:2]", slice(1, 8, 2)),
    ("[*,5]", slice(4, 5)), ("[3:19,7:7]", slice(6, 7))])
def test_sections_and_copies_of_them_with_ltv_and_ltm(iraf, section, lines):
    iraf.ecl(f"imcopy m.fits{section} cut.fits")
    for name in ("cut.fits", f"m.fits{section}"):
        assert [int(s.aperture) for s in assert_as_iraf_lists(iraf, name)] == APERTURES[lines]


@pytest.mark.parametrize("command", [
    "scopy m.fits new.fits apertures=88,91", "dopcor m.fits new.fits 0.1",
    "blkavg m.fits new.fits 2 1", "dispcor m.fits new.fits",
    "dispcor m.fits new.fits global+ samedisp+", "scopy m.fits[*,4] new.fits"])
def test_what_irafs_tasks_write(iraf, command):
    iraf.ecl(f"noao\nonedspec\n{command}")
    assert_as_iraf_lists(iraf, "new.fits")


@pytest.mark.parametrize("options", ["log+", "log+ global+ samedisp+"])
def test_logarithmic_spectra_of_dispcor(iraf, options):
    iraf.ecl(f"""noao
             onedspec
             dispcor m.fits new.fits {options}
             scopy new.fits one apertures=91 format=onedspec
             wspectext one.0091.fits one.txt header- wformat="%.15g" """)
    x, y = np.loadtxt("one.txt").T  # IRAF lists the logarithms
    for name in ("new.fits", "one.0091.fits"):
        # scopy writes its keywords with fewer digits than it reads.
        assert_series(read_one(name, apertures=91), 10**x, y, None, rtol=1e-6)


@pytest.mark.parametrize("form", ["echelle", "multispec"])
@pytest.mark.parametrize("flag", [0, 1])
def test_the_format_before_wat_cards(iraf, tmp_path, form, flag):
    cards = {f"APNUM{i}": f"{i + 4} 1 {4000 * i}. {2 * i}. {N} 1. 2." for i in (1, 2)}
    write(tmp_path / "old.fits", data=[Y, Y], APFORMAT=form, DC_FLAG=flag, CRVAL1=4000.0,
          CRPIX1=1.0, CDELT1=2.0, **cards)
    iraf.ecl("noao\nonedspec\nscopy old.fits new.fits")
    found = assert_as_iraf_lists(iraf, "old.fits", "new.fits")
    assert [s.aperture for s in found] == ["5", "6"]


def test_sampled_array(tmp_path):
    """From the definition in `help specwcs`."""
    spec = f"1 1 2 5000. 3. {N} 0. 1. 2. 1. 0. 6 3 0. 1. 5000. 10. 5030. {N}. 5100."
    series = read_one(write(tmp_path / "s.fits", data=Y, **multispec_cards([spec])))
    assert_series(series, np.interp(np.arange(N) + 1, [1, 10, N], [5000, 5030, 5100]), Y, None)


def test_equispec_apertures_and_bands(tmp_path):
    bands = [[Y, Y + 1], [Y + 2] * 2, [Y + 3] * 2, [SIGMA, 2 * SIGMA]]
    path = write(tmp_path / "e.fits", data=bands, WAT0_001="system=equispec",
                 WAT1_001="wtype=linear label=Wavelength units=angstroms",
                 CTYPE1="LINEAR", CRVAL1=4000.0, CRPIX1=1.0, CD1_1=2.0, DISPAXIS=2,
                 APNUM1="7 1 10. 20.", APNUM2="3 1 30. 40.",
                 BANDID1="spectrum - background fit, weights variance, clean yes",
                 BANDID2="raw - background fit, weights none, clean no",
                 BANDID3="background - background fit",
                 BANDID4="sigma - background fit, weights variance, clean yes")
    assert [s.aperture for s in read(path)] == ["7", "3"]
    assert_series(read_one(path, apertures=3), X, Y + 1, 2 * SIGMA)
    assert_series(read_one(f"{path}[*,1,1]"))
    assert_series(read_one(f"{path}[*,1,3]"), X, Y + 3, None)
    assert "from 3 to 7" in refusal(path, apertures=1)


def test_an_uncalibrated_aperture_is_in_pixels(tmp_path):
    specs = [f"1 1 0 4000. 2. {N} 0. 1. 2.", f"2 1 -1 1. 1. {N} 0. 1. 2."]
    first, second = read(write(tmp_path / "u.fits", data=[Y, Y], **multispec_cards(specs)))
    assert_series(first, sigma=None)
    assert_series(second, np.arange(N) + 1, Y, None)
    assert "pixels" in second.warnings and not first.warnings


@pytest.mark.parametrize("specs", [
    [], ["1 1 0 4000."], [f"1 1 2 1. 1. {N} 0. 1. 2."],
    [f"1 1 2 1. 1. {N} 0. 1. 2. 1. 0. 1 9 1. 2."],
    [f"1 1 2 1. 1. {N} 0. 1. 2. 1. 0. 7 1 1. 2. 3."], [f"1 1 0 4000. two {N} 0. 1. 2."]], ids=str)
def test_damaged_attributes_are_refused(tmp_path, specs):
    assert "WAT2" in refusal(write(tmp_path / "d.fits", data=Y, **multispec_cards(specs)))
