"""Correlation matrices: the states' centroids, and single epochs."""

from collections.abc import Sequence
from typing import Any

from windash.base import Floats
from windash.figures.blocks import Chart, Figure, Tile, Tiles
from windash.figures.panels import Panel, grid_shape, map_columns, panels
from windash.figures.style import DIVERGING, Palette, colourbar
from windash.studies.states.study import States

CORRELATION_AXIS = {
    "colorscale": DIVERGING,
    "cmin": -1,
    "cmax": 1,
    "colorbar": colourbar("Correlation", tickvals=[-1, -0.5, 0, 0.5, 1]),
}
BARE_AXIS = {"showgrid": False, "showline": False, "zeroline": False, "fixedrange": True}
_MOST_LABELLED = 7  # with more variables the numbers no longer fit their cells


def state_tiles(found: States, palette: Palette) -> Tiles:
    total = sum(found.counts)
    tiles = [
        Tile(
            palette.name(state),
            f"{count / total:.0%}" if count >= total / 100 else "<1%",
            f"{count:,} of {total:,} epochs. {description}",
            palette.colour(state),
        )
        for state, (count, description) in enumerate(
            zip(found.counts, found.descriptions, strict=True), start=1
        )
    ]
    return Tiles("state-tiles", tiles)


def matrices_figure(matrices: Sequence[tuple[str, str, Floats]], labels: Sequence[str]) -> Figure:
    """Heat maps side by side, from (title, colour, matrix)."""
    plots = [Panel(title, [_heatmap(m, labels)], colour) for title, colour, m in matrices]
    x = {**BARE_AXIS, "type": "category", "tickangle": -35}
    y = {**BARE_AXIS, "type": "category", "autorange": "reversed"}
    most_columns = 2 if len(labels) > 5 else map_columns(plots)
    figure = panels(plots, x, y, most_columns=most_columns, coloraxis=CORRELATION_AXIS)
    columns = grid_shape(len(plots), most_columns)[1]
    for index in range(len(plots) - columns):
        figure["layout"][f"xaxis{index + 1 if index else ''}"]["showticklabels"] = False
    return figure


def matrices_height(figure: Figure) -> int:
    axes = [axis for name, axis in figure["layout"].items() if name.startswith("yaxis")]
    return 100 + 250 * len({axis["domain"][1] for axis in axes})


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
        figure := matrices_figure(matrices, labels),
        found.centroid_table(),
        height=matrices_height(figure),
    )


def _heatmap(matrix: Floats, labels: Sequence[str]) -> dict[str, Any]:
    trace = {
        "type": "heatmap",
        "x": list(labels),
        "y": list(labels),
        "z": matrix,
        "coloraxis": "coloraxis",
        "xgap": 2,
        "ygap": 2,
        "hovertext": [[f"{a} and {b}" for b in labels] for a in labels],
        "hovertemplate": "%{hovertext}: %{z:.2f}<extra></extra>",
    }
    if len(labels) > _MOST_LABELLED:
        return trace
    shown = [[f"{round(value, 2) + 0:.2f}".replace("-", "−") for value in row] for row in matrix]
    return trace | {"text": shown, "texttemplate": "%{text}"}
