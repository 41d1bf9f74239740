"""Keywords are matched as words, units keep their case, and a mission's flags always apply."""
import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS as Coordinates

from support.reading import (N, SIGMA, WCS, X, Y, Mask, assert_series, image, read, read_one,
                             refusal, table, write)

SPECTRUM = dict(WAVE=X, FLUX=Y, ERR=SIGMA)
THIRD = (np.arange(N) == 3).astype("i4")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.fits"


@pytest.mark.parametrize("cards, mission", [
    (dict(TELESCOP="Keck2"), None), (dict(TELESCOP="Tessera"), None),
    (dict(ORIGIN="SQLPLUS"), None),
    (dict(TELESCOP="Kepler/K2"), "Kepler"), (dict(TELESCOP="SDSS 2.5-M"), "SDSS"),
    (dict(TELESCOP="TESS", ORIGIN="MIT/QLP"), "TESS QLP")])
def test_a_mission_is_named_by_whole_words(path, cards, mission):
    series = read_one(write(path, table(SPECTRUM | dict(QUALITY=16 * THIRD)), **cards))
    assert series.flag_source.endswith(f"({mission})" if mission else "!= 0")


@pytest.mark.parametrize("written, meant", [
    ("mHz", "mHz"), ("MHz", "MHz"), ("MHZ", "MHz"), ("uHz", "uHz"), ("meV", "meV"), ("MeV", "MeV"),
    ("Mm", "Mm"), ("mm", "mm"), ("ANGSTROMS", "Angstrom"), ("A", "Angstrom"), ("KM/S", "km/s"),
    ("km s-1", "km/s"), ("Microns", "um"), ("10**-10 m", "Angstrom")])
def test_the_unit_of_an_axis(path, written, meant):
    assert read_one(write(path, data=Y, **WCS | dict(CUNIT1=written))).x_unit == meant


@pytest.mark.parametrize("unit, seconds", [("s", 1), ("seconds", 1), ("SEC", 1), ("ms", 1e-3),
                                           ("min", 60), ("ks", 1000), ("h", 3600), ("d", 86400),
                                           ("days", 86400)])
@pytest.mark.parametrize("where", ["keywords", "column", "steps"])
def test_bins_are_ten_seconds_in_any_unit(path, unit, seconds, where):
    columns = dict(TIME=np.arange(N) * 10 / seconds, RATE=Y)
    hdu = {"keywords": lambda: table(columns, TIMEDEL=10 / seconds, TIMEUNIT=unit),
           "column": lambda: table(columns | dict(EXPOSURE=0 * X + 10 / seconds), TUNIT3=unit),
           "steps": lambda: table(columns, TUNIT1=unit)}[where]()
    np.testing.assert_allclose(read_one(write(path, hdu), poisson=True).exposure, 10)


def test_a_rate_per_kilosecond(path):
    write(path, table(dict(TIME=X, RATE=Y), TIMEDEL=2.0, TUNIT2="counts/ks"))
    np.testing.assert_allclose(read_one(path, poisson=True).exposure, 0.002)


@pytest.mark.parametrize("unit", ["erg/s", "1e-16 erg/s"])
def test_euclid_has_a_scale_and_no_telescope(run, path, unit):
    mask = THIRD + 2 + 64 * np.roll(THIRD, 2)
    write(path, table(dict(WAVELENGTH=X, SIGNAL=Y, MASK=mask, QUALITY=SIGMA, VAR=SIGMA**2,
                           NDITH=THIRD + 3), FSCALE=1e-16, TUNIT2=unit))
    series = read_one(path)
    assert_series(series)
    assert (series.y_unit, series.masked(Mask.FLAG), series.warnings) == ("1e-16 erg/s", [3, 5], "")
    run("tfcontinuum", path, "out.fits")
    assert read_one("out.fits").y_unit == ""


def test_a_missions_flags_apply_however_many(path):
    cube = np.tile(Y[:, None, None], (1, 1, 2))
    mask = np.zeros(cube.shape, "i4") + [1024, 8]
    write(path, image(cube, "FLUX", CTYPE3="WAVE", CRVAL3=4000.0, CRPIX3=1.0, CDELT3=2.0),
          image(mask, "MASK"), INSTRUME="MaNGA")
    assert [len(s.masked(Mask.FLAG)) for s in read(path)] == [N, 0]


@pytest.mark.parametrize("cards, name, flags", [
    (dict(TELESCOP="COROT"), "STATUS", 4 - 4 * THIRD),
    (dict(TELESCOP="FUSE"), "QUALITY", 90 * THIRD),
    (dict(INSTRUME="EXPRES"), "pixel_mask", THIRD > 0),
    (dict(TELESCOP="LAMOST"), "PIXMASK", 1 - THIRD)])
def test_a_missions_flags_may_leave_one_point(path, cards, name, flags):
    series = read_one(write(path, table(SPECTRUM | {name: flags}), **cards))
    assert series.masked(Mask.NONE) == [3] and f"remove {N - 1} of {N}" in series.warnings


@pytest.mark.parametrize("cards, name", [
    (dict(TELESCOP="CHEOPS"), "STATUS"), (dict(TELESCOP="CHEOPS"), "EVENT"),
    (dict(JD_REF=2453005.5), "FLAG")])
def test_a_missions_unconfirmed_flags_are_only_named(path, cards, name):
    series = read_one(write(path, table(SPECTRUM | {name: THIRD}), **cards))
    assert series.masked(Mask.FLAG) == [] and f"not applied: {name}; useif=" in series.warnings
    assert read_one(path, bitmask="all").masked(Mask.FLAG) == [3]


def test_the_rows_of_manga_have_their_own_bits(path):
    mask = np.array([THIRD * (1 << 16) + 1024, 0 * THIRD + (1 << 30)])
    write(path, image([Y, Y], "FLUX"), image(mask, "MASK"), image(X, "WAVE"), INSTRUME="MaNGA")
    assert [s.masked(Mask.FLAG) for s in read(path)] == [[3], list(range(N))]


def test_tglc_has_two_columns_of_flags(path):
    write(path, table(dict(time=X, cal_aper_flux=Y, TESS_flags=THIRD,
                           TGLC_flags=np.roll(THIRD, 1))), TELESCOP="TESS")
    assert read_one(path).masked(Mask.FLAG) == [3, 4]
    assert read_one(path, bitmask=0).masked(Mask.FLAG) == []


def test_unknown_flags_are_named_and_the_advice_works(path):
    write(path, table(SPECTRUM | dict(PHOT_FLAG=THIRD, CR_FLAG=0 * THIRD)))
    series = read_one(path)
    assert series.masked(Mask.FLAG) == [] and "applied: PHOT_FLAG; useif=" in series.warnings
    assert read_one(path, bitmask="all").masked(Mask.FLAG) == [3]
    assert read_one(path, bitmask=0).warnings == ""


@pytest.mark.parametrize("name", ["KSPSAP_FLUX", "DET_FLUX"])
def test_a_detrended_flux_names_the_whole_one(path, name):
    write(path, table({"TIME": X, "SAP_FLUX": 2 * Y, name: Y}))
    assert "ycolumn=SAP_FLUX" in read_one(path).warnings
    assert_series(read_one(path, ycolumn="SAP_FLUX"), X, 2 * Y, None)


def test_tables_of_the_sky_and_of_models_are_not_data(path):
    other = SPECTRUM | dict(FLUX=2 * Y)
    assert_series(read_one(write(path, table(other, "SKY"), table(SPECTRUM, "OBJECT"),
                                 table(other, "BEST_MODEL"))))


def test_a_harps_ccf_starts_at_crval(run, path):
    write(path, data=[Y, Y], CTYPE1="km/s", CRVAL1=-50.0, CDELT1=0.25,
          **{"HIERARCH ESO DRS CCF RV": -30.4})
    series = read(path)[0]
    assert_series(series, -50 + np.arange(N) / 4, Y, None)
    assert series.warnings == ""
    run("trendfilt", path, "out.fits", df=4, bootstrap="none")
    assert fits.getval("out.fits", "CRPIX1", "TF_MODEL") == 1


def test_an_axis_with_only_cd_beside_pc_keeps_its_step(run, path):
    write(path, data=np.tile(Y[:, None, None], (1, 2, 2)), CTYPE1="RA---TAN", CTYPE2="DEC--TAN",
          CTYPE3="AWAV", CUNIT3="Angstrom", CRVAL3=4000.0, CRPIX3=1.0, CD3_3=2.0, CDELT3=1.0,
          PC1_1=-5e-5, PC2_2=5e-5)
    run("trendfilt", path, "out.fits", df=4, bootstrap="none")
    model = Coordinates(fits.getheader("out.fits", "TF_MODEL"), fix=False).spectral
    np.testing.assert_allclose(model.wcs_pix2world(np.arange(N), 0)[0], 1e-10 * X, rtol=1e-12)


def test_rows_of_x_y_and_errors_under_a_bare_ctype(path):
    assert_series(read_one(write(path, data=[X, Y, SIGMA], CTYPE1="WAVEREST", CUNIT1="angstroms")))


@pytest.mark.parametrize("pattern", ["0{order}_01_{role}", "{role}_{order}", "{role}{order}"])
def test_a_set_of_columns_for_each_order(path, pattern):
    write(path, table({pattern.format(order=order, role=role): order * values
                       for role, values in (SPECTRUM | dict(QUAL=THIRD)).items()
                       for order in (2, 3, 4)}))
    for order, series in zip((2, 3, 4), read(path), strict=True):
        assert_series(series, order * X, order * Y, order * SIGMA)
        assert series.masked(Mask.FLAG) == [3]


def test_channels_in_one_cell(path, tmp_path):
    write(path, table(dict(TIME=[X], FLUX=[np.c_[Y, 2 * Y]], ERROR=[np.c_[SIGMA, 2 * SIGMA]])))
    before = read(path, copy=tmp_path / "half.fits")
    for factor, old, new in zip((1, 2), before, read(tmp_path / "half.fits"), strict=True):
        assert_series(old, X, factor * Y, factor * SIGMA)
        assert_series(new, X, factor * Y / 2, factor * SIGMA / 2)


@pytest.mark.parametrize("unit", ["1\u00c01", "\u00b5Jy", "erg/s/cm\u00b2/\u00c5", "m" * 100])
def test_units_that_wcslib_cannot_scan(path, unit):
    rows = np.c_[X, Y, SIGMA]
    np.savetxt(path, rows, delimiter=",", header=f"x [{unit}],flux [{unit}],err [Jy]",
               encoding="utf-8")
    assert_series(read_one(path, popen=dict(timeout=60)))


def test_no_column_is_advised_where_none_would_do(path):
    said = refusal(write(path, table(dict(START_TIME=[1.0], END_TIME=[2.0], GAIN=[3.0]))))
    assert "not a series" in said and "xcolumn" not in said
