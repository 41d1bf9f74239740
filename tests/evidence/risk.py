"""SURE against the true prediction error, and the count of knots against the definition of df."""
import numpy as np

from evidence.library import trend
from evidence.report import expect, table
from evidence.signals import bumps, even
from support.results import Array

N, TRIALS = 1000, 2000


def agreement(what: str, estimate: Array, truth: Array) -> list[object]:
    """The two means, and their difference with its standard error."""
    off, error = np.mean(estimate - truth), np.std(estimate - truth) / np.sqrt(TRIALS)
    expect(f"the bias of {what}, in standard errors,", abs(off) / error, high=4)
    return [f"{estimate.mean():.4g}", f"{truth.mean():.4g}", f"{off:.2g} ± {error:.2g}"]


def run() -> None:
    rng, t = np.random.default_rng(2), even(N)
    truth = bumps(t, rng)
    rows: list[list[object]] = []
    for name, sigma in (("equal", np.ones(N)), ("0.3 to 3", 3 ** rng.uniform(-1, 1, N))):
        for df in (30, 90, 270):
            gamma = trend(t, truth + sigma * rng.normal(size=N), sigma, df=df).gamma
            noise = rng.normal(size=(TRIALS, N))
            fits = [trend(t, truth + sigma * z, sigma, gamma=gamma) for z in noise]
            off = np.array([fit.fit - truth for fit in fits]) / sigma
            covariance = np.sum(noise * (off - off.mean(0)), 1) * TRIALS / (TRIALS - 1)
            sure, knots = np.transpose([(fit.risk[0, 2], fit.df) for fit in fits])
            rows.append([name, *agreement("df", knots, covariance),
                         *agreement("SURE", sure, 1 + np.mean(off ** 2, 1))])
    table(f"Means of {TRIALS} series of {N} points, at three gammas",
          "Errors | knots + 3 | Sum of cov(y, f) / variance | Difference | SURE | "
          "Prediction error | Difference", rows)
