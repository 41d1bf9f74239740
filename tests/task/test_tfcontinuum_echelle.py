"""tfcontinuum on the orders of an echelle, and on series that are not orders."""
import itertools

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

from support.echelles import BLAZES, PROFILES, echelle, fit_rows
from support.reading import read
from support.sampling import sampled

SAID = "echelle orders"


def small(seed=1, **changes):
    return echelle(seed, **dict(profile="damped", orders=16, points=400, snr=300) | changes)


def history():
    return "".join(fits.getheader("out.fits", 1)["HISTORY"])


@sampled
def test_lines_as_wide_as_an_order_stay_in_the_data(run, stride):
    for seed, case in list(enumerate(itertools.product(BLAZES, PROFILES)))[::stride]:
        made = echelle(seed, *case)
        trend, said = fit_rows(run, made.x, made.y, made.sigma if seed % 2 else None)
        assert_allclose(trend, made.trend, rtol=0.02, err_msg=str(case))
        assert f"shared by 24 {SAID}" in said and "warning" not in said
        assert "shared one continuum" in history()


@pytest.mark.parametrize("options", ["echelle=no", "length=10", "degree=2", "breaks=5500"])
def test_options_that_leave_each_order_alone(run, options):
    made, options = small(), dict([options.split("=")])
    trend, said = fit_rows(run, made.x, made.y, **options)
    assert SAID not in said and "shared" not in history()
    assert_array_equal(trend[8], fit_rows(run, made.x[8:9], made.y[8:9], **options)[0][0])


def test_threads_order_of_rows_and_units_do_not_matter(run):
    made = small()
    trend = fit_rows(run, made.x, made.y, nthreads=1)[0]
    assert_array_equal(fit_rows(run, made.x, made.y, nthreads=3)[0], trend)
    rows = np.random.default_rng(1).permutation(16)
    other = fit_rows(run, made.x[rows, ::-1] / 2 ** 13, made.y[rows, ::-1] * 2.0 ** -60)[0]
    assert_allclose(other[:, ::-1] * 2.0 ** 60, trend[rows], rtol=1e-3)


@pytest.mark.parametrize("cover", [1.35, 0.8])
def test_an_order_may_have_a_gain_of_its_own(run, cover):
    made = small(orders=24, cover=cover, profile="gaussian")
    gain = np.where(np.arange(24) == 8, 0.7, 1)[:, None]
    assert_allclose(fit_rows(run, made.x, made.y * gain)[0], made.trend * gain, rtol=0.02)


@pytest.mark.parametrize("first, last", [(15, 6), (26, 11), (100, 77)])
def test_a_steep_response_is_not_a_line(run, first, last):
    number = np.arange(first, last - 1, -1)[:, None]
    x = 6e4 / number * (1 + 1.2 / (first + last) * np.linspace(-1, 1, 400))
    along = np.log(x / x.min()) / np.log(x.max() / x.min())
    true = 1e6 * np.sinc(0.7 * (number - 6e4 / x)) ** 2 * np.exp(
        -6 * (along - 0.55) ** 2 - 2 * np.exp(-10 * along))
    trend, said = fit_rows(run, x, np.random.default_rng(1).normal(true, np.sqrt(true)))
    assert SAID in said
    assert_allclose(trend, true, rtol=0.02)


def test_orders_that_are_missing_blank_short_or_left_out(run):
    made = small(orders=24)
    made.y[2] = np.nan
    made.x[14, 200:] = np.nan
    made.y[16, 100:130] = 0
    rows = np.arange(24) != 8
    trend, said = fit_rows(run, made.x[rows], made.y[rows],
                           exclude=f"{made.x[22, 250]}:{made.x[23, 150]}")
    assert f"shared by 21 {SAID}" in said and "extrapolated" not in said
    assert np.isnan(trend[2]).all() and np.isnan(trend[15, 100:130]).all()
    good = np.isfinite(trend)
    assert good.sum() == 21 * 400 + 200 - 30
    assert_allclose(trend[good], made.trend[rows][good], rtol=0.02)


def test_each_exposure_of_an_echelle_is_shared_by_itself(run):
    first, second = small(1), small(2)
    trend, said = fit_rows(run, np.vstack([first.x, second.x]), np.vstack([first.y, second.y]))
    assert f"shared by 16 {SAID}" in said
    assert_array_equal(trend[16:], fit_rows(run, second.x, second.y)[0])


def test_the_band_holds_the_true_continuum(run):
    made = echelle(3)
    trend = fit_rows(run, made.x, made.y, made.sigma, bootstrap="auto")[0]
    error = fits.getdata("out.fits")["ERROR"]
    assert 0.3 < np.sqrt(np.mean(((trend - made.trend) / error) ** 2)) < 1.3


def test_a_response_that_is_cut_off_gets_a_warning(run):
    made = small(orders=24)
    said = fit_rows(run, made.x, made.y / (1 + np.exp((made.x - made.x.max() + 60) / 40)))[1]
    assert "set echelle-" in said


def test_orders_without_a_continuum_are_left_alone(run):
    made = small()
    assert SAID not in fit_rows(run, made.x, np.random.default_rng(1).normal(0, made.sigma))[1]


@pytest.mark.parametrize("axis, ranges", [
    ("WAVELENGTH", [(4000 + 0.1 * k, 5000 + 0.1 * k) for k in range(6)]),  # exposures
    ("WAVELENGTH", [(4000 + 30 * k, 6000 + 30 * k) for k in range(6)]),  # slits of a mask
    ("WAVELENGTH", [(3600, 5800), (5760, 7620), (7520, 9824)]),  # arms
    ("WAVELENGTH", [(15140, 15810), (15860, 16440), (16470, 16960)]),  # detectors
    ("WAVELENGTH", [(2400 + 100 * k, 2440 + 100 * k) for k in range(3)]),  # stripes
    ("WAVELENGTH", [(5 * 1.155 ** k, 5.9 * 1.155 ** k) for k in range(12)]),  # bands
    ("TIME", [(1000 + 27 * k, 1028 + 27 * k) for k in range(6)])])  # sectors
def test_other_series_are_fitted_alone(run, axis, ranges):
    x = np.array([np.linspace(*ends, 200) for ends in ranges])
    y = np.random.default_rng(1).normal(100, 1, x.shape)
    trend, said = fit_rows(run, x, y, axis=axis)
    assert SAID not in said
    assert_array_equal(trend, fit_rows(run, x, y, axis=axis, echelle=False)[0])


def equivalent_widths(orders, centre):
    """In each order that holds the line's core, over as much of it as they all hold."""
    held = [one for one in orders if one.x.min() < centre - 5 and one.x.max() > centre + 5]
    low = max(centre - 30, *(one.x.min() for one in held))
    high = min(centre + 30, *(one.x.max() for one in held))
    return [np.nansum(((1 - one.y) * abs(np.gradient(one.x)))[(one.x > low) & (one.x < high)])
            for one in held]


@pytest.mark.parametrize("name, lines", [
    ("legendre_tres_iqaur", {4101.7: (6, 9), 4861.3: (5, 8)}),
    ("chebyshev_ucles_twhya", {6562.8: (-300, -200)})])
def test_real_orders_agree_on_the_balmer_lines(run, shared, name, lines):
    run("tfcontinuum", shared / f"data/spectra/multispec_{name}.fits", "out.fits")
    orders = read("out.fits")
    for centre, (low, high) in lines.items():
        first, second = equivalent_widths(orders, centre)
        assert first == pytest.approx(second, rel=0.03) and low < first < high
