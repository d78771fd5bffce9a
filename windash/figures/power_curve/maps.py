"""Drift, diffusion and potential as maps, for all data and for each state."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windash.base import Bools, Floats, Ints
from windash.figures.blocks import Chart, Click
from windash.figures.panels import Panel, grid_shape, map_columns, panels
from windash.figures.power_curve.curves import rate_unit, shown_points
from windash.figures.style import (
    DIVERGING,
    INK,
    SEQUENTIAL,
    Palette,
    axis,
    colourbar,
    hover_place,
    line,
    log_colourbar,
    rule,
)
from windash.langevin import Field
from windash.studies.power_curve.study import PowerCurve

Quantity = Literal["drift", "diffusion", "potential"]
_MOST_CELLS = 120_000  # on all maps together, so that a page stays small
_BAND_SHARE = 0.95  # of the nodes around the curve, which a relative map shows
_READING = {
    "drift": "Red means that the {signal} tends to rise, blue that it tends to fall.",
    "diffusion": "The darker, the more the {signal} fluctuates. The scale is logarithmic.",
    "potential": "The {signal} rolls from dark slopes into the pale valley.",
}
_RELATIVE = (
    " Zero is the curve of all data, carried on flat beyond its last dot. What lies far from it is "
    "cut off."
)


def map_chart(
    curve: PowerCurve,
    quantity: Quantity,
    palette: Palette,
    doubtful: bool,
    *,
    only: str = "",
    relative: bool = False,
    slice_at: float | None = None,
) -> Chart:
    """All data and each state side by side, or `only` one of them, on one colour scale.

    A `relative` map measures the signal from the curve. Needs a curve with a condition.
    """
    assert curve.condition is not None
    field, unit = curve.field, rate_unit(curve.signal, squared=quantity != "drift")
    levels, exact, y_title = field.signal_nodes, getattr(field, quantity), curve.signal.title
    centre = curve.centre_line() if relative else np.zeros(len(field.condition_nodes))
    if relative:
        levels = _offsets(field, centre)
        exact = _at_levels(exact, field.signal_nodes, centre[:, None] + levels)
        y_title = replace(curve.signal, label=f"{curve.signal.label} above the curve").title
    values, scale = _colour_scale(exact, quantity, unit)
    shown = [i for i, state in enumerate(palette.states) if only in ("", state)]
    stride = math.ceil(math.sqrt(_drawn_cells(values[shown]) / _MOST_CELLS)) or 1
    points, plots = shown_points(curve, doubtful), []
    reading = "%{customdata:,.3~r}" if quantity == "diffusion" else "%{z:,.3~r}"
    where = hover_place(curve.condition, curve.signal)
    marks = [] if slice_at is None else [rule(x=slice_at)]
    for index in shown:
        state, (columns, rows) = palette.states[index], _extent(values[index], stride)
        heatmap = {
            "type": "heatmap",
            "name": palette.name(state),
            "x": field.condition_nodes[columns],
            "y": levels[rows],
            "z": values[index, columns, rows].T,
            "coloraxis": "coloraxis",
            "hoverongaps": False,
            "hovertemplate": f"{reading} {unit}<br>at {where}<extra></extra>",
        }
        if quantity == "diffusion":
            heatmap["customdata"] = exact[index, columns, rows].T
        own = points[points["state"] == state]
        at = own[curve.condition.key]
        heights = own[curve.signal.key] - np.interp(at, field.condition_nodes, centre)
        traces = [heatmap, *fixed_point_dots(at, heights, own, INK, 8 if only else 5)]
        plots.append(Panel(palette.name(state), traces, palette.colour(state), marks))
    columns, rows = _extent(values[shown[0]], 1)
    x = axis(curve.condition.title, range=_ends(field.condition_nodes[columns]), zeroline=False)
    y = axis(y_title, range=_ends(levels[rows]), zeroline=False)
    most_columns = map_columns(plots)
    whose = f": {palette.name(only)}" if only else " for all data and for each state"
    return Chart(
        f"{quantity}-map",
        f"{quantity.capitalize()}{whose}",
        _READING[quantity].format(signal=curve.signal.label.lower())
        + " Dots are stable points and circles unstable points; white has too little data."
        + _RELATIVE * relative,
        panels(plots, x, y, most_columns=most_columns, coloraxis=scale),
        curve.coefficients,
        height=560 if only else 80 + 265 * grid_shape(len(plots), most_columns)[0],
        click=Click({"at": "x"}),
        hint="The dotted line marks the slice shown below; click a map to move it.",
    )


def _offsets(field: Field, centre: Floats) -> Floats:
    """Nodes around zero that reach over the band of the data, though not down to a stop."""
    spacing = field.signal_nodes[1] - field.signal_nodes[0]
    distances = np.abs(field.signal_nodes - centre[:, None])
    row = distances.argmin(axis=1)
    in_band = stretch_around(field.drift[0], row)
    reach = np.quantile(distances[in_band], _BAND_SHARE) if in_band.any() else distances.max()
    steps = math.ceil(reach / spacing) + 2
    return spacing * np.arange(-steps, steps + 1)


def stretch_around(values: Floats, rows: Ints) -> Bools:
    """For each line of [line, node], the unbroken run of known values around its node in `rows`."""
    stretch = np.isnan(values).cumsum(axis=1)
    return np.isfinite(values) & (stretch == np.take_along_axis(stretch, rows[:, None], axis=1))


def _at_levels(maps: Floats, nodes: Floats, levels: Floats) -> Floats:
    """[state, condition, node] interpolated to `levels`, which are [condition, level]."""
    result = np.empty((len(maps), *levels.shape))
    for state, column in np.ndindex(maps.shape[:2]):
        row = maps[state, column]
        result[state, column] = np.interp(levels[column], nodes, row, left=np.nan, right=np.nan)
    return result


def supported_conditions(curve: PowerCurve) -> Floats:
    """The condition's nodes from the first with data to the last."""
    return curve.field.condition_nodes[_extent(curve.field.drift[0], 1)[0]]


def _colour_scale(values: Floats, quantity: Quantity, unit: str) -> tuple[Floats, dict[str, Any]]:
    """The values to draw, and a scale that a few extreme nodes cannot wash out."""
    title = f"{quantity.capitalize()} ({unit})"
    if quantity == "diffusion":
        values = np.log10(values, where=values > 0, out=np.full(values.shape, np.nan))
    known = values[np.isfinite(values)] if np.isfinite(values).any() else np.array([0.0, 1.0])
    if quantity == "drift":
        limit = float(np.quantile(np.abs(known), 0.95)) or 1
        low, high, colours, bar = -limit, limit, DIVERGING, colourbar(title)
    elif quantity == "diffusion":
        low, high = np.quantile(known, [0.02, 0.99]).tolist()
        colours, bar = SEQUENTIAL, log_colourbar(title, low, high)
    else:
        low, high, colours, bar = 0, float(np.quantile(known, 0.9)), SEQUENTIAL, colourbar(title)
    return values, {"colorscale": colours, "cmin": low, "cmax": high, "colorbar": bar}


def _extent(values: Floats, stride: int) -> tuple[slice, slice]:
    """The smallest box of nodes around the data, with one empty node as a margin."""
    known = np.isfinite(values)
    if not known.any():
        return slice(0, 2), slice(0, 2)
    columns, rows = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    box = [slice(max(along[0] - 1, 0), along[-1] + 2, stride) for along in (columns, rows)]
    return box[0], box[1]


def _drawn_cells(values: Floats) -> int:
    return sum(state[_extent(state, 1)].size for state in values)


def _ends(nodes: Floats) -> list[float]:
    return [float(nodes[0]), float(nodes[-1])]


def fixed_point_dots(
    x: ArrayLike, y: ArrayLike, points: pd.DataFrame, colour: str, size: float, **options: Any
) -> list[dict[str, Any]]:
    """A trace for each kind of fixed point that there is."""
    symbols = np.where(points["stable"], "circle", "circle-open")
    symbols = np.where(points["significant"], symbols, "x-thin-open")
    options |= {"mode": "markers", "showlegend": False, "hoverinfo": "skip"}
    traces = []
    for symbol in np.unique(symbols).tolist():
        rim = {"color": "white", "width": 0.6 if symbol == "circle" else 1.2}
        marker = {"color": colour, "size": size, "symbol": symbol, "line": rim}
        at = np.asarray(x)[symbols == symbol], np.asarray(y)[symbols == symbol]
        traces.append(line(*at, "Fixed points", colour, marker=marker, **options))
    return traces
