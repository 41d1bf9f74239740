"""The automatic continuum's warning and band."""
import re

import numpy as np
import pytest
from astropy.io import fits

from support.continua import wave
from support.detrending import draw, fit, fit_scene
from support.mock_quasar import gaussian
from support.results import spectral_header
from support.sampling import sampled


@pytest.mark.parametrize("name", ["no_features", "strong_line", "offsets_between_sectors",
                                  "long_transit", "fast_rotator", "crowded_emission"])
def test_plain_cases_get_no_warning(run, name):
    assert fit_scene(run, *draw(name, 1))[1] == ""


def test_a_wrong_trend_is_warned_of_at_its_place(run):
    for seed in range(5):
        scene, y = draw("passband", seed)
        trend, said = fit(run, scene.x, y, 1, type="fit")
        place = float(re.search(r"near x = (\S+);", said)[1])
        assert abs(np.interp(place, scene.x, trend - scene.trend)) > scene.within
        assert all(word in said for word in ("exclude=", "length=", "features"))


@pytest.mark.parametrize("seed", range(6))
def test_slow_noise_that_is_taken_for_features_is_warned_of(run, seed):
    rng, x = np.random.default_rng(seed), 5000.0 + np.arange(1000)
    noise = np.convolve(rng.normal(size=x.size), gaussian(np.arange(21), 10, 2), "same")
    truth = 100 + 30 * wave(x, 2000, rng)
    said = fit(run, x, truth + noise, type="fit")[1]
    assert "correlated noise" in said and "niterate=0 and length" in said
    advised = fit(run, x, truth + noise, type="fit", niterate=0, length=200)[0]
    assert np.sqrt(np.mean((advised - truth) ** 2)) < noise.std() / 2


def test_a_file_gets_one_warning(run):
    rows = [draw("passband", seed)[1] for seed in range(6)]
    fits.writeto("in.fits", np.array(rows), spectral_header())
    assert run("tfcontinuum", "in.fits").stderr.count("the trend may be off") == 1


@pytest.mark.parametrize("name", ["dense_forest", "long_transit", "wide_absorption_blend"])
@sampled
def test_the_band_holds_the_truth_under_features(run, name, stride):
    held = []
    for seed in range(0, 10, stride):
        scene, y = draw(name, seed)
        trend = fit_scene(run, scene, y, type="fit", bootstrap="auto")[0]
        inside = abs(scene.clean - scene.trend) > 2 * scene.sigma
        error = fits.getdata("out.fits", memmap=False)["ERROR"]
        held.append(np.mean((abs(trend - scene.trend) < 1.96 * error)[inside]))
        assert np.median(error) < np.min(scene.within)
    assert np.mean(held) > 0.85
