"""VOTables as astropy writes them, in each serialization; and those that must be refused."""
import gzip

import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table

from support import programs
from support.reading import N, SIGMA, X, Y, Mask, assert_series, read, read_one, refusal

THIRD = np.arange(N) == 3
FIELDS = '<FIELD name="wave" datatype="double"/><FIELD name="flux" datatype="float"/>'
ROW = "<TR><TD>1</TD><TD>2</TD></TR>"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.xml"


@pytest.fixture(params=["tabledata", "binary", "binary2"])
def saved(request, path):
    def save(table):
        votable.from_table(table).to_xml(str(path), tabledata_format=request.param)
        return path
    return save


def test_every_type_of_column(saved):
    path = saved(Table(dict(
        note=np.array(["\u00e9" * (i % 3) for i in range(N)], object), byte=np.ones(N, "u1"),
        source_id=2**62 + np.arange(N) % 2, pair=np.ones((N, 2), "i2"), z=X + 1j,
        band=np.array([b"G"] * N), wavelength=X,
        flux=MaskedColumn(Y, dtype="f4", mask=THIRD, unit="Jy"),
        flux_error=SIGMA.astype("f4"), quality=np.roll(THIRD, 2).astype("i4") * -4,
        upperlimit=np.roll(THIRD, 4))))
    even, odd = read(path)
    assert_series(even, X[::2], Y[::2], SIGMA[::2])
    assert (odd.label, odd.y_unit) == (f"HDU 1 source_id {2**62 + 1}, band G", "Jy")
    assert [odd.masked(why) for why in (Mask.Y, Mask.FLAG, Mask.LIMIT)] == [[1], [2], [3]]


@pytest.mark.parametrize("second", [N, 9])
def test_a_spectrum_in_each_row(saved, second):
    def cells(values):
        rows = [np.ma.array(values[:length], mask=False) for length in (N, second)]
        return np.array(rows, float if second == N else object)
    first, other = read(saved(Table(dict(wave=cells(X), flux=cells(Y), err=cells(SIGMA)))))
    assert_series(first)
    assert_series(other, X[:second], Y[:second], SIGMA[:second])


def test_it_is_fitted_and_a_copy_is_refused_at_once(run, saved, tmp_path):
    packed = tmp_path / "t.vot.gz"
    packed.write_bytes(gzip.compress(saved(Table(dict(wave=X, flux=Y, err=SIGMA))).read_bytes()))
    run("trendfilt", packed, "out.fits", df=5, nboot=10)
    programs.assert_valid_fits("out.fits")
    np.testing.assert_array_equal(fits.getdata("out.fits", "TF_FIT")["Y"], Y)
    done = run("tfcontinuum", packed, "out.vot", status=1)
    assert "FITS or CSV" in done.stderr and done.stdout == ""
    assert not (tmp_path / "out.vot").exists()


def document(data, fields=FIELDS, doctype=""):
    return (f'<?xml version="1.0"?>{doctype}<VOTABLE><RESOURCE><TABLE>{fields}<DATA>{data}</DATA>'
            "</TABLE></RESOURCE></VOTABLE>")


def test_a_null_value_and_a_line_of_any_length(path):
    fields = FIELDS.replace('"float"/>', '"int"><VALUES null="-1"/></FIELD>')
    rows = "<TR><TD>1</TD><TD>-1</TD></TR><TR><TD>1</TD><TD/></TR>" + ROW * 40000
    path.write_text(document(f"<TABLEDATA>{rows}</TABLEDATA>", fields,
                             '<!DOCTYPE VOTABLE SYSTEM "absent.dtd">'))
    assert read_one(path).masked(Mask.Y) == [0, 1]


@pytest.mark.parametrize("data, doctype, words", [
    ("<TABLEDATA><TR><TD>1</TD><TD>&a;</TD></TR></TABLEDATA>",
     '<!DOCTYPE VOTABLE [<!ENTITY a SYSTEM "two.txt">]>', "entities"),
    ("<TABLEDATA><TR><TD>1</TD><TD>2&a;</TD></TR></TABLEDATA>",
     '<!DOCTYPE VOTABLE SYSTEM "two.txt">', "entity a is not read"),
    ('<BINARY><STREAM href="two.txt"/></BINARY>', "", "another file"),
    ('<BINARY><STREAM encoding="gzip">AAAA</STREAM></BINARY>', "", "base64"),
    ('<BINARY2><STREAM encoding="base64">AAAAAAAA</STREAM></BINARY2>', "", "truncated"),
    ("<TABLEDATA><TR><TD>1</TD></TR></TABLEDATA>", "", "a cell for each"),
    ("<TABLEDATA><TR><TD>1</TD><TD>2x</TD></TR></TABLEDATA>", "", '"2x" in flux'),
    (f"<TABLEDATA>{ROW}", "", "truncated or damaged")])
def test_refusals(path, data, doctype, words):
    path.with_name("two.txt").write_text("2")
    path.write_text(document(data, doctype=doctype))
    assert words in refusal(path)


def with_fields(path, fields, rows, before="", after=""):
    cells = "".join("<TR>" + "".join(f"<TD>{v}</TD>" for v in row) + "</TR>" for row in rows)
    path.write_text(f"<VOTABLE><RESOURCE>{before}<TABLE>{fields}<DATA><TABLEDATA>{cells}"
                    f"</TABLEDATA></DATA></TABLE>{after}</RESOURCE></VOTABLE>")
    return path


@pytest.mark.parametrize("origin, jd", [("2455197.5", 2455197.5), ("MJD-origin", 2400000.5)])
def test_nulls_time_systems_and_the_status(path, origin, jd):
    fields = ('<FIELD name="time" datatype="double" ref="t"/>'
              '<FIELD name="flux" datatype="float"><VALUES null="-0.1"/></FIELD>')
    system = f'<TIMESYS ID="t" timeorigin="{origin}" timescale="TCB" refposition="BARYCENTER"/>'
    status = '<INFO name="QUERY_STATUS" value="{}"/>'.format
    rows = list(zip(X, np.where(THIRD, -0.1, Y)))
    series = read_one(with_fields(path, fields, rows, status("OK") + system, status("OVERFLOW")))
    header = fits.Header.fromstring(series.cards, "\n")
    assert (header["JDREF"], header["TIMESYS"], header["TREFPOS"]) == (jd, "TCB", "BARYCENTER")
    assert series.masked(Mask.Y) == [3] and "cut this table short" in series.warnings
    assert "the query failed" in refusal(with_fields(path, fields, rows, status("ERROR")))


def test_ucds_stand_for_names(path):
    ucds = ["meta.record", "time.epoch", "phot.mag;em.opt", "stat.error;phot.mag", "instr.filter"]
    fields = "".join(f'<FIELD name="c{i}" ucd="{ucd}" datatype="double"/>'
                     for i, ucd in enumerate(ucds))
    first, _ = read(with_fields(path, fields, zip(range(N), X, Y, SIGMA, np.arange(N) % 2)))
    assert_series(first, X[::2], Y[::2], SIGMA[::2])
    assert (first.x_kind, first.y_kind) == ("1", "1")
