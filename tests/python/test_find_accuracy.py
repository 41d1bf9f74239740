"""What tf_find says of made series. `make validate` has the long trials."""
import numpy as np
import pytest
from pytest import approx
from scipy.special import erf, voigt_profile

import trendfilt
from support import feature_trials as trials
from support.feature_trials import TREND, X, flare, transit
from support.finding import NEBULA, WAVELENGTH, gaussian, nebula
from support.results import noisy
from support.sampling import sampled

pytestmark = pytest.mark.filterwarnings("error")


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def find(features, kind="spectrum", seed=1, **parameters):
    return trendfilt.find(X, noisy(TREND + features, 1, seed), 1, kind=kind, **parameters)


@pytest.mark.parametrize("noise", trials.NOISES)
@sampled
def test_noise_seldom_gets_a_row(noise, stride):
    rates = [trials.false_alarms(noise, kind, 15 // stride) for kind in ("spectrum", "lightcurve")]
    assert np.mean(rates) < 0.11


def test_falsealarm_sets_the_rate():
    assert 0.15 < trials.false_alarms("white", "spectrum", 60, falsealarm=0.3) < 0.45


@pytest.mark.parametrize("shape, snr, found", [
    ("line", 6, 0.86), ("line", 300, 1), ("flare", 15, 0.95), ("transit", 15, 0.98)])
@sampled
def test_features_are_found_with_honest_errors(shape, snr, found, stride):
    got = trials.recover(shape, snr, 20 // stride)
    assert got.found >= found and got.extra <= 0.05
    assert 0.8 < rms(got.area) < 1.2 and 0.8 < rms(got.center) < 1.3


@sampled
def test_lines_one_width_apart_are_told_apart(stride):
    got = trials.recover("line", 60, 20 // stride, paired=True)
    assert got.found >= 0.98 and got.extra <= 0.02 and max(rms(got.area), rms(got.center)) < 1.2


def horn(half, edge):
    u = X - 6500
    shape = (erf((u + half) / edge) - erf((u - half) / edge)) * (1 + 1.2 * (u / half) ** 2)
    return shape / shape.sum()


@pytest.mark.parametrize("kind, profile, area", [
    ("spectrum", voigt_profile(X - 6500, 2, 2), -600), ("spectrum", horn(30, 2), 1500),
    ("spectrum", horn(10, 1.5), 600), ("spectrum", gaussian(X, 6500, 2), 1e6),
    ("lightcurve", (2 * flare(X, 6500, 14) + flare(X, 6530, 20) + flare(X, 6565, 10)) / 4, 2000),
    ("lightcurve", flare(X, 6500, 14), 7e4), ("lightcurve", (abs(X - 6500) < 12) / 23, -500),
    ("lightcurve", np.maximum(43 - abs(X - 6500), 0) / 43 ** 2, -1500)],
    ids="voigt horns narrow_horns tall complex_flare tall_flare box vee".split())
def test_any_profile_is_one_row_with_its_area(kind, profile, area):
    (row,) = find(area * profile, kind)
    assert row.area == approx(area, rel=0.04) and 0 < row.area_err < 0.03 * abs(area)


def test_cosmic_rays_are_spikes_even_on_a_line():
    features = 60 * gaussian(X, 5500, 1.5) + 300 * gaussian(X, 6000, 3)
    features[[100, 300, 301, 1003, 2000, 2001, 2002]] += 30, 50, 20, 40, 20, 80, 25
    found = find(features)
    assert [row.shape for row in found] == ["spike", "spike", "line", "line", "spike", "spike"]
    assert [row.area for row in found] == approx([30, 70, 60, 300, 40, 125], rel=0.1)


def test_counts_have_the_noise_of_their_lines():
    rate = 2 + 1000 * gaussian(X, 6500, 2)
    rows = [trendfilt.find(X, np.random.default_rng(seed).poisson(rate), kind="spectrum")[:]
            for seed in range(20)]
    assert all(len(found) == 1 for found in rows)
    assert np.mean([row.area_err for row, in rows]) == approx(1000 ** 0.5, rel=0.1)
    assert np.mean([row.area for row, in rows]) == approx(1000, abs=20)


@pytest.mark.parametrize("error", [None, 1])
def test_a_model_without_noise(error):
    with pytest.warns(trendfilt.FitWarning, match="no noise"):
        (row,) = trendfilt.find(X, TREND + 60 * gaussian(X, 6500, 2), error, kind="spectrum")
    assert row.area == approx(60, rel=0.01)


def test_a_line_that_fills_the_data_is_warned_of():
    with pytest.warns(trendfilt.FitWarning, match="widen sample"):
        find(500 * gaussian(X, 6500, 5), sample="6490:6510")


def test_doubts_are_flagged():
    y = noisy(TREND + 200 * (gaussian(X, 5500, 3) + gaussian(X, 6500, 3)), 1)
    y[(X > 6503) & (X < 6530)] = np.nan
    assert [row.flags for row in trendfilt.find(X, y, 1, kind="spectrum")] == ["", "gap"]


def test_two_planets_get_their_periods():
    dips = sum(-area * transit(X, at, 12)
               for area, start, period in ((90, 5100, 311.3), (300, 5260, 707))
               for at in np.arange(start, 7950, period))
    found = find(dips, "lightcurve")
    assert {round(row.period, 0) for row in found} == {311, 707}
    assert abs(found[0].period - 311.3) < 4 * found[0].period_err < 0.3
    assert abs(found[0].epoch - 5100) < 4 * found[0].epoch_err


def test_dips_at_random_get_no_period():
    for seed in range(5):
        places = np.random.default_rng(seed).uniform(5050, 7950, 8)
        found = find(sum(-90 * transit(X, at, 8) for at in places), "lightcurve", seed)
        assert len(found) >= 6 and all(np.isnan(row.period) for row in found)


def galaxy(features, seed=1, **parameters):
    return trendfilt.find(WAVELENGTH, noisy(50 + features, 1, seed), 1, lines="galaxy",
                          medium="air", **parameters)


def test_a_doublet_keeps_its_ratio_and_an_absent_line_gets_a_limit():
    found = [galaxy(300 * nebula(WAVELENGTH, 0.02), seed) for seed in range(12)]
    assert all(f["OIII5007"].area / f["OIII4959"].area == approx(2.984) for f in found)
    absent = [f[name] for f in found for name in ("OI6300", "HeI5876", "ArIII7136")]
    assert 0.7 < rms([row.area / row.area_err for row in absent]) < 1.3
    assert rms([(f.z - 0.02) / f.z_err for f in found]) < 1.5


@pytest.mark.parametrize("name, area, sigma", [("Hb_abs", -200, 8), ("Ha_broad", 1500, 30)])
def test_a_balmer_line_may_have_a_broad_part(name, area, sigma):
    line = name.split("_")[0]
    rest, share = NEBULA[line]
    found = galaxy(400 * nebula(WAVELENGTH, 0.02) + area * gaussian(WAVELENGTH, 1.02 * rest, sigma))
    assert found[name].area * area > 0.8 * area ** 2
    assert found[line].area == approx(400 * share, rel=0.1)


def test_a_line_leaves_its_family_if_the_data_say_so():
    rest = [5500, 5800, 6100, 6400, 6700]
    found = find(sum(100 * gaussian(X, at + 3 * (at == 6100), 2) for at in rest), lines=rest, z=0)
    assert [row.center for row in found] == approx([5500, 5800, 6103, 6400, 6700], abs=0.3)


@pytest.mark.parametrize("count", [0, 1])
def test_no_redshift_stands_out_from_one_line(count):
    with pytest.warns(trendfilt.FitWarning, match="no redshift stands out"):
        found = galaxy(100 * count * gaussian(WAVELENGTH, 6000, 1.6))
    assert np.isnan(found.z) and [row.name for row in found] == count * [""]


def test_wide_lines_of_a_long_spectrum_are_read_whole():
    x, rest = 5000 + 0.01 * np.arange(100000), list(5050.0 + 90 * np.arange(10))
    y = noisy(1 - sum(0.04 * gaussian(x, at, 0.35) for at in rest), 0.004)
    found = trendfilt.find(x, y, lines=rest, z=0)
    assert [row.eqwidth for row in found if row.name] == approx(10 * [0.04], rel=0.05)
