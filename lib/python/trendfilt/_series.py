"""One series as plain arrays with what they mean, and how several lie in the caller's object."""
from dataclasses import dataclass
from typing import Any, Optional, Sequence

import numpy as np

from . import _names as names
from ._library import Array
from ._units import Axis, attach, difference_unit, size_in, unit_of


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
        """By x's unit, or else by its name."""
        unit, name = self.axis.unit, names.key(self.x_name)
        if size_in(unit, "m") or size_in(unit, "m/s") or self.axis.hertz():
            return "spectrum"
        if size_in(unit, "s") or self.axis.in_days or name in names.TIMES:
            return "lightcurve"
        return "spectrum" if name in names.WAVELENGTHS else "auto"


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
