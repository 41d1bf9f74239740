"""FITS that must be unpacked or repaired first, and the bounds on that work."""
import bz2
import gzip
import resource
import shutil
import subprocess

import numpy as np
import pytest
from astropy.io import fits

from support import programs
from support.reading import (SIGMA, WCS, X, Y, assert_series, image, read, read_one, refusal, table,
                             write)

MEBIBYTE = 1 << 20


@pytest.fixture
def path(tmp_path):
    return write(tmp_path / "in.fits", image(Y, "SCI", **WCS), image(SIGMA, "ERR"))


def assert_fitted_and_copied(run, path, repaired=True):
    assert_series(read_one(path))
    run("trendfilt", path, "fit.fits", df=5, bootstrap="none")
    run("tfcontinuum", path, "flat.fits", type="difference", df=5)
    for name in ("fit.fits", "flat.fits"):
        programs.assert_valid_fits(name, None if repaired else path)
    assert_series(read_one("fit.fits"))


def in_two_streams(data):
    return bz2.compress(data[:4000]) + bz2.compress(data[4000:])


def compress(data, *options):
    assert shutil.which("compress"), "install ncompress"
    return subprocess.run(["compress", "-cf", *options], input=data, capture_output=True,
                          check=True).stdout


@pytest.mark.parametrize("ending, pack", [("bz2", bz2.compress), ("bz2", in_two_streams),
                                          ("Z", compress)])
def test_other_packings(run, path, ending, pack):
    packed = path.with_name(f"p.fits.{ending}")
    packed.write_bytes(pack(path.read_bytes()))
    assert_fitted_and_copied(run, packed)
    run("tfcontinuum", packed.name, df=5)
    assert path.with_name("p_cn.fits").read_bytes().startswith(b"SIMPLE")
    packed.write_bytes(packed.read_bytes()[:-60])
    assert "truncated" in refusal(packed)


@pytest.mark.parametrize("bits", [10, 12, 16])
def test_compress_fills_and_clears_its_table(path, bits):
    rng = np.random.default_rng(bits)
    data = np.concatenate([rng.integers(0, top, 100000) for top in (4, 1, 30000, 2, 256)])
    write(path, data=data.astype("i2"), **WCS)
    path.write_bytes(compress(path.read_bytes(), f"-b{bits}"))
    np.testing.assert_array_equal(read_one(path).y, data)


def test_a_code_that_compress_never_defined(path):
    packed = compress(path.read_bytes())
    path.write_bytes(packed[:400] + b"\xff" * 20 + packed[420:])
    assert "damaged" in refusal(path)


def edited(path, hdu, edit):
    """Changes the list of cards of a header of one block."""
    data = path.read_bytes()
    with fits.open(path) as hdus:
        start = hdus.fileinfo(hdu)["hdrLoc"]
    cards = edit([data[at:at + 80] for at in range(start, start + 2880, 80)])
    path.write_bytes(data[:start] + b"".join(cards)[:2880].ljust(2880) + data[start + 2880:])


SIMPLE = fits.Card("SIMPLE", True).image.encode()
BREACHES = {
    "naxis1 late": lambda c: c[:3] + c[4:8] + c[3:4] + c[8:],
    "bitpix late": lambda c: c[:1] + c[2:5] + c[1:2] + c[5:],
    "simple second": lambda c: c[:1] + [SIMPLE] + c[1:],
    "simple later": lambda c: c[:8] + [SIMPLE] + c[8:],
    "no counts": lambda c: [card for card in c if not card.startswith((b"PCOUNT", b"GCOUNT"))]}


@pytest.mark.parametrize("breach", BREACHES)
@pytest.mark.parametrize("kind", ["image", "table"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_small_breaches(run, path, breach, kind, pack):
    if kind == "table":
        write(path, table(dict(WAVE=X, FLUX=Y, ERR=SIGMA)))
    edited(path, 1, BREACHES[breach])
    path.write_bytes(pack(path.read_bytes()))
    assert_fitted_and_copied(run, path, repaired=breach != "simple later")


def test_a_primary_header_out_of_order(run, path):
    edited(write(path, image(SIGMA, "ERR"), data=Y, **WCS), 0, BREACHES["naxis1 late"])
    assert_fitted_and_copied(run, path)


def test_an_extension_that_opens_with_simple(run, path):
    second = write(path.with_name("e.fits"), data=SIGMA, EXTNAME="ERR").read_bytes()
    path.write_bytes(write(path, data=Y, **WCS).read_bytes() + second)
    assert_fitted_and_copied(run, path)


def limited():
    resource.setrlimit(resource.RLIMIT_FSIZE, (MEBIBYTE, MEBIBYTE))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_no_more_is_unpacked_than_the_headers_declare(path, pack):
    whole, zeros = path.read_bytes(), pack(bytes(MEBIBYTE)) * 8000
    path.write_bytes(pack(whole) + zeros)
    assert_series(read_one(path, popen=dict(preexec_fn=limited)))
    huge = fits.Header(dict(SIMPLE=True, BITPIX=8, NAXIS=1, NAXIS1=8000 * MEBIBYTE).items())
    path.write_bytes(pack(huge.tostring().encode()) + zeros)
    assert "limit of 1 GiB and 100 times" in refusal(path, popen=dict(preexec_fn=limited))
    path.write_bytes(pack(SIMPLE) + zeros)
    assert "limit of 1000000 cards" in refusal(path, popen=dict(preexec_fn=limited))


def test_compress_is_unpacked_no_further_than_the_headers_declare(path):
    huge = fits.Header(dict(SIMPLE=True, BITPIX=8, NAXIS=1, NAXIS1=8000 * MEBIBYTE).items())
    zeros, whole = bytes(50 * MEBIBYTE), path.read_bytes()
    path.write_bytes(compress(whole + zeros))
    assert_series(read_one(path, popen=dict(preexec_fn=limited)))
    path.write_bytes(compress(huge.tostring().encode() + zeros))
    assert "limit of 1 GiB and 100 times" in refusal(path, popen=dict(preexec_fn=limited))


def test_no_more_is_unpacked_than_the_disk_has_room_for(path):
    size = 2 * shutil.disk_usage(path.parent).free
    huge = fits.Header(dict(SIMPLE=True, BITPIX=8, NAXIS=1, NAXIS1=size).items())
    with path.open("wb") as sparse:
        sparse.write(gzip.compress(huge.tostring().encode().ljust(MEBIBYTE)))
        sparse.truncate(size // 50)
    assert "no room" in refusal(path, popen=dict(preexec_fn=limited),
                                env=dict(TMPDIR=str(path.parent)))


def test_each_of_many_images_finds_its_own_errors(path):
    numbers = np.random.default_rng(1).permutation(150) + 1
    write(path, *(image(n * Y, f"FLUX_{n}") for n in range(1, 151)), image(X, "WAVE"),
          *(image(n * SIGMA, f"ERR_{n}") for n in numbers))
    for n, series in zip(range(1, 151), read(path), strict=True):
        assert_series(series, X, n * Y, n * SIGMA)
