"""Masks, units and times. astropy is imported only for values that came from it."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ._library import Array
from ._problems import DataError

# astropy's formats of time that count days; btjd and bkjd are lightkurve's.
DAY_FORMATS = ("jd", "mjd", "btjd", "bkjd")
# Units that headers have and astropy does not know, in lower case.
SPELLINGS = dict(angstroms="AA", angstrom="AA", microns="um", days="d", mags="mag",
                 magnitude="mag", magnitudes="mag")


def units() -> Any:
    import astropy.units
    return astropy.units


def is_time(value: Any) -> bool:
    return hasattr(value, "jd1") and hasattr(value, "mjd")


def is_known(unit: Any) -> bool:
    """A unit that astropy cannot parse, such as e-/s, leaves all that has it in plain numbers."""
    return unit is not None and not isinstance(unit, units().UnrecognizedUnit)


def has_unit(value: Any) -> bool:
    return hasattr(value, "unit") or hasattr(value, "jd1")


def numbers_in(values: Any, name: str) -> Array:
    """A new array, with NaN for pandas's NA."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype.kind == "O" and hasattr(values, "isna"):
            array = np.where(values.isna(), np.nan, array)
        return np.array(array, np.float64, order="C")
    except (TypeError, ValueError) as fault:
        raise DataError(f"{name} must hold real numbers, or x an astropy Time: {fault}") from None


def split(values: Any, name: str) -> tuple[Array, Any]:
    """A new array of doubles, NaN where masked, and the unit or None."""
    if is_time(values):
        raise DataError(f"{name} cannot be a Time")
    if hasattr(values, "jd1"):  # a TimeDelta
        return split(values.jd, name)[0], units().day
    if isinstance(values, (list, tuple)) and values and has_unit(values[0]):
        unit = split(values[0], name)[1]
        return convert(values, unit, name), unit
    unit, mask = getattr(values, "unit", None), getattr(values, "mask", None)
    if hasattr(values, "unmasked"):
        values = values.unmasked
    elif isinstance(values, np.ma.MaskedArray):
        values = np.ma.getdata(values)
        unit = getattr(values, "unit", unit)
    array = numbers_in(values, name)
    if mask is not None and not callable(mask):  # as it is in pandas
        array[np.asarray(mask, bool)] = np.nan
    if unit is not None and not is_known(unit) and str(unit).lower() in SPELLINGS:
        unit = units().Unit(SPELLINGS[str(unit).lower()])
    return array, unit


def convert(values: Any, unit: Any, name: str, spectral: bool = False) -> Array:
    """In the unit, which plain numbers are taken to have already."""
    if isinstance(values, (list, tuple)) and any(map(has_unit, values)):
        return np.array([convert(one, unit, name, spectral) for one in values])
    array, own = split(values, name)
    if not is_known(own) or own == unit:
        return array
    unit = unit if is_known(unit) else ""
    try:
        with np.errstate(divide="ignore"):
            return np.asarray(own.to(unit, array, units().spectral() if spectral else []))
    except units().UnitsError:
        given, wanted = (f"in {one}" if str(one) else "a plain number" for one in (own, unit))
        raise DataError(f"{name} is {given}, and must be {wanted}") from None


def attach(values: Any, unit: Any) -> Any:
    return values << unit if is_known(unit) and values is not None else values


def size_in(unit: Any, other: str, equivalencies: Any = ()) -> float:
    """0 if the unit is unknown or measures something else."""
    try:
        return float(unit.to(other, 1, equivalencies)) if is_known(unit) else 0.0
    except units().UnitsError:
        return 0.0


def difference_unit(unit: Any) -> Any:
    """That of errors and depths: mag for AB magnitudes, and otherwise the unit itself."""
    return getattr(unit, "function_unit", unit)


def product(unit: Any, other: Any, power: int = 1) -> Any:
    """unit * other ** power. None counts as 1, and a unit that is not known makes this one so."""
    if other is None or power == 0 or (unit is not None and not is_known(unit)):
        return unit
    if not is_known(other):
        return other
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
        if not is_known(self.unit) or size_in(self.unit, "m"):
            return 0.0
        return size_in(self.unit, "Hz", units().spectral())
