"""The result of find."""
import re
from typing import Any, Iterator, NamedTuple, Optional, Union

import numpy as np

from . import _keywords as keywords
from . import _library as c
from ._export import MOST_ROWS, cut
from ._library import Array, lib
from ._lines import read_lines
from ._parameters import for_library
from ._plot import draw_catalogs
from ._problems import Error, ParameterError, warn
from ._reading import run
from ._results import WithData
from ._series import Series
from ._threads import count_threads
from ._units import attach, difference_unit, is_known, product, units

TEXTS = ("name", "shape", "flags")
PLACES = ("center", "xmin", "xmax", "epoch")


class Feature(NamedTuple):
    """A row of the task tffind's table. A number that it does not have is NaN."""

    name: str
    shape: str
    flags: str
    group: int
    center: Any
    center_err: Any
    width: Any
    width_err: Any
    depth: Any
    depth_err: Any
    area: Any
    area_err: Any
    eqwidth: Any
    eqwidth_err: Any
    snr: float
    xmin: Any
    xmax: Any
    rest: Any
    z: float
    z_err: float
    velocity: Any
    velocity_err: Any
    period: Any
    period_err: Any
    epoch: Any
    epoch_err: Any

    @property
    def seen(self) -> bool:
        """False for a listed line that was measured but not detected."""
        return "unseen" not in self.flags.split("+")

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


def unit_of(column: str, series: Series) -> Any:
    x, y = series.axis.unit, difference_unit(series.y_unit)
    others = dict(depth=y, area=product(y, x), snr=None, z=None,
                  velocity=units().Unit("km/s") if is_known(x) else None)
    return others.get(column.removesuffix("_err"), x)


def with_error(value: Any, error: Any) -> str:
    """With enough digits to show the error to two."""
    value, error = np.asarray(value)[()], float(np.asarray(error))
    if not 0 < error < np.inf:
        return f"{value:.7g}"
    decimals = max(1 - int(np.floor(np.log10(error))), 0)
    if isinstance(value, np.longdouble):
        return f"{np.format_float_positional(value, decimals)} +- {error:.2g}"
    if not 1e-7 < error < 1e5:
        return f"{value:.4g} +- {error:.2g}"
    return f"{value:.{decimals}f} +- {error:.{decimals}f}"


class Catalog(WithData):
    """The features of a series: a sequence of Feature, by rising centre. A listed line is also
    found by its name, as in catalog["Ha"].

    columns             the same as a dict of arrays; see also to_table and to_pandas
    z, z_err, z_rival   with lines, the redshift, its error and the next best; NaN if there is none
    x, y, sigma         the data; y is NaN where it was masked, and sigma may be None
    trend, model        at each x, without the features and with them; NaN where it was not fitted
    reason              what was chosen
    warnings            the doubts that were issued
    """

    def __init__(self, series: Series, parameters: dict[str, Any]) -> None:
        self._series = series
        count_threads(parameters.pop("nthreads", None))  # as in tffind, a series takes one thread
        lines = read_lines(parameters.pop("lines", None), series)
        self._parameters: c.Parameters = {
            "kind": series.kind, "magnitudes": series.magnitudes, **lines.parameters,
            **for_library(parameters, keywords.tffind, series.axis)}
        try:
            native = self._make()
        except ParameterError as fault:
            if lines.path and re.match(r"line \d|it ", str(fault)):
                raise ParameterError(f"{lines.path}: {fault}") from None
            raise
        self._native: Optional[c.Owned] = native
        self.columns: dict[str, Any] = {name: self._column(native, name)
                                        for name in Feature._fields}
        self.columns["name"] = np.array([lines.names.get(name, name)
                                         for name in self.columns["name"]], str)
        self.z: float = lib.tf_catalog_value(native, b"z")
        self.z_err: float = lib.tf_catalog_value(native, b"z_err")
        self.z_rival: float = lib.tf_catalog_value(native, b"z_rival")
        self.trend: Any = attach(self._array(native, b"trend"), series.y_unit)
        self.model: Any = attach(self._array(native, b"model"), series.y_unit)
        self.reason: str = " ".join(c.lines(lib.tf_catalog_summary(native)))
        self.warnings: tuple[str, ...] = (
            *series.doubts, *series.axis.explain(c.lines(lib.tf_catalog_warnings(native))))
        warn(self.warnings)

    def _make(self) -> c.Owned:
        return run("tffind", self._series, self._parameters)

    def _array(self, native: c.Owned, name: bytes) -> Any:
        return c.copied(lib.tf_catalog_array(native, name), self._series.x.size)

    def _column(self, native: c.Owned, name: str) -> Any:
        read = lib.tf_catalog_text if name in TEXTS else lib.tf_catalog_number
        values = [read(native, row, name.encode()) for row in range(lib.tf_catalog_size(native))]
        if name in TEXTS:
            return np.array([text.decode(errors="replace") for text in values], str)
        if name == "group":  # 0 for a listed line that falls in a gap
            return np.nan_to_num(values).astype(int)
        if name in PLACES:
            return self._series.axis.absolute(np.array(values, float))
        return attach(np.array(values, float), unit_of(name, self._series))

    def _number_of(self, row: Union[int, str]) -> int:
        if not isinstance(row, str):
            return range(len(self))[row]
        found = np.flatnonzero(self.columns["name"] == row)
        if found.size != 1:
            listed = ", ".join(filter(None, self.columns["name"])) or "none"
            raise KeyError(f"{found.size} rows are named {row!r}; the names are {listed:.400}")
        return int(found[0])

    def __len__(self) -> int:
        return len(self.columns["name"])

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return [self[number] for number in range(len(self))[row]]
        number = self._number_of(row)
        values = (column[number] for column in self.columns.values())
        return Feature(*(one.item() if isinstance(one, np.generic) else one for one in values))

    def __iter__(self) -> Iterator[Feature]:
        return iter(self[:])

    def __contains__(self, name: object) -> bool:
        return name in self.columns["name"].tolist()

    def profile(self, row: Union[int, str], x: Any = None) -> Any:
        """What a row, by its number or name, adds to the trend: at the data's x, or at any."""
        at = self._series.x if x is None else self._series.axis.place(x, "x").copy()
        return attach(self._profile(row, at)[()], difference_unit(self._series.y_unit))

    def _profile(self, row: Union[int, str], at: Array) -> Array:
        if self._native is None:  # after pickling
            native = self._make()
            if not np.array_equal(self._array(native, b"model"), np.asarray(self.model), True):
                raise Error("this catalog came from a version that fitted differently; find again")
            self._native = native
        y = np.empty(at.shape)
        lib.tf_catalog_profile(self._native, self._number_of(row), at.size, c.pointer(at),
                               c.pointer(y))
        return y

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draws the data, trend, model, components and names on matplotlib axes, or new ones.
        Returns them. The names are chosen again whenever the range of x changes. The keywords are
        as for Result.plot, and style the model."""
        return draw_catalogs([self], ax, style)

    def _columns(self) -> dict[str, Any]:
        return self.columns

    def _brief(self) -> dict[str, str]:
        listed = "lines" in self._parameters or "linelist" in self._parameters
        return dict(rows=str(len(self)), **{"z": with_error(self.z, self.z_err)} if listed else {})

    def _shown(self) -> tuple[str, list[list[str]]]:
        count = len(self)
        title = f"Catalog: {count} row{'s' * (count != 1)}"
        if not np.isnan(self.z):
            title += f", z = {with_error(self.z, self.z_err)}"
        measures = ("center", "width", "area", "eqwidth")
        heading = [f"{name} ({unit})" if str(unit := getattr(self.columns[name], "unit", ""))
                   else name for name in measures]
        rows = [[str(number), row.name, row.shape,
                 *(with_error(getattr(row, one), getattr(row, one + "_err")) for one in measures),
                 f"{row.snr:.1f}", row.flags] for number, row in enumerate(self[:MOST_ROWS])]
        table = cut([["", "name", "shape", *heading, "snr", "flags"], *rows], count)
        return title, table if count else []
