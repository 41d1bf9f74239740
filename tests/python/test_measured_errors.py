"""The errors of a measurement on samples that are not even pixels; make validate has more cases."""
import numpy as np
import pytest

import trendfilt
from evidence.errors import QUANTITIES, UNEVEN, compare
from support.mock_quasar import gaussian
from support.sampling import sampled


@sampled
@pytest.mark.parametrize("kind", UNEVEN)
def test_a_bright_line_has_the_errors_of_its_scatter(kind, stride):
    ratios, biases = compare(kind, "white", True, 6, 300, 300 // stride, np.random.default_rng(1))
    slack = 1 if stride == 1 else 1.25  # a sample gives a ratio to 13%
    for name, ratio, bias in zip(QUANTITIES, ratios, biases):
        assert 0.8 / slack < ratio < 1.3 * slack and abs(bias) < 0.5, name


def test_a_hole_in_the_range_adds_to_the_error_of_the_integral():
    x = np.arange(600.0)
    y = 10 * np.sin(x / 9) + np.random.default_rng(1).normal(size=x.size)
    kept = abs(x - 300) > 30
    with pytest.warns(trendfilt.FitWarning, match="no data in"):
        found = trendfilt.fit(x[kept], y[kept], 1.0, bayes=True).measure((250, 350))["integral"]
    truth = 90 * (np.cos(250 / 9) - np.cos(350 / 9))
    assert 0.1 < abs(found.value - truth) / found.sigma < 3


def test_a_bright_line_is_not_taken_for_a_burst_of_noise():
    x, rng, errors = np.arange(400.0), np.random.default_rng(1), []
    for height in (60, 5000) * 20:
        noise = np.convolve(rng.normal(size=402), [0.38, 0.84, 0.38], "valid")
        fit = trendfilt.fit(x, height * gaussian(x, 200 + rng.uniform(), 1.3) + noise, bayes=True)
        errors.append(fit.measure((192, 208), flank=20)["area"].sigma)
    assert 0.8 < np.median(errors[1::2]) / np.median(errors[::2]) < 1.3


@pytest.mark.parametrize("unit", [1, 1e-110])
def test_a_deep_box_at_random_times_does_not_ring(unit):
    rng = np.random.default_rng(1)
    for _ in range(10):
        x = np.sort(rng.uniform(0, 300, 300))
        fit = trendfilt.fit(x * unit, rng.normal(-300.0 * (abs(x - 150) < 20)), 1.0, bayes=True)
        found = fit.measure((110 * unit, 190 * unit), flank=20 * unit)
        assert abs(found["depth"].value - 300) < 3 * max(found["depth"].sigma, 1)
        assert abs(found["width"].value - 40 * unit) < 4 * found["width"].sigma
