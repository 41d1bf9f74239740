"""How often the 95% intervals of tfmeasure hold the truth."""
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np

from evidence.report import percent, table
from evidence.signals import Random, dip
from support.programs import BUILD, Runner
from support.results import Array, read_csv

TRIALS = 200
Series = tuple[str, Array, Array, float]


def transit_flux(time: Array) -> Array:
    return 1 - 0.002 * dip(time, 0.12)


def transit(rng: Random) -> Series:
    """Four sigma deep, at a cadence of two minutes."""
    time = np.arange(-0.3, 0.3, 2 / 1440)
    return "flux", time, rng.normal(transit_flux(time), 5e-4), 5e-4


def transit_truth() -> dict[str, float]:
    time = np.linspace(-0.08, 0.08, 160001)
    lost = 1 - transit_flux(time)
    return dict(depth=lost.max(), meandepth=lost.mean(), center=0,
                width=np.ptp(time[lost > lost.max() / 2]))


def supernova_magnitude(day: Array) -> Array:
    """Rises as the square of time, peaks on day 18, and settles on a slow tail."""
    age = day / 18
    tail = 0.1 * np.exp(-day / 70) / (1 + np.exp((35 - day) / 5))
    return 15 - 2.5 * np.log10(age ** 2 * np.exp(1 - age ** 2) + tail)


def supernova(rng: Random) -> Series:
    """Sixty visits at random times, good to 0.03 mag."""
    day = np.sort(rng.uniform(5, 65, 60))
    return "mag", day, rng.normal(supernova_magnitude(day), 0.03), 0.03


def supernova_truth() -> dict[str, float]:
    day = np.linspace(10, 28, 180001)
    peak = day[np.argmin(supernova_magnitude(day))]
    value, later = supernova_magnitude(peak + np.array([0, 15]))
    return dict(position=peak, value=value, deltamag=later - value)


def coverage(draw: Callable[[Random], Series], truth: dict[str, float],
             **measuring: Any) -> list[list[object]]:
    rng, rows = np.random.default_rng(4), {name: [name] for name in truth}
    with tempfile.TemporaryDirectory() as name:
        folder, task = Path(name), Runner(BUILD, Path(name))
        for trial in range(TRIALS):
            column, x, y, sigma = draw(rng)
            np.savetxt(folder / f"{trial}.dat", np.c_[x, y, np.full(x.size, sigma)],
                       header=f"time {column} {column}_err")
        for phi in (1, 0):
            task("trendfilt", "*.dat", ".", "clobber+", "ensemble+", nboot=200, phi=phi)
            for interval in ("symmetric", "percentile"):
                task("tfmeasure", "*_tf.fits", "all.csv", "clobber+", interval=interval,
                     **measuring)
                measured = read_csv(folder / "all.csv")
                for quantity, true in truth.items():
                    rows[quantity].append(percent(sum(
                        float(row["LOWER"] or "nan") <= true <= float(row["UPPER"] or "nan")
                        for row in measured if row["QUANTITY"] == quantity) / TRIALS))
    return [[draw.__name__, *row] for row in rows.values()]


def run() -> None:
    table(f"The part of {TRIALS} intervals that hold the true value",
          "Feature | Quantity | Default | interval=percentile | phi=0 | Both",
          coverage(transit, transit_truth(), range="-0.08:0.08", flank=0.1, extremum="minimum")
          + coverage(supernova, supernova_truth(), range="10:28", extremum="maximum", after=15))
