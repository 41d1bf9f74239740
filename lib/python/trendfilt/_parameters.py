"""From Python's values of the parameters to the numbers and text that the library takes."""
from typing import Any, Mapping, Union

import numpy as np

from ._problems import DataError, ParameterError
from ._signature import Keywords
from ._units import Axis, convert, has_unit, is_known, unit_of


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


def one_for_library(name: str, value: Any, unit: list[str], axis: Axis, y_unit: Any
                    ) -> Union[float, str]:
    """unit is as in par/parameters.txt."""
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError("it holds a NUL")
        if "ranges" in unit or "place" in unit:
            value = axis.place_text(value)
        return np.nan if value == "INDEF" and "list" not in unit else value
    if "ranges" in unit:
        return ranges_text(name, value, axis)
    if isinstance(value, (int, float)) and "list" not in unit and not axis.origin:
        return float(value)
    numbers = (axis.place(value, name) if "place" in unit else
               axis.length(value, name) if "length" in unit else
               convert(value, y_unit if "y" in unit else None, name))
    if "list" in unit:
        return ",".join(map(repr, numbers.ravel().tolist()))
    if numbers.size != 1:
        raise ValueError("it takes one value")
    return float(numbers.item())


def for_library(parameters: Mapping[str, Any], task: Keywords = Keywords(), axis: Axis = Axis(),
                y_unit: Any = None, folded: bool = False) -> dict[str, Union[float, str]]:
    """None leaves a parameter at its default. The library checks the names and values."""
    plain = {}
    for name, value in parameters.items():
        if value is None:
            continue
        unit = task.unit(name)
        try:
            plain[name] = one_for_library(name, value, unit,
                                          Axis() if folded and "phase" in unit else axis, y_unit)
        except DataError as fault:
            raise ParameterError(str(fault)) from None
        except (TypeError, ValueError, LookupError, OverflowError) as fault:
            form = "; give (low, high), or a list of such pairs" * ("ranges" in unit)
            raise ParameterError(f"{name}={value!r:.200}: {fault}{form}") from None
    return plain
