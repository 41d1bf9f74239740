"""Results as dicts, astropy tables, DataFrames and HTML."""
import html
from typing import Any, Iterable, Sequence

import numpy as np

from ._units import unit_of

# A table that is shown is cut after this many rows.
MOST_ROWS = 60


class Tabular:
    """What has columns."""

    def _columns(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """The columns, as new arrays with their units."""
        return {name: column.copy() for name, column in self._columns().items()}

    def to_table(self) -> Any:
        """An astropy QTable."""
        from astropy.table import QTable
        return QTable(self._columns())

    def to_pandas(self) -> Any:
        """A DataFrame of plain numbers, with the columns' units in attrs["units"]."""
        from pandas import DataFrame
        columns = self._columns()
        frame = DataFrame({name: np.array(column) for name, column in columns.items()})
        frame.attrs["units"] = {name: str(column.unit) for name, column in columns.items()
                                if unit_of(column) is not None}
        return frame

    def __astropy_table__(self, cls: Any, copy: bool, **options: Any) -> Any:
        """So that Table(result) works."""
        return cls(self._columns(), **options)


def cut(table: list[list[str]], count: int) -> list[list[str]]:
    """table is a heading and the first rows of count."""
    more = count - (len(table) - 1)
    return table + [[f"and {more} more"] + [""] * (len(table[0]) - 1)] * (more > 0)


def as_text(title: str, table: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*table)]
    rows = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n  ".join([f"<trendfilt.{title}", *rows]) + ">"


def as_html(title: str, table: Sequence[Sequence[str]], notes: Iterable[str]) -> str:
    """The table's first row is its heading. Notebooks would read text between two $ as TeX."""
    def tagged(tag: str, text: str) -> str:
        return f"<{tag}>{html.escape(text).replace('$', '<span>$</span>')}</{tag}>"

    rows = ["<tr>" + "".join(tagged("td" if k else "th", cell) for cell in row) + "</tr>"
            for k, row in enumerate(table)]
    body = f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>" \
        if rows else ""
    return f"<div>{tagged('b', title)}{body}{''.join(tagged('p', n) for n in notes if n)}</div>"


class Shown:
    """What prints as a title and a table, and in a notebook with its warnings too."""

    warnings: tuple[str, ...]

    def _shown(self) -> tuple[str, list[list[str]]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(*self._shown())

    def _repr_html_(self) -> str:
        return as_html(*self._shown(), [getattr(self, "reason", ""),
                                        *(f"Warning: {one}" for one in self.warnings)])
