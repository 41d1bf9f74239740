"""Made exposures of one spectrum, and what tfcombine and IRAF's scombine make of them."""
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from scipy.special import erf

from support.iraf import Iraf
from support.programs import Runner
from support.results import Array

START, READ_VARIANCE = 4000.0, 9.0


def in_pixels(x: Array, center: Any, sigma: Any) -> Array:
    """[x, line] Gaussians of unit area, averaged over pixels of unit width."""
    offset, scale = x[:, None] - center, np.sqrt(2) * sigma
    profile: Array = (erf((offset + 0.5) / scale) - erf((offset - 0.5) / scale)) / 2
    return profile


def source(n: int, rng: np.random.Generator) -> Callable[[Array], Array]:
    """A line in every 100 pixels, of FWHM 3 to 6: absorption, or up to 6 times the continuum."""
    count = n // 100
    center, sigma = START + rng.uniform(0, n, count), rng.uniform(1.2, 2.4, count)
    height = np.where(rng.random(count) < 0.6, -rng.uniform(0.1, 0.7, count),
                      rng.uniform(0.3, 5, count))
    return lambda x: (1 + 0.3 * np.sin(x / 700)) * np.maximum(
        1 + in_pixels(x, center, sigma) @ (height * sigma * np.sqrt(2 * np.pi)), 0.05)


def response(n: int, counts: float, grey: bool,
             rng: np.random.Generator) -> Callable[[Array], Array]:
    """Levels differ by up to 2.7, with a tilt, a bend and a ripple."""
    p = rng.uniform(-1, 1, 5)

    def at(x: Array) -> Array:
        t = (2 * (x - START) / n - 1) * (not grey)
        return counts * np.exp(0.5 * p[0] + 0.3 * p[1] * t + 0.2 * p[2] * t * t
                               + 0.05 * p[3] * np.sin(5 * t + 3 * p[4]))
    return at


def write_image(path: Path | str, start: float, y: Array, sigma: Array | None) -> None:
    """In steps of 1 Angstrom, with the errors as a band."""
    header = fits.Header(dict(CTYPE1="LINEAR", CUNIT1="Angstrom", CRPIX1=1.0, CRVAL1=start,
                              CDELT1=1.0, CD1_1=1.0, BANDID1="spectrum"))
    header["DC-FLAG"] = 0
    if sigma is not None:
        header["BANDID2"] = "sigma"
    fits.writeto(path, np.float32(y if sigma is None else np.array([[y], [sigma]])), header,
                 overwrite=True)


@dataclass
class Exposures:
    """The ideal is the error of the best mean that knew the responses and had no cosmic rays."""

    names: str  # an @list
    truth: Callable[[Array], Array]  # on the first's scale
    ideal: Callable[[Array], Array]
    nhits: int


def expose(folder: Path, number: int, counts: float, seed: int, n: int = 4000, *,
           grey: bool = False, aligned: bool = False, errorless: bool = False) -> Exposures:
    """Errors are from each pixel's own counts. Cosmic rays of 5 to 200 sigma hit 0.5% of them.

    Grey responses differ only in level, and aligned exposures have the same pixels.
    """
    rng = np.random.default_rng(seed)
    flux, nhits = source(n, rng), 0
    responses = [response(n, counts, grey, rng) for _ in range(number)]
    for k, one in enumerate(responses):
        x = START + np.arange(n) + rng.uniform(-3, 3) * (k > 0 and not aligned)
        mean, hit = one(x) * flux(x), rng.random(n) < 0.005
        y = rng.poisson(mean) + rng.normal(0, np.sqrt(READ_VARIANCE), n)
        y += hit * np.sqrt(mean + READ_VARIANCE) * 10 ** rng.uniform(0.7, 2.3, n)
        write_image(folder / f"e{k}.fits", x[0], y,
                    None if errorless else np.sqrt(np.maximum(y, 0) + READ_VARIANCE))
        nhits += int(hit.sum())
    (folder / "exposures").write_text("".join(f"e{k}.fits\n" for k in range(number)))

    def ideal(x: Array) -> Array:
        own = flux(x)
        return responses[0](x) / np.sqrt(sum(one(x) ** 2 / (one(x) * own + READ_VARIANCE)
                                             for one in responses))
    return Exposures("@exposures", lambda x: responses[0](x) * flux(x), ideal, nhits)


@dataclass
class Sum:
    x: Array
    y: Array
    sigma: Array
    count: Array
    header: fits.Header
    table: Any
    said: str
    warned: str


def combine(run: Runner, inputs: object, *words: str, **parameters: Any) -> Sum:
    done = run("tfcombine", inputs, "sum.fits", "clobber+", *words, **parameters)
    table, header = fits.getdata(run.cwd / "sum.fits", header=True, memmap=False)
    x, y, sigma, count = (np.array(table.field(k), float) for k in range(4))
    return Sum(x, y, sigma, count, header, table, done.stdout, done.stderr)


def scombine(iraf: Iraf, inputs: str, words: str) -> tuple[Array, Array]:
    """x and y. The inputs are in the CL's home."""
    output = iraf.home / "iraf_sum.fits"
    output.unlink(missing_ok=True)
    said = iraf.ecl(f'noao\nonedspec\nscombine {inputs} iraf_sum group=all logfile="" {words}')
    assert output.exists(), said
    y, header = fits.getdata(output, header=True, memmap=False)
    x = header["CRVAL1"] + header["CD1_1"] * (np.arange(y.shape[-1]) + 1 - header["CRPIX1"])
    return 10 ** x if header["DC-FLAG"] == 1 else x, np.array(y, float).ravel()
