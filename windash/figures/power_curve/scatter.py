"""The samples themselves: power against wind speed, coloured by state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from windash.figures.blocks import Chart, Width
from windash.figures.style import Palette, axis, figure, line, translucent
from windash.scada.record import Channel
from windash.studies.power_curve.scatter import OUTLINE_LEVEL, Outlines, Scatter


def scatter_chart(
    samples: Scatter,
    palette: Palette,
    *,
    outlines: Outlines | None = None,
    overlays: Sequence[dict[str, Any]] = (),
    width: Width = "full",
) -> Chart:
    """Needs samples with a condition. `overlays` are drawn on top."""
    assert samples.condition is not None
    points, traces = samples.points, []
    for index, state in enumerate(palette.states[1:], start=1):
        own, colour = points[points["state"] == state], palette.colour(state)
        x, y = own[samples.condition.key], own[samples.signal.key]
        marker = {"color": translucent(colour, 0.6), "size": 5}
        name = palette.name(state)
        traces.append(line(x, y, name, colour, mode="markers", marker=marker, hoverinfo="name"))
        traces[-1]["showlegend"] = False  # its dots are too small and pale for a key
        traces.append(line([np.nan], [np.nan], name, colour, mode="markers"))
        if outlines and outlines.density[index].max() > OUTLINE_LEVEL:
            traces.append(_outline(outlines, index, name, colour))
    reading = "Each dot is one reading, from a random selection, in the colour of its state."
    if outlines:
        reading += " An outline encloses where that state's readings lie densely."
    if overlays:
        reading += " The dotted line is the binned curve."
    return Chart(
        "scatter",
        f"{samples.signal.label} against {samples.condition.label.lower()}",
        reading,
        figure(
            [*traces, *overlays],
            axis(samples.condition.title),
            axis(samples.signal.title),
        ),
        points,
        width,
        height=420,
    )


def levels_chart(found: Outlines, signal: Channel, palette: Palette) -> Chart:
    """For a signal with no condition: how its time is spread over its levels."""
    shares = 100 * found.density[:, 0] / found.density[0, 0].sum()
    traces = [
        line(found.signal_nodes, shares[index], palette.name(state), palette.colour(state))
        for index, state in enumerate(palette.states)
    ]
    width = f"{found.signal_nodes[1] - found.signal_nodes[0]:.3g} {signal.unit}".strip()
    return Chart(
        "levels",
        f"Time spent at each {signal.label.lower()}",
        "A sharp peak is a level that the controller holds. Trust a valley of the potential only "
        "where there is a peak here: starts and stops can dig one that is only passed through.",
        figure(traces, axis(signal.title), axis(f"Share of the time (% per {width})")),
        height=280,
    )


def _outline(outlines: Outlines, index: int, name: str, colour: str) -> dict[str, Any]:
    # The sums fall off like a Gaussian, so their logarithm interpolates into a smooth line.
    level, density = float(np.log(OUTLINE_LEVEL)), outlines.density[index]
    columns, rows = (
        slice(max(inside.min() - 2, 0), inside.max() + 3)
        for inside in np.nonzero(density > OUTLINE_LEVEL)
    )
    return {
        "type": "contour",
        "x": outlines.condition_nodes[columns],
        "y": outlines.signal_nodes[rows],
        "z": np.log(np.maximum(density[columns, rows].T, 1e-3)),
        "contours": {"start": level, "end": level, "size": 1, "coloring": "none"},
        "line": {"color": colour, "width": 1.5},
        "name": name,
        "legendgroup": name,
        "showlegend": False,
        "hoverinfo": "skip",
    }
