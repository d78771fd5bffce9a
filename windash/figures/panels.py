"""Small multiples: several plots in one figure, on shared axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from windash.figures.blocks import Figure
from windash.figures.style import INK

_LONGEST_TITLE = 30  # characters, with three plots side by side


@dataclass(frozen=True)
class Panel:
    title: str
    traces: Sequence[dict[str, Any]]
    colour: str = INK
    shapes: Sequence[dict[str, Any]] = ()


def grid_shape(count: int, most_columns: int = 3) -> tuple[int, int]:
    """Rows and columns, as evenly filled as `count` allows."""
    rows = math.ceil(count / most_columns)
    return rows, math.ceil(count / rows)


def map_columns(plots: Sequence[Panel]) -> int:
    """The most maps in a row that leave room for their titles."""
    return 2 if any(len(plot.title) > _LONGEST_TITLE for plot in plots) else 3


def panels(
    plots: Sequence[Panel],
    x: dict[str, Any],
    y: dict[str, Any],
    *,
    most_columns: int = 3,
    share_y: bool = True,
    **layout: Any,
) -> Figure:
    """Lay `plots` out in rows. Only the outer ones repeat the axis titles."""
    rows, columns = grid_shape(len(plots), most_columns)
    # Unless told, Plotly gives shared axes a fixed range where the other direction has one.
    x, y = (axis if "range" in axis else {"autorange": True, **axis} for axis in (x, y))
    x_gap, y_gap = (0.025 if share_y else 0.06), 0.26 / rows
    width, height = (1 + x_gap) / columns, (1 + y_gap) / rows
    traces, shapes, titles, axes = [], [], [], {}
    for index, plot in enumerate(plots):
        row, column = divmod(index, columns)
        suffix = str(index + 1) if index else ""
        x_ref, y_ref = f"x{suffix}", f"y{suffix}"
        x_domain = [column * width, min(1, (column + 1) * width - x_gap)]
        y_domain = [max(0, 1 - (row + 1) * height + y_gap), 1 - row * height]
        x_axis = axes[f"xaxis{suffix}"] = {**x, "domain": x_domain, "anchor": y_ref}
        y_axis = axes[f"yaxis{suffix}"] = {**y, "domain": y_domain, "anchor": x_ref}
        if index:
            x_axis["matches"] = "x"
        if index and share_y:
            y_axis["matches"] = "y"
        if index + columns < len(plots):
            x_axis.pop("title", None)
        if column:
            y_axis.pop("title", None)
            y_axis["showticklabels"] = y.get("showticklabels", True) and not share_y
        traces += [{**trace, "xaxis": x_ref, "yaxis": y_ref} for trace in plot.traces]
        shapes += [_move(shape, x_ref, y_ref) for shape in plot.shapes]
        titles.append(_heading(plot, x_ref, y_ref))
    outline = {"annotations": titles, "shapes": shapes, "margin": {"t": 30}, "showlegend": False}
    return {"data": traces, "layout": {**axes, **outline, **layout}}


def _move(shape: dict[str, Any], x_ref: str, y_ref: str) -> dict[str, Any]:
    return {
        **shape,
        "xref": shape.get("xref", "x").replace("x", x_ref, 1),
        "yref": shape.get("yref", "y").replace("y", y_ref, 1),
    }


def _heading(plot: Panel, x_ref: str, y_ref: str) -> dict[str, Any]:
    """The colour goes in a dot: the lighter state colours are too faint for text."""
    place = {"xref": f"{x_ref} domain", "yref": f"{y_ref} domain", "x": 0, "y": 1}
    place |= {"xanchor": "left", "yanchor": "bottom", "showarrow": False, "yshift": 2}
    dot = "" if plot.colour == INK else f'<span style="color:{plot.colour}">●</span> '
    return {**place, "text": dot + plot.title, "font": {"color": INK, "weight": 600}}
