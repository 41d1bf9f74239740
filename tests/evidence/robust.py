"""What cosmic rays and wrong error bars cost."""
import numpy as np
from scipy.stats import gmean

from evidence.adaptive import SIGNALS
from evidence.library import trend
from evidence.report import expect, percent, table
from evidence.signals import Signal, even, rms


def trial(signal: Signal, seed: int) -> list[float]:
    rng, t = np.random.default_rng(seed), even(2000)
    truth = signal(t, rng)
    clean = truth + rng.normal(size=t.size)
    # A rejected end point would lie outside the fit, so the two ends are spared.
    hit = np.pad(rng.permutation(t.size - 2) < t.size // 100, 1)
    spiked = clean + 20 * hit
    robust = trend(t, spiked, 1.0, robust=True)
    fits = [trend(t, spiked, 1.0), robust, trend(t, clean, 1.0, robust=True),
            trend(t, clean, 1 / 1.5)]
    base = rms(trend(t, clean, 1.0).fit - truth)
    return [*(rms(fit.fit - truth) / base for fit in fits),
            float(np.mean(robust.rejected[hit])), float(np.sum(robust.rejected[~hit]))]


def run() -> None:
    rows: list[list[object]] = []
    for name, signal in SIGNALS.items():
        trials = np.array([trial(signal, seed) for seed in range(30)])
        plain, robust, needless, understated = gmean(trials[:, :4])
        found, wronged = trials[:, 4:].mean(0)
        rows.append([name, plain, robust, percent(found), wronged, needless, understated])
        expect(f"the robust fit's relative error on {name}", robust, high=1.25)
        expect(f"the relative error on {name} with small error bars", understated, high=1.25)
    table("rms error over the default fit's to clean data; 30 series of 2,000 points",
          "Signal | Spikes, plain | Spikes, robust+ | Spikes found | Good points rejected | "
          "No spikes, robust+ | Errors 1.5 times too small", rows)
