"""From the caller's arrays, spectrum or table to plain arrays and what they mean."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from ._library import Array
from ._problems import DataError, ParameterError
from ._tables import Columns, names_of, read_columns
from ._units import Axis, attach, convert, difference_unit, is_time, size_in, split

# The power of sigma that each errtype holds. std is astropy's word (NDUncertainty).
POWERS = dict(sigma=1, std=1, var=2, ivar=-2)


@dataclass(frozen=True)
class Series:
    """Masked points have a y of NaN."""

    x: Array
    y: Array
    sigma: Optional[Array]
    exposure: Optional[Array]
    axis: Axis
    y_unit: Any
    exposure_unit: Any
    kind: str
    magnitudes: float  # y's unit in mag, or 0 for a flux
    jdref: float  # the Julian date at x = 0, or NaN
    doubts: list[str]

    def sigma_with_unit(self) -> Any:
        if self.sigma is None:
            return None
        return attach(self.sigma.copy(), difference_unit(self.y_unit))


def unpack(x: Any, y: Any, sigma: Any, parameters: dict[str, Any]) -> Columns:
    if y is not None:
        unused = parameters.get("errcolumn") == "none" and parameters.pop("errcolumn")
        return Columns(x, y, None if unused else sigma, "sigma", None, "auto", False, [])
    if hasattr(x, "spectral_axis") and hasattr(x, "uncertainty"):
        found = unpack(x.spectral_axis, x.flux, x.uncertainty, parameters)
        found = found._replace(flagged=x.mask, kind="spectrum")
    elif (names := names_of(x)) is not None:
        if sigma is not None:
            parameters["errcolumn"] = "none"
        found = read_columns(x, names, parameters)
    else:
        raise DataError("give x and y, or else a spectrum or a table")
    return found if sigma is None else found._replace(errors=sigma, errtype="sigma")


def read_sigma(errors: Any, errtype: str, y_unit: Any) -> Array:
    """Negative errors become NaN."""
    if hasattr(errors, "uncertainty_type"):
        errtype = errors.uncertainty_type
        errors = errors.array if errors.unit is None else errors.quantity
    if errtype not in POWERS:
        raise ParameterError(f"errtype={errtype!r}; it must be one of auto, sigma, ivar, var")
    power, unit = POWERS[errtype], difference_unit(y_unit)
    own = getattr(errors, "unit", None)
    if own is not None and own == y_unit:
        stored = split(errors, "sigma")[0]
    else:
        stored = convert(errors, None if unit is None else unit ** power, "sigma")
    stored[stored < 0] = np.nan
    with np.errstate(divide="ignore"):
        return stored if power == 1 else np.sqrt(stored) if power == 2 else 1 / np.sqrt(stored)


def like_x(values: Any, x: Array, name: str) -> Any:
    """A single value stands for all the points."""
    if np.ndim(values) == 0:
        return np.full(x.shape, values)
    if np.shape(values) != x.shape:
        raise DataError(f"{name} has the shape {np.shape(values)}, but x has {x.shape}; "
                        "fit one series at a time")
    return values


def unit_in_mag(unit: Any) -> float:
    """astropy also converts dex and dB to mag, but those grow with the flux."""
    unit = difference_unit(unit)
    return size_in(unit, "mag") if str(unit).endswith("mag") else 0.0


def kind_of(axis: Axis, otherwise: str) -> str:
    if size_in(axis.unit, "s"):
        return "lightcurve"
    spectral = size_in(axis.unit, "m") or size_in(axis.unit, "m/s") or axis.hertz()
    return "spectrum" if spectral else otherwise


def read_series(x: Any, y: Any, sigma: Any, parameters: dict[str, Any]) -> Series:
    """Takes the parameters that describe the data out of `parameters`."""
    found = unpack(x, y, sigma, parameters)
    axis, x = Axis.of(found.x)
    y, y_unit = split(found.y, "y")
    if x.ndim != 1 or y.ndim != 1:
        raise DataError(f"x and y have the shapes {x.shape} and {y.shape}, and must have one "
                        "dimension; fit one series at a time")
    like_x(y, x, "y")
    if found.flagged is not None:
        y[like_x(np.asarray(found.flagged, bool), x, "the mask")] = np.nan

    errtype, sigma = parameters.pop("errtype", None) or "auto", None
    if found.errors is not None:
        errtype = found.errtype if errtype == "auto" else errtype
        sigma = like_x(read_sigma(found.errors, errtype, y_unit), x, "sigma")
    exposure, exposure_unit = parameters.pop("exposure", None), None
    if exposure is not None:
        if parameters.get("family") != "poisson":
            raise ParameterError('exposure is for counts, with family="poisson"')
        exposure, exposure_unit = split(exposure, "exposure")
        exposure = like_x(exposure, x, "exposure")

    magnitudes = parameters.pop("magnitudes", None)
    if magnitudes is None:
        magnitudes = unit_in_mag(y_unit) if y_unit is not None else found.magnitudes
    known = np.flatnonzero(np.isfinite(x) & is_time(found.x))
    jdref = found.x[known[0]].jd - x[known[0]] if known.size else np.nan
    return Series(x, y, sigma, exposure, axis, y_unit, exposure_unit, kind_of(axis, found.kind),
                  (unit_in_mag(y_unit) or 1.0) if magnitudes else 0.0, jdref, found.doubts)
