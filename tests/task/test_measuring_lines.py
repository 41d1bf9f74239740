"""Measurements that a smooth fit, a redshift or a slip of the user's could spoil."""
import numpy as np
import pytest
from astropy import constants, units
from astropy.io import fits
from astropy.stats import bayesian_blocks
from pytest import approx

from support.mock_quasar import gaussian
from support.results import line_profile, noisy, read_csv, write_spectrum, write_table

X = 5000 + np.arange(1500.0)
SEEDS = range(10)


def write_lines(depth):
    """A line 7 pixels wide, whose depth is given in sigma. Returns its equivalent width."""
    for seed in SEEDS:
        write_table(f"in{seed}.fits", WAVE=X, ERROR=np.full(X.size, 1 / 30),
                    FLUX=noisy(1 - depth / 30 * gaussian(X, 5750, 3), 1 / 30, seed))
    return depth / 30 * 3 * np.sqrt(2 * np.pi)


def measured(run, quantity, source="*_tf.fits", **options):
    done = run("tfmeasure", source, "all.csv", clobber=True, **options)
    rows = [row for row in read_csv("all.csv") if row["QUANTITY"] == quantity]
    return done, *(np.array([float(row[key] or "nan") for row in rows])
                   for key in ("VALUE", "LOWER", "UPPER"))


@pytest.mark.parametrize("depth", [0, 1.5, 3, 30])
def test_after_bayes_the_interval_holds_a_line_of_any_strength(run, depth):
    width = write_lines(depth)
    run("trendfilt", "in?.fits", "bayes+", nboot=200)
    done, value, lower, upper = measured(run, "eqwidth", range="5738:5762", flank=20)
    assert np.sum((lower < width) & (width < upper)) >= 9
    plain_sum = 2 * 1.96 / 30 * np.sqrt(24 + 24 ** 2 / 40)
    assert np.all(upper - lower < 1.3 * plain_sum)
    assert ("no clear feature" in done.stderr) == (depth < 3) or depth == 3
    assert measured(run, "eqwidth", range="5738:5762", flank=20,
                    interval="none")[1] == approx(value)
    assert np.all(measured(run, "depth", range="5738:5762", flank=20)[3] > 0.95 * depth / 30)


@pytest.mark.parametrize("depth, least, most", [(0, 0, 1), (3, 9, 10)])
def test_after_a_default_fit_a_lost_line_is_warned_of(run, depth, least, most):
    write_lines(depth)
    run("trendfilt", "in?.fits", bootstrap="none")
    warned = sum("bayes+" in run("tfmeasure", f"in{seed}_tf.fits", range="5738:5762").stderr
                 for seed in SEEDS)
    assert least <= warned <= most


@pytest.mark.parametrize("unit, column, stretch", [
    ("Angstrom", "WAVE", 2.5), ("GHz", "FREQ", 0.4), (None, "WAVE", 2.5), (None, "FREQ", 0.4),
    (None, "ENERGY", 0.4)])
def test_the_rest_frame(run, unit, column, stretch):
    rest = np.linspace(5000, 5100, 500)
    write_table("in.fits", **{column: (rest * stretch, unit)}, FLUX=line_profile(rest))
    run("trendfilt", "in.fits", gamma=0, bootstrap="none")
    for quantity, wanted in dict(center=5050, width=9.4193, eqwidth=5.0133,
                                 area=-10.0265 * stretch).items():
        assert measured(run, quantity, range="5020:5080", flank=5, z=1.5)[1] == approx([wanted],
                                                                                       rel=1e-4)
    assert float(read_csv("all.csv")[0]["XMIN"]) == approx(5020)
    assert "5000:5100" in run("tfmeasure", "in_tf.fits", range="1:2", z=1.5, status=1).stderr


@pytest.mark.parametrize("unit", ["d", None])
def test_a_redshift_is_refused_for_times(run, unit):
    write_table("in.fits", TIME=(np.arange(50), unit), FLUX=noisy(np.ones(50)))
    run("trendfilt", "in.fits", "bayes+")
    assert "multiply after by 1 + z" in run("tfmeasure", "in_tf.fits", z=0.1, status=1).stderr
    assert "above -1" in run("tfmeasure", "in_tf.fits", z=-1, status=2).stderr


@pytest.mark.parametrize("x_unit, y_unit", [("Angstrom", "Jy"), ("um", "mJy"), ("GHz", "uJy")])
def test_a_line_flux_in_cgs(run, x_unit, y_unit):
    x = np.linspace(5000, 5100, 2000)
    write_table("in.fits", **{"FREQ" if x_unit == "GHz" else "WAVE": (x, x_unit)},
                FLUX=(line_profile(x), y_unit))
    run("trendfilt", "in.fits", gamma=0, bootstrap="none")
    frequency = x * units.GHz if x_unit == "GHz" else constants.c / (x * units.Unit(x_unit))
    wanted = -abs(np.trapz((line_profile(x) - 2) * units.Unit(y_unit),
                           frequency)).to_value("erg/(s cm2)")
    assert measured(run, "lineflux")[1] == approx([wanted], rel=1e-4, abs=0)


def test_a_baseline_far_from_the_data(run):
    x = np.linspace(5000, 5100, 400)
    write_table("in.fits", WAVE=x, FLUX=noisy(30 * line_profile(x), 0.5))
    run("trendfilt", "in.fits", "bayes+", nboot=20)
    warning = run("tfmeasure", "in_tf.fits", range="5030:5070", baseline=1).stderr
    assert "nowhere near baseline=1" in warning
    assert float(warning.split("likely value is ")[1].split(",")[0]) == approx(60, abs=0.5)
    write_spectrum("flat.fits")
    run("trendfilt", "flat.fits", "bayes+", nboot=20)
    for extent in ("5030:5070", "5049:5051", "5000:5020"):
        assert "nowhere" not in run("tfmeasure", "flat_tf.fits", range=extent, baseline=2).stderr


@pytest.mark.parametrize("start, cards, epoch, likely", [
    (1325, dict(BJDREFI=2457000, BJDREFF=0.0), 2458326, "1326"),
    (1325, dict(BJDREFI=2457000, BJDREFF=0.0), 58325.5, "1326"),
    (58325, {}, 2458326.5, "58326"), (2458325, {}, 58325.5, "2458326"), (1325, {}, 2458326, None)])
def test_an_epoch_in_another_time(run, start, cards, epoch, likely):
    write_table("in.fits", TIME=start + np.arange(300) / 10, FLUX=noisy(np.ones(300)))
    for key, value in cards.items():
        fits.setval("in.fits", key, value=value, ext=1)
    warning = run("trendfilt", "in.fits", "bayes+", period=3.372, epoch=epoch).stderr
    assert (f"likely epoch={likely}\n" if likely else "in the same time system") in warning
    masked = run("tfcontinuum", "in.fits", "flat.fits", period=3.372, epoch=epoch, duration=0.2)
    assert warning.split("in.fits")[-1] in masked.stderr
    assert run("trendfilt", "in.fits", "bayes+", "clobber+", period=3.372,
               epoch=start - 3000).stderr == ""


def fit_counts(run, rate, **options):
    for seed in SEEDS:
        write_table(f"in{seed}.fits", TIME=np.arange(rate.size),
                    COUNTS=np.random.default_rng(seed).poisson(rate))
    run("trendfilt", "in?.fits", family="poisson", bootstrap="none", **options)
    return [fits.getdata(f"in{seed}_tf.fits", "TF_FIT") for seed in SEEDS]


@pytest.mark.parametrize("options", [dict(degree=0), {}, dict(bayes=True)])
def test_a_burst_in_one_bin_is_kept(run, options):
    fitted = fit_counts(run, np.where(np.arange(200) == 120, 500, 2), **options)
    assert all(f["FIT"][120] > 0.88 * f["Y"][120] for f in fitted)


def test_few_significant_steps_are_those_of_bayesian_blocks(run):
    agreed = 0
    for f in fit_counts(run, np.repeat([20, 60, 20], [100, 50, 150]), degree=0, penalty="adaptive",
                        rule="1se"):
        steps = f["X"][1:][abs(np.diff(np.log(f["FIT"]))) > 1e-9] - 0.5
        edges = bayesian_blocks(f["X"], f["Y"].astype(int), fitness="events", p0=0.01)[1:-1]
        agreed += 2 <= steps.size <= 4 and {99.5, 149.5} <= set(steps) & set(edges)
    assert agreed >= 9


@pytest.mark.parametrize("background, burst", [(0.05, 0), (2, 50), (2, 10000), (0, 90)])
def test_the_integral_of_counts_is_their_sum(run, background, burst):
    rate = np.where(np.arange(300) == 150, burst, 0) + background
    for seed in SEEDS:
        write_table(f"in{seed}.fits", TIME=np.arange(300),
                    COUNTS=np.random.default_rng(seed).poisson(rate))
    run("trendfilt", "in?.fits", "bayes+", family="poisson", nboot=200)
    _, value, lower, upper = measured(run, "integral", range="129.5:170.5")
    sums = [fits.getdata(f"in{seed}.fits")["COUNTS"][130:171].sum() for seed in SEEDS]
    assert np.all(abs(value - sums) < np.sqrt(np.add(sums, 1)))
    assert np.all(upper - lower < 2 * 3.92 * np.sqrt(np.add(sums, 1)))
    run("tfeval", "in0_tf.fits", "mean.fits", "average+", "band-", range="100:200", step=10)
    assert 10 * fits.getdata("mean.fits")["FIT"][5] == approx(
        fits.getdata("in0_tf.fits", "TF_FIT")["FIT"][145:156].sum(), rel=0.15)


def test_what_cannot_be_checked_is_warned_of(run):
    write_spectrum("in.fits")
    run("trendfilt", "in.fits", "bayes+", exclude="5046:5054", nboot=20)
    assert "no data in 5045.8" in run("tfmeasure", "in_tf.fits", range="5030:5070").stderr
    run("trendfilt", "in.fits", "knots.fits", "bayes+", "knotsonly+", "ensemble+", nboot=20)
    assert "knotsonly-" in run("tfmeasure", "knots.fits", range="5030:5070").stderr
