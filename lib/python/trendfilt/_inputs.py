"""From the caller's arrays, spectra, tables or files to series."""
import os
from dataclasses import replace
from typing import Any, NamedTuple, Optional

import numpy as np

from ._data import Data
from ._files import is_hdu, is_path, read_file
from ._library import Array
from ._problems import DataError, ParameterError
from ._reading import CHOICES, is_poisson
from ._series import Layout, Series
from ._tables import columns_of, read_table
from ._times import is_rounded
from ._units import (Axis, attach, convert, difference_unit, magnitude_size, product, size_in,
                     split, unit_of)

# The power of sigma that each errtype holds. std is astropy's word (NDUncertainty).
POWERS = dict(sigma=1, std=1, var=2, ivar=-2)
ROUNDED = ("x has run together, as its steps are too small for its size; subtract a zero before it "
           "is rounded, or give an astropy Time in two parts, or datetime64")


class Arrays(NamedTuple):
    x: Any
    y: Any
    errors: Any
    flagged: Any
    y_name: str
    along: Optional[int]  # the axis of y on which x runs, if the object says


def is_nddata(value: Any) -> bool:
    """specutils's spectra are too, and its SpectrumCollection is like them."""
    return all(hasattr(type(value), name) for name in ("uncertainty", "mask", "wcs"))


def name_of(column: Any) -> str:
    """That of an astropy Column or a pandas Series."""
    name = getattr(column, "name", None)
    return name if isinstance(name, str) else ""


def world_axis(nddata: Any) -> tuple[Any, int]:
    """The spectral or time coordinates of an NDData, and the axis along which they run."""
    if hasattr(nddata, "spectral_axis"):  # before specutils 2 it was always the last
        return nddata.spectral_axis, getattr(nddata, "spectral_axis_index", -1)
    shape = np.shape(nddata.data)
    wcs: Any = getattr(nddata.wcs, "low_level_wcs", None)
    for world, kind in enumerate(wcs.world_axis_physical_types if wcs else ()):
        pixel = np.flatnonzero(wcs.axis_correlation_matrix[world])
        if pixel.size == 1 and wcs.pixel_n_dim == len(shape) and (
                len(shape) == 1 or str(kind).startswith(("em.", "spect.", "time"))):
            axis = len(shape) - 1 - int(pixel[0])
            along = np.arange(shape[axis])
            values = wcs.pixel_to_world_values(*(along * (k == pixel[0])
                                                 for k in range(len(shape))))
            from astropy.units import Unit
            return attach(values[world] if wcs.world_n_dim > 1 else values,
                          Unit(wcs.world_axis_units[world], parse_strict="silent")), axis
    raise DataError("the NDData has no WCS with an axis of wavelength or time; give x before it")


def unpack(x: Any, y: Any, sigma: Any) -> Arrays:
    along = None
    if y is None and is_nddata(x):
        y, (x, along) = x, world_axis(x)
    elif y is None and hasattr(x, "iloc"):  # a pandas Series
        x, y = x.index, x
    elif y is None:
        raise DataError("give x and y, or else a file, a spectrum or a table; x is of the type "
                        + type(x).__name__)
    if not is_nddata(y):
        return Arrays(x, y, sigma, None, name_of(y), along)
    values = y.flux if hasattr(y, "flux") else y.data
    return Arrays(x, attach(values, y.unit) if unit_of(values) is None else values,
                  y.uncertainty if sigma is None else sigma, y.mask, "Flux" * hasattr(y, "flux"),
                  along)


def read_sigma(errors: Any, errtype: Optional[str], y_unit: Any) -> Array:
    """Negative errors become NaN."""
    if errtype in (None, "auto"):
        errtype = getattr(errors, "uncertainty_type", "sigma")
    if str(errtype) not in POWERS:
        raise ParameterError(f"errtype={errtype!r}; it must be one of auto, sigma, ivar, var")
    if hasattr(errors, "uncertainty_type"):
        errors = errors.array if errors.unit is None else errors.quantity
    power = POWERS[str(errtype)]
    stored, own = split(errors, "sigma")
    if own is not None and own != y_unit:
        stored = convert(errors, product(None, difference_unit(y_unit), power), "sigma")
    stored[stored < 0] = np.nan
    with np.errstate(divide="ignore"):
        return stored if power == 1 else np.sqrt(stored) if power == 2 else 1 / np.sqrt(stored)


def sample_axis(x: Array, y: Array, along: Optional[int]) -> int:
    """The axis of y along which x runs: the last, unless only another has its length."""
    if x.ndim == 0 or y.ndim == 0:
        raise DataError(f"x and y have the shapes {x.shape} and {y.shape}, and must be arrays")
    if along is not None:
        return along % y.ndim
    fitting = [k for k in range(y.ndim) if x.shape == (y.shape[k],)]
    return fitting[0] if len(fitting) == 1 else y.ndim - 1


def read_arrays(found: Arrays) -> Data:
    axis, x = Axis.of(found.x)
    y, y_unit = split(found.y, "y")
    along = sample_axis(x, y, found.along)
    if y.size == 0:
        raise DataError("the series is empty")
    layout = Layout(y.shape[:along] + y.shape[along + 1:], along)
    sizes = [y.shape[along]] * (y.size // y.shape[along])
    xs, ys = layout.unstack(x, sizes, "x"), layout.unstack(y, sizes, "y")
    if found.flagged is not None:
        for one, flags in zip(ys, layout.unstack(split(found.flagged, "the mask")[0], sizes,
                                                 "the mask")):
            one[flags != 0] = np.nan
    doubts, magnitudes = (ROUNDED,) * is_rounded(xs[0]), magnitude_size(y_unit)
    return Data([Series(*arrays, None, None, axis, y_unit, None, name_of(found.x), magnitudes,
                        axis.jdref + axis.origin, doubts, found.y_name) for arrays in zip(xs, ys)],
                layout)


def with_magnitudes(series: Series, given: Any) -> Series:
    if isinstance(given, str):
        raise ParameterError(f"magnitudes={given!r}; it takes True or False, not text")
    number = split(given, "magnitudes")[0]
    if number.ndim:
        raise ParameterError(f"magnitudes={given!r:.200}; it takes True or False")
    return replace(series, magnitudes=series.magnitudes or 1.0 if number == 1 else float(number))


def check_counts(series: Series, parameters: dict[str, Any], exposed: bool) -> None:
    """The reader finds the exposures of a rate itself."""
    if exposed and not is_poisson(parameters, "family"):
        raise ParameterError('exposure is for counts, with family="poisson"')
    reading = series.reading
    rate = reading is not None and reading.about["y_kind"] == "rate"
    if is_poisson(parameters) and (exposed or not (rate or series.is_from_file)) and (rate or any(
            size_in(base, "s") for base in getattr(series.y_unit, "bases", ()))):
        raise DataError('y is a rate, and "poisson" needs counts; give the rate times the '
                        'exposure as y, with family="poisson" and exposure')


def amended(data: Data, sigma: Any, errtype: Any, parameters: dict[str, Any]) -> Data:
    """With the caller's errors, exposure and magnitudes, which are taken from the parameters."""
    series, layout = list(data.series), data._layout
    exposure, magnitudes = parameters.pop("exposure", None), parameters.pop("magnitudes", None)
    sizes = [one.x.size for one in series]
    check_counts(series[0], parameters, exposure is not None)
    if sigma is not None:
        parts = layout.unstack(read_sigma(sigma, errtype, series[0].y_unit), sizes, "sigma")
        series = [one.with_values(one.y, part, one.y_unit) for one, part in zip(series, parts)]
    if exposure is not None:
        exposure, unit = split(exposure, "exposure")
        series = [replace(one, exposure=part, exposure_unit=unit, reading=None)
                  for one, part in zip(series, layout.unstack(exposure, sizes, "exposure"))]
    if magnitudes is not None:
        series = [with_magnitudes(one, magnitudes) for one in series]
    return Data(series, layout)


def is_list_of_arrays(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and len(value) > 0 and all(
        is_nddata(one) or isinstance(one, (list, tuple)) or len(getattr(one, "shape", ())) == 1
        for one in value)


def members(x: Any, y: Any, sigma: Any) -> Optional[list[tuple[Any, Any, Any]]]:
    """The x, y and sigma of each, if the caller gave a list of inputs or of arrays."""
    if y is not None:
        if not is_list_of_arrays(y):
            return None
        lists = [one if is_list_of_arrays(one) or len(getattr(one, "shape", ())) == 2
                 else [one] * len(y) for one in (x, y, sigma)]
        if len(set(map(len, lists))) > 1:
            raise DataError("x, y and sigma hold different numbers of series")
        return list(zip(*lists))
    if type(x).__name__.endswith("Collection") and isinstance(getattr(x, "data", None), list):
        x = x.data  # lightkurve's LightCurveCollection
    if isinstance(x, (list, tuple)) and not is_hdu(x) and x and all(
            is_path(one) or is_hdu(one) or isinstance(one, Data) or is_nddata(one)
            or columns_of(one) is not None for one in x):
        return [(one, None, sigma) for one in x]
    return None


def read_one(x: Any, y: Any, sigma: Any, task: str, parameters: dict[str, Any]) -> Data:
    whole = y is None and (is_path(x) or is_hdu(x))
    columns = columns_of(x) if y is None and not whole else None
    errtype = parameters.get("errtype")
    if whole or columns is not None:
        if sigma is not None:
            parameters.update(errcolumn="none", errtype=None)
        data = read_file(x, task, parameters) if columns is None else \
            read_table(x, columns, task, parameters)
        return amended(data, sigma, errtype, parameters)

    parameters.pop("errtype", None)
    if isinstance(x, Data) and y is None:
        if given := [name for name in CHOICES if parameters.pop(name, None) is not None]:
            raise ParameterError(f"the data have been read already; give {given[0]} to read()")
        return amended(x, sigma, errtype, parameters)
    found = unpack(x, y, sigma)
    unused = parameters.get("errcolumn") == "none" and parameters.pop("errcolumn")
    return amended(read_arrays(found), None if unused else found.errors, errtype, parameters)


def read_data(x: Any, y: Any, sigma: Any, parameters: dict[str, Any],
              task: str = "trendfilt") -> Data:
    """As that task would. Takes the parameters that describe the data out of `parameters`."""
    for name in CHOICES:
        kinds: Any = (type(None), str, int, np.integer) + (
            (list, tuple, range) if name == "apertures" else (os.PathLike,))
        if not isinstance(parameters.get(name), kinds):
            raise ParameterError(f"{name}={parameters[name]!r:.200}; it takes a name or a number")
    if (listed := members(x, y, sigma)) is None:
        return read_one(x, y, sigma, task, parameters)
    given, series = dict(parameters), list[Series]()
    for member in listed:
        parameters.update(given)
        series += read_data(*member, parameters, task).series
    return Data(series, Layout((len(series),)))
