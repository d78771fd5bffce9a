"""How well each solution of the tree separates its states."""

from typing import Any

import numpy as np

from windash.figures.blocks import Chart, Click, Link, Table
from windash.figures.panels import Panel, grid_shape, panels
from windash.figures.style import FAINT, INK, MUTED, Palette, axis, line, rule, translucent
from windash.studies.states.study import Clustering, Solution

_POINTS_PER_STATE = 120


def silhouette_chart(tree: Clustering, chosen: int, palette: Palette) -> Chart:
    plots = [
        Panel(
            f"{solution.count} states" + (" (in use)" if solution.count == chosen else ""),
            _profiles(solution, palette if solution.count == chosen else None),
            shapes=[rule(x=float(np.nanmean(solution.silhouettes)), colour=INK)],
        )
        for solution in tree.solutions[1:]
    ]
    x = axis("Silhouette", range=[-0.55, 1], tickvals=[0, 0.5, 1], fixedrange=True)
    y = axis("Epochs, sorted", showticklabels=False, showgrid=False, zeroline=False)
    return Chart(
        "silhouettes",
        "Silhouettes for every number of states",
        "Each wedge is a state; the more epochs it has, the taller it is. The further it reaches "
        "to the right, the more clearly its epochs belong to it. The dotted line is the mean.",
        panels(plots, x, {**y, "autorange": "reversed", "fixedrange": True}, most_columns=4),
        height=60 + 230 * grid_shape(len(plots), 4)[0],
        click=Click({"states": "meta"}),
    )


def silhouette_table(tree: Clustering, chosen: int) -> Table:
    table = tree.statistics
    counts = table.iloc[:, 0]
    headings = [
        "States",
        "Minimum",
        "First quartile",
        "Median",
        "Mean",
        "Third quartile",
        "Maximum",
        "Only peels off outliers",
    ]
    return Table(
        "silhouette-statistics",
        "Silhouette statistics",
        "The mean usually falls as states are added, so judge by the centroids too.",
        table,
        dict(zip(table.columns, headings, strict=True)),
        dict.fromkeys(table.columns[1:], ".3f"),
        [None if n == chosen else Link(params={"states": int(n)}, label="Use") for n in counts],
    )


def _profiles(solution: Solution, palette: Palette | None) -> list[dict[str, object]]:
    """Only the solution in use has colours: elsewhere the same number is another state."""
    traces, offset = [], 0
    for state, count in enumerate(solution.counts, start=1):
        scores = np.sort(solution.silhouettes[solution.labels == state])[::-1]
        ranks = np.linspace(0, count, min(count + 1, _POINTS_PER_STATE))
        shown = scores[np.minimum(ranks.astype(int), count - 1)]
        colour = palette.colour(state) if palette else (MUTED, FAINT)[state % 2]
        name = palette.name(state) if palette else solution.names[state - 1]
        style: dict[str, Any] = {
            "fill": "tozerox",
            "fillcolor": translucent(colour, 0.8),
            "meta": solution.count,
        }
        hover = "%{fullData.name}: %{x:.2f}<extra></extra>"
        trace = line(shown, offset + ranks, f"{name} (of {solution.count})", colour, **style)
        traces.append(trace | {"line": {"width": 0, "color": colour}, "hovertemplate": hover})
        offset += count
    return traces
