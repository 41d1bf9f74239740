"""Copies of FITS inputs with new values. The test program halves y and sigma, and masks by NaN."""
import gzip

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.reading import N, SIGMA, WCS, X, Y, dump, image, read, table, write
from support.results import spectral_header

WHOLE = (8 * Y).astype("i2")
CUBE = Y[:, None, None] + np.arange(6).reshape(2, 3)
FLAGS = 1 * (np.arange(N) == 3)


def columns(kind, form, **arrays):
    return kind.from_columns([fits.Column(name, form, array=a) for name, a in arrays.items()])


LAYOUTS = {
    "rows": lambda: [table(dict(WAVE=X, FLUX=Y, IVAR=SIGMA**-2, DQ=FLAGS), TUNIT2="Jy")],
    "integer rows": lambda: [table(dict(TIME=X, COUNTS=WHOLE, ERROR=WHOLE // 9), TNULL2=87)],
    "unsigned cells": lambda: [table(dict(WAVE=[X, X], FLUX=np.array([WHOLE, WHOLE + 1], "u2")))],
    "bands in a cell": lambda: [table(dict(TIME=X, RATE=np.c_[Y, 2 * Y], ERROR=np.c_[Y, Y]))],
    "filters": lambda: [table(dict(TIME=X, MAG=Y, MAGERR=SIGMA, BAND=["g", "r"] * (N // 2)))],
    "ragged": lambda: [columns(fits.BinTableHDU, "PJ()", WAVE=np.array([X, X[:9]], object),
                               FLUX=np.array([WHOLE, WHOLE[:9]], object))],
    "ascii": lambda: [columns(fits.TableHDU, "I6", TIME=X.astype(int), FLUX=WHOLE, FLAG=FLAGS)],
    "integer image": lambda: [image(WHOLE, "SCI", BLANK=87, BUNIT="adu", **WCS)],
    "rows of an image": lambda: [image([Y, Y + 1, SIGMA], ROW1="flux", ROW3="error", **WCS)],
    "cube": lambda: [fits.ImageHDU(CUBE, spectral_header(3), "DATA"), image(CUBE / 8, "STAT")],
    "tiles": lambda: [fits.CompImageHDU(np.array([WHOLE] * 3), spectral_header(), name)
                      for name in ("SCI", "ERR")],
}


def assert_halved(name, copy):
    before = read(name, copy=copy, unitless=True)
    for old, new in zip(before, read(copy), strict=True):
        used = old.mask == 0
        assert (new.label, new.y_unit) == (old.label, "")
        np.testing.assert_array_equal(new.x, old.x)
        np.testing.assert_array_equal(new.y, np.where(used, old.y / 2, np.nan))
        if old.sigma is not None:
            # A variance or its inverse is squared and rooted again.
            np.testing.assert_allclose(new.sigma[used], old.sigma[used] / 2, rtol=1e-15)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_copy_keeps_the_form_and_has_the_new_values(tmp_path, layout):
    notes = table(dict(NOTE=["kept"]), "NOTES")
    path = write(tmp_path / "in.fits", *LAYOUTS[layout](), notes, table(dict(X=X), "TF_FIT"))
    assert_halved(path, tmp_path / "copy.fits")
    programs.assert_valid_fits(tmp_path / "copy.fits", path)
    with fits.open(path) as old, fits.open(tmp_path / "copy.fits", checksum=True) as new:
        assert [(type(h), h.name) for h in new] == [(type(h), h.name) for h in old[:-1]]
        assert new["NOTES"].data["NOTE"] == ["kept"]


def test_a_section_leaves_the_rest_as_it_was(tmp_path):
    path = write(tmp_path / "in.fits", data=[Y] * 3, **WCS)
    dump(f"{path}[20:3:2,2]", copy=tmp_path / "copy.fits.gz")
    want = np.array([Y] * 3)
    want[1, 19:1:-2] /= 2
    np.testing.assert_array_equal(fits.getdata(tmp_path / "copy.fits.gz"), want)
    assert gzip.decompress((tmp_path / "copy.fits.gz").read_bytes()).startswith(b"SIMPLE")


def test_errors_from_another_file_come_without_its_faults(tmp_path):
    path = write(tmp_path / "q_flux.fits", data=Y, **WCS)
    errors = write(tmp_path / "q_ivar.fits", data=SIGMA**-2, EPOCH=2000.0, TWICE=1, OTHER=2, **WCS)
    errors.write_bytes(errors.read_bytes().replace(b"OTHER", b"TWICE"))
    assert_halved(path, tmp_path / "copy.fits")
    programs.assert_valid_fits(tmp_path / "copy.fits", path)
    assert fits.getval(tmp_path / "copy.fits", "CRVAL1", "IVAR") == 4000
