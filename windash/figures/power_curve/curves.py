"""Fixed points against their condition: the Langevin curve and how the signal settles on it."""

from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Click, Link
from windash.figures.style import (
    FAINT,
    INK,
    MUTED,
    WARNING,
    Palette,
    axis,
    band,
    figure,
    line,
)
from windash.scada.record import ROLES, Channel
from windash.studies.controller.steady import SteadyCurve
from windash.studies.power_curve.study import PowerCurve

Trace = dict[str, Any]
_BRANCH_REACH = 0.2  # of the signal's range
_OFF_THE_CHART = 1000  # times the estimate: where the band of an open interval is drawn to
_STEADY = "#a8232d"  # like no state
_HOVER = "%{x:.1f} m/s, %{y:,.0f} kW<extra>%{fullData.name}</extra>"
SEE_SLICE = Click({"at": "x"}, Link("power-curve", {"section": "maps"}))


def rate_unit(signal: Channel, squared: bool = False) -> str:
    """`kW/s` for a drift, `kW²/s` for a diffusion or a potential."""
    unit = signal.unit or "unit"
    unit = f"({unit})" if squared and not unit.isalpha() and unit != "°" else unit
    return f"{unit}{'²' if squared else ''}/s"


def is_power_on_wind(curve: PowerCurve) -> bool:
    """Only then do the binned and the warranted curve belong beside it."""
    return (curve.signal.key, curve.condition and curve.condition.key) == ("power", "wind_speed")


def shown_points(curve: PowerCurve, doubtful: bool = False) -> pd.DataFrame:
    """The significant fixed points, and the `doubtful` ones too if they are asked for."""
    points = curve.fixed_points
    return points if doubtful else points[points["significant"]]


def curve_chart(
    curve: PowerCurve,
    palette: Palette,
    *,
    doubtful: bool = False,
    other: PowerCurve | None = None,
    binned: pd.DataFrame | None = None,
    warranted: pd.DataFrame | None = None,
    steady: SteadyCurve | None = None,
) -> Chart:
    """`other` is the same curve by the other estimator. Needs a curve with a condition."""
    assert curve.condition is not None
    points, y = shown_points(curve, doubtful), curve.signal.key
    by_state = stable_branches(curve, points[points["significant"]], palette)
    traces = stable_lines(curve, by_state, y, palette)
    traces += _marks(curve, points, palette)
    if other is not None:
        traces += _overlay(other, doubtful, palette)
    traces += reference_lines(binned, warranted)
    beside = " The binned curve is the ten-minute mean of normal running." * (binned is not None)
    if steady is not None and len(steady.table):
        winds, powers = steady.table["wind_speed"], steady.table["power"]
        traces.append(line(winds, powers, "Steady wind", _STEADY, "longdash", hovertemplate=_HOVER))
        beside += " The red dashes are the best estimate of the power in steady wind."
    signal = curve.signal.label.lower()
    return Chart(
        "curve",
        f"Where the {signal} settles",
        f"Lines join the stable points, the levels that the {signal} returns to, with their 95% "
        "intervals as bands. Open circles are unstable points"
        + (", and crosses are not significant" if doubtful else "")
        + (". Points along zero are standstill" if curve.signal.key == "power" else "")
        + f".{beside}",
        figure(traces, axis(curve.condition.title), axis(curve.signal.title)),
        points,
        height=500,
        hint="Click a point to see the drift behind it, or a name to hide its line.",
        click=SEE_SLICE,
    )


def binned_chart(binned: pd.DataFrame, warranted: pd.DataFrame | None) -> Chart:
    """The standard power curve alone, for data that are too slow for more."""
    x, y = axis(ROLES["wind_speed"].title), axis(ROLES["power"].title)
    everything = line(binned["mean_wind_speed"], binned["power"], "With stops and deratings", FAINT)
    return Chart(
        "binned-curve",
        "The binned curve",
        "The mean power of the ten-minute records in each step of 0.5 m/s of wind, from normal "
        "running. The pale line takes in every record, so the space between the two is lost power.",
        figure([everything, *reference_lines(binned, warranted)], x, y, showlegend=True),
        binned,
        height=460,
    )


def reference_lines(binned: pd.DataFrame | None, warranted: pd.DataFrame | None) -> list[Trace]:
    """The binned and the warranted curve, as far as there are any."""
    traces = []
    if binned is not None:
        squares = {"symbol": "square", "size": 5, "color": MUTED}
        style: Trace = {"mode": "lines+markers", "hovertemplate": _HOVER, "marker": squares}
        name = "Binned curve (10 min)"
        x, y = binned["normal_wind_speed"], binned["normal_power"]
        traces.append(line(x, y, name, MUTED, "dot", **style))
    if warranted is not None:
        x, y = warranted["wind_speed"], warranted["power"]
        traces.append(line(x, y, "Warranted curve", WARNING, "dash", hovertemplate=_HOVER))
    return traces


def branches(curve: PowerCurve, points: pd.DataFrame) -> pd.DataFrame:
    """One state's points in drawing order, with an empty row between branches.

    A point continues a branch from the previous node if each is the other's nearest, and near.
    """
    assert curve.condition is not None
    nodes = np.searchsorted(curve.field.condition_nodes, points[curve.condition.key].to_numpy())
    levels = points[curve.signal.key].tolist()
    reach = _BRANCH_REACH * np.ptp(curve.field.signal_nodes)
    at_node: dict[int, list[int]] = {}
    for row, node in enumerate(nodes.tolist()):
        at_node.setdefault(node, []).append(row)

    def nearest(row: int, node: int) -> int | None:
        near = (
            other for other in at_node.get(node, ()) if abs(levels[other] - levels[row]) < reach
        )
        return min(near, key=lambda other: abs(levels[other] - levels[row]), default=None)

    chains: dict[int, list[int]] = {}  # by the row at which they end so far
    for node in sorted(at_node):
        for row in at_node[node]:
            before = nearest(row, node - 1)
            if before is not None and nearest(before, node) == row:
                chains[row] = [*chains.pop(before), row]
            else:
                chains[row] = [row]
    order = [row for chain in chains.values() for row in (*chain, -1)][:-1]
    return points.select_dtypes("number").reset_index(drop=True).reindex(order)


def stable_branches(
    curve: PowerCurve, points: pd.DataFrame, palette: Palette
) -> dict[str, pd.DataFrame]:
    """By state, with all data last, so that its thin line lies on top."""
    stable = dict(list(points[points["stable"]].groupby("state")))
    return {s: branches(curve, stable[s]) for s in (*palette.states[1:], "all") if s in stable}


def stable_lines(
    curve: PowerCurve, by_state: dict[str, pd.DataFrame], column: str, palette: Palette
) -> list[Trace]:
    assert curve.condition is not None
    bands, lines = [], []
    for state, rows in by_state.items():
        name, colour = palette.name(state), palette.colour(state)
        x, y, low, high = (
            rows[key].to_numpy()
            for key in (curve.condition.key, column, f"{column}_low", f"{column}_high")
        )
        open_end = np.isnan(high) & (column == "relaxation_time_s")
        bands.append(band(x, low, np.where(open_end, y * _OFF_THE_CHART, high), name, colour))
        style: Trace = {
            "mode": "lines+markers",
            "marker": {"size": 3 if state == "all" else 6, "color": colour},
            "line": {"width": 1.25 if state == "all" else 2.5, "color": colour},
            "customdata": np.column_stack([low, high]),
            "hovertemplate": f"%{{y:,.4~r}} at %{{x}} {curve.condition.unit}<br>95%: "
            "%{customdata[0]:,.4~r} to %{customdata[1]:,.4~r}<extra>%{fullData.name}</extra>",
        }
        lines.append(line(x, y, name, colour, **style))
    return [*bands, *lines]


def _marks(curve: PowerCurve, points: pd.DataFrame, palette: Palette) -> list[Trace]:
    kinds = {
        "unstable": (points["significant"] & ~points["stable"], "circle-open"),
        "not significant": (~points["significant"], "x-thin-open"),
    }
    return [
        _markers(curve, own, f"{palette.name(state)}, {kind}", symbol, palette.colour(state))
        | {"legendgroup": palette.name(state), "showlegend": False}
        for kind, (mask, symbol) in kinds.items()
        for state, own in points[mask].groupby("state")
    ]


def _overlay(other: PowerCurve, doubtful: bool, palette: Palette) -> list[Trace]:
    points, label = shown_points(other, doubtful), f"{other.estimator.capitalize()} estimator"
    key = _markers(other, points.iloc[:0], label, "diamond-open", INK) | {"x": [None], "y": [None]}
    return [key] + [
        _markers(other, own, f"{palette.name(state)}, {other.estimator}", "diamond-open", colour)
        | {"legendgroup": label, "showlegend": False}
        for state, own in points[points["stable"]].groupby("state")
        for colour in [palette.colour(state)]
    ]


def _markers(curve: PowerCurve, points: pd.DataFrame, name: str, symbol: str, colour: str) -> Trace:
    assert curve.condition is not None
    marker = {"symbol": symbol, "size": 8, "color": colour, "line": {"width": 1.5}}
    hover = "%{y:,.4~r} at %{x}<extra>%{fullData.name}</extra>"
    x, y = points[curve.condition.key], points[curve.signal.key]
    return line(x, y, name, colour, mode="markers", marker=marker, hovertemplate=hover)
