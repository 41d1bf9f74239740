"""Finding x, y and the errors among a table's columns. Nothing is guessed from their order."""
from typing import Any, NamedTuple, Optional

import numpy as np

from . import _names as names
from ._names import key
from ._problems import DataError, ParameterError
from ._units import split

Table = dict[Any, Any]


class Columns(NamedTuple):
    x: Any
    y: Any
    errors: Any
    errtype: str = "sigma"
    flagged: Any = None
    x_name: str = ""
    y_name: str = ""
    doubts: tuple[str, ...] = ()
    along: Optional[int] = None  # the axis of y on which x runs, if the object says


def columns_of(table: Any) -> Optional[Table]:
    """Those of an astropy table, a record array, a DataFrame or a dict; None for anything else.
    A table of one row gives the vectors in its cells."""
    if isinstance(table, np.ndarray):
        titles = table.dtype.names
    else:
        whole = isinstance(table, dict) or hasattr(table, "columns")
        titles = table.keys() if whole and hasattr(table, "keys") else None
    if titles is None:
        return None
    columns = {name: table[name] for name in titles}
    if hasattr(table, "reset_index") and table.index.name is not None:
        columns.setdefault(table.index.name, table.index)
    return {name: column.reshape(-1) if getattr(column, "shape", ())[:-1] == (1,) else column
            for name, column in columns.items()}


def among(table: Table, keys: list[str]) -> list[Any]:
    """The names that have these keys, in the keys' order."""
    return sorted((name for name in table if key(name) in keys),
                  key=lambda name: keys.index(key(name)))


def choose(table: Table, parameter: str, given: object, usual: list[str]) -> Any:
    """The column that is given, or else the first of the usual; None if there is no usual one."""
    if given in (None, ""):
        return next(iter(among(table, usual)), None)
    found = [given] if given in table else among(table, [key(given)])
    if not found:
        raise ParameterError(f"{parameter}={given!r}; the columns are {', '.join(map(str, table))}")
    return found[0]


def choose_x(table: Table, given: object) -> Any:
    times, wavelengths = among(table, names.TIMES), among(table, names.WAVELENGTHS)
    if times and wavelengths and given in (None, ""):
        raise DataError(f"give xcolumn, as x may be {times[0]} or {wavelengths[0]}")
    return choose(table, "xcolumn", given, names.TIMES + names.WAVELENGTHS + ["x"])


def choose_errors(table: Table, y: Any, given: object, doubts: list[str]) -> Any:
    if given == "none":
        return None
    name = choose(table, "errcolumn", given, names.error_names(y))
    if name is None:
        doubts += [f"no errors are used, though {other} may hold them; see errcolumn"
                   for other in table if other != y and names.is_like_errors(other)][:1]
    # lightkurve fills flux_err with NaN if there are no errors (src/lightkurve/lightcurve.py).
    elif given in (None, "") and np.isnan(split(table[name], str(name))[0]).all():
        doubts.append(f"the errors in {name} are all missing, so none are used")
        return None
    return name


def count_values(column: Any) -> int:
    """NaNs count as one."""
    return len(set(map(str, set(np.ravel(column).tolist()))))


def check_one_series(others: Table) -> None:
    """A long column with fewer than two rows to a value labels the rows, and groups none."""
    for name in among(others, names.GROUPS):
        if 1 < (count := count_values(others[name])) <= max(np.size(others[name]) / 2, 10):
            raise DataError(f"the table holds {count} series, one for each {name}; fit them one "
                            f"at a time, as table[table[{name!r}] == value]")


def read_flags(column: Any) -> Any:
    """As integers, with 0 for any that is missing; None if they are text."""
    try:
        numbers = np.nan_to_num(split(column, "")[0], posinf=0, neginf=0)
    except DataError:
        return None
    exact = np.asarray(column)  # doubles lose the low bits of a flag above 2^53
    return np.where(numbers != 0, exact if exact.dtype.kind in "iu" else numbers, 0).astype("i8")


def doubt_flags(others: Table) -> list[str]:
    for name in among(others, names.FLAGS):
        flags = read_flags(others[name])
        if flags is None and count_values(others[name]) > 1:
            return [f"the grades in {name} are not applied; drop the bad rows, or give bitmask=0"]
        if flags is not None and flags.any():
            return [f"{np.count_nonzero(flags)} points have flags in {name}, which are not "
                    'applied; give the bits as bitmask, or "all", or 0 for none']
    return []


def find_flagged(others: Table, bitmask: Any) -> Any:
    """The points that bitmask leaves out of the first column of flags, or None."""
    try:
        bits = -1 if bitmask == "all" else int(str(bitmask), 0)
    except ValueError:
        raise ParameterError(f'bitmask={bitmask!r}; give a whole number, or "all"') from None
    if not bits:
        return None
    found = [flags for name in among(others, names.FLAGS)
             if (flags := read_flags(others[name])) is not None]
    if not found:
        raise ParameterError("bitmask is given, but the table has no column of flags")
    return found[0] & bits != 0


def is_poisson(parameters: dict[str, Any], name: str) -> bool:
    return str(parameters.get(name)).lower() == "poisson"


def read_columns(table: Table, meta: Any, parameters: dict[str, Any]) -> Columns:
    """Takes xcolumn, ycolumn, errcolumn and bitmask out of the parameters."""
    x = choose_x(table, parameters.pop("xcolumn", None))
    y = choose(table, "ycolumn", parameters.pop("ycolumn", None), names.VALUES)
    if x is None or y is None:
        raise DataError(f"give {'xcolumn' if x is None else 'ycolumn'}, as no column has a usual "
                        f"name; they are {', '.join(map(str, table))}")
    doubts: list[str] = []
    counts, given = is_poisson(parameters, "family"), parameters.pop("errcolumn", None)
    errors = choose_errors(table, y, given, [] if counts else doubts)
    others = {name: column for name, column in table.items() if name not in (x, y, errors)}
    check_one_series(others)

    doubts += [f"{name} may mark limits or bad points, which are fitted as data; drop those rows"
               for name in among(others, names.MARKS) if 1 < count_values(others[name]) <= 3]
    if counts and parameters.get("exposure") is None:
        doubts += [f"{name} is not used, and varies; give each bin's as exposure"
                   for name in among(others, names.EXPOSURES) if count_values(others[name]) > 1]
    bitmask = parameters.pop("bitmask", None)
    automatic = bitmask in (None, "auto")
    # lightkurve's readers apply a mask, and note it so (src/lightkurve/io/tess.py).
    if automatic and "QUALITY_BITMASK" not in meta:
        doubts += doubt_flags(others)
    return Columns(
        x=10 ** split(table[x], "x")[0] if key(x) == "loglam" else table[x], y=table[y],
        errors=None if errors is None else table[errors], errtype=names.errtype_of(errors),
        flagged=None if automatic else find_flagged(others, bitmask),
        x_name=str(x), y_name=str(y), doubts=tuple(doubts))
