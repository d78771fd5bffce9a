"""The tree of centroids: one row for each solution, with children under their parents."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Click
from windash.figures.states.centroids import BARE_AXIS, CORRELATION_AXIS
from windash.figures.style import FAINT, Palette, colourbar, line
from windash.studies.states.study import Clustering, Solution
from windash.wording.formats import counted


def tree_chart(tree: Clustering, chosen: int, labels: Sequence[str], palette: Palette) -> Chart:
    """Drawn on one pair of axes, in units of one cell, so that lines can join the rows."""
    size = len(labels)
    pitch, row_height = size + round(size * 0.8), size * 1.85
    traces, shapes = [], []
    counts: list[tuple[float, float, str]] = []
    forks: list[tuple[float, float]] = []
    centres = {0: 0.0}  # of the row above, by state
    for depth, solution in enumerate(tree.solutions):
        top, above = depth * row_height, centres
        order = sorted(range(solution.count), key=lambda i: above[solution.parents[i]])
        centres = {
            i + 1: (place - (solution.count - 1) / 2) * pitch for place, i in enumerate(order)
        }
        traces.append(_row(solution, order, labels, pitch, top))
        for state, centre in centres.items():
            count = solution.counts[state - 1]
            text = counted(count, "outlier") if solution.outliers[state - 1] else f"{count:,}"
            counts.append((centre, top + size * 1.09, text))
            if depth:
                parent = above[solution.parents[state - 1]]
                forks += [(parent, top - size * 0.45), (centre, top - 0.2), (np.nan, np.nan)]
            if solution.count == chosen:
                box = {"x0": centre - size / 2, "x1": centre + size / 2, "y0": top}
                outline = {"color": palette.colour(state), "width": 4}
                shapes.append({"type": "rect", **box, "y1": top + size, "line": outline})
    traces += _forks_and_counts(forks, counts)
    depths = len(tree.solutions)
    y = {
        **BARE_AXIS,
        "range": [depths * row_height - size * 0.4, -0.5],
        "tickvals": [depth * row_height + size / 2 for depth in range(depths)],
        "ticktext": ["All epochs", *(f"{count} states" for count in range(2, depths + 1))],
        "scaleanchor": "x",
    }
    x = {
        "visible": False,
        "constrain": "domain",
        "range": [-depths * pitch / 2, depths * pitch / 2],
    }
    layout = {
        "xaxis": BARE_AXIS | x,
        "yaxis": y,
        "shapes": shapes,
        "showlegend": False,
        "coloraxis": CORRELATION_AXIS | {"colorbar": colourbar("Correlation", len=0.4)},
        "margin": {"b": 8},
    }
    return Chart(
        "tree",
        "The tree of centroids",
        "Each row splits the least uniform state of the row above. Stop where a split no longer "
        "gives a new pattern, or only peels off outliers. The numbers count "
        f"epochs. Rows and columns are: {', '.join(labels)}.",
        {"data": traces, "layout": layout},
        lambda: _table(tree),
        height=max(260, 104 * depths),
        click=Click({"states": "meta"}),
        hint="Click a row to use it.",
    )


def _forks_and_counts(
    forks: list[tuple[float, float]], counts: list[tuple[float, float, str]]
) -> list[dict[str, Any]]:
    """As traces, which draw several times faster than shapes and annotations."""
    x, y, texts = zip(*counts, strict=True)
    stroke = {"color": FAINT, "width": 1.5}
    below = {"mode": "text", "text": texts, "textposition": "bottom center", "hoverinfo": "skip"}
    fork_x, fork_y = np.reshape(forks, (-1, 2)).T
    return [
        line(fork_x, fork_y, "Splits", FAINT, line=stroke, hoverinfo="skip"),
        line(x, y, "Epochs", FAINT) | below,
    ]


def _row(
    solution: Solution, order: list[int], labels: Sequence[str], pitch: int, top: float
) -> dict[str, Any]:
    size = len(labels)
    cells = np.full((size, pitch * solution.count), np.nan)
    names = np.full(cells.shape, "", object)
    pairs = np.array([[f"<br>{a} and {b}" for b in labels] for a in labels], object)
    for place, index in enumerate(order):
        columns = slice(place * pitch, place * pitch + size)
        cells[:, columns] = solution.centroids[index]
        names[:, columns] = solution.names[index] + (pairs if size <= 10 else "")
    left = -(solution.count - 1) / 2 * pitch - size / 2
    return {
        "type": "heatmap",
        "x": left + np.arange(cells.shape[1]) + 0.5,
        "y": top + np.arange(size) + 0.5,
        "z": cells,
        "meta": solution.count,
        "coloraxis": "coloraxis",
        "xgap": 1,
        "ygap": 1,
        "hovertext": names,
        "hoverongaps": False,
        "hovertemplate": "%{hovertext}: %{z:.2f}<extra></extra>",
    }


def _table(tree: Clustering) -> pd.DataFrame:
    rows = [
        (solution.count, index + 1, solution.parents[index], count, a, b, centroid[i, j])
        for solution in tree.solutions
        for index, (count, centroid) in enumerate(
            zip(solution.counts, solution.centroids, strict=True)
        )
        for i, a in enumerate(tree.variables)
        for j, b in enumerate(tree.variables)
    ]
    columns = ["states", "state", "parent", "epochs", "row", "column", "correlation"]
    return pd.DataFrame(rows, columns=columns)
