"""Drawing a result with matplotlib, which is imported only here and only when needed."""
from typing import Any

import numpy as np

from ._curve import Curve
from ._inputs import Series
from ._library import Array

# A series with fewer points gets error bars, and its fit is drawn between them too.
FEW_POINTS = 500
DATA, FIT, REJECTED, LEFT_OUT = "0.45", "#0072b2", "#d55e00", "0.8"


def new_axes() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plot needs matplotlib, which is not installed") from None
    return pyplot.subplots(figsize=(10, 4), layout="constrained")[1]


def label(name: str, unit: Any) -> str:
    text = "" if unit is None else str(unit)
    return f"{name} ({text})".replace("$", r"\$") if text else name


def draw_fit(ax: Any, result: Any, place: Array, grid: Array, grid_x: Array) -> None:
    """place is where each point is drawn. A sparse series' fit is drawn on the grid instead."""
    if place.size >= FEW_POINTS:
        order = np.argsort(place)
        grid = place[order]
        fit, *band = (np.asarray(values)[order]
                      for values in (result.fit, result.lower, result.upper) if values is not None)
    else:
        fit = np.asarray(result(grid_x))
        band = [] if result.lower is None else list(map(np.asarray, result.band(grid_x)))
    if band:
        ax.fill_between(grid, *band, color=FIT, alpha=0.3, linewidth=0, label="band", zorder=2)
    ax.plot(grid, fit, color=FIT, linewidth=1.2, label="fit", zorder=3)


def draw(result: Any, series: Series, curve: Curve, ax: Any) -> Any:
    ax = new_axes() if ax is None else ax
    given = series.exposure
    exposure: Any = 1 if given is None else np.where(given > 0, given, np.nan)
    place, y = series.x, series.y / exposure
    grid = grid_x = np.linspace(*curve.range, 2 * FEW_POINTS)
    if curve.folded:
        period, epoch = curve.numbers["period"], curve.numbers["epoch"]
        place, grid_x = ((series.x - epoch) / period + 0.5) % 1 - 0.5, epoch + grid * period

    few, used, rejected = place.size < FEW_POINTS, result.used, result.rejected
    size = 4 if few else 1.5
    bars = (series.sigma / exposure)[used] if few and series.sigma is not None else None
    ax.errorbar(place[used], y[used], bars, fmt=".", markersize=size, elinewidth=0.6,
                color=DATA, label="data", zorder=1)
    left_out = np.isfinite(y) & ~used & ~rejected
    for name, colour, which in (("rejected", REJECTED, rejected), ("left out", LEFT_OUT, left_out)):
        if which.any():
            ax.plot(place[which], y[which], ".", ms=size, color=colour, label=name, zorder=1)
    draw_fit(ax, result, place, grid, grid_x)

    x_name = (series.axis.time_format or "").upper() or "x"
    ax.set_xlabel("Phase" if curve.folded else label(x_name, series.axis.unit))
    ax.set_ylabel(label("y", getattr(result.fit, "unit", None)))
    if series.magnitudes and not ax.yaxis_inverted():
        ax.invert_yaxis()
    return ax
