"""Several series, or what was made of each: how they are named, picked and joined in a table."""
import operator
from functools import cached_property
from typing import Any, Iterator, Optional, Sequence

import numpy as np

from ._export import MOST_ROWS, Shown, Tabular, cut
from ._problems import DataError
from ._series import Layout, Series
from ._threads import digest


class Several(Tabular, Shown):
    """A sequence with an item for each series. An index is a number, which counts through them all;
    a tuple, for a cube; or the name of a filter or an object."""

    def __init__(self, series: Sequence[Series], layout: Optional[Layout] = None) -> None:
        self._all = tuple(series)
        self._layout = layout or Layout((len(series),) * (len(series) != 1))

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the data, without the axis of the samples."""
        return self._layout.shape

    @cached_property
    def names(self) -> list[Any]:
        """The filters or objects that tell the series apart, or else their indices."""
        for fields in (("filter",), ("object",), ("object", "filter")):
            names = [" ".join(getattr(one, name) for name in fields).strip() for one in self._all]
            if all(names) and len(set(names)) == len(names):
                return names
        return [index if len(index) > 1 else k for k, index in enumerate(np.ndindex(*self.shape))]

    def keys(self) -> list[Any]:
        return list(self.names)

    def _item(self, number: int) -> Any:
        raise NotImplementedError

    def _number_of(self, index: Any) -> int:
        if isinstance(index, tuple):
            return operator.index(np.arange(len(self)).reshape(self.shape)[index])
        if not isinstance(index, str):
            return range(len(self))[index]
        found = [k for k, (one, name) in enumerate(zip(self._all, self.names))
                 if index in (name, one.filter, one.object, one.label)]
        if len(found) != 1:
            raise KeyError(f"{len(found)} series are named {index!r}; they are "
                           f"{', '.join(map(str, self.names)):.400}")
        return found[0]

    def __len__(self) -> int:
        return len(self._all)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        return self._item(self._number_of(index))

    def __iter__(self) -> Iterator[Any]:
        return map(self._item, range(len(self)))

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def items(self) -> list[tuple[Any, Any]]:
        return list(zip(self.names, self))

    def _joined(self, tables: Sequence[Optional[dict[str, Any]]]) -> dict[str, Any]:
        """The series' tables, one after another, with columns that say whose each row is."""
        given = {k: table for k, table in enumerate(tables) if table is not None}
        sizes = [len(next(iter(table.values()))) for table in given.values()]
        joined = dict(series=np.repeat(list(given), sizes))
        for name in ("filter", "object"):
            if any(words := [getattr(self._all[k], name) for k in given]):
                joined[name] = np.repeat(words, sizes)
        for name in dict.fromkeys(name for table in given.values() for name in table):
            some = next(table[name] for table in given.values() if name in table)
            try:
                joined[name] = np.concatenate([
                    table[name] if name in table else np.full_like(some, np.nan, shape=size)
                    for table, size in zip(given.values(), sizes)])
            except (TypeError, ValueError):
                raise DataError(f"the series differ in the unit of {name}; convert them one at a "
                                "time") from None
        return joined


def data_columns(series: Series) -> dict[str, Any]:
    columns = dict(x=series.given_x(), y=series.given_y(), sigma=series.given_sigma())
    return {name: column for name, column in columns.items() if column is not None}


class WithSamples(Several):
    """The data, laid out as they were given. Series of different lengths or units give a list."""

    @property
    def x(self) -> Any:
        if all(one.x is self._all[0].x for one in self._all):
            return self._all[0].given_x()
        return self._layout.stack_samples([one.given_x() for one in self._all])

    @property
    def y(self) -> Any:
        return self._layout.stack_samples([one.given_y() for one in self._all])

    @property
    def sigma(self) -> Any:
        return self._layout.stack_samples([one.given_sigma() for one in self._all])


class Data(WithSamples):
    """Series as they were read, which fit, continuum and find take. Each item is a Data of one.

    x, y, sigma      the data; y is NaN where it is masked, and sigma may be None
    x_name, y_name   of the columns or axes
    filter, object   "" if there is none
    warnings         the reader's doubts
    """

    @property
    def series(self) -> tuple[Series, ...]:
        return self._all

    def _text(self, name: str) -> Any:
        """One text if all agree, and otherwise an array."""
        texts = [getattr(one, name) for one in self._all]
        return texts[0] if len(set(texts)) == 1 else np.reshape(texts, self.shape)

    x_name = property(lambda self: self._text("x_name"))
    y_name = property(lambda self: self._text("y_name"))
    filter = property(lambda self: self._text("filter"))
    object = property(lambda self: self._text("object"))

    @property
    def warnings(self) -> tuple[str, ...]:  # type: ignore[override]
        doubts = [one.doubts for one in self._all]
        return tuple(digest(self.names, doubts)) if self.shape else doubts[0]

    def _item(self, number: int) -> "Data":
        return Data([self._all[number]])

    def _columns(self) -> dict[str, Any]:
        tables = [data_columns(one) for one in self._all]
        return self._joined(tables) if self.shape else tables[0]

    def _shown(self) -> tuple[str, list[list[str]]]:
        def named(name: str, unit: Any) -> str:
            return f"{name} ({unit})" if unit is not None and str(unit) else name

        rows = [[str(name), str(one.x.size), str(np.count_nonzero(np.isfinite(one.y))),
                 named(one.x_name or "x", one.axis.unit), named(one.y_name or "y", one.y_unit),
                 "no" if one.sigma is None else "yes"]
                for name, one in zip(self.names[:MOST_ROWS], self._all)]
        heading = ["series", "points", "unmasked", "x", "y", "errors"]
        return f"{type(self).__name__}: {len(self)} series", cut([heading, *rows], len(self))
