"""The caller's table, handed to the library's reader, and the units and times put back."""
import ctypes
import operator
import re
from collections import Counter
from dataclasses import replace
from typing import Any, Mapping, NamedTuple, Optional

import numpy as np

from . import _library as c
from ._data import Data
from ._library import lib
from ._problems import DataError
from ._reading import number_of, read_all, series_of, take_options
from ._series import Series
from ._units import Axis, difference_unit, is_known, magnitude_size, split, unit_of, unit_text

# Doubles hold every whole number up to this.
EXACT = 2 ** 53


class Column(NamedTuple):
    name: str
    cells: Any  # an array of doubles or of bytes
    about: dict[str, Any]
    axis: Axis = Axis()  # with its unit


def columns_of(table: Any) -> Optional[dict[Any, Any]]:
    """Those of an astropy table or row, a record array, a DataFrame or a mapping; else None."""
    if isinstance(table, np.ndarray):
        titles = table.dtype.names
    elif isinstance(table, Mapping):
        titles = list(table)
    else:  # astropy, Arrow, and pandas or Polars
        titles = next((getattr(table, name) for name in ("colnames", "column_names", "columns")
                       if hasattr(type(table), "__getitem__") and hasattr(table, name)), None)
    if titles is None:
        return None
    columns = {name: table[name] for name in titles}
    if hasattr(table, "table") and hasattr(table, "as_void"):  # a row
        return columns_of(table.table[table.index:table.index + 1])
    if hasattr(table, "reset_index") and hasattr(table, "index"):
        if table.index.name is not None:
            columns.setdefault(table.index.name, table.index)
        elif table.index.dtype.kind in "Mm":
            columns.setdefault("time", table.index)
    return columns


def words_of(values: Any) -> Any:
    def word(one: Any) -> bytes:
        if isinstance(one, (bool, np.bool_)):
            return b"T" if one else b"F"
        return one if isinstance(one, bytes) else str(one).encode(errors="replace")

    if isinstance(values, (list, tuple)):
        values = np.array(values, object)
    missing = np.broadcast_to(values.isna() if hasattr(values, "isna") else np.ma.getmask(values),
                              len(values))
    return np.array([b"" if gone or one is None or one != one else word(one) for one, gone
                     in zip(np.asarray(values).tolist(), missing.tolist())], "S")


def padded(name: str, cells: Any) -> Any:
    """Arrays of varying length, filled out with NaN."""
    arrays = [split(cell, name)[0].ravel() for cell in cells]
    n = max(map(len, arrays))
    return np.array([np.pad(one, (0, n - one.size), constant_values=np.nan) for one in arrays])


def first_cell(values: Any) -> Any:
    """The first that is not missing, in a list or an array of objects; otherwise any."""
    if not isinstance(values, (list, tuple)):
        values = np.asarray(values)
        values = values.ravel() if values.dtype.kind == "O" else values.flat[:1]
    return next((one for one in values if one is not None and not isinstance(one, float)
                 and type(one).__name__ != "NAType"), None)


def is_wide(values: Any) -> bool:
    array = np.asarray(values)
    return bool(array.dtype.kind in "iu" and (array.max() > EXACT or array.min() < -EXACT))


def column_of(name: str, values: Any, about: dict[str, Any]) -> Optional[Column]:
    """None for one that holds neither numbers, times nor words."""
    try:
        first = None if hasattr(values, "jd1") else first_cell(values)
        if isinstance(first, (np.ndarray, list)) and np.ndim(first):
            unit = unit_of(first) if unit_of(values) is None else values.unit
            return Column(name, padded(name, values), about, Axis(unit))
        if (isinstance(first, (str, bytes, bool, np.bool_)) or isinstance(first, (int, np.integer))
                and is_wide(values)) and np.ndim(values) == 1:
            return Column(name, words_of(values), about)
        if isinstance(values, (str, bytes)):
            return Column(name, words_of([values]).reshape(()), about)
        axis, numbers = Axis.of(values)
    except (TypeError, ValueError):
        return None
    if axis.in_days:
        about = dict(about, unit="d", **{"ucd": "time.epoch"} if axis.time_format else {})
    return Column(name, np.array(numbers, order="C"), about, axis)


def about_column(table: Any, name: Any, values: Any) -> dict[str, Any]:
    """Its unit, and what a VOTable or a FITS table said of it."""
    unit, meta = unit_of(values), getattr(getattr(values, "info", None), "meta", None)
    about = dict(unit=unit_text(unit))
    if isinstance(table, np.ndarray) and hasattr(type(table), "columns"):  # astropy's FITS_rec
        about["unit"] = getattr(table, "columns")[name].unit or ""
    if isinstance(meta, Mapping) and (ucd := meta.get("utype") or meta.get("ucd")):
        about["ucd"] = str(ucd)
    return about


def keywords_of(meta: Any) -> dict[str, Any]:
    pairs = meta.items() if hasattr(meta, "items") else ()
    return {str(name).upper(): "FT"[bool(value)] if isinstance(value, (bool, np.bool_)) else
            value if isinstance(value, str) else float(value) for name, value in pairs
            if isinstance(value, (str, int, float, np.integer, np.floating, np.bool_))}


def usable_columns(table: Any, given: dict[Any, Any]) -> tuple[list[Column], tuple[str, ...]]:
    """Those of the commonest length, with lone values repeated; and doubts about any others."""
    made = [(str(label), column_of(str(label), values, about_column(table, label, values)))
            for label, values in given.items()
            if values is not None and not hasattr(type(values), "separation")]  # no SkyCoord
    columns = [column for _, column in made if column]
    strange = ", ".join(name for name, column in made if not column)
    counts = Counter(len(one.cells) for one in columns if one.cells.ndim).most_common()
    if not counts:
        raise DataError("the table has no columns of numbers")
    nrows = counts[0][0]
    odd = ", ".join(one.name for one in columns if one.cells.ndim and len(one.cells) != nrows)
    if odd and counts[0][1] < 2:
        raise DataError(f"the columns differ in length: {odd} must have {nrows} rows")
    return ([one._replace(cells=np.full(nrows, one.cells)) if not one.cells.ndim else one
             for one in columns if one.cells.shape[:1] in ((), (nrows,))],
            (f"not used, for want of the others' {nrows} rows: {odd}",) * bool(odd)
            + (f"not used, as neither numbers, times nor words: {strange}",) * bool(strange))


def make_table(columns: list[Column], keywords: dict[str, Any]) -> c.Owned:
    table = c.Owned(lib.tf_table_free)
    c.call(lib.tf_table_new, len(columns[0].cells), ctypes.byref(table))
    c.call(lib.tf_table_add_keywords, table, c.listed(keywords))
    for name, cells, about, axis in columns:
        numbers, text = None, None
        if cells.dtype.kind == "S":
            text = (ctypes.c_char_p * len(cells))(*cells.tolist())
        else:
            numbers = c.pointer(cells)
            if cells.ndim > 1:
                about = dict(about, repeat=np.prod(cells.shape[1:]), length=cells.shape[-1])
        table.needs += [numbers, text]
        c.call(lib.tf_table_add_column, table, name.encode(errors="replace"), c.listed(about),
               numbers, text)
    return table


def choose_as_its_class_does(table: Any, parameters: dict[str, Any]) -> None:
    """A TimeSeries runs along `time`. lightkurve's methods change only `flux` and `flux_err`, and
    its readers apply a mask and note it so (src/lightkurve/lightcurve.py, io/tess.py)."""
    required = getattr(type(table), "_required_columns", None) or ()
    for parameter, name in dict(xcolumn="time", ycolumn="flux").items():
        if name in required and name in table.colnames and not parameters.get(parameter):
            parameters[parameter] = name
    meta = getattr(table, "meta", None)
    if isinstance(meta, Mapping) and "QUALITY_BITMASK" in meta \
            and parameters.get("bitmask") in (None, "auto"):
        parameters["bitmask"] = 0


def in_unit_of(y: Column, error: Column, power: int) -> Column:
    """astropy knows units that the reader does not, such as lightkurve's ppm."""
    own, unit = error.axis.unit, difference_unit(y.axis.unit)
    if not (power and is_known(own) and is_known(unit)) or own in (y.axis.unit, unit ** power):
        return error
    if not own.is_equivalent(unit ** power):
        return error
    return Column(error.name, own.to(unit ** power, error.cells), dict(error.about, unit=""))


def with_bits(flags: Column, bits: str) -> Column:
    """Flags above 2^53 would lose their low bits as doubles, so only the lowest bit is passed."""
    try:
        mask = int(bits.split()[0], 0)
        found = np.array([bool(int(one or 0) & mask) for one in flags.cells.tolist()])
    except ValueError:
        return flags
    return flags._replace(cells=found * float(mask & -mask))


def with_own_units(series: Series, x: Optional[Column], y: Optional[Column]) -> Series:
    """x and y are the columns whose values those are, if they are any's."""
    axis, y_unit = x.axis if x else Axis(), y.axis.unit if y else None
    return replace(series, axis=axis, y_unit=y_unit,
                   jdref=axis.jdref + axis.origin if axis.in_days else series.jdref,
                   magnitudes=magnitude_size(y_unit) if is_known(y_unit) and str(y_unit)
                   else series.magnitudes)


def read_columns(columns: list[Column], keywords: dict[str, Any], task: str, options: c.Parameters,
                 doubts: tuple[str, ...]) -> tuple[Data, list[Column]]:
    """Also the columns to read in their place, if the reader cannot have read one rightly."""
    native, better = make_table(columns, keywords), list(columns)
    opened = c.Owned(lib.tf_input_close, native)
    c.call(lib.tf_input_of_table, native, task.encode(), c.listed(options), ctypes.byref(opened))

    def convert(one: Any, index: int) -> Series:
        x, y, error = (int(number_of(one, f"{role}_column")) - 1 for role in ("x", "y", "error"))
        series = series_of(one, options)
        if y >= 0 and error >= 0:
            power = int(number_of(one, "error_power"))
            better[error] = in_unit_of(columns[y], columns[error], power)
        flags = lib.tf_series_text(one, b"flag_source").decode(errors="replace").split(" & ")
        for k, column in enumerate(columns):
            if len(flags) == 2 and column.name == flags[0] and column.cells.dtype.kind == "S":
                better[k] = with_bits(column, flags[1])
        return with_own_units(replace(series, doubts=doubts + series.doubts),
                              *(columns[k] if k >= 0 else None for k in (x, y)))

    return read_all(opened, convert, len(columns[0].cells)), better


def read_table(table: Any, given: dict[Any, Any], task: str, parameters: dict[str, Any]) -> Data:
    """given are its columns."""
    columns, doubts = usable_columns(table, given)
    places: dict[str, Any]
    # pandas numbers the columns of a file without a heading, and astropy calls them col1 and so on.
    if all(re.fullmatch(r"(col)?\d+", one.name) for one in columns):
        places = {one.name: k + 1 for k, one in enumerate(columns)}
        columns = [one._replace(name="") for one in columns]
    else:
        places = {one.name: f"label {one.name}" for one in columns if one.name.isdigit()}
        columns = [one._replace(name=places.get(one.name, one.name)) for one in columns]
    for name in {"xcolumn", "ycolumn", "errcolumn"} & set(parameters):
        parameters[name] = places.get(str(parameters[name]).lower(), parameters[name])
    choose_as_its_class_does(table, parameters)
    options = take_options(parameters, not any(one.axis.origin for one in columns))
    rest = keywords_of(getattr(table, "meta", None)), task, options, doubts
    data, better = read_columns(columns, *rest)
    return data if all(map(operator.is_, better, columns)) else read_columns(better, *rest)[0]
