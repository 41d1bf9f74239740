"""One series from many, as from the task tfcombine."""
import ctypes
from dataclasses import replace
from itertools import count
from typing import Any, Iterator, NamedTuple, Sequence

import numpy as np

from . import _keywords as keywords
from . import _library as c
from ._data import Data
from ._library import Array, lib
from ._parameters import for_library
from ._plot import REJECTED, name_axes, prepare
from ._problems import warn
from ._reading import rebuilt
from ._series import Series
from ._writing import described, destination, write_data

RANGES = ("sample", "exclude")
# Of many inputs, an even share of about this many points is kept to be drawn.
MOST_DRAWN = 1_000_000


class Made(NamedTuple):
    """What goes with a combined series."""

    counts: Array
    scale: str
    inputs: list[tuple[Array, Array, Any]]  # x, y as it was scaled, and the tf_point of each


class Combination(Data):
    """The combined data, which fit, continuum and find take: a series for each filter and object.

    x, y, sigma   y and sigma are NaN where there are no data
    count         the input points in each
    scale         the scaling that was used
    summary       what the task prints
    """

    def __init__(self, series: Sequence[Series], made: Sequence[Made], summary: str,
                 heard: Sequence[str], paths: set[bytes]) -> None:
        super().__init__(series)
        self._made, self._heard, self._paths, self.summary = made, tuple(heard), paths, summary

    @property
    def count(self) -> Any:
        return self._layout.stack_samples([one.counts.astype(int) for one in self._made])

    @property
    def scale(self) -> Any:
        words = [one.scale for one in self._made]
        return words[0] if len(set(words)) == 1 else words

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._heard

    def _item(self, number: int) -> "Combination":
        return Combination([self._all[number]], [self._made[number]], self.summary, self._heard,
                           self._paths)

    def _columns(self) -> dict[str, Any]:
        counts = np.concatenate([one.counts for one in self._made])
        return super()._columns() | dict(count=counts.astype(int))

    def write(self, path: Any, overwrite: bool = False, *, clobber: bool = False) -> None:
        """As FITS tables that the tasks read."""
        name, replacing = destination(path, overwrite, clobber)
        write_data(self._all, name, replacing, [one.counts for one in self._made], self._paths)

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Each input, as it was scaled, with the sum. Returns the axes."""
        ax, line, for_axes = prepare(ax, style)
        for series, made in zip(self._all, self._made):
            for x, y, state in made.inputs:
                ax.plot(x[state == c.USED], y[state == c.USED], ".", ms=2, alpha=0.6)
            if series.kind != "lightcurve" or np.mean(made.counts > 1) > 0.01:
                ax.plot(series.x, series.y, **dict(color="black", linewidth=0.6) | line)
        ax.autoscale_view()
        ax.autoscale(False)  # cosmic rays would flatten the rest
        for x, y, state in (one for made in self._made for one in made.inputs):
            ax.plot(x[state == c.REJECTED], y[state == c.REJECTED], "x", ms=4, color=REJECTED)
        name_axes(ax, self._all[0], self._all[0].given_y())
        ax.set(**for_axes)
        return ax


def add(made: c.Owned, series: Series, name: str, ranges: dict[str, Any]) -> None:
    reading = described(series, None)
    reading.about["x_kind"] = dict(spectrum="spectral", lightcurve="time").get(series.kind, "")
    native = rebuilt(series, reading, for_library(ranges, keywords.tfcombine, series.axis))
    if series.reading:
        c.call(lib.tf_combination_add_series, made, native, name.encode(errors="replace"))
    else:
        c.call(lib.tf_combination_add, made, c.data_of(series.x, series.y, series.weights, None),
               native, name.encode(errors="replace"))


def scaled_inputs(made: c.Owned, index: int, stride: int) -> Iterator[tuple[Array, Array, Any]]:
    for k in count(0, stride):
        if not (n := lib.tf_combination_input(made, index, k, None, None, None, None)):
            return
        x, y, sigma, state = np.empty(n), np.empty(n), np.empty(n), np.empty(n, np.uint8)
        lib.tf_combination_input(made, index, k, *map(c.pointer, (x, y, sigma)), c.pointer(state))
        yield x, y, state


def take(made: c.Owned, index: int, first: Series, stride: int) -> tuple[Series, Made]:
    """In the first's units."""
    n = ctypes.c_size_t()
    x, y, sigma, counts = (c.copied(lib.tf_combination_array(made, index, name, ctypes.byref(n)),
                                    n.value) for name in (b"x", b"y", b"sigma", b"count"))
    band, target, scale = (lib.tf_combination_text(made, index, name).decode(errors="replace")
                           for name in (b"filter", b"object", b"scale"))
    reading = first.reading and first.reading._replace(exposure=None, about=dict(
        first.reading.about, filter=band, band=band, object=target, target=target, label="",
        is_sum=0, correlation1=0, correlation2=0))
    series = replace(first, x=x, exposure=None, doubts=(), filter=band, object=target, label="",
                     reading=reading).with_values(y, sigma, first.y_unit)
    return series, Made(counts, scale, list(scaled_inputs(made, index, stride)))


def combine_data(data: Data, parameters: dict[str, Any]) -> Combination:
    ranges = {name: parameters.pop(name, None) for name in RANGES}
    first = next((one for one in data.series if np.isfinite(one.y).any()), data.series[0])
    logarithmic = str(parameters.get("grid")).lower() == "log"
    options = for_library(parameters, keywords.tfcombine, first.axis)
    if logarithmic and parameters.get("dw") is not None:
        options |= for_library(dict(dw=parameters["dw"]))
    made, stop = c.Owned(lib.tf_combination_free), c.stop_flag()
    c.call(lib.tf_combination_new, c.listed(options), ctypes.byref(made))
    for k, series in enumerate(data.series):
        first = first if lib.tf_combination_count(made) else series
        add(made, series, f"series {k}", ranges)
    c.call_at_length(lib.tf_combine, made, lib.tf_progress_until_set, ctypes.byref(stop), stop=stop)

    stride = 1 + sum(one.x.size for one in data.series) // MOST_DRAWN
    parts = [take(made, index, first, stride) for index in range(lib.tf_combination_count(made))]
    heard = [*data.warnings, *c.lines(lib.tf_combination_warnings(made))]
    warn(heard)
    return Combination([part[0] for part in parts], [part[1] for part in parts],
                       "\n".join(c.lines(lib.tf_combination_summary(made))), heard,
                       {one.path for one in data.series})
