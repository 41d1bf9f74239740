"""FITS tables: their layouts, the choice of columns, scaling and quality flags."""
import numpy as np
import pytest
from astropy.io import fits

from support.reading import (N, SIGMA, X, Y, Mask, assert_series, read, read_one, refusal, table,
                             write)

SPECTRUM = dict(WAVE=X, FLUX=Y, ERR=SIGMA)
CURVE = dict(TIME=X, FLUX=Y, FLUX_ERR=SIGMA)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.fits"


def rows_of(count):
    return {name: np.array([values + row for row in range(count)])
            for name, values in SPECTRUM.items()}


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
@pytest.mark.parametrize("x, y, error, power", [
    ("wavelength", "flux", "error", 1), ("lambda", "spec", "ivar", -2), ("wave", "flux", "var", 2),
    ("freq", "flux_density", "e_flux_density", 1), ("bjd", "mag", "mag_err", 1),
    ("time", "rate", "error", 1), ("hjd", "vmag", "e_vmag", 1), ("mjd", "flux", "flux_ivar", -2),
    ("time", "counts", "stat_err", 1), ("phase", "flux", "flux_variance", 2)])
def test_names_in_any_case_and_order(path, case, x, y, error, power):
    write(path, table({case(error): SIGMA**power, case("airmass"): Y + 1, case(y): Y, case(x): X}))
    series = read_one(path)
    assert_series(series)
    assert [series.x_source, series.y_source, series.error_source.split()[0]] == [
        case(x), case(y), case(error)]


def test_loglam_becomes_wavelength(path):
    series = read_one(write(path, table(dict(loglam=np.log10(X), flux=Y))))
    assert_series(series, sigma=None)
    assert (series.x_unit, series.error_source, series.flag_source) == ("Angstrom", "none", "none")


@pytest.mark.parametrize("count", [1, 3])
def test_a_spectrum_in_each_row(path, count):
    found = read(write(path, table(dict(MJD=np.arange(count) + 5e4) | rows_of(count))))
    assert [s.label for s in found] == [f"HDU 1 row {row + 1}" for row in range(count)]
    for row, series in enumerate(found):
        assert_series(series, X + row, Y + row, SIGMA + row)


def test_several_spectra_in_a_cell(path):
    cells = {name: values.reshape(2, 3, N) for name, values in rows_of(6).items()}
    found = read(write(path, table(cells)))
    assert len(found) == 6
    for i, series in enumerate(found):
        assert_series(series, X + i, Y + i, SIGMA + i)


@pytest.mark.parametrize("form", ["PD()", "QD()", "PE()"])
def test_cells_of_varying_length(path, form):
    lengths = [N, 0, 7]
    write(path, fits.BinTableHDU.from_columns([
        fits.Column(name, form, array=np.array([values[:n] for n in lengths], object))
        for name, values in SPECTRUM.items()]))
    for n, series in zip(lengths, read(path), strict=True):
        assert_series(series, X[:n], Y[:n], SIGMA[:n])


@pytest.mark.parametrize("keys", ["1CTYP2 1CUNI2 1CRVL2 1CDLT2 1CRPX2",
                                  "CTYPE1 CUNIT1 CRVAL1 CDELT1 CRPIX1"])
def test_cells_whose_axis_is_in_the_header(path, keys):
    def written(kind):
        cards = dict(zip(keys.split(), [kind, "nm", 4004.0, 2.0, 3.0]))
        return write(path, table(dict(MJD=np.arange(30.0), FLUX=[Y] * 30), **cards))

    found = read(written("WAVE"))
    assert_series(found[29], sigma=None)
    assert (len(found), found[0].x_unit) == (30, "nm")
    assert "no column holds x" in refusal(written("WAVE-LOG"))


def test_padding_of_cells_is_masked(path):
    found = read(write(path, table(dict(NELEM=[N, N - 3]) | rows_of(2))))
    assert [s.masked(Mask.X) for s in found] == [[], [N - 3, N - 2, N - 1]]


def test_spectra_in_several_hdus_among_other_tables(path):
    write(path, table(SPECTRUM, "BLUE"), table(dict(NAME=["a", "b"], Z=[0.1, 0.2]), "LINES"),
          table(SPECTRUM | dict(WAVE=2 * X), "RED"))
    blue, red = read(path)
    assert_series(blue)
    assert_series(red, 2 * X)
    for suffix in ("[3]", "[red]", "[RED,1]"):
        assert_series(read_one(f"{path}{suffix}"), 2 * X)
    assert read_one(path, apertures=2).number == "2"


def test_ascii_table(path):
    write(path, fits.TableHDU.from_columns([fits.Column(name, "F12.4", array=values)
                                            for name, values in CURVE.items()]))
    path.write_bytes(path.read_bytes().replace(b"     10.8750", b" " * 12, 1))
    series = read_one(path)
    assert_series(series, y=np.where(np.arange(N) == 1, np.nan, Y))


@pytest.mark.parametrize("kind, null", [("u1", 255), ("i2", -32768), ("i4", 0), ("i8", -1)])
@pytest.mark.parametrize("cells", [False, True])
def test_scaled_columns_and_nulls(path, kind, null, cells):
    stored = ((Y - 9) * 8).astype(kind)
    stored[5] = null
    columns = dict(WAVE=np.arange(N, dtype=kind), FLUX=stored)
    write(path, table({name: [v] if cells else v for name, v in columns.items()}, TNULL2=null))
    for key, value in dict(TSCAL1=2.0, TZERO1=4000.0, TSCAL2=0.125, TZERO2=9.0).items():
        fits.setval(path, key, value=value, ext=1)
    series = read_one(path)
    assert_series(series, y=np.where(np.arange(N) == 5, np.nan, Y), sigma=None)
    assert series.masked(Mask.Y) == [5]


def test_bands_that_share_a_time_column(path):
    columns = dict(TIME=X, RATE1=Y, ERROR1=SIGMA, RATE2=2 * Y, ERROR2=2 * SIGMA)
    cells = dict(TIME=X, RATE=np.c_[Y, 2 * Y], ERROR=np.c_[SIGMA, 2 * SIGMA])
    for layout in (columns, cells):
        write(path, table(layout, "RATE"), table(dict(START=X, STOP=X), "GTI"))
        first, second = read(path)
        assert_series(first)
        assert_series(second, X, 2 * Y, 2 * SIGMA)


def test_bins_without_exposure_are_masked(path):
    write(path, table(dict(TIME=X, RATE=Y, ERROR=SIGMA, FRACEXP=np.arange(N) / N), TIMEDEL=2.0))
    assert read_one(path).masked(Mask.EXPOSURE) == [0]
    np.testing.assert_allclose(read_one(path, poisson=True).exposure, 2 * np.arange(N) / N)


def test_interleaved_filters_are_separate(path):
    found = read(write(path, table(CURVE | dict(FILTER=["g", "r", "i"] * (N // 3)))))
    assert [s.label for s in found] == [f"HDU 1 FILTER {band}" for band in "gri"]
    for i, series in enumerate(found):
        assert_series(series, X[i::3], Y[i::3], SIGMA[i::3])


def test_columns_by_name_and_number(path):
    write(path, table(dict(P=Y, Q=SIGMA**-2, R=X, S=X + 1)))
    assert "P, Q, R, S; set xcolumn, ycolumn" in refusal(path)
    assert_series(read_one(path, xcolumn="r", ycolumn=1, errcolumn="Q", errtype="ivar"))
    assert_series(read_one(write(path, table(CURVE)), errcolumn="none"), sigma=None)


def test_another_y_does_not_take_the_usual_errors(path):
    write(path, table(SPECTRUM | dict(SKY=Y + 1, SAP_FLUX=2 * Y, SAP_FLUX_ERR=2 * SIGMA)))
    assert_series(read_one(path, ycolumn="SKY"), y=Y + 1, sigma=None)
    assert_series(read_one(path, ycolumn="SAP_FLUX"), X, 2 * Y, 2 * SIGMA)


@pytest.mark.parametrize("y, after, taken", [
    ("SYSFLUX", "FLUXERR", True), ("FLUX", "TOTAL_ERROR", True), ("VMAG", "MAG_UNC", True),
    ("FLUX", "MAG_ERR", False), ("MAG", "FLUX_ERR", False), ("FLUX", "RA_ERR", False),
    ("FLUX", "FLUX_OVER_ERROR", False), ("FLUX", "SIG_TO_NOISE", False), ("FLUX", "SIGMA2", False),
    ("FLUX", "FLUX_REL_ERR", False), ("FLUX", "LOG_FLUX_ERR", False), ("FLUX", "ERR_LO", False),
    ("FLUX", "INVERSE_SIGMA", False), ("INTENSITY", "INTENSTY_ERROR", True)])
def test_the_next_column_is_errors_only_if_its_whole_name_suits(path, y, after, taken):
    series = read_one(write(path, table({"TIME": X, y: Y, after: SIGMA})))
    assert_series(series, sigma=SIGMA if taken else None)
    assert taken or f"set errcolumn ({after})" in series.warnings


@pytest.mark.parametrize("pattern", ["{}2", "{}_RED", "RED_{}"])
def test_a_second_spectrum_has_its_own_x(path, pattern):
    second = {pattern.format(name): 2 * values for name, values in SPECTRUM.items()}
    series = read_one(write(path, table(SPECTRUM | second)), ycolumn=pattern.format("FLUX"))
    assert_series(series, 2 * X, 2 * Y, 2 * SIGMA)


@pytest.mark.parametrize("columns, complaint", [
    (dict(TIME=X, FLUX_G=Y, FLUX_R=Y), "FLUX_G, FLUX_R; set ycolumn"),
    (dict(TIME=X, WAVE=X, FLUX=Y), "TIME, WAVE; set xcolumn"),
    (dict(TIME=X, FLUX=np.ones((N, 3, 3))), "array of pixels"),
    (dict(MJD=[5e4, 6e4], FLUX=[Y, Y]), "no column holds x"),
    (dict(TSYS=X, DATA=np.c_[Y, Y]), "no column holds x"),
    (dict(WAVE=[X[1:]], FLUX=[Y]), "no column holds x for each value of FLUX")])
def test_doubt_is_refused_with_the_candidates(path, columns, complaint):
    assert complaint in refusal(write(path, table(columns)))


# Each case has the bits, from 0, that its mission's handbook calls fatal.
@pytest.mark.parametrize("cards, column, bad", [
    (dict(TELESCOP="Kepler"), "SAP_QUALITY", [0, 1, 2, 3, 5, 8, 14, 16, 20]),
    (dict(TELESCOP="Kepler", MISSION="K2"), "QUALITY", [0, 1, 2, 3, 5, 8, 14, 16, 20]),
    (dict(TELESCOP="TESS"), "QUALITY", [0, 1, 2, 3, 4, 5, 7, 9, 14]),
    (dict(TELESCOP="TESS", ORIGIN="MIT/QLP"), "QUALITY", range(32)),
    (dict(TELESCOP="HST", SDQFLAGS=8346), "DQ", [1, 3, 4, 7, 13]),
    (dict(TELESCOP="JWST"), "DQ", [0]),
    (dict(TELESCOP="SDSS 2.5-M"), "and_mask", [18, 22, 24, 25]),
    (dict(TELESCOP="SDSS 2.5-M", INSTRUME="MaNGA"), "MASK", [10]),
    (dict(TELESCOP="apo25m"), "MASK", [0, 1, 2, 3, 4, 5, 6, 7, 14]),
    (dict(), "catflags", [15]), (dict(), "QUAL", range(32))], ids=str)
@pytest.mark.parametrize("kind", ["i4", "u4"])
def test_quality_conventions(path, cards, column, bad, kind):
    flags = np.r_[2**np.arange(32), np.zeros(40)].astype("u4").astype(kind)
    write(path, table({"TIME": np.arange(72.0), "FLUX": np.ones(72), column: flags}), **cards)
    assert read_one(path).masked(Mask.FLAG) == list(bad)
    for bitmask, bits in ((0, []), (6, [1, 2]), ("0x80000000", [31]), ("all", range(32))):
        assert read_one(path, bitmask=bitmask).masked(Mask.FLAG) == list(bits)


@pytest.mark.parametrize("column, flags", [
    ("GOOD", np.arange(N) != 3), ("MASK", np.arange(N) == 3), ("FLAG", 1.0 * (np.arange(N) == 3))])
def test_flags_that_are_not_integers(path, column, flags):
    assert read_one(write(path, table(CURVE | {column: flags}))).masked(Mask.FLAG) == [3]


def test_flags_in_a_column_of_bits(path):
    bits = np.zeros((N, 12), bool)
    bits[3, 0] = bits[5, 11] = True
    column = fits.Column("FLAG", "12X", array=bits)
    hdu = fits.BinTableHDU.from_columns(table(CURVE).columns + column)
    assert read_one(write(path, hdu)).masked(Mask.FLAG) == [3, 5]


def test_flags_that_remove_most_data_are_never_silent(path, run):
    write(path, table(CURVE | dict(QUALITY=1 * (np.arange(N) >= 8))))
    for options, used, words in ((dict(), N, "would remove 16 of 24"),
                                 (dict(bitmask=1), 8, "remove 16 of 24")):
        done = run("trendfilt", path, "out.fits", gamma=1, nboot=8, verbose=False, clobber=True,
                   **options)
        assert words in done.stderr
        assert fits.getdata("out.fits", "TF_FIT")["USED"].sum() == used


def test_the_sorted_column_is_x_if_the_other_has_errors(tmp_path):
    path = write(tmp_path / "a.fits", table(dict(s=Y, w=X, serr=SIGMA)))
    assert_series(read_one(path))


def test_a_sorted_second_column_is_named(tmp_path):
    path = write(tmp_path / "a.fits", table(dict(s=Y, w=X)))
    assert "xcolumn=2 and ycolumn=1" in read_one(path).warnings
    assert_series(read_one(path, xcolumn=2, ycolumn=1), X, Y, None)
    assert read_one(write(path, table(dict(w=X, s=X**2)))).warnings == ""


def test_energies_are_not_errors_and_limits_are_not_x(tmp_path):
    limits = dict(is_ul=np.arange(N) == 3, flux_ul=2 * Y)
    path = write(tmp_path / "a.fits", table(dict(e_ref=X, e_min=X - 1, e_max=X + 1, dnde=Y,
                                                 dnde_err=SIGMA) | limits))
    series = read_one(path)
    assert_series(series)
    assert series.masked(Mask.LIMIT) == [3]
    write(path, table(dict(e_min=X, e_max=X + 2, flux=Y, flux_err=SIGMA) | limits))
    assert_series(read_one(path), X + 1)
    assert_series(read_one(path, xcolumn="e_min"))


def test_errors_are_not_advised_as_x(tmp_path):
    cells = np.c_[Y, Y, Y, Y]
    times = np.c_[X, X + 1, X + 2]
    path = write(tmp_path / "a.fits", table(dict(TIMES=times, RATES=cells, ERRORS=cells)))
    said = refusal(path)
    assert "no column holds x for each value of RATES" in said and "xcolumn" not in said
