"""Simple inputs for the tasks, and ways to look at what they write."""
import csv
import re
from pathlib import Path
from typing import Any, Callable

import numpy as np
from astropy.io import fits
from numpy.typing import ArrayLike, NDArray

from support.programs import ROOT

Array = NDArray[np.float64]
# A fit that takes no time, for tests of what surrounds it.
QUICK: dict[str, Any] = dict(gamma=30, nboot=8)


def noisy(truth: ArrayLike, sigma: float = 0.05, seed: int = 1) -> Array:
    values = np.asarray(truth, float)
    return values + np.random.default_rng(seed).normal(0, sigma, values.shape)


def line_profile(x: Array) -> Array:
    """A continuum of 2 with a Gaussian absorption line at 5050: depth 1, sigma 4."""
    return 2 - np.exp(-0.5 * ((x - 5050) / 4) ** 2)


def write_table(path: Path | str, **columns: ArrayLike | tuple[ArrayLike, str]) -> None:
    """A FITS table of doubles. A column is its values, or its values and unit."""
    pairs = {name: c if isinstance(c, tuple) else (c, None) for name, c in columns.items()}
    fits.BinTableHDU.from_columns([fits.Column(name, "D", unit, array=np.asarray(values))
                                   for name, (values, unit) in pairs.items()]).writeto(path)


def write_spectrum(path: Path | str, n: int = 400, seed: int = 1) -> tuple[Array, Array]:
    """line_profile from 5000 to 5100 with errors of 0.05, as a table. Returns x and y."""
    x = np.linspace(5000, 5100, n)
    y = noisy(line_profile(x), seed=seed)
    write_table(path, WAVELENGTH=(x, "Angstrom"), FLUX=(y, "Jy"), ERROR=(np.full(n, 0.05), "Jy"))
    return x, y


def spectral_header(axis: int = 1) -> fits.Header:
    """Wavelengths from 5000 in steps of 1 along one axis."""
    cards = dict(CTYPE="WAVE", CUNIT="Angstrom", CRPIX=1.0, CRVAL=5000.0, CDELT=1.0)
    return fits.Header({f"{key}{axis}": value for key, value in cards.items()} | {"BUNIT": "Jy"})


def write_cube(path: Path | str, ny: int = 3, nx: int = 4, n: int = 100) -> Array:
    """line_profile times a different factor in each spaxel, with variances. Returns the data."""
    factor = 1 + np.arange(ny * nx).reshape(ny, nx) % 50 / 10
    data = noisy(line_profile(5000.0 + np.arange(n))[:, None, None] * factor)
    header = spectral_header(3)
    for axis, kind in ((1, "RA---TAN"), (2, "DEC--TAN")):
        header.update({f"CTYPE{axis}": kind, f"CRPIX{axis}": 2.0, f"CRVAL{axis}": 30.0,
                       f"CDELT{axis}": 1e-4})
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(data, header, "DATA"),
                  fits.ImageHDU(np.full_like(data, 0.05 ** 2), header, "STAT")]).writeto(path)
    return data


def extensions(path: Path | str) -> list[str]:
    with fits.open(path) as hdus:
        return [hdu.name for hdu in hdus]


def read_csv(path: Path | str) -> list[dict[str, str]]:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def files_in(folder: Path) -> dict[str, bytes]:
    """Every file, hidden ones too, with its contents."""
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def manual_rebuild() -> Callable[..., Array]:
    """The function that help/output.md gives for rebuilding a fit from TF_KNOTS."""
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "help/output.md").read_text(), re.S)
    names: dict[str, Any] = {}
    exec(code, names)
    function: Callable[..., Array] = names["rebuild"]
    return function
