"""The results for many series at once."""
from functools import cached_property
from typing import Any, Callable, Iterator, Mapping, Optional

import numpy as np

from . import _keywords as keywords
from ._data import Data, Several, WithSamples
from ._export import MOST_ROWS, cut
from ._measurement import Estimate, Measurement
from ._plot import draw_catalogs, draw_fits
from ._problems import warn
from ._threads import count_threads, digest, each
from ._writing import destination, write_data, write_results

# Posteriors and bootstrap curves are kept for the next call up to this many points in all.
KEPT_POINTS = 1_000_000


class Outcomes(Several):
    """What came of each series. One that failed is in `failures`, is NaN in arrays and None in a
    loop, and raises its failure when it is picked. Only if all fail is that raised at once."""

    def __init__(self, data: Several, work: Callable[[int], Any], nthreads: Any) -> None:
        super().__init__(data._all, data._layout)
        self._nthreads = nthreads
        self._outcomes, heard = each(work, len(self), count_threads(nthreads))
        self.failures: dict[Any, Exception] = {
            name: one for name, one in zip(self.names, self._outcomes)
            if isinstance(one, Exception)}
        if len(self.failures) == len(self):
            first = self._outcomes[0]
            raise type(first)(f"all {len(self)} series failed; series {self.names[0]}: {first}")
        self.warnings = tuple(digest(self.names, [
            [f"no result, as {one}"] if isinstance(one, Exception) else messages
            for one, messages in zip(self._outcomes, heard)]))
        warn(self.warnings)

    def _item(self, number: int) -> Any:
        if isinstance(one := self._outcomes[number], Exception):
            raise type(one)(f"series {self.names[number]}: {one}")
        return one

    def __iter__(self) -> Iterator[Any]:
        return (None if isinstance(one, Exception) else one for one in self._outcomes)

    def _parts(self, name: str) -> list[Any]:
        return [None if one is None else getattr(one, name) for one in self]

    def _columns(self) -> dict[str, Any]:
        return self._joined([None if one is None else one._columns() for one in self])

    def _shown(self) -> tuple[str, list[list[str]]]:
        briefs = [None if one is None else one._brief() for one in self[:MOST_ROWS]]
        heading = list(next(one for one in self if one is not None)._brief())
        rows = [[str(name), *(brief.values() if brief else ["failed"] + [""] * len(heading[1:]))]
                for name, brief in zip(self.names, briefs)]
        failed = f", of which {len(self.failures)} failed" * bool(self.failures)
        return (f"{type(self).__name__}: {len(self)} series{failed}",
                cut([["series", *heading], *rows], len(self)))


def at_samples(name: str) -> Any:
    return cached_property(lambda self: self._layout.stack_samples(self._parts(name)))


def by_series(name: str) -> Any:
    return cached_property(lambda self: self._layout.stack(self._parts(name)))


class Measurements(Outcomes):
    """A Measurement for each series. Each quantity, such as `area`, is an Estimate of arrays."""

    def __getattr__(self, name: str) -> Optional[Estimate]:
        if name not in Measurement.quantities():
            raise AttributeError(f"no quantity {name}; they are "
                                 f"{', '.join(Measurement.quantities())}")
        parts = self._parts(name)
        if all(part is None for part in parts):
            return None
        return Estimate(*(self._layout.stack([None if part is None else part[k] for part in parts])
                          for k in range(len(Estimate._fields))))

    extremum = by_series("extremum")


class Results(Outcomes, WithSamples):
    """A Result for each series, and their attributes as arrays: `fit` and its kin in the shape of
    y, or in the order of the table's rows, and `df`, `gamma` and `chi2red` in `shape`."""

    fit, lower, upper = at_samples("fit"), at_samples("lower"), at_samples("upper")
    used, rejected = at_samples("used"), at_samples("rejected")
    df, gamma, chi2red = by_series("df"), by_series("gamma"), by_series("chi2red")

    def _each(self, kind: Any, method: Callable[[Any], Any]) -> Any:
        keep = sum(one.x.size for one in self._all) <= KEPT_POINTS

        def work(number: int) -> Any:
            one = self._outcomes[number]
            if isinstance(one, Exception):
                return one
            try:
                return method(one)
            finally:
                if not keep:
                    one._forget()

        return kind(self, work, self._nthreads)

    def __call__(self, x: Any, derivative: int = 0, extrapolate: bool = False) -> Any:
        """Each fit, or a derivative, at the same x."""
        values = self._each(Outcomes, lambda one: one(x, derivative, extrapolate))
        return self._layout.stack(list(values), self._layout.axis)

    def band(self, x: Any, derivative: int = 0, extrapolate: bool = False,
             level: Optional[float] = None) -> tuple[Any, Any]:
        """The lower and upper limits of each fit at the same x."""
        bands = self._each(Outcomes, lambda one: one.band(x, derivative, extrapolate, level))
        lower, upper = (self._layout.stack([band and band[k] for band in bands], self._layout.axis)
                        for k in (0, 1))
        return lower, upper

    @keywords.tfmeasure
    def measure(self, range: Any = None, **parameters: Any) -> Measurements:
        """As Result.measure, for each series."""
        return self._each(Measurements, lambda one: one.measure(range, **parameters))

    def write(self, path: Any, overwrite: bool = False, clobber: bool = False) -> None:
        """As Result.write, with all the series in one file."""
        write_results(self._all, self._outcomes, *destination(path, overwrite, clobber),
                      self._nthreads)

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """As Result.plot, with a colour for each series."""
        return draw_fits([(name, one) for name, one in self.items() if one is not None], ax, style)


class Continua(Results):
    """A Continuum for each series, with `normalized` and `normalized_sigma` in the shape of y."""

    normalized, normalized_sigma = at_samples("normalized"), at_samples("normalized_sigma")

    def write(self, path: Any, overwrite: bool = False, clobber: bool = False) -> None:
        """As Continuum.write, with a table for each series that has a trend."""
        write_data([one._removed for one in self if one is not None],
                   *destination(path, overwrite, clobber))


class Catalogs(Outcomes, WithSamples):
    """A Catalog for each series. `trend` and `model` are in the shape of y, and `z`, `z_err` and
    `z_rival` in `shape`. `columns` holds all the rows, with a column `series`."""

    trend, model = at_samples("trend"), at_samples("model")
    z, z_err, z_rival = by_series("z"), by_series("z_err"), by_series("z_rival")
    columns = cached_property(lambda self: self._columns())

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """As Catalog.plot, with all the series on the same axes."""
        return draw_catalogs([one for one in self if one is not None], ax, style)


def for_each(data: Data, one: Any, many: Any, parameters: dict[str, Any],
             own: Mapping[int, dict[str, Any]] = {}) -> Any:
    """one(series, parameters) for a lone series, and otherwise a `many` of those. Threads take a
    series each, and any that are to spare work within them. Series k also gets own[k]."""
    nthreads = parameters.get("nthreads")
    if not data.shape:
        return one(data.series[0], parameters)
    within = max(count_threads(nthreads) // int(np.prod(data.shape)), 1)
    each_one = dict(parameters, nthreads=within)
    return many(data, lambda k: one(data.series[k], each_one | own.get(k, {})), nthreads)
