"""Text tables as people, programs and spreadsheets save them."""
import gzip

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import Time

from support.programs import assert_valid_fits
from support.reading import N, SIGMA, X, Y, Mask, assert_series, read, read_one

NAMES = "wavelength,flux,error\n"
ROWS = "".join(f"{x},{y},{sigma}\n" for x, y, sigma in zip(X, Y, SIGMA))
CSV = NAMES + ROWS
BLANKS = ROWS.replace(",", "  ")
GERMAN = CSV.replace(",", ";").replace(".", ",")


def rows(form, *more):
    return "".join(form.format(*values) + "\n" for values in zip(X, Y, SIGMA, *more))


def inserted(text, line):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:9] + [line] + lines[9:])


def with_cells(cells, names=NAMES, column=1, delimiter=","):
    """The table with the cells {row: text} of one column replaced."""
    table = [line.split(",") for line in ROWS.splitlines()]
    for row, text in cells.items():
        table[row][column] = text
    return names.replace(",", delimiter) + "".join(delimiter.join(row) + "\n" for row in table)


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    return write


NAMED = {
    "commas": CSV,
    "commas_and_blanks": CSV.replace(",", " , "),
    "tabs": CSV.replace(",", "\t"),
    "blanks": CSV.replace(",", "   "),
    "bars": CSV.replace(",", "|"),
    "semicolons": CSV.replace(",", ";"),
    "decimal_commas": GERMAN,
    "decimal_commas_and_tabs": GERMAN.replace(";", "\t"),
    "decimal_commas_and_blanks": GERMAN.replace(";", " "),
    "decimal_commas_in_quotes": NAMES + '"' + GERMAN[len(NAMES):].replace(";", '","').replace(
        "\n", '"\n"')[:-1],
    "excel_separator_line": "sep=;\n" + GERMAN,
    "quoted": '"wavelength","flux","error"\n' + rows('"{}","{}","{}"'),
    "thousands": NAMES + rows('"{:,.1f}",{},{}'),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no_last_newline": CSV[:-1],
    "dos_end_mark": CSV + "\x1a",
    "trailing_commas": CSV.replace("\n", ",,\n"),
    "empty_first_column": "," + CSV.replace("\n", "\n,")[:-1],
    "title": "Spectrum of HD 12345, taken on 2 May\n\n" + CSV,
    "title_padded_by_a_spreadsheet": "Flux of SN 2011fe,,\n,,\n" + CSV,
    "title_of_as_many_words": "Time and flux\n" + CSV.replace(",", " "),
    "settings_above": "Object,M31\nExposure,300\nAirmass,1.25\n\n" + CSV,
    "commented_names": "# wavelength flux error\n" + BLANKS,
    "commented_names_then_notes": "#wavelength flux error\n# reduced by me\n#\n" + BLANKS,
    "names_with_other_delimiter": "# wavelength, flux, error\n" + BLANKS,
    "numbered_names": "# Column 1: wavelength\n# Column 2: flux\n# Column 3: error\n" + BLANKS,
    "sextractor_names": "#   1 wavelength  Air\n#   2 flux        Net\n#   3 error  RMS\n" + BLANKS,
    "comments": "# a, b\n% 1, 2, 3\n" + inserted(CSV, "# 1,2,3\n") + "! done\n",
    "comments_after_values": NAMES + rows("{},{},{} # seen, 2 times"),
    "blank_rows": "\n\n" + NAMES + "\n" + inserted(ROWS, "\n,,\n  \n") + ",,\n\n",
    "rule_under_names": "wavelength flux error\n---------- ---- -----\n" + BLANKS,
    "markdown": "| wavelength | flux | error |\n|---|---|---|\n" + rows("| {} | {} | {} |"),
    "fortran_d": NAMES + rows("{:.6E},{:.6E},{:.6e}").replace("E", "D").replace("e", "d"),
    "signs": NAMES + rows("+{},+{},+{}"),
    "other_order": "error,flux,wavelength\n" + rows("{2},{1},{0}"),
    "pandas_index": "," + NAMES + rows("{3},{0},{1},{2}", range(N)),
    "r_row_names": '"wavelength" "flux" "error"\n' + rows('"{3}" {0} {1} {2}', range(1, N + 1)),
    "remarks": "wavelength,flux,error,remark\n" + rows('{},{},{},"thin, ""high"" cloud"'),
    "arcseconds_and_dittos": "wavelength,flux,error,seeing,remark\n" + rows('{},{},{},1.5","'),
    "remark_of_two_lines": "wavelength,remark,flux,error\n" + rows(
        "{0},{3},{1},{2}", ['"cloud,\nthen 2,3"' if i == 5 else "clear" for i in range(N)]),
}
UNNAMED = {
    "commas": ROWS,
    "blanks": BLANKS,
    "tabs": ROWS.replace(",", "\t"),
    "tabs_that_align": ROWS.replace(",", "\t\t"),
    "indented": rows("  {:10.2f} {:10.4f}\t{:8.3f}  "),
    "decimal_commas": GERMAN[len(NAMES):],
    "numpy": rows("{:.18e} {:.18e} {:.18e}"),
    "prose": "# Flux against wavelength\n" + BLANKS,
}


@pytest.mark.parametrize("form", NAMED)
def test_with_names(save, form):
    series = read_one(save(NAMED[form]))
    assert_series(series)
    assert (series.x_source, series.y_source, series.error_source) == tuple(NAMES[:-1].split(","))
    assert not series.mask.any() and not series.warnings


@pytest.mark.parametrize("form", UNNAMED)
def test_without_names(save, form):
    series = read_one(save(UNNAMED[form]))
    assert_series(series)
    assert "column 3 is taken as the errors" in series.warnings


def test_one_and_two_columns(save):
    assert_series(read_one(save(rows("{} {}"))), sigma=None)
    assert_series(read_one(save(rows("{1}"))), x=np.arange(1, N + 1), sigma=None)


def test_columns_by_number_and_name(save):
    path = save(rows("{3} {2} {0} {1}", range(N)))
    assert_series(read_one(path, xcolumn=3, ycolumn=4, errcolumn=2))
    path = save("a b c d\n" + rows("{3} {2} {0} {1}", range(N)))
    assert_series(read_one(path, xcolumn="C", ycolumn="d", errcolumn="none"), sigma=None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be",
                                      "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(save, encoding, pack):
    text = "wavelength (Å),flux (µJy),error\r\n" + ROWS.replace("\n", "\r\n")
    series = read_one(save(pack(text.encode(encoding))))
    assert_series(series)
    assert (series.x_unit, series.y_unit) == ("Å", "µJy")


def test_byte_order_mark_before_a_number(save):
    assert_series(read_one(save(ROWS.encode("utf-8-sig"))))


@pytest.mark.parametrize("heading", [
    "wavelength[nm] flux[Jy] error[Jy]", "# wavelength (nm)  flux (Jy)  error (Jy)",
    "wavelength flux error\nnm Jy Jy", "# wavelength flux error\n# [nm] [Jy] [Jy]"])
def test_units(save, heading):
    series = read_one(save(heading + "\n" + BLANKS))
    assert_series(series)
    assert (series.x_unit, series.y_unit) == ("nm", "Jy")


@pytest.mark.parametrize("form, options", [
    ("ecsv", {}), ("ecsv", {"delimiter": ","}), ("ipac", {}), ("mrt", {}), ("csv", {}),
    ("basic", {}), ("tab", {}), ("rdb", {}), ("commented_header", {}), ("fixed_width", {}),
    ("fixed_width_two_line", {}), ("rst", {})])
def test_what_astropy_writes(tmp_path, form, options):
    gap = np.arange(N) == 3
    flux = MaskedColumn(Y, mask=gap & (form not in ("fixed_width_two_line", "rst")))
    table = Table([X, ["a b"] * N if "ecsv" in form else ["a"] * N, flux, SIGMA],
                  names=["wavelength", "note", "flux", "error"], units=["nm", None, "Jy", "Jy"])
    table.write(tmp_path / "table", format="ascii." + form, **options)
    series = read_one(tmp_path / "table")
    assert_series(series, y=flux.filled(np.nan))
    assert series.y_source == "flux"
    if form in ("ecsv", "ipac", "mrt"):
        assert (series.x_unit, series.y_unit) == ("nm", "Jy")


@pytest.mark.parametrize("text, value", [
    ("1.5D-3", 1.5e-3), ("0.15-100", 0.15e-100), ("1.5+101", 1.5e101), (".5", 0.5), ("5.", 5),
    ("−1.5", -1.5), ("1E3", 1000), ("2457000.123456789", 2457000.123456789)])
def test_spellings_of_numbers(save, text, value):
    assert read_one(save(with_cells({0: text, 7: text}))).y[[0, 7]].tolist() == [value, value]


@pytest.mark.parametrize("text", ["", "nan", "NaN", "INDEF", "--", "null", "NA", "#N/A", "******"])
@pytest.mark.parametrize("column, reason", [(0, Mask.X), (1, Mask.Y), (2, Mask.ERROR)])
def test_missing_values(save, text, column, reason):
    series = read_one(save(with_cells({0: text, 7: text, N - 1: text}, column=column)))
    assert series.masked(reason) == [0, 7, N - 1] and len(series.x) == N


@pytest.mark.parametrize("text", ["99.99", "99.990", "99.999", "-99", "99", "-999", "-9999.0"])
def test_placeholders(save, text):
    series = read_one(save(with_cells({0: text, 7: text}, "mjd,mag,magerr\n")))
    assert series.masked(Mask.PLACEHOLDER) == [0, 7]


def test_nines_among_like_values_are_data(save):
    flux = 99.99 + np.arange(-12, 12) / 4
    assert not read_one(save("time flux\n" + rows("{0} {3:.2f}", flux))).mask.any()


@pytest.mark.parametrize("text", [">14.5", "<14.5", "> 14.5", ">=14.5", "≥14.5"])
@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize("names", ["mjd,mag,magerr\n", ""])
def test_limits(save, text, delimiter, names):
    series = read_one(save(with_cells({0: text, 7: text}, names, delimiter=delimiter)))
    assert series.masked(Mask.LIMIT) == [0, 7] and series.masked(Mask.NONE)[:2] == [1, 2]
    np.testing.assert_array_equal(series.x, X)


def test_limits_need_no_error(save):
    series = read_one(save("mjd mag err\n1 >14\n2 13 .1\n3 13 .1\n4 >14\n5 13 .2\n"))
    assert series.x.tolist() == [1, 2, 3, 4, 5] and series.masked(Mask.LIMIT) == [0, 3]


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y/%m/%d %H:%M",
                                  "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+00:00"])
@pytest.mark.parametrize("delimiter", ", ")
def test_dates_become_mjd(save, form, delimiter):
    mjd = 58880.25 + 3.5 * np.arange(N)  # across a leap day
    text = "date,flux,error\n" + rows("{3},{1},{2}", Time(mjd, format="mjd").strftime(form))
    assert_series(read_one(save(text.replace(",", delimiter))), x=mjd, rtol=1e-14)


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%d-%b-%Y %H:%M", '"%B %d, %Y %H:%M"',
                                  "%Y %b %d.25", "%Y-%b-%d %H:%M:%S.000"])
def test_dates_in_other_orders(save, form):
    mjd = 58880.25 + 17 * np.arange(N)  # in every month
    text = "date,flux,error\n" + rows("{3},{1},{2}", Time(mjd, format="mjd").strftime(form))
    assert_series(read_one(save(text)), x=mjd, rtol=1e-14)


def test_doubtful_dates_do_no_harm_beside_a_time(save):
    assert_series(read_one(save("date,mjd,flux,error\n" + rows("1/2/2024,{},{},{}"))))


def test_points_that_may_separate_thousands_are_told(save):
    series = read_one(save("time;flux\n1;1.400\n2;1.421\n"))
    assert series.y.tolist() == [1.4, 1.421] and "thousands" in series.warnings
    assert read_one(save("time;flux\n0,5;1.400\n2;1.421\n")).y.tolist() == [1400, 1421]


@pytest.mark.parametrize("names", ["mjd mag magerr filter\n", "MJD Mag e_Mag Band\n", ""])
@pytest.mark.parametrize("filters", [("g", "r", "R"), ("V", "uvw1", "F814W"), ("F", "T", "N")])
def test_interleaved_filters(save, names, filters):
    found = read(save(names + rows("{} {} {} {}", filters * N)))
    assert [series.label.split()[-1] for series in found] == list(filters)
    for i, series in enumerate(found):
        assert_series(series, X[i::3], Y[i::3], SIGMA[i::3])


@pytest.mark.parametrize("line", [NAMES, "second night\n"])
def test_words_among_the_rows_are_told(save, line):
    series = read_one(save(inserted(CSV, line)))
    assert_series(series)
    assert "line 10: " + line.strip() in series.warnings


@pytest.mark.parametrize("line", ["3998.0 0.25", "399B.0 10.5 0.25", "~3998 10.5 0.25"])
def test_a_damaged_first_row_is_told(save, line):
    series = read_one(save(f"wavelength flux error\n{line}\n{BLANKS}"))
    assert_series(series)
    assert "line 2: " + line in series.warnings


def test_totals_are_not_a_point(save):
    series = read_one(save(CSV + "Total,255,9\n"))
    assert_series(series)
    assert "Total" in series.warnings


def test_the_task_counts_what_it_masks_and_writes_fits(run, save):
    lines = with_cells({2: ">14.5", 4: ">14.5", 6: "99.99"}, "").splitlines()
    text = "mjd,mag,magerr,band\n" + "".join(f"{line},{band}\n" for line in lines for band in "gr")
    said = run("trendfilt", save(text), "out.fits", df=4, bootstrap="none").stdout
    assert "4 limits" in said and "2 placeholders" in said
    assert_valid_fits("out.fits")
    assert fits.getdata("out.fits", "TF_SUMMARY")["NUSED"].tolist() == [N - 3, N - 3]
    assert np.bincount(fits.getdata("out.fits", "TF_FIT")["SERIES"]).tolist() == [0, N, N]
