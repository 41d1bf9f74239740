"""Images: where their errors, flags and wavelengths are, how they are stored, and sections."""
import bz2
import gzip

import numpy as np
import pytest
from astropy.io import fits

from support.reading import (N, SIGMA, WCS, X, Y, Mask, assert_series, image, read, read_one,
                             refusal, table, write)
from support.results import spectral_header

CUBE = Y[:, None, None] + np.arange(12).reshape(3, 4)
CUBE_WCS = {key.replace("1", "3"): value for key, value in WCS.items()}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "i.fits"


@pytest.mark.parametrize("name, cards, power", [
    ("ERR", {}, 1), ("sigma", {}, 1), ("NOISE", {}, 1), ("FLUX_ERROR", {}, 1), ("VAR", {}, 2),
    ("Variance", {}, 2), ("STAT", {}, 2), ("IVAR", {}, -2), ("INVVAR", {}, -2),
    ("ERRS", dict(HDUCLAS3="MSE"), 2), ("STAT", dict(HDUCLAS3="RMSE"), 1),
    ("UNCERT", dict(UTYPE="InverseVariance"), -2)], ids=str)
def test_errors_in_an_extension(path, name, cards, power):
    errors, sky = image(SIGMA**power, name, **WCS, **cards), image(Y + 1, "SKY", **WCS)
    assert_series(read_one(write(path, sky, errors, data=Y, **WCS)))
    assert_series(read_one(write(path, errors, sky, image(Y, "SCI", **WCS))))
    assert_series(read_one(path, errcolumn="none"), sigma=None)


def test_each_version_and_arm_has_its_own_errors_and_flags(path):
    for names in ([(name, v) for v in (1, 2) for name in ("SCI", "VAR", "DQ")],
                  [(f"{arm}_{name}", 1) for arm in "BR" for name in ("FLUX", "VAR", "MASK")]):
        arrays = [a for i in (1, 2) for a in (i * Y, (i * SIGMA)**2, 1 * (np.arange(N) == i))]
        hdus = [image(a, name, EXTVER=v, **WCS) for a, (name, v) in zip(arrays, names)]
        for i, series in zip((1, 2), read(write(path, *hdus)), strict=True):
            assert_series(series, X, i * Y, i * SIGMA)
            assert series.masked(Mask.FLAG) == [i]


@pytest.mark.parametrize("errtype, power", [("sigma", 1), ("var", 2), ("ivar", -2)])
def test_errors_wherever_errimage_says(path, monkeypatch, errtype, power):
    monkeypatch.chdir(path.parent)
    write(path.with_name("e.fits"), image(Y, "A"), image(SIGMA**power, "B"), data=SIGMA**power)
    write(path, image(Y + 1, "P"), image(SIGMA**power, "Q"), data=Y, **WCS)
    assert "set errimage" in read_one(path).warnings
    for errimage in ("q", "2", "[2]", "[Q]", "e.fits", "e.fits[B]"):
        assert_series(read_one(path, errimage=errimage, errtype=errtype))
    write(path, data=[Y, Y + 1, SIGMA**power], **WCS)
    for name, errimage in ((f"{path}[*,1]", "[*,3]"), (f"{path}[*,1]", f"{path}[*,3]"), (path, 3)):
        assert_series(read_one(name, errimage=errimage, errtype=errtype))


@pytest.mark.parametrize("data, errors, power", [
    ("q_flux", "q_error", 1), ("q_flux", "q_ivar", -2), ("q_flux", "q_var", 2), ("q_F", "q_E", 1)])
def test_errors_in_the_file_beside(tmp_path, data, errors, power):
    path = write(tmp_path / f"{data}.fits", data=Y, **WCS)
    write(tmp_path / f"{errors}.fits", data=SIGMA**power, **WCS)
    assert_series(read_one(path))
    assert_series(read_one(f"{path}[3:9]"), X[2:9], Y[2:9], SIGMA[2:9])
    write(tmp_path / f"{errors}.fits", data=SIGMA**power, **WCS | dict(CRVAL1=5000.0))
    assert_series(read_one(path), sigma=None)


def test_errors_that_are_not_positive_mask_their_points(path):
    ivar = np.r_[0, -1, np.nan, np.inf, SIGMA[4:]**-2]
    assert read_one(write(path, image(ivar, "IVAR"), data=Y, **WCS)).masked(Mask.ERROR) == [
        0, 1, 2, 3]


@pytest.mark.parametrize("errimage, complaint", [
    ("SHORT", "23 pixels on axis 1"), ("T", "not an image"), ("lost.fits", "no such"),
    ("7", "no such row or band")])
def test_unusable_errimage(path, errimage, complaint):
    write(path, image(SIGMA[1:], "SHORT"), table(dict(A=X), "T"), data=Y, **WCS)
    assert complaint in refusal(path, errimage=errimage)


def test_rows_with_labels_and_without(path):
    assert_series(read_one(write(path, data=[Y, Y + 1, SIGMA], ARRAY1="SPECTRUM", ARRAY2="SKY",
                                 ARRAY3="ERROR", **WCS)))
    assert_series(read_one(write(path, data=[SIGMA**2, X, Y], ROW1="Variance", ROW2="Wavelength",
                                 ROW3="Flux")))
    for data in (np.array([X, Y, SIGMA]), np.c_[X, Y, SIGMA]):
        series = read_one(write(path, data=data))
        assert_series(series)
        assert "taken as x, y and errors" in series.warnings
    assert "set ycolumn" in refusal(write(path, data=[X, Y + 1, Y, SIGMA]))
    assert_series(read_one(path, ycolumn=3, errimage=4))


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (1, 2, 0)], ids=str)
def test_unlabelled_echelle_orders(path, order):
    bands = np.array([[X, 2 * X], [Y, 2 * Y], [SIGMA, 2 * SIGMA]])
    for i, series in zip((1, 2), read(write(path, data=bands.transpose(order))), strict=True):
        assert_series(series, i * X, i * Y, i * SIGMA)


def test_a_cube_without_coordinates_runs_along_its_longest_axis(path):
    assert_series(read(write(path, data=CUBE))[5], np.arange(N) + 1, Y + 5, None)


def test_unnamed_images_of_which_one_is_monotonic(path):
    for arrays, x, y in (((X, Y), 0, 1), ((Y, X), 1, 0)):
        assert f"[{y}]' xcolumn='[{x}]'" in refusal(write(path, image(arrays[1]), data=arrays[0]))
        assert_series(read_one(f"{path}[{y}]", xcolumn=f"[{x}]"), sigma=None)
    assert read_one(path, xcolumn="[1]").warnings == ""


def test_an_image_of_good_pixels(path):
    write(path, image(1 * (np.arange(N) != 3), "GPM"), data=Y, **WCS)
    assert read_one(path).masked(Mask.FLAG) == [3]


def test_wavelengths_in_their_own_hdu(path):
    flux = image([Y, Y + 1], "FLUX")
    for stored, second in ((image(X, "WAVELENGTH"), X), (image([X, 2 * X], "WAVE"), 2 * X),
                           (image(np.log10(X), "LOGLAM"), X), (table(dict(WAVE=X), "GRID"), X)):
        found = read(write(path, flux, stored))
        assert_series(found[0], sigma=None)
        assert_series(found[1], second, Y + 1, None)
    assert_series(read(write(path, flux, image(X, "GRID")), xcolumn="grid")[0], sigma=None)
    found = read(write(path, image(CUBE, "FLUX"), image(X, "WAVE")))
    assert_series(found[11], X, Y + 11, None)


@pytest.mark.parametrize("kind, blank", [("u1", 255), ("i2", -32768), ("i4", 0), ("i8", -1)])
def test_bscale_and_blank(path, kind, blank):
    stored = ((Y - 9) * 8).astype(kind)
    stored[5] = blank
    write(path, data=stored, BLANK=blank, XSCALE=0.125, XZERO=9.0, **WCS)
    path.write_bytes(path.read_bytes().replace(b"XSCALE", b"BSCALE").replace(b"XZERO", b"BZERO"))
    series = read_one(path)
    assert_series(series, X, np.where(np.arange(N) == 5, np.nan, Y), None)
    assert series.masked(Mask.Y) == [5]


@pytest.mark.parametrize("ending, pack", [(".gz", gzip.compress), ("", gzip.compress),
                                          (".bz2", bz2.compress)])
def test_compressed_files(path, ending, pack):
    packed = path.with_name(f"p.fits{ending}")
    packed.write_bytes(pack(write(path, image(SIGMA, "ERR"), data=Y, **WCS).read_bytes()))
    assert_series(read_one(packed))


@pytest.mark.parametrize("method", ["RICE_1", "GZIP_1", "GZIP_2", "HCOMPRESS_1", "PLIO_1"])
def test_tile_compression(path, method):
    data = (8 * Y + np.arange(20)[:, None]).astype("i4" if "GZIP" in method else "i2")
    header = spectral_header()
    write(path, fits.CompImageHDU(data, header, "SCI", method),
          fits.CompImageHDU(data + 1, header, "ERR", method))
    for y, series in zip(data, read(path), strict=True):
        assert_series(series, 5000 + np.arange(N), y, y + 1)


@pytest.mark.parametrize("level, odd", [(16, 9.0), (0, np.nan)], ids=["quantised", "lossless"])
def test_a_cube_of_tiles(path, level, odd):
    data = np.random.default_rng(1).normal(size=(N, 9, 30)).astype("f4")
    data[3, 2, 1] = odd
    write(path, fits.CompImageHDU(data, spectral_header(3), compression_type="GZIP_2",
                                  quantize_level=level, quantize_method=1))
    want = fits.getdata(path).reshape(N, -1).T
    # cfitsio undoes the quantising in double precision, and astropy rounds that to single.
    np.testing.assert_allclose([s.y for s in read(path)], want, rtol=1e-7)
    assert np.isnan(want).sum() == np.isnan(odd)


@pytest.mark.parametrize("section, index", [
    ("", np.s_[:, :, :]), ("[2,3,*]", np.s_[:, 2:3, 1:2]), ("[2:4,*,5:20]", np.s_[4:20, :, 1:4]),
    ("[*,1:3:2,-*]", np.s_[::-1, ::2, :]), ("[4:1,2,20:3:4]", np.s_[19:1:-4, 1:2, ::-1])])
def test_sections_of_a_cube(path, section, index):
    write(path, image(CUBE, "DATA", **CUBE_WCS), image((CUBE / 8)**2, "STAT"))
    want = CUBE[index].reshape(len(X[index[0]]), -1).T
    for y, series in zip(want, read(f"{path}[DATA]{section}"), strict=True):
        assert_series(series, X[index[0]], y, y / 8)


@pytest.mark.parametrize("apertures, numbers", [
    ("3", [3]), ("9,1-2", [1, 2, 9]), ("10-", [10, 11, 12]), ("1-99x5", [1, 6, 11])])
def test_apertures(path, apertures, numbers):
    found = read(write(path, data=CUBE, **CUBE_WCS), apertures=apertures)
    assert [(int(s.number), s.y[0]) for s in found] == [(i, Y[0] + i - 1) for i in numbers]


@pytest.mark.parametrize("sample, kept", [
    ("*", range(N)), ("4002:4006", [1, 2, 3]), ("4006:4002, 4044:INDEF", [1, 2, 3, 22, 23]),
    ("4001-4003 4.01e3:4011", [1, 5])])
def test_sample(path, sample, kept):
    series = read_one(write(path, data=Y, **WCS), sample=sample)
    assert series.masked(Mask.NONE) == list(kept)
    assert len(series.masked(Mask.SAMPLE)) == N - len(kept)


@pytest.mark.parametrize("start, step, stored", [(N, -1, True), (0, 1, True), (400, 1, False)])
def test_a_table_outranks_an_axis_that_numbers_pixels(tmp_path, start, step, stored):
    frequency = 100 - np.arange(N)**1.2
    path = write(tmp_path / "a.fits", table(dict(TIME=[[0.0, 0.25]], FREQUENCY=[frequency])),
                 data=np.c_[Y, Y], CTYPE1="Time [UT]", CRVAL1=18000.0, CRPIX1=0, CDELT1=0.25,
                 CTYPE2="Frequency [MHz]", CRVAL2=start, CRPIX2=0, CDELT2=step)
    series = read(path)[1]
    assert_series(series, frequency if stored else start + 1 + np.arange(N), Y, None)
    assert series.x_unit == "MHz"
