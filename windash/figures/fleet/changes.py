"""Each turbine's change against its own past and its neighbours, with its lasting steps."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from windash.figures.blocks import Block, Chart, Click
from windash.figures.fleet.overlays import CHOSEN, Overlays
from windash.figures.style import DIVERGING, FAINT, INK, axis, colourbar, figure, line, rule
from windash.studies.compare.steps import History, Step
from windash.studies.fleet import Fleet
from windash.wording.compare.causes import CAUSES
from windash.wording.formats import day_text, number

_FREQUENCY = {"month": "MS", "week": "7D", "day": "D"}
_MIDDLE_DAYS = {"month": 15, "week": 3.5, "day": 0.5}
_FEWEST_DAYS = {"month": 7, "week": 3, "day": 1}
_HOVER_DATE = {"month": "%b %Y", "week": "week from %d %b %Y", "day": "%d %b %Y"}
_MOST_GREY_LINES = 120
_MOST_STEP_LABELS = 6
_LEAST_RANGE_PERCENT = 3  # so that noise does not look like a fault
_PLOT_PX, _LABEL_PX, _ROW_PX = 260, 16, 16
_MOST_ROWS = 60


def change_blocks(overlays: Overlays) -> list[Block]:
    """Lines, and a map too where there are more turbines than lines can be named."""
    drawn = {name: _well_covered(past) for name, past in overlays.fleet.histories.items()}
    drawn = {name: past for name, past in drawn.items() if len(past.months)}
    if not drawn:
        return []
    lines = _lines(overlays, drawn)
    return (
        [lines] if drawn.keys() <= overlays.colours.keys() else [lines, _map(overlays.fleet, drawn)]
    )


def _well_covered(past: History) -> History:
    """A day or two of weather at the record's edge would look like the start of a fault."""
    return replace(past, months=past.months[past.months["days"] >= _FEWEST_DAYS[past.period]])


def _lines(overlays: Overlays, histories: dict[str, History]) -> Chart:
    colours = {name: colour for name, colour in overlays.colours.items() if name in histories}
    grey = [name for name in histories if name not in colours]
    grey = grey[:: max(-(-len(grey) // _MOST_GREY_LINES), 1)]
    traces = [_line(name, histories[name], colours.get(name)) for name in (*grey, *colours)]
    named = traces[len(grey) :]
    steps = [(trace, step) for trace in named for step in histories[trace["name"]].steps]
    largest = sorted(steps, key=lambda pair: -abs(pair[1].percent.value))[:_MOST_STEP_LABELS]
    values = np.concatenate([trace["y"] for trace in traces])
    low = min(np.nanmin(values), -_LEAST_RANGE_PERCENT)
    high = max(np.nanmax(values), _LEAST_RANGE_PERCENT)
    row = (high - low) * _LABEL_PX / _PLOT_PX  # the height of a label, in percent
    dates = np.concatenate([trace["x"] for trace in traces])
    middle = pd.Timestamp(dates.min() + np.ptp(dates) / 2)
    labels, shapes = _names_at_the_end(named, row), [rule(y=0)]
    # Each step's label has a row of its own below the lines, so that no two can collide.
    for place, (trace, step) in enumerate(sorted(largest, key=lambda pair: pair[1].date), 1):
        y, x = low - (place + 0.5) * row, step.date.isoformat()
        labels.append(_step_label(trace["name"], step, y, leftwards=step.date > middle))
        ends = {"y0": y - row / 2, "y1": _height_at(trace, step), "yref": "y", "layer": "below"}
        shapes.append(rule(x=x, colour=trace["line"]["color"]) | ends)
    low, high = low - (len(largest) + 1.5) * row, high + row
    period = _usual_period(histories)
    beside = " and its neighbours" * any(past.neighbours for past in histories.values())
    caption = (
        f"Each turbine's energy for the same wind, against its own past{beside}. Zero is its own "
        "level before any step, so a healthy line stays near zero wherever the turbine stands."
    )
    caption += " Two turbines mirror each other: either may be the cause." * (
        len(histories) == 2 and bool(beside)
    )
    caption += " A diamond marks a lasting step." if steps else ""
    caption += " The turbines to look at first are in colour." if grey else ""
    drawing = figure(
        [*traces, *(_step_marker(*pair) for pair in steps)],
        axis("Date", type="date"),
        axis("Change in energy (%)", range=[low, high], zeroline=False),
        shapes=shapes,
        annotations=labels,
        showlegend=False,
        margin={"r": 24 + 8 * max((len(_short(name)) for name in colours), default=0)},
    )
    return Chart(
        "fleet-changes",
        f"Has any turbine changed? {period.capitalize()} by {period}",
        caption,
        drawing,
        overlays.fleet.changes,
        height=_PLOT_PX + 80 + _LABEL_PX * (len(largest) + 2),
        click=Click({CHOSEN: "meta"}) if grey else None,
        hint="Click a grey line to pick it out." if grey else "",
    )


def _line(name: str, past: History, colour: str | None) -> dict[str, Any]:
    levels = past.months.set_index("month")["change_percent"]
    starts = levels.index.union(
        levels.index[:-1].shift(1, _FREQUENCY[past.period])
    )  # gaps break it
    trace = line(
        starts + pd.Timedelta(days=_MIDDLE_DAYS[past.period]),
        levels.reindex(starts).round(2),
        name,
        colour or FAINT,
        mode="lines+markers" if colour else "lines",
        meta=name,
        opacity=1 if past.steps else 0.7,
        text=list(starts.strftime(_HOVER_DATE[past.period])),
        hovertemplate="%{meta}, %{text}: %{y:+.1f}%<extra></extra>",
    )
    trace["line"]["width"] = 1 if colour is None else 2.5 if past.steps else 1.25
    trace["marker"]["size"] = 5 if past.steps else 3.5
    return trace


def _height_at(trace: dict[str, Any], step: Step) -> float:
    known = np.isfinite(trace["y"])
    days = (trace["x"][known] - step.date.to_datetime64()) / np.timedelta64(1, "D")
    return float(np.interp(0, days, trace["y"][known]))


def _step_marker(trace: dict[str, Any], step: Step) -> dict[str, Any]:
    colour, name = trace["line"]["color"], trace["name"]
    marker = {"symbol": "diamond", "size": 12, "color": colour, "line": {"color": INK, "width": 1}}
    text = f"{name}: {_size(step)} from {day_text(step.date)}. Cause: {CAUSES[step.cause].lower()}"
    place = [step.date.to_datetime64()], [_height_at(trace, step)]
    options = {"text": [text], "hovertemplate": "%{text}<extra></extra>", "meta": name}
    return line(*place, f"{name}: step", colour, mode="markers", marker=marker, **options)


def _step_label(name: str, step: Step, y: float, leftwards: bool) -> dict[str, Any]:
    cause = " (anemometer)" if step.cause == "anemometer" else ""
    return {
        "x": step.date.isoformat(),
        "y": y,
        "text": f"{_short(name)} {_size(step)}{cause}",
        "xanchor": "right" if leftwards else "left",
        "showarrow": False,
        "bgcolor": "rgba(255,255,255,0.85)",
        "borderpad": 0,
        "xshift": -4 if leftwards else 4,
    }


def _names_at_the_end(traces: list[dict[str, Any]], room: float) -> list[dict[str, Any]]:
    """Beside the plot, at each line's last value, pushed apart as little as will do."""
    ends = {trace["name"]: trace["y"][np.isfinite(trace["y"])][-1] for trace in traces}
    traces = sorted(traces, key=lambda trace: ends[trace["name"]])
    gaps = room * np.arange(len(traces))
    wanted = np.array([ends[trace["name"]] for trace in traces]) - gaps
    heights = isotonic_regression(wanted).x + gaps if traces else ()
    place = {"x": 1, "xref": "x domain", "xanchor": "left", "showarrow": False}
    return [
        {
            **place,
            "y": y,
            "text": f'<span style="color:{t["line"]["color"]}">●</span> {_short(t["name"])}',
        }
        for t, y in zip(traces, heights, strict=True)
    ]


def _map(fleet: Fleet, histories: dict[str, History]) -> Chart:
    period, changes = _usual_period(histories), fleet.changes
    changes = changes[(changes["period"] == period) & (changes["days"] >= _FEWEST_DAYS[period])]
    grid = changes.pivot(index="turbine", columns="month", values="change_percent")
    names = [name for name in dict.fromkeys([*fleet.reasons, *histories]) if name in grid.index]
    grid = grid.loc[names[:_MOST_ROWS]]
    limit = float(np.clip(np.nanmax(np.abs(grid.to_numpy())), _LEAST_RANGE_PERCENT, 10))
    cells = {
        "type": "heatmap",
        "x": list(grid.columns.strftime("%b %Y" if period == "month" else "%d %b %Y")),
        "y": list(grid.index),
        "z": grid.to_numpy(float),
        "zmin": -limit,
        "zmax": limit,
        "colorscale": DIVERGING,
        "reversescale": True,
        "colorbar": colourbar("Change in energy (%)"),
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": "%{y}, %{x}: %{z:+.1f}%<extra></extra>",
    }
    cut = f" These are the first {_MOST_ROWS} of {len(names):,}." if len(names) > _MOST_ROWS else ""
    plain = {"type": "category", "showgrid": False}
    return Chart(
        "fleet-change-map",
        "Change in energy, turbine by turbine",
        "A row that turns red and stays so has lost output, unless its anemometer has shifted. The "
        f"turbines to look at first are at the top.{cut}",
        figure(
            [cells],
            axis(period.capitalize(), **plain),
            axis("Turbine", autorange="reversed", dtick=1, **plain),
        ),
        fleet.changes,
        height=max(90 + _ROW_PX * len(grid), 240),
        click=Click({CHOSEN: "y"}),
        hint="Click a row to pick out its line above.",
    )


def _usual_period(histories: dict[str, History]) -> str:
    periods = [past.period for past in histories.values()]
    return max(periods, key=periods.count)


def _size(step: Step) -> str:
    return f"{number(step.percent.value, '+.1f')}%"


def _short(name: str) -> str:
    return name if len(name) <= 16 else f"{name[:15]}…"
