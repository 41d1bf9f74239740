"""The coordinates of images, against wcslib as astropy wraps it."""
import warnings

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS as Wcs

from support.reading import (N, WCS, X, Y, assert_series, image, read, read_one, refusal, table,
                             write)

PIXELS = np.arange(N)
SKY = [dict(CTYPE=kind, CUNIT="deg", CRVAL=30.0, CRPIX=1.0, CDELT=1e-4)
       for kind in ("RA---TAN", "DEC--TAN")]
# Type, unit, reference value and step. The steps are large, so that a straight line would fail.
KINDS = [
    ("WAVE", "Angstrom", 5000, 20), ("WAVE", "m", 5e-7, -2e-9), ("AWAV", "nm", 500, 2),
    ("FREQ", "GHz", 1.4, 0.01), ("ENER", "keV", 2, 0.05), ("WAVN", "cm-1", 4000, 9),
    ("VRAD", "km/s", -50, 4), ("VOPT", "m/s", 50, 900), ("VELO", "km/s", 9000, 40),
    ("ZOPT", "", 0.1, 0.01), ("BETA", "", 0.1, 0.01), ("AFRQ", "rad/s", 9e9, 1e7),
    ("WAVE-LOG", "Angstrom", 5000, 20), ("AWAV-LOG", "um", 3.5, 0.01), ("FREQ-LOG", "MHz", 1400, 9),
    ("WAVE-F2W", "cm", 21, 0.2), ("FREQ-W2F", "MHz", 1400, 9), ("AWAV-F2A", "nm", 500, 2),
    ("WAVE-A2W", "nm", 500, 2), ("VOPT-F2W", "km/s", 9000, 900), ("VELO-F2V", "km/s", 9000, 900),
    ("ZOPT-F2W", "", 0.1, 0.01), ("FELO-HEL", "km/s", 9000, 900), ("VELO-LSR", "m/s", 9000, 900),
    ("AWAV-GRA", "Angstrom", 5000, 20), ("WAVE-GRI", "nm", 500, 2)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.fits"


def numbered(axes):
    return {f"{key}{i}": value for i, axis in enumerate(axes, 1) for key, value in axis.items()}


def wcslib_values(path, axis, value):
    """In the unit in which the axis's reference has this value; wcslib turns to SI."""
    with fits.open(path) as hdus, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wcs = Wcs(hdus[0].header, hdus)
    pixels = np.zeros((N, wcs.naxis))
    pixels[:, axis] = PIXELS
    return wcs.wcs_pix2world(pixels, 0)[:, axis] * value / wcs.wcs.crval[axis]


def with_matrix(cards, matrix):
    """The same steps, as a CD matrix or shared between PC and CDELT."""
    for i in (1, 2, 3):
        if matrix == "CD":
            cards[f"CD{i}_{i}"] = cards.pop(f"CDELT{i}")
        elif matrix == "PC":
            cards[f"PC{i}_{i}"], cards[f"CDELT{i}"] = cards[f"CDELT{i}"] / 4, 4.0
    return cards


@pytest.mark.parametrize("kind, unit, value, step", KINDS)
def test_every_spectral_type_on_every_axis(path, kind, unit, value, step):
    spectral = dict(CTYPE=kind, CUNIT=unit, CRVAL=float(value), CRPIX=7.5, CDELT=float(step))
    for axis, matrix in enumerate(["CDELT", "CD", "PC"]):
        cards = with_matrix(numbered(SKY[:axis] + [spectral] + SKY[axis:]), matrix)
        if "-GR" in kind:
            cards |= {f"PV{axis + 1}_{m}": v for m, v in enumerate([4.5e5, 1, 27.0, 1.765, -1e6])}
        data = np.moveaxis(Y + np.arange(6).reshape(2, 3, 1), 2, 2 - axis)
        found = read(write(path, data=data, RESTFRQ=1.420405752e9, **cards))
        assert len(found) == 6 and found[0].x_unit == unit
        x = wcslib_values(path, axis, value)
        for i, series in enumerate(found):
            # wcslib's velocities are differences from the speed of light, and lose digits.
            assert_series(series, x, Y + i, None, rtol=1e-11)


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("axis", [1, 2])
def test_tabulated_axis(path, axis, indexed):
    at = np.array([1.0, 4, 11, N]) if indexed else PIXELS + 1.0
    cards = numbered([{}] * (axis - 1) + [dict(CTYPE="WAVE-TAB", CUNIT="nm", CRVAL=1, CRPIX=1)])
    cards |= {f"PS{axis}_0": "WCS-TAB", f"PS{axis}_1": "COORDS"}
    cards |= {f"PS{axis}_2": "INDEX"} if indexed else {}
    lookup = table(dict(COORDS=[(400 + at**2)[:, None]], INDEX=[at]), "WCS-TAB", TUNIT1="nm")
    write(path, lookup, data=Y if axis == 1 else Y[:, None], **cards)
    assert_series(read_one(path), np.interp(PIXELS + 1, at, 400 + at**2), Y, None, rtol=1e-13)
    assert "-TAB" in refusal(write(path, data=Y if axis == 1 else Y[:, None], **cards))


def test_a_tilted_slit_has_wavelengths_for_each_line(path):
    write(path, data=[Y] * 3, **WCS, PC1_1=1.0, PC1_2=0.25, PC2_2=1.0, CRPIX2=1.0)
    for line, series in enumerate(read(path)):
        assert_series(series, X + 0.5 * line, Y, None)


@pytest.mark.parametrize("kind, unit, standard", [
    ("LINEAR", "Angstroms", "Angstrom"), ("LAMBDA", "A", "Angstrom"),
    ("Wavelength", "microns", "um"), ("wave", "NM", "nm"), ("AWAV", "nanometers", "nm"),
    ("ANGSTROM", "", "Angstrom"), ("WAVELENGTH [nm]", "", "nm"), ("FREQUENCY", "HZ", "Hz"),
    ("FREQ-LSR", "MHZ", "MHz"), ("VELOCITY", "KM/S", "km/s"), ("VELO-HEL", "km s-1", "km/s"),
    ("WAVE-WAV", "Angstrom", "Angstrom"), ("", "0.1 nm", "Angstrom"), ("WAVE", "", ""),
    ("WAVELENGTH", "ANG", "Angstrom"), ("PIXEL", "Angstrom", "Angstrom")])
def test_old_spellings(path, kind, unit, standard):
    cards = numbered([{}, dict(CTYPE=kind, CUNIT=unit, CRVAL=4000.0, CRPIX=1.0, CDELT=2.0)])
    first, _ = read(write(path, data=np.c_[Y, Y], **cards))
    assert_series(first, sigma=None)
    assert first.x_unit == standard


LOG = dict(CRVAL1=3.6, CRPIX1=1.0, CDELT1=1e-4)


@pytest.mark.parametrize("cards", [
    LOG | dict(DC_FLAG=1), LOG | dict(DC_FLAG=1, CTYPE1="LINEAR"), LOG | dict(CTYPE1="LOG-LINEAR"),
    LOG | dict(DC_FLAG=1, CTYPE1="WAVE"), LOG | dict(DC_FLAG=1, CTYPE1="WAVE-LOG"),
    LOG | dict(DC_FLAG="1"), LOG | dict(CTYPE1="LOGLAM"),
    LOG | dict(CTYPE1="WAVE-LOG", CUNIT1="Angstrom"),
    LOG | dict(CTYPE1="WAVE", CUNIT1="log(Angstrom)"), dict(COEFF0=3.6, COEFF1=1e-4),
    dict(W0=3.6, WPC=1e-4, DC_FLAG=1),
    dict(CTYPE1="LN(WAVE)", CRVAL1=3.6 * np.log(10), CRPIX1=1.0, CDELT1=1e-4 * np.log(10))
], ids=str)
def test_logarithmic_axes_become_wavelength(path, cards):
    assert_series(read_one(write(path, data=Y, **cards)), 10**(3.6 + 1e-4 * PIXELS), Y, None, 1e-13)


@pytest.mark.parametrize("cards", [
    WCS | dict(DC_FLAG=0), WCS | dict(DC_FLAG=1), dict(W0=4000.0, WPC=2.0),
    WCS | dict(CDELT1=1.0, CD1_1=2.0), WCS | dict(CDELT1=1.0, PC001001=2.0),
    WCS | dict(CRVAL1="4000.0"), WCS | dict(CRPIX1=-9.0, CRVAL1=3980.0, LTV1=-10.0),
    WCS | dict(CTYPE1="LINEAR", DISPAXIS=2), WCS | dict(CTYPE1A="FREQ", CRVAL1A=1e9)], ids=str)
def test_linear_axes(path, cards):
    assert_series(read_one(write(path, data=Y, **cards)), sigma=None)


@pytest.mark.parametrize("cards, start, step, words", [
    (WCS | dict(CD1_1=1.0), 4000, 1, "taken as 1, not 2"), (LOG, 3.6, 1e-4, "add DC-FLAG"),
    (WCS | dict(CDELT1=1.0, PC1_1=1.0, CD1_1=2.0), 4000, 1, "taken as 1, not 2"),
    (dict(CRVAL1=4000.0, CDELT1=2.0), 4002, 2, "no CRPIX1")], ids=str)
def test_doubtful_headers_follow_the_standard_with_a_warning(path, cards, start, step, words):
    series = read_one(write(path, data=Y, **cards))
    assert_series(series, start + step * PIXELS, Y, None)
    assert words in series.warnings


def test_an_extension_may_leave_its_coordinates_to_the_primary(path):
    assert_series(read_one(write(path, image(Y, "FLUX"), **WCS)), sigma=None)


@pytest.mark.parametrize("dispaxis", [1, 2])
@pytest.mark.parametrize("flag", [0, 1])
def test_long_slit_by_dispaxis(path, dispaxis, flag):
    axes = [dict(CTYPE="LINEAR", CRVAL=3.6, CRPIX=1.0, CDELT=0.01),
            dict(CTYPE="LINEAR", CRVAL=-5.0, CRPIX=1.0, CDELT=0.3)]
    data = Y + np.arange(30)[:, None]
    write(path, data=data if dispaxis == 1 else data.T, DISPAXIS=dispaxis, DC_FLAG=flag,
          **numbered(axes if dispaxis == 1 else axes[::-1]))
    x = 3.6 + 0.01 * PIXELS
    for y, series in zip(data, read(path), strict=True):
        assert_series(series, 10**x if flag else x, y, None)


def test_axes_of_one_pixel_are_passed_over(path):
    axes = SKY + [dict(CTYPE="STOKES", CRVAL=1.0), dict(CTYPE="FREQ", CRVAL=4e3, CRPIX=1, CDELT=2)]
    assert_series(read_one(write(path, data=Y.reshape(N, 1, 1, 1), **numbered(axes))), sigma=None)


@pytest.mark.parametrize("cards", [{}, dict(CTYPE1="PIXEL", CRVAL1=1.0, CRPIX1=1.0, CDELT1=1.0),
                                   dict(CTYPE1="LINEAR", CRVAL1=1.0, CRPIX1=1.0, CD1_1=1.0)])
def test_without_wcs_x_is_pixels_and_the_task_says_so(path, run, cards):
    done = run("trendfilt", write(path, data=Y, **cards), "out.fits", gamma=1, nboot=8)
    assert "x is in pixels" in done.stderr
    np.testing.assert_array_equal(fits.getdata("out.fits", "TF_FIT")["X"], PIXELS + 1)


@pytest.mark.parametrize("cards, complaint", [
    (dict(CDELT1=0.0), "the step along axis 1 is 0"),
    (dict(CTYPE1="VOPT-F2W", CUNIT1="Jy"), "cannot use the axis VOPT-F2W"),
    (dict(CTYPE1="VELO-F2V", CUNIT1="m/s"), "rest frequency")], ids=str)
def test_unusable_axes_are_refused(path, cards, complaint):
    assert complaint in refusal(write(path, data=Y, **WCS | cards))
