"""The continuum of made echelles, with and without sharing between their orders."""
import itertools
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from evidence.report import expect, save_picture, table
from support.echelles import BLAZES, PROFILES, echelle, fit_rows
from support.programs import BUILD, Runner
from support.results import Array

# The first rows have targets.
CASES: dict[str, dict[str, Any]] = {f"{name} blaze": dict(blaze=name) for name in BLAZES} | {
    "gains that scatter by 5%": dict(gains=0.05),
    "no overlaps": dict(cover=0.8),
    "80 narrow lines in an order": dict(narrow=80),
    "signal-to-noise 20": dict(snr=20),
    "no overlaps, and gains that scatter by 5%": dict(cover=0.8, gains=0.05)}
TARGETS, SEEDS = 7, 2


def run() -> None:
    rows: list[list[object]] = []
    seeds = itertools.count(1000)
    for axes, (name, case) in zip(plt.subplots(3, 3, figsize=(13, 8))[1].flat, CASES.items()):
        shared: list[Array] = []
        alone: list[Array] = []
        for profile, number in itertools.product(PROFILES, range(SEEDS)):
            made = echelle(next(seeds), profile=profile, **case)
            with tempfile.TemporaryDirectory() as folder:
                for errors, on in (shared, True), (alone, False):
                    errors.append(100 * (fit_rows(
                        Runner(BUILD, Path(folder)), made.x, made.y,
                        made.sigma if number else None, echelle=on)[0] / made.trend - 1))
        axes.plot(made.x.T, shared[-1].T, lw=0.7)
        axes.set(title=name, ylabel="error (%)")
        size = np.abs(shared)
        inner = size[..., 20:-20].max()
        rows.append([name, *(f"{value:.1f}%" for value in (size.mean(), inner, size.max())),
                     f"{np.abs(alone).max():.0f}%"])
        if len(rows) <= TARGETS:
            expect(f"{name}: the worst error within the orders, in per cent,", inner, high=2)
    save_picture("echelle")
    table(f"Error of the continuum; {SEEDS * len(PROFILES)} echelles in each row",
          "Echelle | Mean | Worst, 20 pixels from the ends | Worst | Worst with `echelle-`", rows)
