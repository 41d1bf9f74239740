"""Masks, units and times. astropy is imported only for values that came from it."""
import re
import warnings
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Optional

import numpy as np

from ._library import Array
from ._problems import DataError
from ._times import MJD_ZERO, as_calendar, blurs, days_in_two, is_time

# astropy's formats of time that count days; btjd and bkjd are lightkurve's.
DAY_FORMATS = ("jd", "mjd", "btjd", "bkjd")
# Units that headers have and astropy does not know, in lower case.
SPELLINGS = dict(angstroms="AA", angstrom="AA", microns="um", days="d", mags="mag",
                 magnitude="mag", magnitudes="mag")


def units() -> Any:
    import astropy.units
    return astropy.units


def is_known(unit: Any) -> bool:
    """A unit that astropy cannot parse, such as e-/s, leaves all that has it in plain numbers."""
    return unit is not None and not isinstance(unit, units().UnrecognizedUnit)


def unit_of(value: Any) -> Any:
    """Its astropy unit, or None. pandas has a `unit` of another kind."""
    unit = getattr(value, "unit", None)
    return unit if hasattr(unit, "to_string") and hasattr(unit, "is_equivalent") else None


def has_unit(value: Any) -> bool:
    return unit_of(value) is not None or hasattr(value, "jd1")


@lru_cache
def parse_unit(text: str) -> Any:
    """That of a file; None if it has none, or if astropy is not installed."""
    if not text:
        return None
    text = re.sub(r"\bA\b", "Angstrom", SPELLINGS.get(text.lower(), text))  # never an ampere
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return units().Unit(text, parse_strict="silent")
    except ImportError:
        return None


def unit_text(unit: Any) -> str:
    """As FITS writes it, if it can."""
    try:
        return "" if unit is None else str(unit.to_string("fits"))
    except (TypeError, ValueError):
        return str(unit)


def parts_of(values: Any) -> Any:
    return values if isinstance(values, (list, tuple)) else [values]


def numbers_in(values: Any, name: str) -> Array:
    """A new array, with NaN for pandas's NA."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        if array.dtype.kind == "O" and hasattr(values, "isna"):
            array = np.where(values.isna(), np.nan, array)
        return np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as fault:
        raise DataError(f"{name} must hold real numbers, or x times: {fault}") from None


def split(values: Any, name: str) -> tuple[Array, Any]:
    """A new array of doubles, NaN where masked, and the unit or None."""
    if is_time(values):
        raise DataError(f"{name} cannot be a Time")
    if hasattr(values, "jd1"):  # a TimeDelta
        return split(values.jd, name)[0], units().day
    if isinstance(values, (list, tuple)) and values and has_unit(values[0]):
        unit = split(values[0], name)[1]
        return convert(values, unit, name), unit
    unit, mask = unit_of(values), getattr(values, "mask", None)
    if hasattr(values, "unmasked"):
        values = values.unmasked
    elif isinstance(values, np.ma.MaskedArray):
        values = np.ma.getdata(values)
        unit = unit if unit_of(values) is None else values.unit
    array = numbers_in(values, name)
    if mask is not None and not callable(mask):  # as it is in pandas
        array[np.broadcast_to(np.asarray(mask, bool), array.shape)] = np.nan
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


def magnitude_size(unit: Any) -> float:
    """In mag, or 0. astropy also converts dex and dB to mag, but those grow with flux."""
    unit = difference_unit(unit)
    return size_in(unit, "mag") if str(unit).endswith("mag") else 0.0


def product(unit: Any, other: Any, power: int = 1) -> Any:
    """unit * other ** power. None counts as 1, and a unit that is not known makes this one so."""
    if other is None or power == 0 or (unit is not None and not is_known(unit)):
        return unit
    if not is_known(other):
        return other
    return other ** power if unit is None else unit * other ** power


@dataclass(frozen=True)
class Axis:
    """What the numbers of x mean. The library's numbers count from `origin`, which is 0 unless
    doubles cannot hold the times; the caller's never do."""

    unit: Any = None
    time_format: Optional[str] = None
    time_scale: Optional[str] = None
    jdref: float = np.nan  # the Julian date at the caller's 0
    in_days: bool = False  # though x may have no unit
    origin: float = 0

    @classmethod
    def of(cls, x: Any) -> tuple["Axis", Array]:
        calendar = as_calendar(x)
        if is_time(x):
            axis = cls(units().day, x.format if x.format in DAY_FORMATS else "mjd", x.scale,
                       in_days=True)
            zero = type(x)(0.0, format=axis.time_format, scale=x.scale)
            axis = replace(axis, jdref=float(zero.jd))
        elif calendar is not None and calendar.dtype.kind == "M":
            axis = cls(None, "mjd", "utc", MJD_ZERO, in_days=True)
        elif calendar is not None:
            axis = cls(in_days=True)
        else:
            rounded, unit = split(x, "x")
            axis = cls(unit)
            if getattr(x, "dtype", None) != np.longdouble:
                return axis, rounded
        x = x if calendar is None else calendar
        rounded = axis.place(x, "x")
        least = np.min(rounded, initial=np.inf, where=np.isfinite(rounded))
        if not 1 <= least < np.inf:
            return axis, rounded
        shifted = replace(axis, origin=float(np.floor(least)))
        exact = shifted.place(x, "x")
        return (shifted, exact) if blurs(rounded.ravel(), exact.ravel()) else (axis, rounded)

    def _time(self, values: Any, name: str) -> Array:
        """From a Time or datetime64."""
        if not self.time_format or not self.time_scale:
            raise DataError(f"{name} is a Time, but x was not; give it in x's own numbers")
        if not is_time(values):
            whole, rest = days_in_two(values, name)
            if self.time_scale == "utc":
                return np.array(whole + (MJD_ZERO - self.jdref - self.origin) + rest)
            from astropy.time import Time
            values = Time(np.where(np.isnan(rest), 60000, whole), np.nan_to_num(rest), format="mjd")
            return np.array(self._time(values, name) + 0 * rest)
        values = getattr(values, self.time_scale)
        if not self.origin:
            return split(values.to_value(self.time_format), name)[0]
        whole, rest = split(values.jd1, name)[0], split(values.jd2, name)[0]
        return np.where(values.mask, np.nan, whole - (self.jdref + self.origin) + rest)

    def length(self, values: Any, name: str, spectral: bool = False) -> Array:
        """Distances along the axis, as its numbers."""
        calendar = as_calendar(values)
        if calendar is not None and calendar.dtype.kind == "m":
            values = np.array(np.add(*days_in_two(calendar, name)))
            if not self.in_days and not size_in(self.unit, "d"):
                raise DataError(f"{name} is a time, and x has no unit of time")
            return values if self.in_days else values / size_in(self.unit, "d")
        in_days = self.in_days and any(map(has_unit, parts_of(values)))
        return convert(values, units().day if in_days else self.unit, name, spectral)

    def place(self, values: Any, name: str) -> Array:
        """Positions along the axis, as the library's numbers."""
        if isinstance(values, (list, tuple)) and any(is_time(one) for one in values):
            return np.array([self.place(one, name) for one in values])
        calendar = as_calendar(values)
        if is_time(values) or (calendar is not None and calendar.dtype.kind == "M"):
            return self._time(values if calendar is None else calendar, name)
        numbers = self.length(values, name, spectral=True)
        if not self.origin:
            return numbers
        if calendar is not None:
            whole, rest = days_in_two(calendar, name)
            return np.array(whole - self.origin + rest)
        wide = np.array([getattr(one, "value", one) for one in parts_of(values)])
        if wide.dtype == np.longdouble and wide.size == numbers.size:
            wide = wide.reshape(numbers.shape)
            numbers = np.where(wide.astype(float) == numbers, wide, numbers)
        return np.array(numbers - self.origin, float)

    def place_text(self, text: str) -> str:
        """The tasks' text for places or ranges, in the library's numbers."""
        if not self.origin:
            return text
        return re.sub(r"\d+\.?\d*(?:[eE][-+]?\d+)?",
                      lambda one: repr(float(np.longdouble(one[0]) - self.origin)),
                      re.sub(r"(?<=[\d.])-", ":", text))

    def absolute(self, numbers: Any) -> Any:
        """The library's numbers as the caller's, with the unit; long doubles after an origin."""
        return attach(np.longdouble(numbers) + self.origin if self.origin else numbers, self.unit)

    def explain(self, messages: list[str]) -> list[str]:
        """The library's messages may quote its own numbers."""
        note = f" (any x here is less {self.origin:.0f})" if self.origin else ""
        return [one + note * bool(re.search(r"\d", one)) for one in messages]

    def hertz(self) -> float:
        """The size of the unit, if x is a frequency, an energy or a wavenumber; else 0."""
        if not is_known(self.unit) or size_in(self.unit, "m"):
            return 0.0
        return size_in(self.unit, "Hz", units().spectral())
