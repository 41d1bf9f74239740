"""Columns and images of unknown names are used, or named with a parameter that works."""
import re
import shlex

import numpy as np
import pytest

from support.reading import WCS, Mask, image, read, read_one, refusal, table, write

N = 240
RNG = np.random.default_rng(7)
TIME = np.sort(RNG.uniform(0, 100, N))
ERROR = RNG.uniform(0.08, 0.12, N)
TRUTH = 10 + np.sin(TIME / 10)
FLUX = TRUTH + ERROR * RNG.normal(size=N)
SOME = RNG.random(N) < 0.1
WHICH = RNG.integers(0, 3, N)
CURVE = dict(time=TIME, flux=FLUX, flux_err=ERROR)


@pytest.fixture(params=["fits", "csv"])
def saved(request, tmp_path):
    def save(columns):
        path = tmp_path / f"t.{request.param}"
        if request.param == "fits":
            return write(path, table(columns))
        rows = [columns, *zip(*columns.values())]
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return path
    return save


def advised(series, name):
    """The parameter as the first warning gives it."""
    word = re.search(rf"{name}=('.*?'|\S+)", series.warnings.splitlines()[0])[0]
    return dict([shlex.split(word)[0].split("=", 1)])


@pytest.mark.parametrize("marks", [SOME, SOME * 1, ~SOME, SOME * (1 + WHICH) * 8])
def test_flags(saved, marks):
    path = saved(CURVE | dict(zork=marks))
    series = read_one(path)
    assert not series.mask.any()
    series = read_one(path, **advised(series, "useif"))
    assert series.masked(Mask.USEIF) == np.flatnonzero(SOME).tolist() and series.warnings == ""


def test_conditions(saved):
    cameras = np.array(["ba", "bd", "Main"])[WHICH]
    path = saved(CURVE | dict(camera=cameras, n=np.arange(N) % 5))
    kept = read_one(path, useif="camera!=bd,camera!=MAIN,n=2").mask == 0
    np.testing.assert_array_equal(kept, (WHICH == 0) & (np.arange(N) % 5 == 2))
    assert "no column lens; set useif to one of time" in refusal(path, useif="lens=1")
    assert "give up to 4 conditions" in refusal(path, 2, useif="camera")


@pytest.mark.parametrize("columns", [
    dict(ul_b=SOME, ul_a=~SOME), dict(B_is_limit=SOME * 1),
    dict(zork=np.where(SOME, "upper limit", "seen"))])
def test_the_limits_of_a_named_y(saved, columns):
    path = saved(dict(time=TIME, flux_a=FLUX, flux_b=FLUX, err_a=2 * ERROR, err_b=ERROR) | columns)
    series = read_one(path, ycolumn="flux_b")
    assert series.masked(Mask.LIMIT) == np.flatnonzero(SOME).tolist()
    assert (series.error_source, series.warnings) == ("err_b", "")


@pytest.mark.parametrize("name, values, field", [
    ("orig_id", WHICH, "object"), ("system", np.array(list("gri"))[WHICH], "filter")])
def test_an_identifier_or_filter_that_separates_y_is_used(saved, name, values, field):
    path = saved(CURVE | {"flux": FLUX + 3 * WHICH, name: values})
    found = read(path)
    assert {s.text[field]: len(s.x) for s in found} == \
        {str(value): np.sum(values == value) for value in values}
    assert {s.warnings for s in found} == {""} and len(read_one(path, splitby="none").x) == N


@pytest.mark.parametrize("key, changed", [
    (WHICH + 5, dict(flux=FLUX + 3 * WHICH)),
    (np.arange(N) // 80 + 5, dict(flux=FLUX + 30 * (np.arange(N) // 80))),
    (np.arange(N) // 80 + 5, dict(time=np.arange(N) % 80, flux=FLUX - TRUTH))])
def test_another_key_is_named(saved, key, changed):
    path = saved(CURVE | changed | dict(zork=key))
    assert len(read(path, **advised(read_one(path), "splitby"))) == 3


def test_aliases_can_be_pooled(saved):
    names = np.array(["PTF11KLY", "PTF11kly", "SN 2011FE"])[WHICH]
    path = saved(CURVE | dict(flux=10 * TRUTH + FLUX, object=names, band=np.where(SOME, "B", "V")))
    found = read(path)
    assert len(found) == 4 and {s.object.upper() for s in found} == {"PTF11KLY", "SN 2011FE"}
    assert len(read(path, **advised(found[0], "splitby"))) == 2


@pytest.mark.parametrize("name", ["zork", "zpdiff"])
def test_zero_points(saved, name):
    zero = 26 + (TIME * 7 % 1)
    scale = 10 ** (0.4 * (zero - 23.9))
    path = saved({"time": TIME, "flux": FLUX * scale, "flux_err": ERROR * scale, name: zero})
    series = read_one(path, **advised(read_one(path), "zpcolumn"))
    np.testing.assert_allclose([series.y, series.sigma], [FLUX, ERROR], rtol=1e-13)


def test_errors(saved):
    path = saved(dict(time=TIME, flux=FLUX, alt=40 + TIME, az=3 * TIME, zork=ERROR))
    np.testing.assert_allclose(read_one(path, **advised(read_one(path), "errcolumn")).sigma, ERROR)


def test_a_model_beside_the_data(saved, tmp_path):
    path = saved(dict(time=TIME, flux=TRUTH, zork=FLUX, zork_err=ERROR))
    assert read_one(path, **advised(read_one(path), "ycolumn")).error_source == "zork_err"
    path = write(tmp_path / "a.fits", table(dict(time=TIME, a=FLUX, a_err=ERROR, b=FLUX)),
                 table(dict(time=TIME, flux=TRUTH)))
    assert "HDU 1 has some, and is skipped" in read_one(path).warnings


def test_harmless_columns_get_no_word(saved):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        assert read_one(saved(CURVE | dict(
            night=TIME.astype(int) + 1, ccdid=rng.integers(1, 5, N), frame=np.arange(N),
            observer=rng.choice(["AFW", "WAI"], N), depth=rng.uniform(19, 21, N),
            zp=np.full(N, 25.0), spare=np.zeros(N, int)))).warnings == ""


@pytest.mark.parametrize("values, said", [
    (ERROR, "errimage='[2]' errtype=sigma"), (ERROR**2, "errimage='[2]' errtype=var"),
    (SOME * 4, "looks like flags"), (TRUTH, "looks like a model")])
def test_images(tmp_path, values, said):
    path = write(tmp_path / "a.fits", image(FLUX, "ONE", **WCS), image(values, "TWO", **WCS))
    assert said in read_one(path).warnings
    assert read_one(path, bitmask="all").mask.any() == ("flags" in said)


def test_a_second_spectrum_is_still_one(tmp_path):
    other = TRUTH + ERROR * np.random.default_rng(1).normal(size=N)
    for values in (other, other / 5, other + 1000):
        path = write(tmp_path / "a.fits", image(FLUX, "ONE", **WCS), image(values, "TWO", **WCS))
        assert [s.warnings for s in read(path)] == ["", ""]


def test_a_manga_dap_cube_has_its_own_bits(tmp_path):
    flags = np.resize([0, 1, 4, 8, 16, 32], N)
    path = write(tmp_path / "a.fits", image(FLUX, "FLUX", **WCS), image(flags, "MASK"),
                 INSTRUME="MaNGA", MASKNAME="MANGA_DAPSPECMASK")
    np.testing.assert_array_equal(read_one(path).mask != 0, (flags > 0) & (flags < 32))


@pytest.mark.parametrize("codes", ["56,57", "56,57,60"])
def test_lists_of_status_codes(tmp_path, codes):
    rows = zip(TIME, FLUX, ERROR, np.where(SOME, codes, "0"))
    path = tmp_path / "a.txt"
    path.write_text("jd flux flux_err infobitssci procstatus\n"
                    + "".join(f"{t} {y} {e} 0 {code}\n" for t, y, e, code in rows))
    np.testing.assert_array_equal(read_one(path, **advised(read_one(path), "useif")).mask > 0, SOME)
