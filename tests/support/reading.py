"""Reading files through tests/read/dump, and making small ones to read."""
import enum
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

from support import programs

Array = NDArray[np.float64]
DUMP = programs.Runner(programs.BUILD / "tests" / "read", Path())
Mask = enum.IntEnum(
    "Mask", "NONE X Y PLACEHOLDER LIMIT ERROR FLAG EXPOSURE SAMPLE TINY_ERROR ABSURD USEIF",
    start=0)

# A small series whose three arrays cannot be mistaken for each other, exact in single precision.
N = 24
X = 4000 + 2.0 * np.arange(N)
Y = 10 + (np.arange(N) * 7 % 11) / 8
SIGMA = 0.25 + (np.arange(N) % 3) / 8
WCS = dict(CTYPE1="WAVE", CUNIT1="Angstrom", CRVAL1=4000.0, CRPIX1=1.0, CDELT1=2.0)


@dataclass
class Series:
    """The members of a tf_series. Those that are not arrays are in `text`."""

    arrays: dict[str, Array] = field(default_factory=dict)
    text: dict[str, str] = field(default_factory=lambda: {"warnings": "", "cards": ""})

    def __getattr__(self, name: str) -> Any:
        return self.text[name] if name in self.text else self.arrays.get(name)

    def masked(self, reason: int) -> list[int]:
        return np.flatnonzero(self.arrays["mask"] == reason).tolist()


def dump(name: object, status: int = 0, **options: Any) -> "subprocess.CompletedProcess[str]":
    return DUMP("dump", name, status=status, **options)


def read(name: object, **options: Any) -> list[Series]:
    found: list[Series] = []
    for line in dump(name, **options).stdout.splitlines():
        key, value = line.split("\t", 1)
        if key == "number":
            found.append(Series())
        if key in ("x", "y", "sigma", "exposure", "mask"):
            stored = np.frombuffer(bytes.fromhex(value), "u1" if key == "mask" else "f8")
            found[-1].arrays[key] = stored.astype(float)
        else:
            found[-1].text[key] = (found[-1].text.get(key, "") + "\n" + value).strip()
    return found


def read_one(name: object, **options: Any) -> Series:
    (series,) = read(name, **options)
    return series


def refusal(name: object, status: int = 1, **options: Any) -> str:
    """The one line with which the reader refuses a file."""
    (line,) = dump(name, status, **options).stderr.splitlines()
    return line


def assert_series(series: Series, x: Any = X, y: Any = Y, sigma: Any = SIGMA,
                  rtol: float = 1e-7) -> None:
    """The tolerance allows for arrays that were stored in single precision."""
    np.testing.assert_allclose(series.x, x, rtol=rtol)
    np.testing.assert_allclose(series.y, y, rtol=rtol)
    if sigma is None:
        assert series.sigma is None
    else:
        np.testing.assert_allclose(series.sigma, sigma, rtol=rtol)


def table(columns: dict[str, Any], name: str = "", **cards: Any) -> fits.BinTableHDU:
    """A binary table in which a column of more than one axis has array cells."""
    arrays = [np.asarray(values) for values in columns.values()]
    rows = np.empty(len(arrays[0]), [(title, values.dtype, values.shape[1:])
                                     for title, values in zip(columns, arrays)])
    for title, values in zip(columns, arrays):
        rows[title] = values
    hdu = fits.BinTableHDU(rows, name=name)
    hdu.header.update(cards)
    return hdu


def image(data: Any, name: str = "", **cards: Any) -> fits.ImageHDU:
    """An image extension. DC_FLAG stands for DC-FLAG."""
    hdu = fits.ImageHDU(np.asarray(data))
    if name:
        hdu.header["EXTNAME"] = name  # in its own letter case
    hdu.header.update({key.replace("DC_", "DC-"): value for key, value in cards.items()})
    return hdu


def write(path: Path, *hdus: Any, data: Any = None, **cards: Any) -> Path:
    """A FITS file whose primary HDU has the data and cards."""
    primary = fits.PrimaryHDU(None if data is None else np.asarray(data))
    primary.header.update({key.replace("DC_", "DC-"): value for key, value in cards.items()})
    fits.HDUList([primary, *hdus]).writeto(path, overwrite=True)
    return path


def multispec_cards(specs: list[str]) -> dict[str, Any]:
    text = "wtype=multispec " + " ".join(f'spec{i} = "{s}"' for i, s in enumerate(specs, 1))
    pieces = [text[start:start + 68] for start in range(0, len(text), 68)]
    return dict(CTYPE1="MULTISPE", CTYPE2="MULTISPE", WAT0_001="system=multispec",
                WAT1_001="wtype=multispec label=Wavelength units=angstroms",
                **{f"WAT2_{i:03}" if i < 1000 else f"WAT2{i}": piece
                   for i, piece in enumerate(pieces, 1)})
