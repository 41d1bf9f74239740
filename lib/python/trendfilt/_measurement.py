"""Measuring a feature of a fit."""
import ctypes
from dataclasses import dataclass, fields
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

from . import _library as c
from ._export import Shown, Tabular
from ._library import lib
from ._problems import ParameterError
from ._series import Series
from ._units import Axis, attach, difference_unit, is_known, product, size_in, units

PLACES = ("position", "center", "centroid")


class Estimate(NamedTuple):
    """A quantity with its interval, and its standard deviation over the nboot replicates that
    define it. What is undefined is NaN."""

    value: Any
    lower: Any
    upper: Any
    sigma: Any
    nboot: int


@dataclass(frozen=True, repr=False)
class Measurement(Tabular, Shown):
    """The quantities of the task tfmeasure, as attributes or by name.

    decline and deltamag are None without `after`, and velocity without `restwave`. lineflux is None
    unless y is a flux per unit frequency, and x a wavelength or a frequency.
    """

    extremum: str
    warnings: tuple[str, ...]
    position: Estimate
    value: Estimate
    depth: Estimate
    reldepth: Estimate
    center: Estimate
    width: Estimate
    integral: Estimate
    area: Estimate
    eqwidth: Estimate
    meandepth: Estimate
    decline: Optional[Estimate] = None
    deltamag: Optional[Estimate] = None
    lineflux: Optional[Estimate] = None
    centroid: Optional[Estimate] = None
    dispersion: Optional[Estimate] = None
    w50: Optional[Estimate] = None
    w20: Optional[Estimate] = None
    velocity: Optional[Estimate] = None

    def __getitem__(self, name: str) -> Estimate:
        found = getattr(self, name, None)
        if not isinstance(found, Estimate):
            raise KeyError(name)
        return found

    @classmethod
    def quantities(cls) -> list[str]:
        return [one.name for one in fields(cls) if one.name not in ("extremum", "warnings")]

    def keys(self) -> list[str]:
        """The quantities that it has."""
        return [name for name in self.quantities() if getattr(self, name) is not None]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def to_dict(self) -> dict[str, Any]:
        """For each quantity, a dict of its value, lower, upper, sigma and nboot."""
        return {name: self[name]._asdict() for name in self}

    def _columns(self) -> dict[str, Any]:
        """A row for each quantity, as in the task's table."""
        rows = [self[name] for name in self]
        return dict(quantity=np.array(self.keys()),
                    **{name: np.array([np.asarray(row[k]) for row in rows])
                       for k, name in enumerate(Estimate._fields)},
                    unit=np.array([str(getattr(row.value, "unit", "")) for row in rows]))

    def _text(self, name: str, part: int) -> str:
        value = np.asarray(self[name][part])[()]
        if name in PLACES and part < 3 and isinstance(value, np.longdouble):
            return np.format_float_positional(value, 13)
        return f"{value:.{10 if name in PLACES and part < 3 else 5}g}"

    def _brief(self) -> dict[str, str]:
        return {name: self._text(name, 0) for name in ("center", "width", "depth", "area")}

    def _shown(self) -> tuple[str, list[list[str]]]:
        return f"Measurement of a {self.extremum}", [
            ["quantity", *Estimate._fields[:4], "unit"],
            *([name, *(self._text(name, k) for k in range(4)),
               str(getattr(self[name].value, "unit", ""))] for name in self)]


def describe_units(series: Series, y_unit: Any, parameters: c.Parameters) -> dict[str, float]:
    """What the library needs to know for `z`, `restwave` and the line flux."""
    if series.is_from_file:
        return {}
    unit = series.axis.unit
    known = dict(metres=size_in(unit, "m"), hertz=series.axis.hertz(),
                 janskys=size_in(y_unit, "Jy") if y_unit is difference_unit(y_unit) else 0)
    asked = "z" if parameters.get("z") else "restwave" if "restwave" in parameters else None
    if asked and not any(known[one] or parameters.get(one) for one in ("metres", "hertz")):
        if is_known(unit) or series.axis.in_days or series.axis.origin:
            way = "for a decline, multiply after by 1 + z" if asked == "z" else "use center"
            what = f"in {unit}" if is_known(unit) else "a time"
            raise ParameterError(f"{asked} is for wavelengths, frequencies and energies, and x is "
                                 f"{what}; {way} instead")
    return known


def measure(fit: c.Owned, parameters: c.Parameters, axis: Axis, y: Any) -> Measurement:
    """y is the unit of the fit."""
    made, stop = c.Owned(lib.tf_measurement_free), c.stop_flag()
    c.call_at_length(lib.tf_fit_measure, fit, c.listed(parameters), lib.tf_progress_until_set,
                     ctypes.byref(stop), ctypes.byref(made), stop=stop)

    x, dy = axis.unit, difference_unit(y)
    mag, flux = (units().mag, units().Unit("erg / (s cm2)")) if is_known(y) else (None, None)
    speed = units().Unit("km / s") if is_known(x) else None
    estimates = {}
    for name, unit in dict(position=x, value=y, depth=dy, reldepth=None, center=x, width=x,
                           integral=product(dy, x), area=product(dy, x), eqwidth=x, meandepth=None,
                           decline=dy, deltamag=mag, lineflux=flux, centroid=x, dispersion=x,
                           w50=x, w20=x, velocity=speed).items():
        if found := lib.tf_measurement_get(made, name.encode()):
            e = found.contents
            value, lower, upper = (axis.absolute(one) if name in PLACES else attach(one, unit)
                                   for one in (e.value, e.lower, e.upper))
            estimates[name] = Estimate(value, lower, upper, attach(e.sigma, difference_unit(unit)),
                                       e.nboot)
    warnings = axis.explain(c.lines(lib.tf_measurement_warnings(made)))
    return Measurement(lib.tf_measurement_extremum(made).decode(), tuple(warnings), **estimates)
