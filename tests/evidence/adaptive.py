"""The adaptive penalty against the plain one, each tuned from the data alone."""
import matplotlib.pyplot as plt
import numpy as np
from scipy.stats import gmean

from evidence import signals
from evidence.library import trend
from evidence.report import expect, save_picture, table
from evidence.signals import even, rms

SIGNALS = {"emission lines": signals.emission_lines, "flares": signals.flares,
           "the paper's bumps": signals.bumps, "transits": signals.transits,
           "smooth": signals.smooth}


def draw() -> None:
    rng, t = np.random.default_rng(0), even(2000)
    y = signals.emission_lines(t, rng) + rng.normal(size=t.size)
    panels = plt.subplots(2, sharex=True, figsize=(10, 5))[1]
    for axes, penalty in zip(panels, ("plain", "adaptive")):
        fit = trend(t, y, 1.0, penalty=penalty)
        axes.plot(t, y, ".", color="0.75", ms=2)
        axes.plot(t, fit.fit, lw=1)
        axes.set(ylim=(5, 25), xlim=(0, 1), ylabel="flux / noise",
                 title=f"penalty={penalty}: {fit.df:.0f} df")
    save_picture("adaptive")


def run() -> None:
    t, ratios = even(2000), {}
    rows: list[list[object]] = []
    for name, signal in SIGNALS.items():
        errors = []
        for seed in range(30):
            rng = np.random.default_rng(seed)
            truth = signal(t, rng)
            y = truth + rng.normal(size=t.size)
            errors.append([rms(trend(t, y, 1.0, penalty=penalty).fit - truth)
                           for penalty in ("plain", "adaptive")])
        plain, adaptive = gmean(errors)
        ratios[name] = adaptive / plain
        rows.append([name, plain, adaptive, ratios[name]])
    sharp = gmean(list(ratios.values())[:3])
    table("rms error over the noise; geometric means of 30 series of 2,000 points",
          "Signal | Plain | Adaptive | Ratio", [*rows, ["the first three", "", "", sharp]])
    expect("the adaptive fit's relative error on sharp signals", sharp, high=0.85)
    expect("the adaptive fit's relative error on a smooth signal", ratios["smooth"], high=1.05)
    draw()
