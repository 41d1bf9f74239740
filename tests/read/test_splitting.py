"""Rows are divided into series as the observer means them, and limits are masked."""
import numpy as np
import pytest

from support.reading import N, SIGMA, X, Y, Mask, assert_series, read, read_one, table, write


@pytest.fixture
def path(tmp_path):
    return tmp_path / "lc.txt"


def lines(pattern, words=("",), rows=range(N)):
    return "".join(pattern.format(x=X[i], y=Y[i], e=SIGMA[i], w=words[i % len(words)]) + "\n"
                   for i in rows)


def assert_parts(found, *parts):
    for series, rows in zip(found, parts, strict=True):
        assert_series(series, X[rows], Y[rows], SIGMA[rows])


@pytest.mark.parametrize("title, words, count", [
    ("Star Name", ["SS CYG", "SS Cyg", "ss  cyg", "SSCyg", "SS_Cyg", "U Gem"], 2),
    ("object", ["J12+34", "J12-34"], 2), ("Band", ["Vis.", "VIS.", " vis. "], 1),
    ("filter", ["r", "R", "rp", "RP"], 4), ("FILTER", ["ZTF_g", "ztf g"], 1),
    ("Observer", ["AAA", "BBB"], 1)])
def test_names(path, title, words, count):
    path.write_text(f"JD,mag,err,{title}\n" + lines("{x},{y},{e},{w}", words))
    assert len(read(path)) == count


def test_unnamed_observers_divide_nothing(path):
    path.write_text(lines("{x} {y} {e} {w}", ["V AFW", "B AFW", "V WAI", "B WAI"]))
    found = read(path)
    assert_parts(found, np.s_[::2], np.s_[1::2])
    assert "words in column 5 do not divide" in found[0].warnings


def test_the_separators_of_snana(tmp_path):
    def ended(values, mark=-777):
        return np.concatenate([values[:10], [mark], values[10:], [mark]])
    path = write(tmp_path / "phot.fits", table(dict(
        MJD=ended(X), FLT=ended(["g", "r"] * (N // 2), "-"), FLUXCAL=ended(Y),
        FLUXCALERR=ended(SIGMA))))
    assert_parts(read(path), np.s_[:10:2], np.s_[1:10:2], np.s_[10::2], np.s_[11::2])


@pytest.mark.parametrize("label", ["# filter {}", "#Filter: {}", "# band = {}", "# {} band",
                                   "% --- {}-band ---", "# object {}"])
@pytest.mark.parametrize("names", ["", "# time mag err\n", "time mag err\n"])
def test_blocks_under_comments(path, label, names):
    path.write_text(names + "".join(
        label.format(name) + "\n" + lines("{x} {y} {e}", rows=rows)
        for name, rows in (("B", range(8)), ("V", range(8, 16)), ("B", range(16, N)))))
    found = read(path)
    assert_parts(found, np.r_[:8, 16:N], np.s_[8:16])
    assert [s.label.split()[-1] for s in found] == ["B", "V"]


def test_other_comments_divide_nothing(path):
    path.write_text("# filter B\n" + lines("{x} {y}", rows=range(8))
                    + "# filter wheel stuck for an hour\n" + lines("{x} {y}", rows=range(8, N)))
    assert_series(read_one(path), X, Y, None)


@pytest.mark.parametrize("title, usual, limit", [
    ("status", "detection", "upper limit"), ("type", "det", "UL"), ("flag", "ok", "non-detection"),
    ("d:tag", "valid", "upperlim"), ("limit", "=", "<"), ("detected", "True", "False"),
    ("is_detection", "1", "0"), ("limit", "0", "1"), ("upperlimit", "", "UL"),
    ("UL", "N", "Y")])
@pytest.mark.parametrize("form", ["csv", "fits"])
def test_a_status_marks_limits(path, title, usual, limit, form):
    words = [usual] * 5 + [limit]
    if form == "csv":
        path.write_text(f"mjd,mag,err,{title}\n" + lines("{x},{y},{e},{w}", words))
    else:
        write(path, table({"MJD": X, "MAG": Y, "ERR": SIGMA, title: words * (N // 6)}))
    series = read_one(path)
    assert (series.masked(Mask.LIMIT), series.warnings) == ([5, 11, 17, 23], "")


def test_a_limiting_magnitude_is_no_status(path):
    path.write_text("mjd,mag,err,limit\n" + lines("{x},{y},{e},{w}", ["1", "19"]))
    assert (read_one(path).mask == 0).all()


def test_unnamed_codes_after_the_filter_divide_nothing(path):
    path.write_text(lines("{x},{y},{e},{w}", ["V,K,195 1434", "B,K,195 1434", "V,Z,", "B,Z,12 3"]))
    assert_parts(read(path), np.s_[::2], np.s_[1::2])


def test_unnamed_objects_and_filters(path):
    path.write_text(lines("{w} {x} {y} {e}", ["SN2011fe V", "SN2011fe B", "M31N V"]))
    assert_parts(read(path), np.s_[::3], np.s_[1::3], np.s_[2::3])


def test_unnamed_charts_and_comparison_stars_divide_nothing(path):
    words = [f"{band} {rest}" for rest in ("AFW 000-BKD-533 5248AU", "WAI 000-BKD-527 5253ahq")
             for band in "VB"]
    path.write_text(lines("{x} {y} {e} {w}", words))
    found = read(path)
    assert_parts(found, np.s_[::2], np.s_[1::2])
    assert "words in column 7 do not divide" in found[0].warnings
