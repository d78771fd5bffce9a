"""The samples themselves: power against wind speed, coloured by state."""

from typing import Any

import numpy as np

from windash.figures.blocks import Chart, Width
from windash.figures.style import MUTED, Palette, axis, figure, hover_place, line, translucent
from windash.scada.record import Channel
from windash.studies.power_curve.scatter import OUTLINE_LEVEL, Outlines, Scatter
from windash.wording.formats import counted

_NO_STATE = ("No state", MUTED)
_FAINTEST = 0.3  # the opacity of a cell with one reading


def scatter_chart(
    samples: Scatter, palette: Palette, *, outlines: Outlines | None = None, width: Width = "full"
) -> Chart:
    """Every sample, by density. Needs samples with a condition."""
    assert samples.condition is not None
    total, commonest, traces = samples.counts.sum(axis=0), samples.counts.argmax(axis=0), []
    darkest = np.log10(np.quantile(total[total > 0], 0.95) + 1) if total.any() else 1
    where = hover_place(samples.condition, samples.signal)
    for index in np.flatnonzero(samples.counts.any(axis=(1, 2))).tolist():
        name, colour = (palette.name(index), palette.colour(index)) if index else _NO_STATE
        key = line([np.nan], [np.nan], name, colour, mode="markers", legendrank=index or 99)
        traces.append(key)
        if (own := (commonest == index) & (total > 0)).any():
            columns, rows = (slice(max(at.min() - 1, 0), at.max() + 2) for at in own.nonzero())
            shades = [[0, translucent(colour, _FAINTEST)], [1, translucent(colour, 0.95)]]
            density: dict[str, Any] = {
                "type": "heatmap",
                "x": samples.condition_nodes[columns],
                "y": samples.signal_nodes[rows],
                "z": np.log10(np.where(own, total, np.nan)[columns, rows]).T,
                "hovertemplate": where + "<extra>%{fullData.name}</extra>",
            }
            density |= {"colorscale": shades, "zmin": 0, "zmax": darkest, "showscale": False}
            traces.append(density | {"name": name, "legendgroup": name, "hoverongaps": False})
        if index and outlines and outlines.density[index].max() > OUTLINE_LEVEL:
            traces.append(_outline(outlines, index, name, colour))
    reading = (
        "Every reading is counted in a small cell, which takes the colour of its commonest state. "
        "The deeper the colour, the more readings; a single one still shows."
    )
    if outlines:
        reading += " An outline encloses where that state's readings lie densely."
    if samples.left_out:
        reading += f" Not drawn: {counted(samples.left_out, 'reading')} far outside these axes."
    return Chart(
        "scatter",
        f"{samples.signal.label} against {samples.condition.label.lower()}",
        reading,
        figure(traces, axis(samples.condition.title), axis(samples.signal.title), showlegend=True),
        samples.table,
        width,
        height=460,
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
