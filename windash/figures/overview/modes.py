"""What the turbine did: its modes on the power curve, as shares, and over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, show
from windash.figures.losses.totals import KIND_COLOURS
from windash.figures.modes import MODE_COLOURS
from windash.figures.style import FAINT, INK, axis, figure, line, translucent
from windash.operation.modes import NORMAL_MODES, Mode
from windash.studies.overview.modes import ModeTimeline
from windash.wording.formats import format_span
from windash.wording.modes import MODE_ORDER, mode_name

_MOST_COLUMNS = 500
_DARK = (Mode.STOPPED, Mode.RATED_SPEED, Mode.RATED_POWER)
_CROWDED = 5  # records in a cell
# A share of a column and its opacity. A short stop in a long column must still show.
_SHADES = ((0, 0), (0.004, 0.25), (0.25, 0.55), (1, 1))


def scatter_chart(cells: pd.DataFrame, overlays: Sequence[dict[str, Any]]) -> Chart:
    traces: list[dict[str, Any]] = []
    usual = cells[~cells["underperforming"]]
    groups = [
        (usual[usual["mode"] == mode], MODE_COLOURS[mode], mode_name(mode), mode in NORMAL_MODES)
        for mode in MODE_ORDER
    ]
    groups.append(
        (
            cells[cells["underperforming"]],
            KIND_COLOURS["underperformance"],
            "Far below the curve",
            False,
        )
    )
    for rank, (own, colour, name, is_normal) in enumerate(groups):
        if own.empty:
            continue
        key = line([np.nan], [np.nan], name, colour, mode="markers", legendrank=rank)
        crowded = own["records"] >= _CROWDED
        dots = [
            line(
                part["wind_speed"],
                part["power"],
                name,
                colour,
                mode="markers",
                marker={"color": translucent(colour, opacity), "size": size},
                hovertemplate="%{x:.1f} m/s, %{y:,.0f} kW<extra>%{fullData.name}</extra>",
                showlegend=False,
            )
            for part, opacity, size in ((own[~crowded], 0.5, 4), (own[crowded], 0.9, 6))
            if len(part)
        ]
        # What is not normal running goes on top, as it is rare.
        traces = [key, *dots, *traces] if is_normal else [*traces, key, *dots]
    return Chart(
        "scatter",
        "Power against wind speed",
        "The dots cover every ten-minute mean, in the colour of its mode, and are bold where many "
        "fall together. The dotted line is the binned curve of normal running.",
        figure([*traces, *overlays], axis("Wind speed (m/s)"), axis("Power (kW)")),
        cells.assign(mode=cells["mode"].map(mode_name)),
        "half",
        height=440,
    )


def shares_chart(by_mode: pd.DataFrame) -> Chart:
    table = by_mode.sort_values("mode", key=lambda modes: modes.map(MODE_ORDER.index))
    traces = [
        {
            "type": "bar",
            "name": mode_name(row.mode),
            "orientation": "h",
            "x": shares,
            "y": ["Time", "Energy"],
            "marker": {"color": MODE_COLOURS[Mode(row.mode)]},
            "text": [f"{share:.0f}%" if share >= 8 else "" for share in shares],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "insidetextfont": {"color": "white" if row.mode in _DARK else INK},
            "hovertext": [f"{row.hours:,.0f} h", f"{show(row.energy_mwh)} MWh"],
            "hovertemplate": "%{x:.1f}%, %{hovertext}<extra>%{fullData.name}</extra>",
        }
        for row in table.itertuples()
        for shares in [[100 * row.time_share, 100 * row.energy_share]]
    ]
    x = axis("Share (%)", range=[0, 100], fixedrange=True)
    y = {"type": "category", "autorange": "reversed", "fixedrange": True}
    return Chart(
        "shares",
        "Time and energy in each mode",
        "The upper bar shows how the recorded time was spent, and the lower one where the energy "
        "came from.",
        figure(traces, x, y, barmode="relative", bargap=0.35, legend={"traceorder": "normal"}),
        table.assign(mode=table["mode"].map(mode_name)),
        "half",
        height=240,
    )


def timeline_chart(
    timeline: ModeTimeline, start: pd.Timestamp | None = None, end: pd.Timestamp | None = None
) -> Chart:
    """A row for each mode. A column's shade is the mode's share of its time."""
    times, period = timeline.times, np.timedelta64(round(timeline.period_s * 1e3), "ms")
    inside = pd.Series(times).between(start or times[0], end or times[-1]).to_numpy()
    inside = inside if inside.sum() > 1 else np.ones(len(times), bool)
    times = times[inside]
    per_column = -(-((times[-1] - times[0]) // period + 1) // _MOST_COLUMNS)
    column = (times - times[0]) // (period * per_column)
    edges = times[0] + np.arange(column[-1] + 2) * period * per_column
    rows = {mode: timeline.percent[mode][inside] for mode in MODE_ORDER if mode in timeline.percent}
    shares = {mode: np.bincount(column, p) / (100 * per_column) for mode, p in rows.items()}
    if Mode.NO_DATA in shares:  # also the days that the record's grid leaves out
        shares[Mode.NO_DATA] += 1 - np.bincount(column) / per_column
        shares[Mode.NO_DATA][-1] = rows[Mode.NO_DATA][column == column[-1]].mean() / 100
    traces = [
        {
            "type": "heatmap",
            "name": mode_name(mode),
            "x": edges,
            "y": [row - 0.38, row + 0.38],
            "z": share[None],
            "zmin": 0,
            "zmax": 1,
            "colorscale": [[at, translucent(colour, opacity)] for at, opacity in _SHADES],
            "showscale": False,
            "hovertemplate": "%{x}<br>%{fullData.name}: %{z:.0%}<extra></extra>",
        }
        for row, (mode, share) in enumerate(shares.items())
        for colour in [FAINT if mode == Mode.NO_DATA else MODE_COLOURS[mode]]
    ]
    y = {
        "tickvals": list(range(len(rows))),
        "ticktext": [f"{mode_name(mode)} " for mode in rows],
        "range": [len(rows) - 0.5, -0.5],
        **dict.fromkeys(("showgrid", "zeroline", "showline"), False),
        "fixedrange": True,
    }
    return Chart(
        "timeline",
        "Modes over time",
        f"Each column covers {format_span(per_column * timeline.period_s)}. The darker it is, the "
        "more of that time the mode took.",
        figure(traces, axis("Time", type="date", showgrid=False), y),
        pd.DataFrame({"start": edges[:-1], **{mode_name(m): s for m, s in shares.items()}}),
        height=80 + 26 * len(rows),
        zoom=("from", "to"),
        hint="Drag to zoom in.",
    )
