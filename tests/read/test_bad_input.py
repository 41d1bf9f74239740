"""Bad FITS input gets one line and changes no file; impossible sizes cost no time or memory."""
import gzip
import resource
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from support.programs import SANITIZED
from support.reading import N, SIGMA, WCS, X, Y, dump, image, table, write
from support.results import QUICK, files_in, spectral_header

IN = Path("in.fits")


def limit_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 24, 1 << 24))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (1 << 29, 1 << 29))


def complaint(run, name=IN, status=1, **options):
    """The one line of a run that fails, and leaves even an output that it may replace."""
    Path("out.fits").write_text("an earlier result")
    before = files_in(Path())
    done = run("trendfilt", name, "out.fits", clobber=True, nthreads=1, status=status,
               popen=dict(preexec_fn=limit_resources), env=dict(TMPDIR=str(Path.cwd())), **options)
    assert files_in(Path()) == before
    (line,) = done.stderr.splitlines()
    assert status == 2 or str(name) in line
    return line


def good_table(**columns):
    return write(IN, table(dict(WAVE=X, FLUX=Y, ERR=SIGMA) | columns, EXTVER=1, TSCAL2=1.0))


def good_image():
    return write(IN, image([SIGMA] * 2, "ERR"), data=[Y] * 2, **WCS)


def good_tiles():
    return write(IN, fits.CompImageHDU(np.array([8 * Y] * 2, "i4"), spectral_header()))


def with_card(path, key, value):
    """Changes the last card with this keyword, and nothing else."""
    data = path.read_bytes()
    at = data.rindex(f"{key:8}=".encode())
    path.write_bytes(data[:at] + fits.Card(key, value).image.encode() + data[at + 80:])


def test_what_is_not_a_file_of_data(run):
    assert "no such file" in complaint(run)
    assert "no file matches" in complaint(run, "*.fit")
    assert "No such file" in complaint(run, "@list")
    Path("folder").mkdir()
    assert "is a directory" in complaint(run, "folder")
    for contents, words in ((b"", "empty"), (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "FITS"),
                            (b"<html>Not found</html>\n", "HTML"), (b"SIMPLE  =", "truncated")):
        IN.write_bytes(contents)
        assert words in complaint(run)
    write(IN)
    assert "no image or table" in complaint(run)


@pytest.mark.parametrize("make", [good_table, good_image, good_tiles])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_truncated(run, make, pack):
    whole = make().read_bytes()
    for length in (100, 2880 + 100, len(whole) - 2880 - 2800, len(whole) - 2880, len(whole) - 2870):
        IN.write_bytes(pack(whole[:length]))
        assert "truncated" in complaint(run), length
    IN.write_bytes(gzip.compress(whole)[:-30])
    assert "truncated" in complaint(run)


@pytest.mark.parametrize("make, key, value", [
    (make, key, value) for value in (2**31 - 1, 2**40, 2**62, 10**30, -5) for make, keys in
    ((good_table, "NAXIS1 NAXIS2 PCOUNT TFIELDS"), (good_image, "NAXIS NAXIS1 NAXIS2 BITPIX"),
     (good_tiles, "ZNAXIS ZNAXIS1 ZNAXIS2 NAXIS2")) for key in keys.split()
] + [(good_table, "TFORM2", "999999999999D"), (good_table, "TFORM2", "?"),
     (good_tiles, "ZTILE1", 0), (good_tiles, "ZTILE2", 0), (good_tiles, "ZCMPTYPE", "NEW")])
def test_impossible_sizes(run, make, key, value):
    with_card(make(), key, value)
    assert "memory" not in complaint(run)


@pytest.mark.parametrize("length", [10**8, 2 * 10**9])
def test_tiles_that_cannot_hold_what_is_claimed(run, length):
    good_tiles()
    for key in ("ZNAXIS1", "ZTILE1"):
        with_card(IN, key, length)
    assert "memory" not in complaint(run)


@pytest.mark.parametrize("count, offset", [(2**31 - 1, 0), (-1, 0), (N, 2**31 - 9)])
def test_a_cell_that_lies_outside_the_heap(run, count, offset):
    write(IN, fits.BinTableHDU.from_columns([fits.Column(name, "PD()", array=[values])
                                             for name, values in dict(WAVE=X, FLUX=Y).items()]))
    data = IN.read_bytes()
    IN.write_bytes(data[:5760] + np.array([count, offset] * 2, ">i4").tobytes() + data[5776:])
    assert "memory" not in complaint(run)


@pytest.mark.parametrize("columns, options, words", [
    ({}, dict(ycolumn="FLUXX"), "set ycolumn to one of WAVE, FLUX, ERR"),
    ({}, dict(errcolumn=4), "set errcolumn to one of"), ({}, dict(apertures=2), "selects nothing"),
    (dict(NAME=["a"] * N), dict(xcolumn="name"), "does not hold numbers"),
    ({}, dict(errimage="ERR"), "set errcolumn"), ({}, dict(sample="1:2"), "outside the sample"),
    (dict(FLUX=Y * np.nan), {}, "without y"), (dict(ERR=0 * Y), {}, "positive error"),
    (dict(DQ=[1] * N), dict(bitmask=1), "flagged"), ({}, dict(sample="4000:4002"), "2 "),
    (dict(WAVE=[], FLUX=[], ERR=[]), {}, "no rows")], ids=str)
def test_nothing_to_fit(run, columns, options, words):
    good_table(**columns)
    assert words in complaint(run, **options)


@pytest.mark.parametrize("suffix, words", [
    ("[5]", "the file has [0] [ERR]"), ("[SCI]", "no such extension"), ("[1:25,1]", "24"),
    ("[*,3]", "2"), ("[*,*,2]", "axis 3")])
def test_a_part_that_is_not_there(run, suffix, words):
    assert words in complaint(run, f"{good_image()}{suffix}")


@pytest.mark.parametrize("name, value", [
    ("sample", "4000:x"), ("apertures", "one"), ("apertures", "1.5"), ("bitmask", "-1"),
    ("bitmask", "1e3"), ("errtype", "weight"), ("xcolumn", "0")])
def test_bad_parameters(run, name, value):
    assert name in complaint(run, good_table(), status=2, **{name: value})


def test_a_series_without_points_does_not_stop_the_rest(run):
    write(IN, data=[Y, Y * np.nan, Y + 1], **WCS)
    run("trendfilt", IN, "out.fits", status=None, **QUICK)
    assert [s == "OK" for s in fits.getdata("out.fits", "TF_SUMMARY")["STATUS"]] == [1, 0, 1]
    model = fits.getdata("out.fits", "TF_MODEL")
    np.testing.assert_allclose(model[2], model[0] + 1, rtol=1e-6)  # in single precision
    assert np.isfinite(model[0]).all() and np.isnan(model[1]).all()


@pytest.mark.parametrize("make", [good_table, good_image, good_tiles])
def test_any_card_may_be_nonsense(run, make):
    """The file is read or refused, and nothing crashes."""
    whole = make().read_bytes()
    for at in range(0, len(whole), 80):
        for value in (b"0", b"'x'", b"-2147483648", b"9" * 40) * (whole[at + 8:at + 10] == b"= "):
            IN.write_bytes(whole[:at + 10] + value.ljust(70) + whole[at + 80:])
            done = dump(IN, None)
            assert (done.returncode, len(done.stderr.splitlines())) in ((0, 0), (1, 1)), (
                whole[at:at + 8], value)
