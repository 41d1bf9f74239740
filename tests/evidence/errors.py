"""tfmeasure's errors after bayes+, against the scatter of its values."""
import warnings
from typing import Any

import numpy as np

import trendfilt
from evidence.report import expect, table
from evidence.signals import NOISES, Random, resampled_noise
from support.mock_quasar import gaussian
from support.results import Array

TRIALS = 300
QUANTITIES = ("center", "width", "depth", "area")
RATIOS = (10, 30, 300, 3000)
UNEVEN = ("one missing", "jittered", "random", "folded", "counts")
X = np.arange(-200.0, 200.0)
BACKGROUND = 30  # counts in a bin


def depth_for(noise: str, sigma: float, snr: float) -> float:
    """That gives this signal-to-noise in a filter matched to the line."""
    shape, taps = gaussian(X, 0, sigma), NOISES[noise] / np.linalg.norm(NOISES[noise])
    return float(snr * np.linalg.norm(np.convolve(shape, taps)) / (shape @ shape))


def sampled(kind: str, fwhm: float, rng: Random) -> Array:
    if kind == "jittered":
        return X + rng.uniform(-0.4, 0.4, X.size)
    if kind in ("random", "folded"):
        return np.sort(rng.uniform(-200, 200, X.size * (4 if kind == "folded" else 1)))
    return X[X != round(rng.uniform(-fwhm, fwhm) / 2)] if kind == "one missing" else X


def trial(kind: str, noise: str, errors: bool, fwhm: float, snr: float, rng: Random) -> Array:
    """The distances from the truth and the errors. The line's centre falls anywhere in a pixel."""
    sigma, half, center = fwhm / 2.3548, round(2 * fwhm + 2), rng.uniform()
    x, depth, unit = sampled(kind, fwhm, rng), depth_for(noise, sigma, snr), 1.0
    options: dict[str, Any] = dict(sigma=1.0 if errors else None)
    if kind == "counts":
        depth = np.hypot(depth * np.sqrt(BACKGROUND), 0.8 * depth ** 2)
        y = rng.poisson(BACKGROUND + depth * gaussian(x, center, sigma))
        options = dict(family="poisson")
    else:
        spread = np.sqrt(round(x.size / X.size))
        y = 10 + depth * gaussian(x, center, sigma) + spread * resampled_noise(x.size, noise, rng)
    if kind == "folded":
        x, unit = x + X.size * rng.integers(20, size=x.size), X.size
        options = dict(sigma=spread if errors else None, period=unit, epoch=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        line = trendfilt.fit(x, y, bayes=True, nboot=100, nthreads=1, ensemble=True,
                             seed=int(rng.integers(1, 1 << 30)), **options
                             ).measure((-half / unit, half / unit), flank=20 / unit,
                                       extremum="maximum")
    truth = center / unit, fwhm / unit, depth, depth * sigma * np.sqrt(2 * np.pi) / unit
    return np.array([(line[q].value - true, line[q].sigma) for q, true in zip(QUANTITIES, truth)]).T


def compare(kind: str, noise: str, errors: bool, fwhm: float, snr: float, count: int, rng: Random
            ) -> tuple[Array, Array]:
    """The errors over the scatter, and the biases over it. Unless the pixels are even, the errors
    differ from trial to trial, so each distance is taken over its own."""
    misses, quoted = np.stack([trial(kind, noise, errors, fwhm, snr, rng) for _ in range(count)], 1)
    if kind == "even":
        scatter = np.nanstd(misses, 0)
        return np.nanmedian(quoted, 0) / scatter, np.nanmean(misses, 0) / scatter
    low, middle, high = np.nanquantile(misses / quoted, [0.1587, 0.5, 0.8413], 0)
    return 2 / (high - low), 2 * middle / (high - low)


def study(kind: str, noise: str, errors: bool, fwhm: float, rng: Random) -> list[object]:
    found = np.array([compare(kind, noise, errors, fwhm, snr, TRIALS, rng) for snr in RATIOS])
    case = f"{kind}, {noise} noise {'with' if errors else 'without'} errors, FWHM {fwhm}"
    for snr, ratios in zip(RATIOS, found[:, 0]):
        for name, ratio in zip(QUANTITIES, ratios):
            expect(f"{case}, S/N {snr}: the error of {name} over its scatter", ratio, 0.8, 1.3)
    return [kind, noise, "yes" if errors else "no", fwhm,
            *(f"{min(ratios):.2f}-{max(ratios):.2f}" for ratios in found[:, 0].T),
            f"{np.max(abs(found[:, 1])):.1f}"]


def run(seed: int = 24) -> None:
    rng = np.random.default_rng(seed)
    table(f"The error over the scatter of {TRIALS} values, for a total S/N of {RATIOS}",
          f"Samples | Noise | Errors | FWHM | {' | '.join(QUANTITIES)} | Largest bias",
          [study("even", noise, errors, fwhm, rng) for noise in ("white", "smoothed")
           for errors in (True, False) for fwhm in (3, 12)]
          + [study(kind, "white", True, fwhm, rng) for kind in UNEVEN for fwhm in (6, 12)])
