"""One series as plain arrays with what they mean, and how several lie in the caller's object."""
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np

from ._library import Array
from ._problems import DataError
from ._units import Axis, attach, difference_unit, size_in, unit_of, unit_text

# TF_SERIES_LEFT_OUT, and the library's reason for a y that is missing.
LEFT_OUT, MISSING = 8, 2


class Reading(NamedTuple):
    """The rest of a series of the library's reader, from which that can be made again."""

    y: Array  # at masked points too
    mask: Any
    exposure: Optional[Array]
    about: dict[str, Any]  # for tf_series_new
    cards: tuple[str, ...] = ()
    options: dict[str, Any] = {}  # the reader's
    poisson: bool = False
    source: Any = None  # of a file or an HDU, whose own text of a unit is the one that counts
    place: int = 0  # among the source's series, from 0


@dataclass(frozen=True)
class Series:
    """Masked points have a y of NaN, and x is in the library's numbers: see Axis."""

    x: Array
    y: Array
    sigma: Optional[Array]
    exposure: Optional[Array]
    axis: Axis
    y_unit: Any
    exposure_unit: Any
    x_name: str  # of x's column, if it has one
    magnitudes: float  # y's unit in mag, or 0 for a flux
    jdref: float  # the Julian date at x = 0, or NaN
    doubts: tuple[str, ...]
    y_name: str = ""
    filter: str = ""
    object: str = ""
    label: str = ""  # its place in the file
    reading: Optional[Reading] = None
    path: bytes = b""  # of the file that it came from

    @property
    def is_from_file(self) -> bool:
        return self.reading is not None and self.reading.source is not None

    def with_values(self, y: Array, sigma: Optional[Array], y_unit: Any) -> "Series":
        """Other values at the same x, all of which are to be used."""
        reading = self.reading
        if reading is not None:
            usable = np.isfinite(self.x + y) & (sigma is None or np.isfinite(sigma) & (sigma > 0))
            same = y_unit is self.y_unit and y_unit is not None or y is self.y
            about = reading.about if same else dict(reading.about, y_unit=unit_text(y_unit))
            reading = Reading(y, np.where(usable, 0, MISSING).astype(np.uint8), reading.exposure,
                              about, reading.cards, poisson=reading.poisson)
        return replace(self, y=y, sigma=sigma, y_unit=y_unit, reading=reading)

    def given_x(self) -> Any:
        return self.axis.absolute(self.x.copy())

    def given_y(self) -> Any:
        return attach(self.y.copy(), self.y_unit)

    def given_sigma(self) -> Any:
        if self.sigma is None:
            return None
        return attach(self.sigma.copy(), difference_unit(self.y_unit))

    @property
    def weights(self) -> Optional[Array]:
        with np.errstate(all="ignore"):
            return None if self.sigma is None else 1 / (self.sigma * self.sigma)

    @property
    def kind(self) -> str:
        """By x's unit, or else as the reader found."""
        unit = None if self.is_from_file else self.axis.unit
        if size_in(unit, "m") or size_in(unit, "m/s") or Axis(unit).hertz():
            return "spectrum"
        if size_in(unit, "s") or self.axis.in_days:
            return "lightcurve"
        found = self.reading.about["x_kind"] if self.reading else ""
        return dict(time="lightcurve", spectral="spectrum").get(found, "auto")


@dataclass(frozen=True)
class Layout:
    """The series form a grid of this shape, which is () for one alone. Their samples run along
    `axis` of the caller's array, or else are these rows of a table."""

    shape: tuple[int, ...] = ()
    axis: int = -1
    rows: Optional[tuple[Any, ...]] = None
    nrows: int = 0

    def stack(self, parts: Sequence[Any], axis: int = -1) -> Any:
        """One array from the series' own, which have one shape, or are None and then give NaN,
        False or "". If they differ in shape or unit, or all are None, there can be only a list."""
        given = [part for part in parts if part is not None]
        if not given:
            return None
        unit, first = unit_of(given[0]), np.asarray(given[0])
        if any(np.shape(part) != first.shape or unit_of(part) != unit for part in given):
            return list(parts)
        blank = np.full_like(first, np.nan) if first.dtype.kind == "f" else np.zeros_like(first)
        whole = np.array([blank if part is None else np.asarray(part) for part in parts])
        whole = whole.reshape(self.shape + first.shape)
        return attach(np.moveaxis(whole, -1, axis) if first.ndim == 1 else whole, unit)

    def unstack(self, whole: Array, sizes: Sequence[int], name: str) -> list[Array]:
        """Each series' part of an array like y. One value stands for all the points, and one row
        for all the series."""
        if whole.ndim == 0:
            return [np.full(size, whole) for size in sizes]
        if self.rows is not None and whole.shape == (self.nrows,):
            return [whole[rows] for rows in self.rows]
        n, axis = sizes[0], self.axis % (len(self.shape) + 1)
        shape = self.shape[:axis] + (n,) + self.shape[axis:]
        if self.rows is not None or len(set(sizes)) > 1:
            raise DataError(f"{name} has the shape {whole.shape}, which is not that of the data")
        if whole.shape == (n,):
            return [whole] * len(sizes)
        if whole.ndim != len(shape) or any(
                own != size and (own != 1 or not self.shape or name == "x" and k == axis)
                for k, (own, size) in enumerate(zip(whole.shape, shape))):
            raise DataError(f"y has the shape {shape}, and {name} has the shape {whole.shape}")
        return list(np.moveaxis(np.broadcast_to(whole, shape), axis, -1).reshape(-1, n).copy())

    def stack_samples(self, parts: Sequence[Any]) -> Any:
        """The same for a value at each sample, laid out as the caller's y was."""
        given = [part for part in parts if part is not None]
        if self.rows is None or not given:
            return self.stack(parts, self.axis)
        if len({unit_of(part) for part in given}) > 1:
            return list(parts)
        kind = np.result_type(*map(np.asarray, given))
        whole = np.full(self.nrows, np.nan if kind.kind == "f" else 0, kind)
        for rows, part in zip(self.rows, parts):
            if part is not None:
                whole[rows] = np.asarray(part)
        return attach(whole, unit_of(given[0]))
