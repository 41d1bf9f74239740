"""Echelle spectra whose continua are known, with lines as wide as an order."""
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from astropy.io import fits

from support.programs import Runner
from support.reading import table
from support.results import Array

# Each is a function of the distance from the order's peak, in free spectral ranges.
BLAZES: dict[str, Callable[[Array], Array]] = {
    "sinc": lambda d: np.sinc(0.9 * d) ** 2.0,
    "gaussian": lambda d: np.exp(-2.5 * d * d),
    "rippled": lambda d: np.sinc(0.8 * d) ** 2.0 * (1 + 0.06 * np.sin(15 * d)),
    "flat": lambda d: np.ones_like(d),
}

# Each is a function of the distance from the line, in lengths of an order.
PROFILES: dict[str, Callable[[Array], Array]] = {
    "gaussian": lambda d: 1 - 0.5 * 0.5 ** (2 * d) ** 2,  # an order wide at half its depth
    "damped": lambda d: 1 - 0.65 / (1 + (d / 0.12) ** 2),  # 4% deep half an order away
    "emission": lambda d: 1 + 2 * 0.5 ** (4 * d) ** 2,
}


@dataclass
class Echelle:
    """The arrays have a row for each order."""

    x: Array
    y: Array
    sigma: Array
    trend: Array


def echelle(seed: int, blaze: str = "sinc", profile: str = "gaussian", orders: int = 24,
            points: int = 1024, cover: float = 1.35, gains: float = 0, snr: float = 100,
            narrow: int = 12) -> Echelle:
    """Three wide lines, and so many narrow ones in an order. The middle order covers `cover` free
    spectral ranges, and each has its own gain, with a scatter of `gains`."""
    rng = np.random.default_rng(seed)
    number = 90 + orders // 2 - np.arange(orders)[:, None]
    x = 5e5 / number * (1 + cover / 90 * np.linspace(-0.5, 0.5, points))
    along = (x - x.min()) / np.ptp(x)
    trend = snr ** 2 * np.exp(-2 * (along - rng.uniform(0.3, 0.7)) ** 2)
    trend *= BLAZES[blaze](number * (1 - 5e5 / number / x) + rng.uniform(-0.1, 0.1) * along)
    trend *= np.exp(rng.normal(0, gains, (orders, 1)))
    clean = trend.copy()
    for place in (np.array([0.2, 0.5, 0.8]) + rng.uniform(-0.04, 0.04, 3)) * orders:
        centre = np.interp(place, np.arange(orders), x[:, points // 2])
        clean *= PROFILES[profile]((x / centre - 1) * 90 / cover)
    for centre in rng.uniform(x.min(), x.max(), int(narrow * orders / cover)):
        near = abs(x - centre) < 2
        clean[near] *= np.exp(-rng.exponential(0.3) * np.exp(-((x[near] - centre) / 0.2) ** 2))
    sigma = np.sqrt(clean + 25)
    return Echelle(x, rng.normal(clean, sigma), sigma, trend)


def fit_rows(run: Runner, x: Array, y: Array, sigma: Array | None = None, axis: str = "WAVELENGTH",
             **options: Any) -> tuple[Array, str]:
    """The trends of a table with a series in each row, and all that tfcontinuum printed."""
    columns = {axis: x, "FLUX": y} | ({} if sigma is None else dict(ERROR=sigma))
    table(columns).writeto(run.cwd / "in.fits", overwrite=True)
    done = run("tfcontinuum", "in.fits", "out.fits", clobber=True, type="fit", **options)
    return fits.getdata(run.cwd / "out.fits", memmap=False)["FLUX"], done.stdout + done.stderr
