"""From the caller's arrays, spectra or tables to series."""
from typing import Any, Optional

import numpy as np

from . import _names as names
from ._data import Data
from ._library import Array
from ._problems import DataError, ParameterError
from ._series import Layout, Series
from ._tables import Columns, columns_of, is_poisson, read_columns
from ._times import is_rounded
from ._units import (Axis, attach, convert, difference_unit, is_known, product, size_in, split,
                     unit_of)

# The power of sigma that each errtype holds. std is astropy's word (NDUncertainty).
POWERS = dict(sigma=1, std=1, var=2, ivar=-2)
ROUNDED = ("x has run together, as its steps are too small for its size; subtract a zero before it "
           "is rounded, or give an astropy Time in two parts, or datetime64")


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


def unpack(x: Any, y: Any, sigma: Any, parameters: dict[str, Any]) -> Columns:
    if y is None and (table := columns_of(x)) is not None:
        if sigma is not None:
            parameters["errcolumn"] = "none"
        found = read_columns(table, getattr(x, "meta", None) or (), parameters)
        return found if sigma is None else found._replace(errors=sigma, errtype="sigma")
    along = None
    if y is None and is_nddata(x):
        y, (x, along) = x, world_axis(x)
    elif y is None and hasattr(x, "iloc"):  # a pandas Series
        x, y = x.index, x
    elif y is None:
        raise DataError(f"give x and y, or else a spectrum or a table; x is a {type(x).__name__}")
    found = Columns(x, y, sigma, x_name=name_of(x), y_name=name_of(y), along=along)
    if is_nddata(y):
        values = y.flux if hasattr(y, "flux") else y.data
        found = found._replace(y=values if unit_of(values) else attach(values, y.unit),
                               errors=y.uncertainty if sigma is None else sigma, flagged=y.mask,
                               y_name="Flux" * hasattr(y, "flux"))
    if parameters.get("errcolumn") == "none":
        del parameters["errcolumn"]
        return found._replace(errors=None)
    return found


def read_sigma(found: Columns, errtype: Optional[str], y_unit: Any) -> Array:
    """Negative errors become NaN."""
    errors = found.errors
    if errtype in (None, "auto"):
        errtype = getattr(errors, "uncertainty_type", found.errtype)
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


def by_series(values: Array, shape: tuple[int, ...], axis: int, name: str) -> list[Array]:
    """A row for each series. One value stands for all the points, and one row for all series."""
    count, n = int(np.prod(shape[:axis] + shape[axis + 1:])), shape[axis]
    if values.ndim == 0 or values.shape == (n,):
        return [np.full(n, values)] * count
    if values.ndim != len(shape) or any(
            own != size and (own != 1 or len(shape) == 1 or name == "x" and k == axis)
            for k, (own, size) in enumerate(zip(values.shape, shape))):
        raise DataError(f"y has the shape {shape}, and {name} has the shape {values.shape}")
    return list(np.moveaxis(np.broadcast_to(values, shape), axis, -1).reshape(count, n).copy())


def read_magnitudes(given: Any, y_unit: Any, y_name: str) -> float:
    """y's unit in mag, or 0. astropy also converts dex and dB to mag, but those grow with flux."""
    unit = difference_unit(y_unit)
    size = size_in(unit, "mag") if str(unit).endswith("mag") else 0.0
    if given is None:
        return size if is_known(unit) and str(unit) else float(names.is_magnitude(y_name))
    if isinstance(given, str):
        raise ParameterError(f"magnitudes={given!r}; it takes True or False, not text")
    number = split(given, "magnitudes")[0]
    if number.ndim:
        raise ParameterError(f"magnitudes={given!r:.200}; it takes True or False")
    return size or 1.0 if number == 1 else float(number)


def check_counts(parameters: dict[str, Any], exposed: bool, y_unit: Any, y_name: str) -> None:
    family, noise = is_poisson(parameters, "family"), is_poisson(parameters, "noise")
    if exposed and not family:
        raise ParameterError('exposure is for counts, with family="poisson"')
    if (family or noise) and (names.is_rate(y_name) or any(
            size_in(base, "s") for base in getattr(y_unit, "bases", ()))):
        raise DataError('y is a rate, and "poisson" needs counts; give the rate times the '
                        'exposure as y, with family="poisson" and exposure')


def read_arrays(found: Columns, parameters: dict[str, Any]) -> Data:
    axis, x = Axis.of(found.x)
    y, y_unit = split(found.y, "y")
    along, shape = sample_axis(x, y, found.along), y.shape
    if y.size == 0:
        raise DataError("the series is empty")
    xs, ys = by_series(x, shape, along, "x"), by_series(y, shape, along, "y")
    if found.flagged is not None:
        for one, flags in zip(ys, by_series(split(found.flagged, "the mask")[0], shape, along,
                                            "the mask")):
            one[flags != 0] = np.nan

    errtype, exposure = parameters.pop("errtype", None), parameters.pop("exposure", None)
    sigmas: list[Any] = [None] * len(ys)
    exposures, exposure_unit = sigmas, None
    if found.errors is not None:
        sigmas = by_series(read_sigma(found, errtype, y_unit), shape, along, "sigma")
    if exposure is not None:
        exposure, exposure_unit = split(exposure, "exposure")
        exposures = by_series(exposure, shape, along, "exposure")
    magnitudes = read_magnitudes(parameters.pop("magnitudes", None), y_unit, found.y_name)
    check_counts(parameters, exposure is not None, y_unit, found.y_name)
    doubts = found.doubts + (ROUNDED,) * is_rounded(xs[0])
    return Data([Series(*arrays, axis, y_unit, exposure_unit, found.x_name, magnitudes,
                        axis.jdref + axis.origin, doubts, found.y_name)
                 for arrays in zip(xs, ys, sigmas, exposures)],
                Layout(shape[:along] + shape[along + 1:], along))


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
    if not isinstance(x, (list, tuple)) and isinstance(getattr(x, "data", None), list):
        x = x.data  # lightkurve's LightCurveCollection
    if isinstance(x, (list, tuple)) and x and all(
            isinstance(one, Data) or is_nddata(one) or columns_of(one) is not None for one in x):
        return [(one, None, sigma) for one in x]
    return None


def read_data(x: Any, y: Any, sigma: Any, parameters: dict[str, Any]) -> Data:
    """Takes the parameters that describe the data out of `parameters`."""
    for name in ("xcolumn", "ycolumn", "errcolumn", "errtype", "bitmask"):
        if not isinstance(parameters.get(name), (type(None), str, int, np.integer)):
            raise ParameterError(f"{name}={parameters[name]!r:.200}; it takes a name or a number")
    if isinstance(x, Data) and y is None and sigma is None:
        return x
    if (listed := members(x, y, sigma)) is None:
        return read_arrays(unpack(x, y, sigma, parameters), parameters)
    given, series = dict(parameters), list[Series]()
    for member in listed:
        parameters.update(given)
        series += read_data(*member, parameters).series
    return Data(series, Layout((len(series),)))
