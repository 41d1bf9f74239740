"""From Python's values of the parameters to the numbers and text that the library takes."""
from typing import Any, Mapping, Union

import numpy as np

from ._library import Array
from ._problems import DataError, ParameterError
from ._units import Axis, convert

RANGES = ("sample", "exclude", "range")
PLACES = ("breaks", "epoch")
LENGTHS = ("length", "gap", "period", "duration", "flank", "after")
# A folded fit takes these in phase.
IN_PHASE = ("length", "range", "flank", "after")


def ranges_text(name: str, value: Any, axis: Axis) -> str:
    """From (low, high) or a list of such pairs. An end of None is open."""
    def end(one: Any) -> str:
        number = np.inf if one is None else float(axis.place(one, name))
        if np.isnan(number):
            raise ValueError("an end is NaN")
        return repr(number) if np.isfinite(number) else "INDEF"

    pairs = [value] if len(value) > 0 and np.shape(value[0]) == () else value
    for pair in pairs:
        given = [one for one in pair if one is not None]
        unit = getattr(given[0], "unit", None) if len(given) == 1 else None
        if unit is not None and bool(Axis(unit).hertz()) != bool(axis.hertz()):
            raise ValueError(f"an open range must be in a unit like {axis.unit}")
    if name != "exclude" and len(pairs) == 0:
        raise ValueError("it is empty")
    return ",".join(f"{end(low)}:{end(high)}" for low, high in pairs)


def numbers_of(name: str, value: Any, axis: Axis, y_unit: Any) -> Array:
    if name in PLACES:
        return axis.place(value, name)
    return convert(value, axis.unit if name in LENGTHS else y_unit if name == "baseline" else None,
                   name)


def one_for_library(name: str, value: Any, axis: Axis, y_unit: Any, is_list: bool
                    ) -> Union[float, str]:
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError("it holds a NUL")
        return np.nan if value == "INDEF" and not is_list else value
    if name in RANGES:
        return ranges_text(name, value, axis)
    if isinstance(value, (int, float)) and not is_list:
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
        except (TypeError, ValueError) as fault:
            form = "; give (low, high), or a list of such pairs" if name in RANGES else ""
            raise ParameterError(f"{name}={value!r}: {fault}{form}") from None
    return plain
