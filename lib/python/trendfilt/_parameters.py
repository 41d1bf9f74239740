"""From Python's values of the parameters to the numbers and text that the library takes."""
from typing import Any, Mapping, Union

import numpy as np

from ._library import Array
from ._problems import DataError, ParameterError
from ._units import Axis, convert, has_unit, is_known, unit_of

RANGES = ("sample", "exclude", "range", "continuum")
PLACES = ("breaks", "epoch", "restwave")
LENGTHS = ("length", "gap", "period", "duration", "rotation", "flank", "after")
# A folded fit takes these in phase.
IN_PHASE = ("length", "range", "continuum", "flank", "after")


def range_text(name: str, low: Any, high: Any, axis: Axis) -> str:
    """An end of None is open. The ends are sorted, as a change of unit can turn them."""
    ends = [float(axis.place(one, name)) if one is not None else beyond
            for one, beyond in ((low, -np.inf), (high, np.inf))]
    if np.isnan(ends).any() or (np.isinf(ends[0]) and ends[0] == ends[1]):
        raise ValueError("an end is NaN, or both are at one infinity")
    for one, other, end in ((low, high, ends[1]), (high, low, ends[0])):
        unit = unit_of(one)
        if is_known(unit) and np.isinf(end) and not has_unit(other) \
                and bool(Axis(unit).hertz()) != bool(axis.hertz()):
            raise ValueError(f"an open range must be in a unit like {axis.unit}")
    return ":".join(repr(end) if np.isfinite(end) else "INDEF" for end in sorted(ends))


def ranges_text(name: str, value: Any, axis: Axis) -> str:
    """From (low, high), a list of such pairs, or specutils's SpectralRegion."""
    value = getattr(value, "subregions", value)
    single = len(value) > 0 and not isinstance(value[0], (list, tuple)) and np.shape(value[0]) == ()
    if name != "exclude" and len(value) == 0:
        raise ValueError("it is empty")
    pairs = [value] if single else value
    return ",".join(range_text(name, low, high, axis) for low, high in pairs)


def numbers_of(name: str, value: Any, axis: Axis, y_unit: Any) -> Array:
    if name in PLACES:
        return axis.place(value, name)
    if name in LENGTHS:
        return axis.length(value, name)
    return convert(value, y_unit if name == "baseline" else None, name)


def one_for_library(name: str, value: Any, axis: Axis, y_unit: Any, is_list: bool
                    ) -> Union[float, str]:
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError("it holds a NUL")
        if name in RANGES + PLACES:
            value = axis.place_text(value)
        return np.nan if value == "INDEF" and not is_list else value
    if name in RANGES:
        return ranges_text(name, value, axis)
    if isinstance(value, (int, float)) and not is_list and not axis.origin:
        return float(value)
    numbers = numbers_of(name, value, axis, y_unit)
    if is_list:
        return ",".join(map(repr, numbers.ravel().tolist()))
    if numbers.size != 1:
        raise ValueError("it takes one value")
    return float(numbers.item())


def for_library(parameters: Mapping[str, Any], axis: Axis, y_unit: Any = None, folded: bool = False,
                lists: tuple[str, ...] = ()) -> dict[str, Union[float, str]]:
    """None leaves a parameter at its default. The library checks the names and values."""
    plain = {}
    for name, value in parameters.items():
        if value is None:
            continue
        own_axis = Axis() if folded and name in IN_PHASE else axis
        try:
            plain[name] = one_for_library(name, value, own_axis, y_unit, name in lists)
        except DataError as fault:
            raise ParameterError(str(fault)) from None
        except (TypeError, ValueError, LookupError) as fault:
            form = "; give (low, high), or a list of such pairs" if name in RANGES else ""
            raise ParameterError(f"{name}={value!r:.200}: {fault}{form}") from None
    return plain
