"""Correlation matrices: the states' centroids, their tree, and single epochs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.figures.blocks import Chart, Click, Figure, Tile, Tiles
from windash.figures.panels import Panel, grid_shape, panels
from windash.figures.style import DIVERGING, FAINT, INK, Palette, colourbar
from windash.studies.states import Clustering, States

_CORRELATION_AXIS = {
    "colorscale": DIVERGING,
    "cmin": -1,
    "cmax": 1,
    "colorbar": colourbar("Correlation", tickvals=[-1, -0.5, 0, 0.5, 1]),
}
_BARE = {"showgrid": False, "showline": False, "zeroline": False, "fixedrange": True}
_MOST_LABELLED = 7  # with more variables the numbers no longer fit their cells


def state_tiles(found: States, palette: Palette) -> Tiles:
    total = sum(found.counts)
    tiles = [
        Tile(palette.name(state), f"{count / total:.0%}", description, palette.colour(state))
        for state, (count, description) in enumerate(
            zip(found.counts, found.descriptions, strict=True), start=1
        )
    ]
    return Tiles("state-tiles", tiles)


def matrices_figure(matrices: Sequence[tuple[str, str, Floats]], labels: Sequence[str]) -> Figure:
    """Heat maps side by side, from (title, colour, matrix)."""
    plots = [Panel(title, [_heatmap(m, labels)], colour) for title, colour, m in matrices]
    x = {**_BARE, "type": "category", "tickangle": -35}
    y = {**_BARE, "type": "category", "autorange": "reversed"}
    figure = panels(plots, x, y, coloraxis=_CORRELATION_AXIS)
    columns = grid_shape(len(plots))[1]
    for index in range(len(plots) - columns):
        figure["layout"][f"xaxis{index + 1 if index else ''}"]["showticklabels"] = False
    return figure


def matrices_height(count: int) -> int:
    return 100 + 250 * grid_shape(count)[0]


def centroid_chart(found: States, labels: Sequence[str], palette: Palette) -> Chart:
    matrices = [
        (f"{palette.name(state)} ({count:,})", palette.colour(state), centroid)
        for state, (count, centroid) in enumerate(
            zip(found.counts, found.centroids, strict=True), 1
        )
    ]
    return Chart(
        "centroids",
        "The centroid of each state",
        "A red cell marks two signals that rise and fall together, a blue one two that move in "
        "opposite directions. A signal that the controller holds steady turns grey. The number of "
        "epochs is in brackets.",
        matrices_figure(matrices, labels),
        found.centroid_table(),
        height=matrices_height(found.count),
    )


def tree_chart(tree: Clustering, chosen: int, labels: Sequence[str], palette: Palette) -> Chart:
    """One row for each solution, drawn on one pair of axes so that lines can join the rows."""
    size = len(labels)
    column_width, row_height = size * 1.75, size * 1.85
    traces: list[dict[str, Any]] = []
    shapes, notes, rows = [], [], []
    for depth, solution in enumerate(tree.solutions):
        top = depth * row_height
        for index, centroid in enumerate(solution.centroids):
            centre = (index - (solution.count - 1) / 2) * column_width
            cells = np.arange(size) + 0.5
            place = {"x": centre - size / 2 + cells, "y": top + cells, "meta": solution.count}
            traces.append(_heatmap(centroid, labels, small=True) | place)
            outliers = " outliers" if solution.outliers[index] else ""
            caption = f"{solution.counts[index]:,}{outliers}"
            notes.append({"x": centre, "y": top + size, "text": caption, "yanchor": "top"})
            if depth:
                parent = (solution.parents[index] - 1 - (solution.count - 2) / 2) * column_width
                ends = {"x0": parent, "y0": top - size * 0.48, "x1": centre, "y1": top - 0.2}
                shapes.append({"type": "line", **ends, "line": {"color": FAINT, "width": 1.5}})
            if solution.count == chosen:
                box = {
                    "x0": centre - size / 2,
                    "x1": centre + size / 2,
                    "y0": top,
                    "y1": top + size,
                }
                outline = {"color": palette.colour(index + 1), "width": 4}
                shapes.append({"type": "rect", **box, "line": outline})
            rows += [
                (solution.count, index + 1, solution.counts[index], a, b, centroid[i, j])
                for i, a in enumerate(tree.variables)
                for j, b in enumerate(tree.variables)
            ]
    counts = [solution.count for solution in tree.solutions]
    y = {
        **_BARE,
        "range": [len(counts) * row_height - size * 0.4, -0.5],
        "tickvals": [depth * row_height + size / 2 for depth in range(len(counts))],
        "ticktext": [f"{count} states" if count > 1 else "All epochs" for count in counts],
        "scaleanchor": "x",
    }
    layout = {
        "xaxis": {**_BARE, "visible": False, "constrain": "domain"},
        "yaxis": y,
        "shapes": shapes,
        "annotations": [{**note, "showarrow": False, "font": {"color": INK}} for note in notes],
        "coloraxis": _CORRELATION_AXIS | {"colorbar": {**colourbar("Correlation"), "len": 0.4}},
        "margin": {"b": 8},
    }
    columns = ["states", "state", "epochs", "row", "column", "correlation"]
    return Chart(
        "tree",
        "The tree of centroids",
        "Each row splits the least uniform state of the row above. Stop where a split no longer "
        "gives a new pattern, or only peels off outliers; click a row to use it. The numbers count "
        f"epochs. Rows and columns are: {', '.join(labels)}.",
        {"data": traces, "layout": layout},
        pd.DataFrame(rows, columns=columns),
        height=max(260, 104 * len(counts)),
        click=Click({"states": "meta"}),
    )


def _heatmap(matrix: Floats, labels: Sequence[str], small: bool = False) -> dict[str, Any]:
    trace = {
        "type": "heatmap",
        "x": list(labels),
        "y": list(labels),
        "z": matrix,
        "coloraxis": "coloraxis",
        "xgap": 1 if small else 2,
        "ygap": 1 if small else 2,
        "hovertext": [[f"{a} and {b}" for b in labels] for a in labels],
        "hovertemplate": "%{hovertext}: %{z:.2f}<extra></extra>",
    }
    if small or len(labels) > _MOST_LABELLED:
        return trace
    shown = [[f"{round(value, 2) + 0:.2f}".replace("-", "−") for value in row] for row in matrix]
    return trace | {"text": shown, "texttemplate": "%{text}"}
