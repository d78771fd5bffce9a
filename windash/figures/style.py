"""The colours and the few building parts that make every figure look the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windash.figures.blocks import Figure, Width
from windash.scada.record import Channel
from windash.wording.notes import Voice

INK, MUTED, FAINT, GRID, ACCENT = "#14212b", "#566573", "#b8c2ca", "#e8ecef", "#0f6c81"
WARNING = "#b4530a"
FONT = "Inter, system-ui, 'Segoe UI', sans-serif"
# Okabe and Ito's colour-blind-safe set, with two dark hues in place of its yellow and black.
STATE_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7"),
    *("#d55e00", "#56b4e9", "#5b3a8e", "#7d7a1e"),
)
_LONGEST_SHORT_NAME = 24  # characters


def _scale(*colours: str) -> list[list[Any]]:
    return [[i / (len(colours) - 1), colour] for i, colour in enumerate(colours)]


# The middle is grey, not white, so that zero differs from "no data".
DIVERGING = _scale("#1b5a9b", "#6fa8d0", "#ecebe8", "#e8916c", "#a8232d")
SEQUENTIAL = _scale("#f3f0d2", "#a9d6b8", "#48a9b5", "#22669f", "#1b2a63")


@dataclass(frozen=True)
class Palette:
    """One colour and one name for each state. A state is `all`, a number or its text."""

    names: Sequence[str]

    @property
    def states(self) -> tuple[str, ...]:
        """`all`, then `1` to `N`."""
        return ("all", *(str(number + 1) for number in range(len(self.names))))

    @property
    def half_width(self) -> Width:
        """For a pair of charts that show every state: many or long names need a whole row."""
        is_short = all(len(name) <= _LONGEST_SHORT_NAME for name in self.names)
        return "half" if len(self.names) <= 4 and is_short else "full"

    def name(self, state: int | str) -> str:
        return "All data" if state in ("all", 0) else self.names[int(state) - 1]

    def named(self, lines: Sequence[str]) -> list[str]:
        """Notes as a page says them, with these names for the states."""
        return [*map(Voice(True, self.names), lines)]

    def colour(self, state: int | str) -> str:
        return INK if state in ("all", 0) else STATE_COLOURS[int(state) - 1]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **options}


def figure(
    traces: Sequence[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> Figure:
    return {"data": list(traces), "layout": {"xaxis": x, "yaxis": y, **layout}}


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid", **options: Any
) -> dict[str, Any]:
    """A line that breaks at NaN. Pass `mode="lines+markers"` or `"markers"` for points."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.asarray(x),
        "y": np.asarray(y),
        "name": name,
        "legendgroup": name,
        "line": {"color": colour, "width": 2, "dash": dash},
        "marker": {"color": colour, "size": 6},
        **options,
    }


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, colour: str, **options: Any
) -> dict[str, Any]:
    """A shaded interval that breaks where an end is missing. It hides with the line `name`."""
    xs, lows, highs = np.asarray(x), np.asarray(low, float), np.asarray(high, float)
    known = np.flatnonzero(np.isfinite(lows) & np.isfinite(highs))
    runs = [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
    outline_x = [np.concatenate([xs[run], xs[run[::-1]], xs[run[:1]]]) for run in runs]
    outline_y = [np.concatenate([lows[run], highs[run[::-1]], [np.nan]]) for run in runs]
    return {
        "type": "scatter",
        "mode": "none",
        "x": np.concatenate(outline_x) if runs else xs[:0],
        "y": np.concatenate(outline_y) if runs else lows[:0],
        "fill": "toself",
        "fillcolor": translucent(colour, 0.18),
        "name": f"{name}, 95% interval",
        "legendgroup": name,
        "showlegend": False,
        "hoverinfo": "skip",
        **options,
    }


def error_bars(values: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> dict[str, Any]:
    middle = np.asarray(values)
    lengths = {"array": np.asarray(high) - middle, "arrayminus": middle - np.asarray(low)}
    return {**lengths, "color": colour, "thickness": 1.25, "width": 3}


def rule(
    *, x: Any = None, y: Any = None, colour: str = MUTED, dash: str = "dot", **options: Any
) -> dict[str, Any]:
    """A shape: a line across the whole plot, at `x` or at `y`."""
    vertical = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "y domain"}
    horizontal = {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "x domain"}
    style = {"color": colour, "width": 1.25, "dash": dash}
    return {"type": "line", "line": style, **(vertical if y is None else horizontal), **options}


def hover_place(x: Channel, y: Channel) -> str:
    """For a hover template: the point under the pointer, with its units."""
    return f"%{{x}} {x.unit}".strip() + f" and %{{y}} {y.unit}".rstrip()


def colourbar(title: str, **options: Any) -> dict[str, Any]:
    title_style = {"text": title, "side": "right"}
    return {"title": title_style, "thickness": 12, "outlinewidth": 0, **options}


def log_ticks(low: float, high: float) -> dict[str, Any]:
    """Ticks in full digits for a logarithmic axis from 10^low to 10^high."""
    factors = (1,) if high - low > 2.5 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 5, 7)
    decades = range(int(np.floor(low)), int(np.ceil(high)) + 1)
    ticks = [factor * 10.0**decade for decade in decades for factor in factors]
    labels = [f"{tick:,.0f}" if tick >= 10 else f"{tick:g}" for tick in ticks]
    return {"tickvals": ticks, "ticktext": labels}


def log_colourbar(title: str, low: float, high: float) -> dict[str, Any]:
    """For a map of log10 values between `low` and `high`: ticks show the values themselves."""
    ticks = log_ticks(low, high)
    positions = np.log10(ticks["tickvals"]).tolist()
    return colourbar(title, tickvals=positions, ticktext=ticks["ticktext"])


def template(font_size: int) -> dict[str, Any]:
    """The layout that every figure starts from."""
    axis_style = {
        "gridcolor": GRID,
        "linecolor": FAINT,
        "zerolinecolor": FAINT,
        "showline": True,
        "automargin": True,
        "ticks": "",
        "ticklabeloverflow": "allow",  # the margins make room, and checking costs a layout a label
        "ticklabelstandoff": 4,
        "exponentformat": "power",
        "minexponent": 6,
        "separatethousands": True,
        "title": {"standoff": 8, "font": {"size": font_size}},
    }
    above_plot = {"x": 0, "y": 1.01, "yanchor": "bottom"}
    layout = {
        "font": {"family": FONT, "size": font_size, "color": "#33434f"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": STATE_COLOURS,
        "margin": {"l": 56, "r": 16, "t": 12, "b": 44},
        "legend": {"orientation": "h", "tracegroupgap": 0, **above_plot},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": FAINT,
            "font": {"color": INK},
            "namelength": -1,
        },
        "modebar": {"orientation": "v", "bgcolor": "rgba(255,255,255,0.8)", "color": MUTED},
        "xaxis": axis_style,
        "yaxis": axis_style,
    }
    # With a size given, Plotly does not measure every cell's text to find one.
    return {"layout": layout, "data": {"heatmap": [{"textfont": {"size": font_size}}]}}
