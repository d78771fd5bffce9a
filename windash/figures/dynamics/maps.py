"""State dynamics as maps and over time: the distance to a centroid, its drift and potential."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.figures.blocks import Chart, Click, Link, Width
from windash.figures.data.time_axis import skip_caption, skip_marks, skipping
from windash.figures.style import (
    ACCENT,
    DIVERGING,
    INK,
    SEQUENTIAL,
    Palette,
    axis,
    colourbar,
    figure,
    line,
    rule,
    translucent,
)
from windash.studies.dynamics.result import DistanceField, StateDynamics
from windash.studies.states.study import States

_MOST_COLUMNS = 600
_MOST_CELLS = 40_000
# For stacked charts, with or without a colour bar.
_ALIGNED: dict[str, Any] = {"margin": {"l": 64, "r": 124}}


@dataclass(frozen=True)
class Viewpoint:
    """What the reader looks at: from which state, at which condition nodes, and at which point."""

    dynamics: StateDynamics
    palette: Palette
    state: int
    window: slice
    node: int
    distance: float

    @property
    def field(self) -> DistanceField:
        return self.dynamics.fields[self.state - 1]

    @property
    def distance_title(self) -> str:
        return f"Distance from “{self.palette.name(self.state)}”"

    @property
    def where(self) -> str:
        """The chosen node in words."""
        place = self.dynamics.coordinates[self.node]
        timed = self.dynamics.against == "time"
        return f"{pd.Timestamp(place):%Y-%m-%d %H:%M}" if timed else f"{place:g} m/s"

    def centroid_rules(self, along: Literal["x", "y"]) -> list[dict[str, Any]]:
        """A line at the distance of each other centroid, in its state's colour."""
        distances = self.dynamics.centroid_distances[self.state - 1]
        return [
            rule(**{along: distance}, colour=self.palette.colour(other), dash="dash")
            | {"name": self.palette.name(other)}
            for other, distance in enumerate(distances.tolist(), 1)
            if other != self.state
        ]

    def centroid_legend(self) -> list[dict[str, Any]]:
        return [
            line([], [], shape["name"], shape["line"]["color"], "dash") | {"x": [None], "y": [None]}
            for shape in self.centroid_rules("y")
        ]

    def distance_range(self, values: Floats) -> list[float]:
        """From 0 to beyond every centroid and every node of `values` that has support."""
        supported = self.field.distance_nodes[np.isfinite(np.atleast_2d(values)).any(axis=0)]
        farthest = self.dynamics.centroid_distances[self.state - 1].max()
        return [0, 1.04 * max(supported.max(initial=0), farthest, self.field.bandwidth)]


def map_chart(view: Viewpoint, quantity: Literal["drift", "potential"], width: Width) -> Chart:
    """With the zero line of the drift, the other centroids and the chosen point drawn in."""
    dynamics, field, timed = view.dynamics, view.field, view.dynamics.against == "time"
    columns = slice(view.window.start, view.window.stop, _stride(field.drift[view.window]))
    grid = {"x": dynamics.coordinates[columns], "y": field.distance_nodes}
    values = getattr(field, quantity)[columns]
    known = np.abs(values[np.isfinite(values)])
    limit = (
        float(np.quantile(known, 0.95 if quantity == "drift" else 0.9)) if len(known) else 0
    ) or 1
    heatmap = {
        "type": "heatmap",
        **grid,
        "z": values.T,
        "zmin": -limit if quantity == "drift" else 0,
        "zmax": limit,
        "colorscale": DIVERGING if quantity == "drift" else SEQUENTIAL,
        "colorbar": colourbar(f"{quantity.capitalize()} (1/h)"),
        "hoverongaps": False,
        "hovertemplate": "%{z:.3~r} per hour<br>at %{x} and distance %{y}<extra></extra>",
    }
    zero_x, zero_y = zero_line(field.drift[columns], dynamics.condition_nodes[columns], grid["y"])
    zero = line(dynamics.locate(zero_x), zero_y, "Zero drift", INK, hoverinfo="skip")
    zero["line"]["width"] = 1.5
    point = line(dynamics.coordinates[[view.node]], [view.distance], "Chosen point", INK)
    point |= {"mode": "markers", "hoverinfo": "skip", "showlegend": False}
    point["marker"] = {"color": "white", "size": 11, "line": {"color": INK, "width": 2}}

    x = axis("Time", type="date") if timed else axis("Wind speed (m/s)", zeroline=False)
    x["range"] = grid["x"][[0, -1]]
    y = axis(
        "Distance" if timed else view.distance_title,
        range=view.distance_range(values),
        zeroline=False,
    )
    traces = [heatmap, zero, *view.centroid_legend(), point]
    reading = {
        "drift": "The higher up, the less the turbine runs like this state. It tends to move up in "
        "red and down in blue, so it rests where red below meets blue above.",
        "potential": "The drift as a landscape: the turbine rolls from dark slopes into the pale "
        "valley. Dashed lines mark the other states, and white has too few epochs.",
    }
    return Chart(
        f"distance-{quantity}",
        f"{quantity.capitalize()} against {'time' if timed else 'wind speed'}",
        reading[quantity],
        figure(traces, x, y, shapes=view.centroid_rules("y"), **(_ALIGNED if timed else {})),
        lambda: dynamics.table(view.state, view.window),
        width,
        310 if timed else 400,
        Click({"moment" if timed else "at": "x", "distance": "y"}),
        hint="Click a point to see its slice below.",
    )


def zero_line(values: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Segments where `values[x, y]` is 0, parted by NaN, in cells with four known corners.

    Plotly's contours fill gaps by extrapolation first, and so draw lines along their edges.
    """
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    columns, rows = np.indices((len(x) - 1, len(y) - 1)).reshape(2, -1)
    z = np.stack([values[columns + i, rows + j] for i, j in corners], axis=1)
    places = np.stack([np.stack([x[columns + i], y[rows + j]], axis=1) for i, j in corners], axis=1)
    crossed = ((z > 0) != np.roll(z > 0, -1, axis=1)) & np.isfinite(z).all(axis=1, keepdims=True)
    cell, side = np.nonzero(crossed)  # two or four sides of a cell, so they pair up in order
    following = (side + 1) % 4
    share = (z[cell, side] / (z[cell, side] - z[cell, following]))[:, None]
    ends = ((1 - share) * places[cell, side] + share * places[cell, following]).reshape(-1, 2, 2)
    path = np.pad(ends, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    return path[:, 0], path[:, 1]


def distance_chart(found: States, palette: Palette, epochs: slice) -> Chart:
    """Each epoch's distance to every centroid, in a window short enough to draw in full."""
    times = found.epochs["start"].to_numpy()[epochs]
    traces = []
    for state, distances in enumerate(found.distances[epochs].T, 1):
        trace = line(times, distances, palette.name(state), palette.colour(state))
        trace["line"]["width"], trace["marker"]["size"] = 1.5, 3
        traces.append(trace | {"mode": "lines+markers", "hovertemplate": "%{x}: %{y:.2f}"})
    columns = {f"distance_{s}": d for s, d in enumerate(found.distances[epochs].T, 1)}
    return Chart(
        "distances",
        "The matrix distance to each centroid",
        "The lowest line is the state that the turbine most resembles. Lines cross where it "
        "switches, and break at an epoch without a state.",
        figure(
            traces,
            axis("Time", type="date", range=times[[0, -1]]),
            axis("Distance", rangemode="tozero"),
            **_ALIGNED,
        ),
        pd.DataFrame({"start": times, **columns}),
        height=260,
        click=Click({"moment": "x"}, Link("states", {"section": "epoch"})),
        hint="Click to see an epoch's signals.",
    )


def record_chart(found: States, palette: Palette, state: int, epochs: slice) -> Chart:
    """The whole record's distance to one centroid, for choosing a window."""
    times, distances = found.epochs["start"].to_numpy(), found.distances[:, state - 1]
    firsts = np.arange(0, len(times), math.ceil(len(times) / _MOST_COLUMNS))
    counts = np.add.reduceat(np.isfinite(distances), firsts, dtype=float)
    means = np.add.reduceat(np.nan_to_num(distances), firsts) / np.where(counts > 0, counts, np.nan)
    trace = line(times[firsts], means, palette.name(state), palette.colour(state))
    trace["line"]["width"] = 1
    start, end = times[epochs][[0, -1]]
    window = {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "y domain"}
    window |= {"fillcolor": translucent(ACCENT, 0.14), "line": {"width": 0}, "layer": "below"}
    skipped = found.grid.skipped
    averaged = ", averaged for drawing" if len(firsts) < len(times) else ""
    return Chart(
        "whole-record",
        "The whole record",
        f"The distance from “{palette.name(state)}”{averaged}. The shaded part is shown below."
        + skip_caption(skipped),
        figure(
            [trace | {"hovertemplate": "%{x}<extra></extra>"}],
            axis("Time", type="date", fixedrange=True, **skipping(skipped, times)),
            axis("Distance", rangemode="tozero", fixedrange=True),
            shapes=[window, *skip_marks(skipped)],
            hovermode="x",
        ),
        pd.DataFrame({"start": times[firsts], "distance": means}),
        height=140,
        click=Click({"from": "x"}, Link(params={"moment": None, "distance": None})),
        hint="Click to show another part.",
    )


def _stride(values: Floats) -> int:
    return max(1, math.ceil(values.size / _MOST_CELLS))
