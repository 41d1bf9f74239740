"""Masks, units and times. astropy is imported only for values that came from it."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ._library import Array
from ._problems import DataError

# astropy's formats of time that count days; btjd and bkjd are lightkurve's.
DAY_FORMATS = ("jd", "mjd", "btjd", "bkjd")


def units() -> Any:
    import astropy.units
    return astropy.units


def is_time(value: Any) -> bool:
    return hasattr(value, "jd1") and hasattr(value, "mjd")


def split(values: Any, name: str) -> tuple[Array, Any]:
    """A new array of doubles, NaN where masked, and the unit or None."""
    if hasattr(values, "jd1"):  # a TimeDelta
        values = values.to("d")
    if isinstance(values, (list, tuple)) and any(hasattr(one, "unit") for one in values[:1]):
        values = units().Quantity(values)
    unit, mask = getattr(values, "unit", None), None
    if hasattr(values, "unmasked"):
        values, mask = values.unmasked, values.mask
    elif isinstance(values, np.ma.MaskedArray):
        values, mask = np.ma.getdata(values), np.ma.getmaskarray(values)
        unit = getattr(values, "unit", unit)
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        array = np.array(array, np.float64, order="C")
    except (TypeError, ValueError) as fault:
        raise DataError(f"{name} must hold real numbers, or x an astropy Time: {fault}") from None
    if mask is not None:
        array[mask] = np.nan
    if unit is not None and isinstance(unit, units().UnrecognizedUnit):
        unit = None
    return array, unit


def convert(values: Any, unit: Any, name: str, spectral: bool = False) -> Array:
    """In the unit, which plain numbers are taken to have already."""
    array, own = split(values, name)
    if own is None or own == unit:
        return array
    try:
        return np.asarray(own.to("" if unit is None else unit, array,
                                 units().spectral() if spectral else []))
    except units().UnitsError:
        wanted = f"in {unit}" if str(unit or "") else "a plain number"
        raise DataError(f"{name} is in {own}, and must be {wanted}") from None


def attach(values: Any, unit: Any) -> Any:
    return values if unit is None or values is None else values << unit


def size_in(unit: Any, other: str, equivalencies: Any = ()) -> float:
    """0 if the unit is unknown or measures something else."""
    try:
        return 0.0 if unit is None else float(unit.to(other, 1, equivalencies))
    except units().UnitsError:
        return 0.0


def difference_unit(unit: Any) -> Any:
    """That of errors and depths: mag for AB magnitudes, and otherwise the unit itself."""
    return getattr(unit, "function_unit", unit)


def product(unit: Any, other: Any, power: int = 1) -> Any:
    """unit * other ** power; None only if neither is known."""
    if other is None or power == 0:
        return unit
    return other ** power if unit is None else unit * other ** power


@dataclass(frozen=True)
class Axis:
    """What the numbers of x mean."""

    unit: Any = None
    time_format: Optional[str] = None
    time_scale: Optional[str] = None

    @classmethod
    def of(cls, x: Any) -> tuple["Axis", Array]:
        if not is_time(x):
            array, unit = split(x, "x")
            return cls(unit), array
        axis = cls(units().day, x.format if x.format in DAY_FORMATS else "mjd", x.scale)
        return axis, axis.place(x, "x")

    def place(self, values: Any, name: str) -> Array:
        """Positions along the axis, as its numbers."""
        if isinstance(values, (list, tuple)) and any(is_time(one) for one in values):
            return np.array([self.place(one, name) for one in values])
        if not is_time(values):
            return convert(values, self.unit, name, spectral=True)
        if not self.time_format or not self.time_scale:
            raise DataError(f"{name} is a Time, but x was not; give it in x's own numbers")
        return split(getattr(values, self.time_scale).to_value(self.time_format), name)[0]

    def hertz(self) -> float:
        """The size of the unit, if x is a frequency, an energy or a wavenumber; else 0."""
        if self.unit is None or size_in(self.unit, "m"):
            return 0.0
        return size_in(self.unit, "Hz", units().spectral())
