"""Drawing results with matplotlib, which is imported only here and only when needed."""
from typing import Any, Sequence

import numpy as np

from ._library import Array
from ._problems import ParameterError
from ._series import Series
from ._units import is_known, size_in

# A series with fewer points gets error bars, and its fit is drawn between them too.
FEW_POINTS = 500
DATA, FIT, REJECTED, LEFT_OUT = "0.45", "#0072b2", "#d55e00", "0.8"
TREND, UNSEEN, NAME_SIZE = "#009e73", "0.6", 7
MOST_IN_LEGEND = 20
FOR_FIGURE = ("figsize", "dpi")
FOR_AXES = ("title", "xlabel", "ylabel", "xlim", "ylim", "xscale", "yscale")
# By a unit of the same kind.
X_NAMES = {"m": "Wavelength", "Hz": "Frequency", "J": "Energy", "1/m": "Wavenumber",
           "m/s": "Velocity", "s": "Time"}


def prepare(ax: Any, style: dict[str, Any]) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The axes, and the caller's keywords for a line and for the axes."""
    try:
        from matplotlib import axes, cbook, lines
    except ImportError:
        raise ImportError("plot needs matplotlib, which is not installed") from None
    figure, for_axes = ({name: style[name] for name in names if name in style}
                        for names in (FOR_FIGURE, FOR_AXES))
    try:
        line = cbook.normalize_kwargs({name: value for name, value in style.items()
                                       if name not in FOR_FIGURE + FOR_AXES}, lines.Line2D)
        lines.Line2D([], [], **line)
    except (AttributeError, TypeError, ValueError) as fault:
        raise ParameterError(f"{fault}; plot takes the keywords of a Line2D, and "
                             f"{', '.join(FOR_FIGURE + FOR_AXES)}") from None
    if ax is None:
        from matplotlib import pyplot
        ax = pyplot.subplots(**{"figsize": (10, 4), **figure}, layout="constrained")[1]
    elif not isinstance(ax, axes.Axes):
        raise ParameterError(f"ax is a {type(ax).__name__}, and must be matplotlib's Axes")
    elif figure:
        raise ParameterError(f"{', '.join(figure)} is for a new figure; leave out ax")
    return ax, line, for_axes


def plain(text: str) -> str:
    return text.replace("$", r"\$")


def label(name: str, unit: Any) -> str:
    text = "" if unit is None else str(unit)
    return plain(f"{name} ({text})" if text else name)


def name_axes(ax: Any, series: Series, fit: Any) -> None:
    axis, unit = series.axis, getattr(fit, "unit", series.y_unit)
    name = series.x_name or next((X_NAMES[one] for one in X_NAMES if size_in(axis.unit, one)),
                                 "Time" if axis.in_days else "x")
    if axis.time_format:
        name = axis.time_format.upper()
    if axis.origin:
        name += f" - {axis.origin:.0f}"
    is_flux = is_known(unit) and "flux" in str(unit.physical_type)
    stated = series.reading.about if series.reading else {}
    ax.set_xlabel(label(name, "d" if axis.in_days else
                        stated.get("x_unit") if axis.unit is None else axis.unit))
    ax.set_ylabel(label(series.y_name or ("Magnitude" if series.magnitudes else
                                          "Flux" if is_flux else "y"),
                        stated.get("y_unit") if unit is None else unit))
    if series.magnitudes and not ax.yaxis_inverted():
        ax.invert_yaxis()


def draw_curve(ax: Any, result: Any, place: Array, grid: Array, grid_x: Array,
               line: dict[str, Any]) -> None:
    """place is where each point is drawn. A sparse series' fit is drawn on the grid instead."""
    if place.size >= FEW_POINTS:
        order = np.argsort(place)
        grid = place[order]
        fit, *band = (np.asarray(values)[order]
                      for values in (result.fit, result.lower, result.upper) if values is not None)
    else:
        fit = result._curve.evaluate(grid_x, {})
        band = result._band(grid_x, {}) if result.lower is not None else []
    if band:
        ax.fill_between(grid, *band, color=line["color"], alpha=0.3, linewidth=0, zorder=2,
                        label="band" if line["label"] == "fit" else None)
    ax.plot(grid, fit, **line)


def draw_fit(ax: Any, result: Any, line: dict[str, Any], alone: bool, shift: float) -> None:
    series, curve = result._series, result._curve
    given = series.exposure
    exposure: Any = 1 if given is None else np.where(given > 0, given, np.nan)
    place, y = series.x + shift, series.y / exposure
    grid_x = np.linspace(curve.range[0], curve.range[1], 2 * FEW_POINTS)
    grid = grid_x + shift
    if curve.folded:
        period, epoch = curve.numbers["period"], curve.numbers["epoch"]
        place = ((series.x - epoch) / period + 0.5) % 1 - 0.5
        grid, grid_x = grid_x, epoch + grid_x * period

    few, used, rejected = place.size < FEW_POINTS, result.used, result.rejected
    size = 4 if few else 1.5
    bars = (series.sigma / exposure)[used] if few and series.sigma is not None else None
    look: Any = dict(color=DATA, label="data") if alone else dict(color=line["color"], alpha=0.5)
    ax.errorbar(place[used], y[used], bars, fmt=".", markersize=size, elinewidth=0.6, zorder=1,
                **look)
    left_out = np.isfinite(y) & ~used & ~rejected
    for name, colour, which in (("rejected", REJECTED if alone else LEFT_OUT, rejected),
                                ("left out", LEFT_OUT, left_out)):
        if which.any():
            ax.plot(place[which], y[which], ".", ms=size, color=colour, zorder=1,
                    label=name if alone else None)
    draw_curve(ax, result, place, grid, grid_x, line)


def draw_fits(results: Sequence[tuple[Any, Any]], ax: Any, style: dict[str, Any]) -> Any:
    """Each result has a name, or None if it is alone."""
    ax, line, for_axes = prepare(ax, style)
    alone, first = results[0][0] is None, results[0][1]
    for k, (name, result) in enumerate(results):
        own = dict(color=FIT, label="fit") if alone else dict(
            color=f"C{k}", label=plain(str(name)), **{"linestyle": "--"} if k % 20 > 9 else {})
        draw_fit(ax, result, {"linewidth": 1.2, "zorder": 3, **own, **line}, alone,
                 result._series.axis.origin - first._series.axis.origin)
    name_axes(ax, first._series, first.fit)
    if first._curve.folded:
        ax.set_xlabel("Phase")
    if not alone and len(results) <= MOST_IN_LEGEND:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small",
                  ncol=1 + (len(results) > 10))
    ax.set(**for_axes)
    return ax


def name_rows(ax: Any, rows: list[Any], origin: float) -> list[Any]:
    """Above the axes there is a row of places for names. The strongest rows choose first, and each
    takes the nearest that is free. Returns what was drawn."""
    low, high = ax.get_xlim()
    places = max(int(ax.bbox.width * 72 / ax.figure.dpi / (NAME_SIZE + 2)), 1)
    taken: dict[int, tuple[float, Any]] = {}
    for row in sorted(rows, key=lambda one: (not (one.name and one.seen), -np.nan_to_num(one.snr))):
        center = float(np.asarray(row.center) - origin)
        wanted = (center - low) / (high - low) * places - 0.5
        free = [k for k in range(round(wanted) - 2, round(wanted) + 3)
                if 0 <= k < places and k not in taken]
        if free and -0.5 <= wanted <= places - 0.5 and (row.name or len(taken) < places / 2):
            taken[min(free, key=lambda k: abs(k - wanted))] = center, row
    drawn = []
    in_order = sorted(taken.values(), key=lambda one: one[0], reverse=bool(low > high))
    for place, (center, row) in zip(sorted(taken), in_order):
        colour = "0" if row.seen else UNSEEN
        text = row.name or (f"{center:.7g}" if row.shape == "line" else row.shape)
        drawn.append(ax.annotate(
            plain(text), (center, 1), ((place + 0.5) / places, 1.04),
            xycoords=ax.get_xaxis_transform(), textcoords="axes fraction", rotation=90, ha="center",
            va="bottom", size=NAME_SIZE, color=colour, annotation_clip=False,
            arrowprops=dict(arrowstyle="-", color=colour, lw=0.5, relpos=(0.5, 0), shrinkB=0)))
    return drawn


def draw_catalog(ax: Any, catalog: Any, line: dict[str, Any], origin: float, first: bool) -> None:
    """Only the first has labels for a legend."""
    series, mark = catalog._series, "" if first else "_"
    order = np.argsort(series.x)[:np.count_nonzero(np.isfinite(series.x))]
    x = series.x[order] + (series.axis.origin - origin)
    trend, model = np.asarray(catalog.trend)[order], np.asarray(catalog.model)[order]
    if (steps := np.diff(x)).any():  # the lines stop at a gap
        for curve in (trend, model):
            curve[1:][steps > max(np.ptp(x) / 100, 6 * np.median(steps[steps > 0]))] = np.nan
    ax.plot(x, series.y[order], ".", ms=4 if x.size < FEW_POINTS else 1.5, color=DATA,
            label=mark + "data")
    ax.plot(x, trend, color=TREND, linewidth=0.8, label=mark + "trend", zorder=4)
    ax.plot(x, model, **dict(color=FIT, linewidth=1, label=mark + "model", zorder=3) | line)

    lows, highs = (np.asarray(catalog.columns[end]) - origin for end in ("xmin", "xmax"))
    lows, highs, name = lows - (highs - lows) / 4, highs + (highs - lows) / 4, mark + "components"
    for number, (low, high) in enumerate(zip(lows, highs)):
        if np.count_nonzero((lows < high) & (highs > low)) > 1:  # a lone one is the model
            near = slice(*np.searchsorted(x, [low, high]))
            ax.plot(x[near], trend[near] + catalog._profile(number, series.x[order[near]]),
                    color=REJECTED, linewidth=0.7, label=name)
            name = "_"


def draw_catalogs(catalogs: Sequence[Any], ax: Any, style: dict[str, Any]) -> Any:
    ax, line, for_axes = prepare(ax, style)
    origin = catalogs[0]._series.axis.origin
    for catalog in catalogs:
        draw_catalog(ax, catalog, line, origin, catalog is catalogs[0])
    name_axes(ax, catalogs[0]._series, catalogs[0].model)
    ax.set(**for_axes)
    if "title" in for_axes:
        ax.set_title(for_axes["title"], y=1.2)  # above the names
    rows = [row for catalog in catalogs for row in catalog]
    names: list[Any] = []

    def rename(_: Any) -> None:
        while names:
            names.pop().remove()
        names.extend(name_rows(ax, rows, origin))

    rename(ax)
    ax.callbacks.connect("xlim_changed", rename)
    return ax
