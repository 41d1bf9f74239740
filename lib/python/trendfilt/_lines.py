"""From the caller's `lines` to the parameters that tf_find takes for them."""
import codecs
import os
from pathlib import Path
from typing import Any, Mapping, NamedTuple, Optional

import numpy as np

from . import _library as c
from ._problems import DataError, ParameterError
from ._series import Series
from ._units import Axis, is_known, size_in

BUILT_IN = ("galaxy", "quasar", "star")


class Lines(NamedTuple):
    parameters: c.Parameters
    names: Mapping[str, str] = {}  # the caller's, by those that the library was given
    path: Optional[str] = None


def read_file(path: str) -> Lines:
    try:
        raw = Path(path).read_bytes()
    except (OSError, ValueError) as fault:
        raise ParameterError(f"lines={path!r} is not one of {', '.join(BUILT_IN)}, and cannot be "
                             f"read: {getattr(fault, 'strerror', fault)}") from None
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeError:
        text = raw.decode("latin-1")
    if "\0" in text:
        raise ParameterError(f"{path}: it is not text; write a rest wavelength on each line")
    return Lines(dict(linelist=text + "\n"), path=path)


def write_list(lines: Any, axis: Axis) -> Lines:
    """The library gets numbers for names, so the caller's may be any text."""
    named = isinstance(lines, Mapping)
    try:
        rest = np.atleast_1d(axis.place(list(lines.values()) if named else lines, "lines"))
    except DataError as fault:
        raise ParameterError(f"{fault}. Give rest wavelengths, or a mapping from names to those, "
                             "such as dict(zip(names, wavelengths))") from None
    if rest.ndim != 1 or rest.size == 0 or not np.isfinite(rest).all():
        raise ParameterError(f"lines={lines!r:.200}; give a finite rest wavelength for each line")
    own = map(str, lines) if named else (f"{one:.10g}" for one in rest)
    return Lines(dict(linelist="".join(f"{one!r} {k}\n" for k, one in enumerate(rest.tolist()))),
                 {str(k): name for k, name in enumerate(own)})


def describe_axis(series: Series, built_in: bool) -> c.Parameters:
    unit = None if series.is_from_file else series.axis.unit
    sizes = dict(metres=size_in(unit, "m"), hertz=Axis(unit).hertz(), speed=size_in(unit, "km/s"))
    if built_in and is_known(unit) and not any(sizes.values()) and series.kind != "lightcurve":
        raise ParameterError("a built-in list needs a wavelength, a frequency or an energy, and x "
                             f"is in {str(unit)!r}; give the lines' own values of x")
    return sizes


def read_lines(lines: Any, series: Series) -> Lines:
    if lines is None or (isinstance(lines, str) and not lines):
        return Lines({})
    if isinstance(lines, str) and lines.lower() in BUILT_IN:
        found = Lines(dict(lines=lines))
    elif isinstance(lines, (str, os.PathLike)):
        found = read_file(os.fsdecode(lines))
    else:
        found = write_list(lines, series.axis)
    return found._replace(parameters={**describe_axis(series, "lines" in found.parameters),
                                      **found.parameters})
