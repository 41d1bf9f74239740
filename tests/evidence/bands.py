"""Each bootstrap's band against the fit's true sampling spread."""
from typing import Any, Callable

import matplotlib.pyplot as plt
import numpy as np

from evidence.library import Fit, trend
from evidence.report import expect, percent, save_picture, table
from evidence.signals import Random, bumps, correlated_noise, even, smooth
from support.results import Array

N, TRIALS, BANDS = 2000, 600, 20
T = even(N)
TRUTH = bumps(T, np.random.default_rng())
SMOOTH = smooth(T, np.random.default_rng(0))
SIGMA = 0.5 + T
BLOCKS = dict(bootstrap="block", cvblock=0)
# Noise as slow as the fit's pieces cannot be told from signal. The user must be warned.
TOO_FINE = "0.7, narrow bumps"
COUNTS, FEW_COUNTS = 150 + 3 * TRUTH, 0.7 * np.exp(TRUTH / 10)
INNER = slice(N // 100, N - N // 100)
Series = tuple[Array, Array, Array | float | None]


def random_times(rng: Random) -> Series:
    """The fit is wanted at T, so those points come first, masked."""
    t = rng.random(N)
    return np.r_[T, t], np.r_[np.full(N, np.nan), bumps(t, rng) + rng.normal(size=N)], 1.0


def correlated(truth: Array, correlation: float) -> Callable[[Random], Series]:
    return lambda rng: (T, truth + correlated_noise(N, correlation, rng), None)


# The setting, its truth, its data, and the options that suit it.
SETTINGS: list[tuple[str, Array, Callable[[Random], Series], dict[str, Any]]] = [
    ("known, unequal errors", TRUTH, lambda rng: (T, rng.normal(TRUTH, SIGMA), SIGMA),
     dict(bootstrap="parametric")),
    ("unknown, unequal errors", TRUTH, lambda rng: (T, rng.normal(TRUTH, SIGMA), None),
     dict(bootstrap="wild")),
    ("random times", TRUTH, random_times, dict(bootstrap="nonparametric")),
    ("noise correlated by 0.4", TRUTH, correlated(TRUTH, 0.4), BLOCKS),
    ("0.7, smooth signal", SMOOTH, correlated(SMOOTH, 0.7), BLOCKS),
    (TOO_FINE, TRUTH, correlated(TRUTH, 0.7), BLOCKS),
    ("about 150 counts a bin", COUNTS, lambda rng: (T, 1.0 * rng.poisson(COUNTS), COUNTS ** 0.5),
     dict(bootstrap="parametric", noise="poisson")),
    ("about 1 count a bin", FEW_COUNTS, lambda rng: (T, 1.0 * rng.poisson(FEW_COUNTS), None),
     dict(bootstrap="parametric", family="poisson")),
    ("relaxed fit", TRUTH, lambda rng: (T, rng.normal(TRUTH), 1.0),
     dict(bootstrap="parametric", phi=0.5))]


def bands_and_spread(draw: Callable[[Random], Series],
                     options: dict[str, Any]) -> tuple[list[Fit], Array]:
    """At the gamma that is usually chosen. The spread holds 95% of the fits to new data."""
    rng = np.random.default_rng(3)
    bare: dict[str, Any] = options | dict(bootstrap="none")
    gamma = float(np.median([trend(*draw(rng), **bare).gamma for _ in range(9)]))
    fits = [trend(*draw(rng), gamma=gamma, **bare).fit[INNER] for _ in range(TRIALS)]
    return ([trend(*draw(rng), gamma=gamma, seed=seed, **options) for seed in range(BANDS)],
            np.ptp(np.nanquantile(fits, [0.025, 0.975], axis=0), axis=0))


def run() -> None:
    rows: list[list[object]] = []
    panels = plt.subplots(3, 3, sharex=True, figsize=(10, 7))[1]
    for axes, (name, truth, draw, options) in zip(panels.flat, SETTINGS):
        bands, spread = bands_and_spread(draw, options)
        lower, upper = np.swapaxes([(band.lower[INNER], band.upper[INNER]) for band in bands], 0, 1)
        ratio = np.mean(upper - lower) / spread.mean()
        held = np.mean((lower <= truth[INNER]) & (truth[INNER] <= upper))
        warned = sum("too narrow" in " ".join(band.warnings) for band in bands) / BANDS
        rows.append([name, options["bootstrap"], round(np.mean([band.df for band in bands])),
                     f"{ratio:.2f}", percent(held), percent(warned)])
        if name == TOO_FINE:
            expect("the part of too narrow bands with a warning", warned, low=0.9)
        else:
            expect(f"the band's relative width with {name}", ratio, 0.9, 1.1)
        axes.plot(T[INNER], spread, color="0.6", lw=2, label="true spread")
        axes.plot(T[INNER], np.mean(upper - lower, 0), lw=1, label="width of the band")
        axes.set(title=name, ylim=(0, None))
    panels[0, 0].legend()
    save_picture("bands")
    table(f"95% bands of {BANDS} series, against the fits to {TRIALS}; {N} points each",
          "Setting | Bootstrap | df | Width over the true spread | Holds the true signal | Warned",
          rows)
