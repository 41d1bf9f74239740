"""The paper's comparison with three linear smoothers on its test signal."""
from typing import Callable

import matplotlib.pyplot as plt
import numpy as np
from scipy.interpolate import make_smoothing_spline
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from statsmodels.nonparametric.smoothers_lowess import lowess

from evidence.library import trend
from evidence.report import expect, save_picture, table
from evidence.signals import BUMP_RADIUS, PAPER_SIGMA, paper, rms
from support.results import Array

N, DF, TRIALS, COMBS = 2000, 55, 20, 40
RNG = np.random.default_rng(1)
T = np.sort(RNG.random(N))
TRUTH = paper(T)
DATA = TRUTH + PAPER_SIGMA * RNG.normal(size=(TRIALS, N))
ON_BUMPS = np.min([abs(T - j / 5) for j in range(1, 5)], 0) < BUMP_RADIUS
# A linear smoother's df is its trace, which its response to these combs of random signs gives.
PROBES = RNG.choice([-1.0, 1.0], N) * (np.arange(N) % COMBS == np.arange(COMBS)[:, None])


def loess(span: float, series: Array) -> Array:
    return np.array([lowess(y, T, span, it=0, delta=span / 50, return_sorted=False)
                     for y in series])


def spline(weight: float, series: Array) -> Array:
    return np.array([make_smoothing_spline(T, y, lam=weight)(T) for y in series])


def process(length: float, series: Array) -> Array:
    model = GaussianProcessRegressor(TRUTH.var() * RBF(length), alpha=PAPER_SIGMA ** 2,
                                     optimizer=None)
    return model.fit(T[:, None], series.T).predict(T[:, None]).T


# Each with settings from under 55 df to several hundred.
SMOOTHERS: dict[str, tuple[Callable[[float, Array], Array], Array]] = {
    "LOESS": (loess, np.geomspace(0.05, 0.005, 8)),
    "smoothing spline": (spline, np.geomspace(1e-5, 1e-9, 8)),
    "Gaussian process": (process, np.geomspace(0.03, 0.003, 8))}


def errors(fits: Array) -> list[float]:
    return [rms((fits - TRUTH)[:, part]) / PAPER_SIGMA for part in (ON_BUMPS, ~ON_BUMPS)]


def between(at: float, x: Array, y: Array) -> float:
    """Interpolates in the logarithms."""
    return float(np.exp(np.interp(np.log(at), np.log(x), np.log(y))))


def run() -> None:
    ours = np.array([trend(T, y, PAPER_SIGMA, df=DF).fit for y in DATA])
    goal, shown = errors(ours)[0], {"trend filter": ours[0]}
    rows: list[list[object]] = [["trend filter", *errors(ours), DF, errors(ours)[1]]]
    for name, (smoother, settings) in SMOOTHERS.items():
        df = np.array([np.sum(PROBES * smoother(setting, PROBES)) for setting in settings])
        on, off = np.transpose([errors(smoother(setting, DATA)) for setting in settings])
        fits = smoother(between(DF, df, settings), DATA)
        falling = slice(int(np.argmin(on)), None, -1)
        needed = between(goal, on[falling], df[falling])
        rows.append([name, *errors(fits), f"{needed:.0f}" if on.min() <= goal else
                     f"never ({on.min():.2f} at {needed:.0f})", between(needed, df, off)])
        shown[name] = fits[0]
        expect(f"the relative error of {name} on the bumps", errors(fits)[0] / goal, low=1)
    table(f"rms error over the noise; {TRIALS} series of {N} points",
          f"Method | On the bumps, {DF} df | Elsewhere, {DF} df | df to match on the bumps | "
          "Elsewhere at that df", rows)
    panels = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(10, 5))[1]
    for axes, (name, fit) in zip(panels.flat, shown.items()):
        axes.plot(T, DATA[0], ".", color="0.75", ms=2)
        axes.plot(T, fit, lw=1)
        axes.set(title=f"{name}, {DF} df", xlim=(0, 1))
    save_picture("comparison")
