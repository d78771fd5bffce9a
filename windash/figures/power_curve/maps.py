"""Drift, diffusion and potential: as maps per state, and as slices at one condition."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windash.base import Floats
from windash.figures.blocks import Chart, Click
from windash.figures.panels import Panel, grid_shape, panels
from windash.figures.power_curve.curves import rate_unit, shown_points
from windash.figures.style import (
    DIVERGING,
    INK,
    SEQUENTIAL,
    Palette,
    axis,
    band,
    colourbar,
    figure,
    line,
    log_colourbar,
)
from windash.studies.power_curve.study import PowerCurve

Quantity = Literal["drift", "diffusion", "potential"]
_MOST_CELLS = 120_000  # on all maps together, so that a page stays small
_READING = {
    "drift": "Red means that the {signal} tends to rise, blue that it tends to fall.",
    "diffusion": "The darker, the more the {signal} fluctuates. The scale is logarithmic.",
    "potential": "The {signal} rolls from dark slopes into the pale valley.",
}


def map_chart(curve: PowerCurve, quantity: Quantity, palette: Palette, doubtful: bool) -> Chart:
    """All data and each state side by side, on one colour scale. Needs a condition."""
    assert curve.condition is not None
    field, unit = curve.field, rate_unit(curve.signal, squared=quantity != "drift")
    values, scale = _colour_scale(getattr(field, quantity), quantity, unit)
    stride = math.ceil(math.sqrt(_drawn_cells(values) / _MOST_CELLS)) or 1
    points, plots = shown_points(curve, doubtful), []
    reading = "%{customdata:,.3~r}" if quantity == "diffusion" else "%{z:,.3~r}"
    for index, state in enumerate(palette.states):
        columns, rows = _extent(values[index], stride)
        heatmap = {
            "type": "heatmap",
            "name": palette.name(state),
            "x": field.condition_nodes[columns],
            "y": field.signal_nodes[rows],
            "z": values[index, columns, rows].T,
            "coloraxis": "coloraxis",
            "hoverongaps": False,
            "hovertemplate": f"{reading} {unit}<br>at %{{x}} and %{{y}}<extra></extra>",
        }
        if quantity == "diffusion":
            heatmap["customdata"] = field.diffusion[index, columns, rows].T
        own = points[points["state"] == state]
        traces = [heatmap, *_dots(own[curve.condition.key], own[curve.signal.key], own, INK, 5)]
        plots.append(Panel(palette.name(state), traces, palette.colour(state)))
    columns, rows = _extent(values[0], 1)
    x = axis(curve.condition.title, range=_ends(field.condition_nodes[columns]), zeroline=False)
    y = axis(curve.signal.title, range=_ends(field.signal_nodes[rows]), zeroline=False)
    most_columns = 4 if len(plots) == 4 else 3
    return Chart(
        f"{quantity}-map",
        f"{quantity.capitalize()} for all data and for each state",
        _READING[quantity].format(signal=curve.signal.label.lower())
        + " Dots are stable points and circles unstable points; white has too little data.",
        panels(plots, x, y, most_columns=most_columns, coloraxis=scale),
        curve.coefficients,
        height=80 + 265 * grid_shape(len(plots), most_columns)[0],
        click=Click({"at": "x"}),
        hint="Click a map to see the slice there.",
    )


def supported_conditions(curve: PowerCurve) -> Floats:
    """The condition's nodes from the first with data to the last."""
    return curve.field.condition_nodes[_extent(curve.field.drift[0], 1)[0]]


def slice_charts(curve: PowerCurve, at: float, palette: Palette, doubtful: bool) -> list[Chart]:
    """Drift and potential at the node nearest to `at`, with the states overlaid."""
    field, signal = curve.field, curve.signal.label.lower()
    column = int(np.abs(field.condition_nodes - at).argmin())
    points, where = shown_points(curve, doubtful), ""
    if curve.condition:
        points = points[points[curve.condition.key] == field.condition_nodes[column]]
        where = f" at {field.condition_nodes[column]:g} {curve.condition.unit}"
    drifts, potentials = [], []
    for index, state in enumerate(palette.states):
        known = np.flatnonzero(np.isfinite(field.drift[index, column]))
        if not len(known):
            continue
        rows = slice(known[0], known[-1] + 1)
        x, name, colour = field.signal_nodes[rows], palette.name(state), palette.colour(state)
        drift, potential = field.drift[index, column, rows], field.potential[index, column, rows]
        margin = field.drift_margin[index, column, rows]
        own = points[points["state"] == state]
        levels = own[curve.signal.key]
        stroke = {"line": {"color": colour, "width": 1.25 if state == "all" else 2.5}}
        drifts += [
            band(x, drift - margin, drift + margin, name, colour),
            line(x, drift, name, colour, **stroke),  # type: ignore[arg-type]
            *_dots(levels, np.zeros(len(own)), own, colour, 10, legendgroup=name),
        ]
        potentials += [
            line(x, potential, name, colour, **stroke),  # type: ignore[arg-type]
            *_dots(levels, np.interp(levels, x, potential), own, colour, 10, legendgroup=name),
        ]
    drift_axis = axis(f"Drift ({rate_unit(curve.signal)})", zerolinecolor=INK)
    potential_axis = axis(f"Potential ({rate_unit(curve.signal, squared=True)})")
    return [
        Chart(
            "drift-slice",
            f"Drift{where}",
            f"Above zero the {signal} rises, below zero it falls. It settles where a line crosses "
            "zero downwards. Bands are 95% intervals.",
            figure(drifts, axis(curve.signal.title), drift_axis),
            width="half",
            height=330,
        ),
        Chart(
            "potential-slice",
            f"Potential{where}",
            f"The {signal} behaves like a ball on this landscape: the steeper the valley, the more "
            "firmly it is held.",
            figure(potentials, axis(curve.signal.title), potential_axis),
            width="half",
            height=330,
        ),
    ]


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


def _dots(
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
