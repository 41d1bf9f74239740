"""tfcontinuum with no smoothness given: each kind of series, and its parameters."""
import re

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose

from support.continua import KINDS, limb_darkened, wave
from support.detrending import draw, fit, fit_scene
from support.mock_quasar import gaussian
from support.results import write_table
from support.sampling import sampled

X = 5000.0 + np.arange(1000)


@pytest.mark.parametrize("name", KINDS)
@sampled
def test_each_kind_is_right_in_nine_seeds_of_ten(run, name, stride):
    worst = []
    for seed in range(0, 10, stride):
        scene, y = draw(name, seed)
        worst.append(np.max(abs(fit_scene(run, scene, y, type="fit")[0] - scene.trend)
                            / scene.within))
    assert np.mean(np.array(worst) <= 1) >= 0.9, worst


def test_a_line_and_a_transit_keep_their_size(run):
    for name, tolerance in (("strong_line", 0.03), ("long_transit", 0.05)):
        scene, y = draw(name, 0)
        true = 1 - scene.clean / scene.trend
        inside = true > 0.01 * true.max()
        found = 1 - fit_scene(run, scene, y)[0][inside]
        assert found.sum() == pytest.approx(true.sum(), rel=tolerance)


@pytest.mark.parametrize("centre", [-0.1, 0.05, 24.9])
def test_a_lone_eclipse_that_an_end_cuts_off(run, centre):
    t = np.arange(1200) / 48
    for seed in range(4):
        y = np.random.default_rng(seed).normal(1000 - 50 * gaussian(t, centre, 0.15))
        assert_allclose(fit(run, t, y, 1, "time", type="fit")[0], 1000, atol=2)


@sampled
def test_a_faint_transit_that_fills_a_night_is_passed_over_or_warned_of(run, stride):
    t, silent = np.linspace(-0.5, 0.5, 100), 0
    for seed in range(0, 40, stride):
        y = np.random.default_rng(seed).normal(1000 - 6 * limb_darkened(t, 0.5, 0.75))
        trend, said = fit(run, t, y, 1, "time", type="fit")
        silent += abs(trend - 1000).max() > 2 and "exclude" not in said
    assert silent == 0


def test_the_width_of_a_line_is_a_velocity(run):
    """The same 140 points are 170 km/s wide, or 8,000."""
    y = np.random.default_rng(0).normal(100 + 30 * gaussian(X, 5500, 60))
    assert_allclose(fit(run, 5000 + (X - 5500) / 50, y, 1, type="fit")[0], 100, atol=1)
    assert fit(run, X, y, 1, type="fit")[0].max() > 128
    assert_allclose(fit(run, X, y, 1, type="fit", exclude="5300:5700")[0], 100, atol=1)


def test_a_wide_eclipse_in_the_trough_of_a_wave(run):
    t = np.arange(4000.0)
    wavy = 1000 - 8 * np.cos(2 * np.pi * (t - 2000) / 700)
    for seed in range(5):
        y = np.random.default_rng(seed).normal(wavy - 14 * np.clip(1 - abs(t - 2000) / 70, 0, 1))
        assert_allclose(fit(run, t, y, 1, "time", type="fit")[0], wavy, atol=2)


def test_eclipses_at_both_ends_of_a_fast_wave(run):
    t = np.arange(2000) / 48
    trend = 1000 - 8 * np.cos(np.pi * t)
    y = np.random.default_rng(0).normal(trend - 150 * gaussian((t + 2) % 4, 2.1, 0.08))
    assert_allclose(fit(run, t, y, 1, "time", type="fit")[0], trend, atol=5)


def test_a_blend_in_a_forest_gets_no_wings_deeper_than_itself(run):
    scene, y = draw("dense_forest", 2081)
    assert_allclose(fit_scene(run, scene, y, type="fit")[0], scene.trend, rtol=0.08)


@pytest.mark.parametrize("axis", ["wavelength", "time"])
@sampled
def test_a_slope_is_not_carried_across_a_long_gap(run, axis, stride):
    """Beyond each gap lie a few points, which a line or a flare may cause to be rejected."""
    for seed in range(0, 40, stride):
        rng = np.random.default_rng(seed)
        count = rng.integers(20, 200)
        x = np.cumsum(rng.exponential(1, count) * np.where(rng.random(count) < 0.05, 1e4, 1))
        y = rng.normal(100, 0.3, count)
        for at in rng.uniform(0, count, 3):
            y += rng.uniform(-30, 30) * gaussian(np.arange(count), at, rng.uniform(1, 6))
        trend = fit(run, x, y, 0.3, axis, type="fit")[0]
        assert y.min() - np.ptp(y) / 3 < trend.min() and trend.max() < y.max() + np.ptp(y) / 3, seed


@pytest.mark.parametrize("options", [{}, dict(df=6)])
def test_filler_zeros_are_masked(run, options):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        trend = 40 + 8 * wave(X, 1500, rng)
        y = rng.normal(trend)
        y[400:470] = y[-5:] = 0
        ratio, said = fit(run, X, y, **options)
        assert "75 points in runs of exact zeros" in said
        assert_allclose(ratio, np.where(y == 0, np.nan, y / trend), rtol=0.03)


def test_the_zeros_of_sparse_counts_are_data(run):
    y = np.random.default_rng(0).poisson(0.7, X.size) / 16
    trend, said = fit(run, X, y, axis="time", type="fit", low_reject=0, high_reject=0)
    assert "zeros" not in said
    assert trend.mean() == pytest.approx(y.mean(), rel=0.01)


@pytest.mark.parametrize("options", [{}, dict(length=3)])
def test_a_segment_too_short_to_fit_is_masked(run, options):
    t = np.r_[np.arange(200), 300 + np.arange(3), 400 + np.arange(200)] / 40
    y = np.random.default_rng(0).normal(500 + 3 * np.sin(t))
    ratio, said = fit(run, t, y, 1, "time", gap=0.5, **options)
    assert list(np.flatnonzero(np.isnan(ratio))) == [200, 201, 202]
    assert "too short" in said and "gap" in said


def test_a_negative_trend_names_the_difference(run):
    y = np.random.default_rng(0).normal(-150 - 20 * gaussian(X, 5300, 4))
    assert "type=difference" in fit(run, X, y, 1)[1]
    difference, said = fit(run, X, y, 1, type="difference")
    assert difference.min() < -17 and "negative" not in said


def test_the_extension_is_tame(run):
    """The trend turns down sharply at the end of the sample, and its tangent would cross zero."""
    trend = 50 - 30 * gaussian(X, 5620, 40)
    y = np.random.default_rng(0).normal(trend, 0.1)
    for options in ({}, dict(df=20)):
        found = fit(run, X, y, 0.1, type="fit", sample="5000:5590", **options)[0]
        assert found.min() > 0.45 * found[590] > 10


def test_a_real_spectrum_between_and_beyond_windows(run, shared):
    run("tfcontinuum", shared / "data/spectra/image_linear_gmos_2mass0355.fits", "out.fits",
        sample="7000:8000,9000:9500")
    low, high = np.nanpercentile(fits.getdata("out.fits"), [2, 98])
    assert 0.1 < low and high < 2.5


def test_the_balmer_jump_of_a_real_star_is_warned_of_and_cured(run, shared):
    """The response falls below 3300 A, and the Balmer lines merge below 4000 A."""
    star = shared / "data/spectra/image_bscale_int32_hr2421.fits"
    assert "breaks" in run("tfcontinuum", star, "doubtful.fits").stderr
    assert run("tfcontinuum", star, "out.fits", breaks=3700).stderr == ""
    ratio = fits.getdata("out.fits").ravel()
    x = np.linspace(3064.15, 7803.41, ratio.size)
    assert_allclose(ratio[(x > 3250) & (x < 3680)], 1, atol=0.08)
    for start in range(4000, 4500, 100):  # the tops between the Balmer lines
        assert ratio[(x > start) & (x < start + 100)].max() == pytest.approx(1, abs=0.05)
    assert ratio[abs(x - 3970) < 20].min() < 0.62


def test_flagged_errors_do_not_shrink_the_noise_of_a_real_forest(run, shared):
    """Its pipeline has normalised this spectrum."""
    run("tfcontinuum", shared / "data/spectra/apogee_aspcapStar_2M03122509+0021585.fits",
        "out.fits", type="fit")
    assert_allclose(np.nanpercentile(fits.getdata("out.fits", 1), [5, 95]), 1, atol=0.05)


def test_magnitudes_and_units_do_not_matter(run):
    scene, y = draw("offsets_between_sectors", 0)
    trend = fit_scene(run, scene, y, type="fit")[0]
    scaled = fit(run, 86400 * scene.x[::-1], 1e-17 * y[::-1], 1e-17, "time", type="fit")[0]
    assert_allclose(1e17 * scaled[::-1], trend, atol=0.3)
    dated = fit(run, 2457000 + scene.x, y, 1, "time", type="fit")[0]
    assert_allclose(dated, trend, atol=0.3)
    write_table("m.fits", TIME=scene.x, MAG=20 - y / 1000, MAGERR=0 * y + 0.001)
    run("tfcontinuum", "m.fits", "mag.fits", type="fit")
    assert_allclose(1000 * (20 - fits.getdata("mag.fits")["MAG"]), trend, atol=0.3)


@pytest.mark.parametrize("count", [4, 7, 8, 9, 17, 41, 300])
@pytest.mark.parametrize("axis", ["wavelength", "time"])
def test_data_without_noise(run, count, axis):
    for y in (np.full(count, 3.0), 3 + np.arange(count) / count):
        assert_allclose(fit(run, X[:count], y, axis=axis)[0], 1, rtol=1e-4)


def test_the_other_parameters_still_act(run):
    scene, y = draw("lines_on_both_sides", 0)

    def offset(**options):
        return np.mean(fit_scene(run, scene, y, type="fit", **options)[0] - scene.trend)

    assert offset(low_reject=0) < -0.3 and offset(high_reject=0) > 0.3
    assert offset(niterate=0) == pytest.approx(np.mean(y - scene.trend), abs=0.1)
    assert np.unique(fit_scene(run, scene, y, type="fit", degree=0)[0]).size < y.size / 3
    fit_scene(run, scene, y, type="fit", bootstrap="parametric", nboot=30)
    assert 0.03 < np.median(fits.getdata("out.fits")["ERROR"]) < 0.3


@pytest.mark.parametrize("value", [1e9, -1e20, 1e200])
def test_an_absurd_value_is_a_feature(run, value):
    scene, y = draw("no_features", 0)
    y[700] = value
    assert_allclose(fit_scene(run, scene, y, type="fit")[0], scene.trend, atol=scene.within)


def chosen(run, *words):
    return run("tfcontinuum", "in.fits", "out.fits", "clobber+", *words).stdout


@pytest.mark.parametrize("name, words", [
    ("dense_forest", "kind=spectrum features=absorption rotation=0;"),
    ("crowded_emission", "kind=spectrum features=emission rotation=0;"),
    ("lines_on_both_sides", "kind=spectrum features=both rotation=0;"),
    ("long_transit", "kind=lightcurve features=absorption rotation=0;")])
def test_it_says_what_it_chose(run, name, words):
    fit_scene(run, *draw(name, 0))
    assert words in chosen(run)


def test_kind_is_guessed_from_x_or_given(run):
    scene, y = draw("offsets_between_sectors", 0)
    fit(run, 2457000 + scene.x, y, 1, "x")
    assert "kind=lightcurve (a guess)" in chosen(run)
    assert "kind=spectrum features" in chosen(run, "kind=spectrum")


def test_features_names_the_side(run):
    """Half of the points are up, and half down."""
    up = np.repeat(np.random.default_rng(3).random(100) < 0.5, 10)
    y = np.random.default_rng(0).normal(100 + 20 * up)
    for side, level in (("absorption", 120), ("emission", 100)):
        assert_allclose(fit(run, X, y, 1, type="fit", features=side)[0], level, atol=1)
        assert f"features={side}" in chosen(run, f"features={side}")


def test_a_rotation_is_found_given_or_forbidden(run):
    scene, y = draw("fast_rotator", 0)
    dips = 6 * (abs(scene.x % 3.7 - 1) < 0.12)

    def kept(**options):
        return np.mean(-fit_scene(run, scene, y - dips, type="difference", **options)[0][dips > 0])

    assert kept(rotation=0) < 5.4
    assert "rotation=0;" in chosen(run, "rotation=0")
    assert [kept(), kept(rotation=1.1)] == pytest.approx([6, 6], rel=0.1)
    assert float(re.search(r"rotation=(\S+);", chosen(run))[1]) == pytest.approx(1.1, rel=0.01)
    assert "rotation" in run("tfcontinuum", "in.fits", rotation=1.1, df=9, status=2).stderr


def test_eclipses_of_a_steady_star_are_not_a_rotation(run):
    t = np.linspace(0, 10, 4000)
    y = np.random.default_rng(0).normal(1000 - 800 * np.clip(2 * np.sin(40 * t) - 1, 0, 1), 10)
    assert_allclose(fit(run, t, y, 10, type="fit", kind="lightcurve")[0], 1000, atol=5)
