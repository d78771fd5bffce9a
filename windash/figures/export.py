"""A chart on its way out: as JSON for plotly.js, and as a table of its numbers."""

import base64
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Figure
from windash.figures.style import template

# The data is confidential: nothing may offer to send it to Plotly's cloud.
GRAPH_CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
    "showTips": False,
}
_ENTRY_PX, _LETTER_PX, _ROW_PX = 45, 7, 20  # of a legend
_LEGEND_PX = (300, 750)  # the width that its rows fill in a narrow card, and in a full one
_PACKED_KEYS = {"x", "y", "z", "customdata"}
# Any "<", after those that may stay: line breaks, hover labels' second box, and coloured dots.
_MARKUP = re.compile(r'(<br>|</?extra>|<span style="color:#[0-9a-f]{6}">●</span>)|<')


def drawable(chart: Chart, font_size: int = 12) -> Figure:
    """The figure as plain JSON values, with our template, packed arrays and inert text."""
    layout = {**_plain(chart.figure["layout"]), "template": template(font_size)}
    return {"data": [_trace(trace) for trace in chart.figure["data"]], "layout": layout}


def height_px(chart: Chart) -> int:
    """With room for a legend that wraps on a small screen, so that it does not crush the plot."""
    traces = [t for t in chart.figure["data"] if t.get("showlegend", t["type"] != "heatmap")]
    if chart.figure["layout"].get("showlegend") is False:
        traces = []
    width = sum(_ENTRY_PX + _LETTER_PX * len(trace.get("name", "")) for trace in traces)
    return chart.height + _ROW_PX * max(width // _LEGEND_PX[chart.width == "full"] - 1, 0)


def numbers(chart: Chart) -> pd.DataFrame:
    """The chart's own table, or else one row for each point drawn."""
    if chart.table is not None:
        return chart.table() if callable(chart.table) else chart.table
    layout = chart.figure["layout"]
    x, y = (layout.get(f"{a}axis", {}).get("title", {}).get("text") or a for a in "xy")
    y = "y" if y == x else y
    parts = []
    for trace in chart.figure["data"]:
        if "x" not in trace or "y" not in trace:
            continue
        points = {x: np.asarray(trace["x"]), y: np.asarray(trace["y"])}
        if "z" in trace:
            grid_x, grid_y = np.meshgrid(points[x], points[y])
            points = {x: grid_x.ravel(), y: grid_y.ravel(), "value": np.ravel(trace["z"])}
        parts.append(pd.DataFrame({"series": trace.get("name", ""), **points}).dropna())
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", x, y])


def _trace(trace: dict[str, Any]) -> dict[str, Any]:
    return {key: _packed(v) if key in _PACKED_KEYS else _plain(v) for key, v in trace.items()}


def _packed(value: Any) -> Any:
    """Long float arrays travel as binary, a quarter of their size as text."""
    if not isinstance(value, np.ndarray) or value.dtype.kind != "f" or value.size < 200:
        return _plain(value)
    packed = {"dtype": "f4", "bdata": base64.b64encode(value.astype("<f4").tobytes()).decode()}
    return packed | {"shape": ",".join(map(str, value.shape))} if value.ndim > 1 else packed


def _plain(value: Any) -> Any:
    if isinstance(value, str):  # Plotly reads tags in any text, and names come from users' files
        return _MARKUP.sub(lambda found: found[1] or "&lt;", value.replace("&", "&amp;"))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    if isinstance(value, pd.Series | pd.Index | np.ndarray | np.generic):
        array = np.asarray(value)
        if array.dtype.kind == "M":  # as text: plotly.js shifts numbers into the browser's zone
            texts = np.asarray(np.datetime_as_string(array, "s"), object)
            return np.where(np.isnat(array), np.array(None), texts).tolist()
        if array.dtype.kind == "f":
            return np.where(np.isfinite(array), array, np.array(None)).tolist()
        return array.tolist() if array.dtype.kind in "iub" else _plain(array.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return None if value is pd.NA or value is pd.NaT else value
