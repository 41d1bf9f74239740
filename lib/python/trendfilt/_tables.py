"""Finding x, y and the errors among a table's columns. Nothing is guessed from their order."""
import re
from typing import Any, NamedTuple, Optional

import numpy as np

from ._problems import DataError, ParameterError

# Names are compared by their letters and digits, in lower case, and are in order of preference.
# They are the commonest of those that the tasks know, whose sources lib/read/conventions cites.
TIMES = "time bjd bjdtdb btjd bkjd hjd mjd jd t".split()
WAVELENGTHS = "wavelength wave lambda spectralaxis frequency freq loglam".split()
MAGNITUDES = "mag magnitude magpsf".split()
VALUES = "flux pdcsapflux sapflux rate counts".split() + MAGNITUDES + ["y"]
ERRORS = dict(sigma="err error sigma unc uncertainty", ivar="ivar", var="var variance")
FLAGS = "quality sapquality andmask dq mask catflags flags flag".split()
GROUPS = "filter band passband bandpass filtercode fid sourceid objectid objid order".split()
LIKE_ERRORS = r"err|sig|unc|var|^e_"
LIKE_LIMITS = r"upper.?lim|is.?limit|uplim|non.?det"


class Columns(NamedTuple):
    x: Any
    y: Any
    errors: Any
    errtype: str
    flagged: Any
    kind: str
    magnitudes: bool
    doubts: list[str]


def key(name: object) -> str:
    return re.sub(r"[^a-z0-9]", "", str(name).lower())


def names_of(table: Any) -> Optional[list[Any]]:
    """Those of an astropy table, a record array, a DataFrame or a dict; None for anything else."""
    if isinstance(table, np.ndarray):
        names = table.dtype.names
    else:
        names = table.keys() if isinstance(table, dict) or hasattr(table, "columns") else None
    return None if names is None else list(names)


def choose(names: list[Any], parameter: str, given: object, usual: list[str]) -> Any:
    """The column that is given, or else the first of the usual; None if there is no usual one."""
    if given and given in names:
        return given
    wanted = [key(given)] if given else usual
    found = [name for one in wanted for name in names if key(name) == one]
    if given and not found:
        raise ParameterError(f"{parameter}={given!r}; the columns are {', '.join(map(str, names))}")
    return found[0] if found else None


def choose_x(names: list[Any], given: object) -> Any:
    time, wavelength = (choose(names, "xcolumn", given, usual) for usual in (TIMES, WAVELENGTHS))
    if time is not None and wavelength is not None and not given:
        raise DataError(f"give xcolumn, as x may be {time} or {wavelength}")
    return choose(names, "xcolumn", given, TIMES + WAVELENGTHS + ["x"])


def error_names(y_name: str) -> dict[str, str]:
    """The keys that y's errors may have, each with its errtype. Those with y's own name lead."""
    words = {word: errtype for errtype, text in ERRORS.items() for word in text.split()}
    paired = {name: errtype for word, errtype in words.items()
              for name in (key(y_name) + word, word + key(y_name))}
    return paired | {"e" + key(y_name): "sigma", "d" + key(y_name): "sigma"} | words


def check_one_series(table: Any, names: list[Any]) -> None:
    for name in names:
        count = len(set(np.ravel(table[name]).tolist())) if key(name) in GROUPS else 1
        if count > 1:
            raise DataError(f"the table holds {count} series, one for each {name}; fit them one "
                            f"at a time, as table[table[{name!r}] == value]")


def find_flagged(table: Any, names: list[Any], bitmask: Any, doubts: list[str]) -> Any:
    """The points that bitmask leaves out, or None."""
    name = choose(names, "", None, FLAGS)
    flags = np.zeros(0) if name is None else np.ma.filled(table[name], 0)
    if bitmask in (None, "auto"):
        # lightkurve's readers apply a mask, and note it so (src/lightkurve/io/tess.py).
        applied = "QUALITY_BITMASK" in getattr(table, "meta", ())
        if flags.dtype.kind in "biuf" and np.any(flags) and not applied:
            doubts.append(f"{np.count_nonzero(flags)} points have flags in {name}, which are not "
                          'applied; give the bits as bitmask, or "all", or 0 for none')
        return None
    try:
        bitmask = -1 if bitmask == "all" else int(str(bitmask), 0)
    except ValueError:
        raise ParameterError(f'bitmask={bitmask!r}; give a whole number, or "all"') from None
    if bitmask and (name is None or flags.dtype.kind not in "biuf"):
        raise ParameterError("bitmask is given, but the table has no column of flags")
    return np.asarray(flags, np.int64) & bitmask != 0 if bitmask else None


def read_columns(table: Any, names: list[Any], parameters: dict[str, Any]) -> Columns:
    """Takes xcolumn, ycolumn, errcolumn and bitmask out of the parameters."""
    x = choose_x(names, parameters.pop("xcolumn", None))
    y = choose(names, "ycolumn", parameters.pop("ycolumn", None), VALUES)
    if x is None or y is None:
        raise DataError(f"give {'xcolumn' if x is None else 'ycolumn'}, as no column has a usual "
                        f"name; they are {', '.join(map(str, names))}")
    check_one_series(table, names)

    given, usual = parameters.pop("errcolumn", None), error_names(y)
    errors = None if given == "none" else choose(names, "errcolumn", given, list(usual))
    doubts = [f"no errors are used, though {name} may hold them; see errcolumn" for name in names
              if errors is None and not given and re.search(LIKE_ERRORS, str(name), re.I)][:1]
    doubts += [f"{name} may mark limits, which are fitted as data; mask or drop those rows"
               for name in names if re.search(LIKE_LIMITS, str(name), re.I)
               and np.asarray(table[name]).dtype.kind in "biu" and np.any(table[name])]
    suffixes = [kind for kind in ("ivar", "var") if key(errors).endswith(kind)]
    errtype = usual.get(key(errors), (suffixes + ["sigma"])[0])
    return Columns(
        x=10 ** np.asanyarray(table[x], float) if key(x) == "loglam" else table[x], y=table[y],
        errors=None if errors is None else table[errors], errtype=errtype,
        flagged=find_flagged(table, names, parameters.pop("bitmask", None), doubts),
        kind="lightcurve" if key(x) in TIMES else "spectrum" if key(x) in WAVELENGTHS else "auto",
        magnitudes=key(y) in MAGNITUDES, doubts=doubts)
