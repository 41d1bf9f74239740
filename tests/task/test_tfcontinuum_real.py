"""tfcontinuum on the real spectra and light curves, and on inputs that releases got wrong."""
import re

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose

from support import shared_scripts
from support.detrending import fit
from support.programs import SANITIZED
from support.sampling import sampled


@pytest.fixture
def score(shared):
    return shared_scripts.load(shared / "continua/score.py")


@pytest.fixture
def method(run, score):
    def trend(axis, x, y, error):
        values, said = fit(run, x, y, error, axis, type="fit")
        return score.Trend(values, "warning" in said)
    return trend


def test_real_spectra(score, method):
    spectra = score.load("spectra")
    errors, warned = np.array([score.spectrum_error(method, s) for s in spectra]).T
    assert score.geometric(errors) <= 1.0 and errors.max() <= 12
    assert warned[errors < 1].mean() <= 0.2
    # Hardly a point of sun_r2000 reaches the continuum.
    assert {s.name for s, error, said in zip(spectra, errors, warned)
            if error > 5 and not said} <= {"sun_r2000"}


@pytest.mark.skipif(SANITIZED, reason="it takes minutes with the sanitizers")
@pytest.mark.parametrize("kind, depth, snr", [("quiet", 0.97, 22), ("active", 0.85, 15)])
@sampled
def test_transits_and_flares_on_real_stars(score, method, kind, depth, snr, stride):
    stars = [s for s in score.load("curves") if s.kind == kind][::stride]
    rows = np.array([score.curve_scores(method, s) for s in stars])
    assert np.median(rows[:, :3]) >= depth and np.median(rows[:, 8]) >= 0.92
    assert score.geometric(np.maximum(rows[:, 4:8], 1)) >= snr


def made(run, script, name, seed=None, **options):
    """The trend of a case, its true continuum, and the case's columns."""
    case = getattr(shared_scripts.load(script), name)
    header, columns, truth = case() if seed is None else case(seed)
    x, y, *error = columns
    trend, _ = fit(run, x, y, *error, axis=header.split(",")[0], type="fit", **options)
    return trend, truth, columns


@pytest.mark.parametrize("name, within, options", [
    ("strong_line", 0.01, {}), ("two_windows", 0.1, dict(sample="5125:5175,5225:5275")),
    ("blaze_order", 0.03, {}), ("long_transit", 2e-4, {}), ("quasar_forest", 0.08, {}),
    ("sector_offset", 0.001, {}), ("zero_chip_gap", 0.03, {})])
def test_the_faults_of_release_1_0(run, shared, name, within, options):
    trend, truth, _ = made(run, shared / "faults/make_cases.py", name, **options)
    assert_allclose(trend, truth, rtol=within)


@pytest.mark.parametrize("name, sigmas", [("unnamed_spectrum", 0.5), ("band_edge_line", 2),
                                          ("standing_wave", 1)])
def test_the_faults_of_release_1_1(run, shared, name, sigmas):
    for seed in range(5):
        trend, truth, (_, _, error) = made(run, shared / "faults-1.1/make_cases.py", name, seed)
        assert np.max(abs(trend - truth) / error) < sigmas


def test_a_long_series_is_as_right_as_a_short_one(run, shared):
    trend, truth, (_, _, error) = made(run, shared / "faults-1.1/make_cases.py", "long_rotator")
    assert np.std((trend - truth) / error) < 0.1 and np.max(abs(trend - truth) / error) < 0.5


def curve(shared, name):
    return np.loadtxt(shared / f"continua/curves/{name}.csv", delimiter=",", skiprows=1).T[:3]


@pytest.mark.parametrize("options", [dict(length=0.1), dict(length=0.3), dict(df=400)])
def test_a_given_smoothness_stays_among_the_data(run, shared, options):
    x, y, error = curve(shared, "gj1243_q3")
    trend, _ = fit(run, x, y, error, "time", type="fit", **options)
    assert y.min() - 0.01 < trend.min() and trend.max() < y.max()


def test_a_fast_rotator_is_flattened(run, shared, score):
    x, y, error = curve(shared, "epic211119999")
    assert score.spread(fit(run, x, y, error, "time")[0]) < 0.1 * score.spread(y / np.median(y))


def test_a_partial_transit_is_passed_over(run, shared):
    x, y, error = np.loadtxt(shared / "faults-1.1/files/lco_hats46.txt", usecols=(0, 1, 2)).T
    for options in ({}, dict(exclude="2457632.73:2457633")):
        assert_allclose(fit(run, x, y, error, "time", type="fit", **options)[0], 1, atol=0.003)


def test_a_smooth_decline_gets_no_step(run, shared):
    said = run("tfcontinuum", shared / "faults-1.1/files/skyportal_ZTF21aaqjmps_phot.csv").stdout
    assert set(re.findall(r"(\d+) jump", said)) == {"0"}


def test_a_bright_resolved_line_is_warned_of_or_kept(run, shared):
    """H alpha of TW Hya is 30 times its continuum, and 400 points wide."""
    star = shared / "data/spectra/made_multispec_doppler.fits"
    said = run("tfcontinuum", star, "auto.fits").stderr
    assert np.nanmax(fits.getdata("auto.fits")) > 10 or "features" in said
    run("tfcontinuum", star, "out.fits", features="emission")
    assert np.nanmax(fits.getdata("out.fits")) > 10
