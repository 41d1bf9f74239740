"""Series from the library's reader, which chooses the columns, errors, flags and groups."""
import ctypes
from dataclasses import replace
from itertools import count, takewhile
from typing import Any, Callable, Optional, Sequence

import numpy as np

from . import _keywords as keywords
from . import _library as c
from ._data import Data
from ._library import lib
from ._parameters import for_library
from ._problems import DataError, ParameterError
from ._series import LEFT_OUT, Layout, Reading, Series
from ._units import Axis, parse_unit

# The parameters that only the reader has a use for.
CHOICES = keywords.trendfilt.taken_by("reader")
TEXTS = ("x_name x_unit y_name y_unit x_source y_source error_source flag_source label filter "
         "object band target x_kind y_kind medium").split()
NUMBERS = ("number", "aperture", "is_sum", "correlation1", "correlation2")


def is_poisson(parameters: dict[str, Any], *names: str) -> bool:
    return any(str(parameters.get(name)).lower() == "poisson"
               for name in names or ("family", "noise"))


def take_options(parameters: dict[str, Any], ranges: bool = True) -> dict[str, Any]:
    """Takes the reader's own out of the parameters, and copies those that it shares with a fit.
    Ranges that need x's unit must wait until that is known."""
    options = {}
    for name in CHOICES:
        value = parameters.pop(name, None)
        if name == "apertures" and isinstance(value, (list, tuple, range)):
            value = ",".join(map(str, value))
        if value is not None:
            options[name] = str(value)
    shared = for_library({name: parameters.get(name) for name in ("family", "noise", "bayes")})
    for name in ("sample", "exclude") * ranges:
        try:
            shared |= for_library({name: parameters.get(name)}, keywords.trendfilt)
        except ParameterError:
            pass
    return for_library(options) | shared


def number_of(native: Any, name: str) -> float:
    return float(lib.tf_series_number(native, name.encode()))


def series_of(native: Any, options: c.Parameters, source: Any = None, index: int = 0) -> Series:
    """A copy of the library's. That of a file has the file's units, if astropy is installed."""
    def texts(function: Any) -> list[str]:
        return [one.decode(errors="replace")
                for one in takewhile(bool, (function(native, k) for k in count()))]

    n = lib.tf_series_size(native)
    x, y, sigma, exposure = (c.copied(lib.tf_series_array(native, name), n)
                             for name in (b"x", b"y", b"sigma", b"exposure"))
    mask = c.copied(lib.tf_series_mask(native), n, np.uint8)
    if n == 0:
        x, y, mask = np.empty(0), np.empty(0), np.empty(0, np.uint8)
    about: dict[str, Any] = {
        name: lib.tf_series_text(native, name.encode()).decode(errors="replace") for name in TEXTS}
    about |= {name: number_of(native, name) for name in NUMBERS}
    spectral = lib.tf_series_text(native, b"spectral_unit").decode()
    units = [parse_unit(one) if source else None
             for one in (spectral or about["x_unit"], about["y_unit"])]
    reading = Reading(y, mask, exposure, about, tuple(texts(lib.tf_series_card)),
                      {name: value for name, value in options.items()
                       if name not in ("family", "noise", "bayes")},
                      is_poisson(dict(options)), source, index)
    masked = (mask != 0) & (mask != LEFT_OUT)
    return Series(x, np.where(masked, np.nan, y) if masked.any() else y, sigma,
                  None if about["y_kind"] == "rate" else exposure, Axis(units[0]), units[1], None,
                  about["x_name"], number_of(native, "magnitudes"), number_of(native, "jdref"),
                  tuple(c.lines("\n".join(texts(lib.tf_series_warning)).encode())), about["y_name"],
                  about["filter"], about["object"], about["label"], reading,
                  source.path if source else b"")


def place_of(native: Any) -> Any:
    """A series' rows in its table; or its image's shape and the axis along which it runs."""
    rows = c.copied(lib.tf_series_rows(native), lib.tf_series_size(native), np.int64)
    shape = list(takewhile(lambda size: size > 0,
                           (number_of(native, f"naxis{k}") for k in count(1))))
    if rows is not None or not shape:
        return rows
    return tuple(map(int, shape[::-1])), len(shape) - int(number_of(native, "axis"))


def layout_of(places: Sequence[Any], nrows: int = 0) -> Optional[Layout]:
    """That of the table or the image, if the series are its parts."""
    if len(places) > 1 and all(isinstance(one, np.ndarray) for one in places):
        rows = np.concatenate(places)
        if np.bincount(rows).max() == 1:
            return Layout((len(places),), rows=tuple(places), nrows=max(nrows, rows.max() + 1))
    elif len(places) > 1 and all(isinstance(one, tuple) and one == places[0] for one in places):
        shape, axis = places[0]
        grid = shape[:axis] + shape[axis + 1:]
        if np.prod(grid) == len(places):
            return Layout(grid, axis)
    return None


def read_all(opened: c.Owned, convert: Callable[[Any, int], Series], nrows: int = 0) -> Data:
    """convert makes a Series of the library's and its index."""
    native, places = ctypes.c_void_p(), []
    series: list[Series] = []
    for index in range(lib.tf_input_count(opened)):
        c.call(lib.tf_input_series, opened, index, ctypes.byref(native))
        series.append(sharing_x(convert(native, index), series))
        places.append(place_of(native))
    return Data(series, layout_of(places, nrows))


def sharing_x(series: Series, earlier: Sequence[Series]) -> Series:
    """A cube's spectra need only one x."""
    same = earlier and np.array_equal(series.x, earlier[0].x, True)
    return replace(series, x=earlier[0].x) if same else series


def rebuilt(series: Series, reading: Reading, parameters: c.Parameters) -> c.Owned:
    """As the library's series, with the parameters' sample and exclude applied."""
    made = c.Owned(lib.tf_series_delete)
    about = [*reading.about.items(), *(("card", card) for card in reading.cards),
             *((name, parameters[name]) for name in ("sample", "exclude") if name in parameters)]
    c.call(lib.tf_series_new, series.x.size,
           *map(c.pointer, (series.x, reading.y, series.sigma, reading.exposure, reading.mask)),
           c.listed(about), ctypes.byref(made))
    return made


def run(task: str, series: Series, parameters: c.Parameters) -> c.Owned:
    """The library's fit or catalog: of the reader's series as the task makes it, or of arrays."""
    finding, reading = task == "tffind", series.reading
    free = lib.tf_catalog_free if finding else lib.tf_fit_free
    try:
        if reading is None:
            function = lib.tf_find if finding else \
                lib.tf_fit_trend if task == "trendfilt" else lib.tf_fit_continuum
            data = c.data_of(series.x, series.y, series.weights, series.exposure)
            return c.make(function, free, [data], series.x.size, parameters)
        if is_poisson(dict(parameters)) and not reading.poisson:
            raise ParameterError('counts are read with their exposures, so give read() the same '
                                 'family or noise, "poisson"')
        given: list[Any] = [rebuilt(series, reading, parameters)] + [task.encode()] * (not finding)
        return c.make(lib.tf_find_series if finding else lib.tf_fit_series, free, given,
                      series.x.size, {**reading.options, **parameters})
    except DataError as fault:
        raise DataError(*series.axis.explain([str(fault)])) from None
