"""tfcombine's numbers, on made spectra and light curves."""
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from support.exposures import START, combine, expose, in_pixels
from support.results import write_table

X = START + np.arange(2000.0)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def write(*series, x="WAVELENGTH", y="FLUX"):
    """Each is x, y and sigma, which may be a number or None. Returns their list of names."""
    for k, (own, values, sigma) in enumerate(series):
        errors = {} if sigma is None else dict(ERROR=sigma * np.ones(len(own)))
        write_table(f"in{k}.fits", **{x: own, y: values}, **errors)
    return ",".join(f"in{k}.fits" for k in range(len(series)))


@pytest.fixture
def noise():
    rng = np.random.default_rng(3)
    return lambda x, sigma: rng.normal(0, sigma, len(x))


@pytest.mark.parametrize("number, counts, unusual", [
    (2, 20, {}), (3, 3e4, {}), (8, 1000, {}), (4, 300, dict(errorless=True))])
def test_exposures_reach_the_ideal_error_and_quote_it(run, number, counts, unusual):
    made = expose(run.cwd, number, counts, 7, **unusual)
    got = combine(run, made.names)
    inner = (got.x >= START + 4) & (got.x < START + 3995)
    x, miss = got.x[inner], (got.y - made.truth(got.x))[inner]
    pull = miss / got.sigma[inner]
    assert_allclose(x, START + np.arange(4, 3995))
    assert rms(miss / made.ideal(x)) < 1.1 and 0.9 < rms(pull) < 1.1
    assert abs(np.mean(pull[1:] * pull[:-1])) < 0.08  # chance gives 0.016
    # The faintest cosmic rays are within 4 sigma of a single other exposure.
    assert 0.7 < (number * 4000 - got.count.sum()) / made.nhits < 1.1
    assert got.header["TFSCALE"] == "smooth" and "scale=smooth" in got.said and not got.warned


def test_on_one_grid_it_is_the_weighted_mean(run, noise):
    sigmas = [0.1 + 0.3 * (X % 50 == 0), 0.2 + 0 * X]
    ys = [5 + noise(X, sigma) for sigma in sigmas]
    ys[0][100:110] = ys[1][105:115] = np.nan
    got = combine(run, write(*zip([X, X], ys, sigmas)), scale="none", reject="none")
    w = np.isfinite(ys) / np.square(sigmas)
    with np.errstate(all="ignore"):
        assert_allclose(got.y, np.nansum(w * ys, 0) / w.sum(0), rtol=1e-12)
        assert_allclose(got.sigma, np.where(got.count, w.sum(0) ** -0.5, np.nan), rtol=1e-12)
    assert_allclose(got.count, np.isfinite(ys).sum(0))


@pytest.mark.parametrize("mean", [0.3, 3])
@pytest.mark.parametrize("error", [np.sqrt, lambda y: 1 + np.sqrt(y + 0.75), lambda y: None],
                         ids=["root", "gehrels", "none"])
def test_low_counts_are_not_biased(run, mean, error):
    """Weighting by such errors would lose about a count."""
    counts = np.random.default_rng(1).poisson(mean, (6, X.size)).astype(float)
    got = combine(run, write(*((X, y, error(y)) for y in counts)))
    assert np.nanmean(got.y) == approx(counts.mean(), rel=0.01) and not got.warned


@pytest.mark.parametrize("grid", [{}, dict(dw=1.37), dict(dw=7.3), dict(grid="log", nw=700)])
def test_flux_is_conserved(run, noise, grid):
    shifted = (X, X + 0.4, X - 0.23)
    got = combine(run, write(*((x, 1 + 10 * in_pixels(x, 5000.3, 1.1)[:, 0] + noise(x, 1e-4), 1e-4)
                               for x in shifted)), **grid)
    near = abs(got.x - 5000) < 40
    assert np.sum(((got.y - 1) * np.gradient(got.x))[near]) == approx(10, rel=1e-3)
    assert rms(((got.y - 1) / got.sigma)[~near]) == approx(1, abs=0.15)


@pytest.mark.parametrize("number", [2, 3, 6])
@pytest.mark.parametrize("seeing, shift, strength", [(0.3, 0, 0), (0, 0.4, 0), (0, 0, 0.3)])
def test_lines_that_differ_in_earnest_are_spared(run, number, seeing, shift, strength):
    rng = np.random.default_rng(2)
    centers, areas = X[50::50] + rng.random(39), np.geomspace(0.5, 120, 39)
    ys = [rng.poisson(1000 + 1000 * (1 + strength * t) * in_pixels(
        X, centers + shift * t, 1.2 * (1 + seeing * t)) @ areas) * 1.0
        for t in np.linspace(-1, 1, number)]
    got = combine(run, write(*((X, y, np.sqrt(y)) for y in ys)))
    assert number * X.size - got.count.sum() <= number  # of 39 lines in each


@pytest.mark.parametrize("reject, kept", [("sigclip", [1, 1, 1]), ("crreject", [1, 1, 2]),
                                          ("none", [2, 2, 2])])
def test_of_two_inputs_the_wrong_one_is_rejected(run, noise, reject, kept):
    truth = 10 - 20 * in_pixels(X, X[700], 1.3)[:, 0]
    a, b = truth + noise(X, 0.1), truth + noise(X, 0.1)
    places = [300, 700, 900]  # a cosmic ray, one in the line's core, and a dead pixel
    a[300:303] += 20
    b[700] += 4
    a[900] = 0
    got = combine(run, write((X, a, 0.1), (X, b, 0.1)), reject=reject)
    assert got.count[places].tolist() == kept
    assert (abs(got.y - truth)[places] < 0.4).tolist() == [count == 1 for count in kept]


def orders(noise, factor):
    ranges = [START + 400 * k + np.arange(500) * (1 + 0.005 * k) for k in range(12)]
    return write(*((x, factor(k, np.linspace(-1, 1, 500)) * (1 + noise(x, 0.01)), None)
                   for k, x in enumerate(ranges)))


def test_errors_at_the_ends_of_orders_do_not_add_up(run, noise):
    got = combine(run, orders(noise, lambda k, t: 1 + 0.015 * t))
    smooth = np.convolve(got.y, np.ones(40) / 40, "valid")
    assert got.header["TFSCALE"] == "splice" and abs(smooth - 1).max() < 0.02 and not got.warned
    assert np.all(np.diff(got.x) > 0.45)


def test_orders_of_different_levels_take_the_firsts(run, noise):
    got = combine(run, orders(noise, lambda k, t: 2 + np.sin(2.0 * k)))
    assert got.header["TFSCALE"] == "smooth"
    assert_allclose(np.convolve(got.y, np.ones(100) / 100, "valid"), 2, rtol=0.02)


def test_orders_with_a_blaze_are_warned_of(run, noise):
    got = combine(run, orders(noise, lambda k, t: 1.1 - t * t))
    assert "run tfcontinuum" in got.warned and got.y.max() < 1.3


@pytest.mark.parametrize("scale, second", [("smooth", lambda y: y * (2 + (X - START) / 2000)),
                                           ("constant", lambda y: 3 * y),
                                           ("offset", lambda y: y - 7)])
def test_each_scaling_and_every_point(run, noise, scale, second):
    truth = 5 + np.sin(X / 30)
    names = write((X, truth + noise(X, 0.01), 0.01), (X + 1e-3, second(truth + noise(X, 0.01)),
                                                      second(truth + 0.01) - second(truth)))
    got = combine(run, names, scale=scale, grid="none")
    assert_allclose(got.x, np.sort([*X, *X + 1e-3]))
    assert rms((got.y - np.repeat(truth, 2)) / got.sigma) == approx(1, abs=0.05)
    assert got.header["TFSCALE"] == scale and f"scale={scale}" in got.said
    assert "differ by" in combine(run, names, scale="none").warned


def supernova(t):
    return 15 - 2 * np.exp(-t / 20) + 1.5 * np.exp(-t / 5) + 0.02 * t


def test_instruments_keep_their_times_and_take_the_firsts_zero(run, noise):
    times = np.sort(np.random.default_rng(4).uniform(0, 100, (3, 60)))
    got = combine(run, write(*((t, supernova(t) + zero + noise(t, 0.02), 0.02)
                               for t, zero in zip(times, (0, 0.3, -0.2))), x="MJD", y="MAG"))
    assert got.header["TFSCALE"] == "offset" and got.table.names[:2] == ["MJD", "MAG"]
    assert got.count.sum() == 180 and got.x.size >= 178
    assert rms((got.y - supernova(got.x)) / got.sigma) == approx(1, abs=0.2)


def test_sectors_take_the_firsts_median_and_keep_their_flares(run, noise):
    t = np.arange(1000) / 48
    shape = 1 + 0.02 * np.sin(2 * np.pi * t * 48 / 100) + 0.3 * (np.arange(1000) == 425)
    names = write(*((t + start, level * (shape + noise(t, 1e-3)), level * 1e-3)
                    for start, level in ((27, 100), (0, 130), (54, 80))), x="TIME")
    got = combine(run, names)
    assert rms((got.y - 100 * np.tile(shape, 3)) / got.sigma) < 1.15
    assert "medians were matched" in got.said and not got.warned
    binned = combine(run, names, w1=0.2395, dw=0.5)
    assert binned.count.sum() == 3000 and binned.count.max() == 24


def test_a_source_that_changed_between_inputs_is_warned_of(run, noise):
    names = write(*((t, supernova(t) + noise(t, 0.01), 0.01)
                    for t in (np.arange(10.0, 50), np.arange(51.0, 100))), x="MJD", y="MAG")
    assert "scale=none" in combine(run, names).warned
    assert not combine(run, names, scale="none").warned


def test_copies_and_too_fine_a_grid_are_warned_of(run, noise):
    write((X, 5 + noise(X, 0.1), 0.1))
    assert "a copy or a sum" in combine(run, "in0.fits,in0.fits").warned
    assert "raise dw" in combine(run, "in0.fits", dw=0.6).warned


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize("sigma", [None, 0.5])
def test_tiny_and_noiseless_inputs(run, n, sigma):
    got = combine(run, write(*[(X[:n], np.full(n, 3.0), sigma)] * 2))
    assert_allclose(got.y, np.full(n, 3.0))
    assert np.all(got.sigma > 0)
