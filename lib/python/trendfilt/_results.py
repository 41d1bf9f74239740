"""The results of fit and continuum."""
from dataclasses import replace
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import _keywords as keywords
from . import _library as c
from ._curve import Curve
from ._data import data_columns
from ._export import Shown, Tabular
from ._library import Array, lib
from ._measurement import Measurement, describe_units, measure
from ._parameters import for_library
from ._plot import draw_fits
from ._problems import Error, ParameterError, warn
from ._reading import run
from ._series import Series
from ._units import Axis, attach, difference_unit, is_known, product, units
from ._writing import destination, write_data, write_results


class WithData(Tabular, Shown):
    """A result that holds its data, and pickles without the library's object."""

    _series: Series

    @property
    def x(self) -> Any:
        return self._series.given_x()

    @property
    def y(self) -> Any:
        return self._series.given_y()

    @property
    def sigma(self) -> Any:
        return self._series.given_sigma()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": None}


class Result(WithData):
    """A fit. Its arrays are in the order of the data, and have their units.

    x, y, sigma     the data; y is NaN where it was masked, and sigma may be None
    fit             the fit at each x; NaN beyond the range that was fitted
    lower, upper    its band; None with bootstrap="none"
    used, rejected  which points were fitted, and which were rejected
    df, gamma       the degrees of freedom, and the penalty's weight (NaN with bayes=True)
    chi2red         the reduced chi-squared; NaN without errors
    reason          what was found about the noise, or why the method was chosen
    warnings        the doubts that were issued
    """

    _task = "trendfilt"

    def __init__(self, series: Series, parameters: dict[str, Any]) -> None:
        self._series = series
        self._unit = product(series.y_unit, series.exposure_unit, -1)
        self._parameters = self._read_parameters(parameters)
        keep = self._parameters.get("ensemble")
        native = self._make(keep)
        self._native = native if keep else None
        self._take(native)
        warn(self.warnings)

    def _read_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        series, task = self._series, getattr(keywords, self._task)
        period = for_library(dict(period=parameters.get("period")), task, series.axis)
        folded = any(isinstance(one, float) and not np.isnan(one) for one in period.values())
        known = dict(magnitudes=series.magnitudes, jdref=series.jdref)
        plain = for_library(parameters, task, series.axis, folded=folded)
        if folded and series.axis.origin and str(plain.get("epoch", np.nan)) == "nan":
            plain["epoch"] = -np.fmod(series.axis.origin, period["period"])  # the caller's 0
        return known | plain

    def _make(self, ensemble: Any) -> c.Owned:
        """A Bayesian fit is measured on its posterior, and needs no ensemble of draws."""
        parameters = self._parameters
        if ensemble in (True, False):
            parameters = parameters | {"ensemble": ensemble and not parameters.get("bayes")}
        return run(self._task, self._series, parameters)

    def _take(self, native: c.Owned) -> None:
        made, n = lib.tf_fit_result(native).contents, self._series.x.size
        state = c.copied(made.state, n, np.uint8) if n else np.empty(0)
        self._curve = Curve.of(made)
        self.fit: Any = attach(c.copied(made.fit, n) if n else np.empty(0), self._unit)
        self.lower: Any = attach(c.copied(made.lower, n), self._unit)
        self.upper: Any = attach(c.copied(made.upper, n), self._unit)
        self.used: NDArray[np.bool_] = state == c.USED
        self.rejected: NDArray[np.bool_] = state == c.REJECTED
        self.df: float = made.df
        self.gamma: float = made.gamma
        self.chi2red: float = made.chi2red
        self.reason: str = " ".join(c.lines(made.reason))
        self.warnings: tuple[str, ...] = (
            *self._series.doubts, *self._series.axis.explain(c.lines(lib.tf_fit_warnings(native))))

    def _again(self, replicates: bool) -> c.Owned:
        """The library's fit: with its replicates, or else as it was asked for."""
        asked = self._parameters
        if self._native is not None and (asked.get("ensemble") or asked.get("bayes")):
            return self._native
        native = self._make(replicates or asked.get("ensemble"))
        x = self._series.x[self.used]
        old, new = (curve.evaluate(x, {}) for curve in
                    (self._curve, Curve.of(lib.tf_fit_result(native).contents)))
        if not np.allclose(new, old, rtol=1e-9, atol=1e-4 * float(np.ptp(old))):
            raise Error("this result came from a version that fitted differently; fit again")
        return native

    def _with_replicates(self) -> c.Owned:
        """The posterior or the bootstrap's curves. They are large, so are made only if needed."""
        if self._native is None:
            self._native = self._again(True)
        return self._native

    def _forget(self) -> None:
        """Frees what _with_replicates made."""
        self._native = self._native if self._parameters.get("ensemble") else None

    def _places(self, x: Any, extrapolate: bool) -> Array:
        places = self._series.axis.place(x, "x").copy()
        low, high = self._curve.range
        outside = np.count_nonzero((places < low) | (places > high))
        if outside and not (extrapolate or self._curve.folded):
            warn(self._series.axis.explain([
                f"{outside} points lie outside the fitted range, {low:.10g} to {high:.10g}, and "
                "are NaN; see extrapolate"]))
        return places

    def _in_unit(self, values: Array, derivative: int) -> Any:
        if derivative == 0:
            return attach(values[()], self._unit)
        return attach(values[()],
                      product(difference_unit(self._unit), self._series.axis.unit, -derivative))

    def __call__(self, x: Any, derivative: int = 0, extrapolate: bool = False) -> Any:
        """The fit, or a derivative, at any x. Beyond the data it is NaN, unless extrapolate."""
        parameters = for_library(dict(derivative=derivative, extrapolate=extrapolate))
        return self._in_unit(self._curve.evaluate(self._places(x, extrapolate), parameters),
                             derivative)

    def band(self, x: Any, derivative: int = 0, extrapolate: bool = False,
             level: Optional[float] = None) -> tuple[Any, Any]:
        """The lower and upper limits of the fit, or of a derivative, at any x."""
        parameters = for_library(dict(derivative=derivative, extrapolate=extrapolate, level=level))
        lower, upper = self._band(self._places(x, extrapolate), parameters)
        return self._in_unit(lower, derivative), self._in_unit(upper, derivative)

    def _band(self, places: Array, parameters: c.Parameters) -> tuple[Array, Array]:
        lower, upper = np.empty(places.shape), np.empty(places.shape)
        c.call_at_length(lib.tf_fit_band, self._with_replicates(), c.listed(parameters),
                         places.size, c.pointer(places), c.pointer(lower), c.pointer(upper))
        return lower, upper

    @keywords.tfmeasure
    def measure(self, range: Any = None, **parameters: Any) -> Measurement:
        """Measures the feature in range=(low, high), as the task tfmeasure does.

        For a folded fit, places and lengths are in phase.
        """
        axis, folded = self._series.axis, self._curve.folded
        plain = for_library(dict(parameters, range=range), keywords.tfmeasure, axis, self._unit,
                            folded)
        plain = {**describe_units(self._series, self._unit, plain), **plain}
        found = measure(self._with_replicates(), plain, Axis() if folded else axis, self._unit)
        warn(found.warnings)
        return found

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the data, the fit and its band on matplotlib axes, or new ones. Returns them.

        Keywords such as color, lw and label are for the fit's line; title, xlim, ylabel and their
        like for the axes; and figsize and dpi for a new figure.
        """
        return draw_fits([(None, self)], ax, style)

    def write(self, path: Any, overwrite: bool = False, clobber: bool = False) -> None:
        """Writes a result for tfeval, tfmeasure, tfplot and read. clobber is the tasks' word for
        overwrite."""
        write_results([self._series], [self], *destination(path, overwrite, clobber))

    def _columns(self) -> dict[str, Any]:
        names = ("fit", "lower", "upper", "used", "rejected", "normalized", "normalized_sigma")
        return data_columns(self._series) | {
            name: column for name in names if (column := getattr(self, name, None)) is not None}

    def _brief(self) -> dict[str, str]:
        return dict(points=str(self.used.size), used=str(np.count_nonzero(self.used)),
                    rejected=str(np.count_nonzero(self.rejected)), df=f"{self.df:.4g}",
                    chi2red=f"{self.chi2red:.4g}")

    def _shown(self) -> tuple[str, list[list[str]]]:
        brief = self._brief()
        return type(self).__name__, [list(brief), list(brief.values())]

    def __repr__(self) -> str:
        return (f"<trendfilt.{type(self).__name__}: {np.count_nonzero(self.used)} of "
                f"{self.used.size} points used, df = {self.df:.4g}>")


class Continuum(Result):
    """The trend under or over the features, which are the rejected points. It adds:

    normalized        y over the trend, or with type="difference" y less the trend; for magnitudes
                      the first is the second
    normalized_sigma  its errors; None if y has none
    """

    _task = "tfcontinuum"

    def _read_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return {"kind": self._series.kind} | super()._read_parameters(parameters)

    def _take(self, native: c.Owned) -> None:
        super()._take(native)
        s, kind = self._series, self._parameters.get("type", "ratio").lower()
        if kind == "ratio" and not s.magnitudes:
            unit = units().dimensionless_unscaled if is_known(s.y_unit) else None
        else:
            unit = s.y_unit if kind == "fit" else difference_unit(s.y_unit)
        y, sigma = (c.copied(lib.tf_fit_array(native, name), s.x.size)
                    for name in (b"normalized", b"normalized_sigma"))
        y[np.isnan(s.y)] = np.nan
        removed = self._removed = replace(s.with_values(y, sigma, unit), doubts=())
        self._features: Optional[Result] = None
        self.normalized: Any = attach(y.copy(), unit)
        self.normalized_sigma: Any = removed.given_sigma()

    def write(self, path: Any, overwrite: bool = False, clobber: bool = False) -> None:
        """Writes the normalized data as a FITS table, which every task reads. It needs astropy."""
        write_data([self._removed], *destination(path, overwrite, clobber))

    def _forget(self) -> None:
        super()._forget()
        self._features = None

    @keywords.tfmeasure
    def measure(self, range: Any = None, **parameters: Any) -> Measurement:
        """Measures a feature of the normalized data, on their fit with bayes=True."""
        if self._parameters.get("type", "").lower() == "fit":
            raise ParameterError('type="fit" leaves no features to measure; leave it out')
        if self._features is None:
            shared = {name: self._parameters.get(name)
                      for name in ("level", "nboot", "seed", "nthreads")}
            self._features = Result(self._removed, dict(shared, bayes=True, ensemble=True))
        return self._features.measure(range, **parameters)
