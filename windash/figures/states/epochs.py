"""The epochs: which state each was in, over time and over wind speed."""

import math
from typing import Any

import numpy as np
import pandas as pd

from windash.base import is_note
from windash.figures.blocks import Chart, Click, Link, Table, Width
from windash.figures.data.time_axis import skip_caption, skip_marks, skipping
from windash.figures.modes import MODE_COLOURS
from windash.figures.style import FAINT, Palette, axis, figure, line, translucent
from windash.operation.modes import Mode
from windash.settings import format_duration
from windash.states.grid import EpochGrid
from windash.studies.states.study import States

_MOST_POINTS = 1000
_MOST_COLUMNS = 700
_OPEN_EPOCH = Click({"moment": "customdata"}, Link("states", {"section": "epoch"}))
_STANDSTILL = -1  # in place of a state
_WIND = "Mean wind speed (m/s)"


def timeline_chart(
    found: States,
    palette: Palette,
    start: pd.Timestamp | None = None,
    end: pd.Timestamp | None = None,
) -> Chart:
    """A row for each state. Where a column holds several epochs, its shade is their share."""
    starts = found.epochs["start"]
    inside = starts.between(start or starts.iloc[0], end or starts.iloc[-1]).to_numpy()
    inside = inside if inside.sum() > 1 else np.ones(len(starts), bool)
    standing = found.rows["reason"].isin([r for r in found.dropped if _is_standstill(r)])
    labels, times = np.where(standing, _STANDSTILL, found.labels)[inside], starts.to_numpy()[inside]
    per_column = math.ceil(len(labels) / _MOST_COLUMNS)
    firsts = np.arange(0, len(labels), per_column)
    sizes = np.diff(firsts, append=len(labels))
    edges = np.append(times[firsts], times[-1] + np.timedelta64(round(found.epoch_s * 1e3), "ms"))
    rows = {
        state: (palette.name(state), palette.colour(state)) for state in range(1, found.count + 1)
    }
    if (labels == _STANDSTILL).any():
        rows[_STANDSTILL] = ("Standstill", MODE_COLOURS[Mode.STANDSTILL])
    if (labels == 0).any():
        rows[0] = ("No state", FAINT)
    traces = [
        {
            "type": "heatmap",
            "name": name,
            "x": edges,
            "y": [row - 0.38, row + 0.38],
            "z": (np.add.reduceat(labels == state, firsts, dtype=float) / sizes)[None],
            "zmin": 0,
            "zmax": 1,
            "colorscale": [[0, translucent(colour, 0)], [1, translucent(colour, 1)]],
            "showscale": False,
            "hovertemplate": "%{x}<br>%{fullData.name}: %{z:.0%}<extra></extra>",
        }
        for row, (state, (name, colour)) in enumerate(rows.items())
    ]
    y = named_rows([name for name, _ in rows.values()])
    skipped = EpochGrid(times, found.epoch_s).skipped
    x = axis("Time", type="date", showgrid=False, **skipping(skipped, times))
    span = format_duration(per_column * found.epoch_s)
    shade = f"Each column covers {span}" + (
        "; the darker, the larger the state's share" * (per_column > 1)
    )
    return Chart(
        "timeline",
        "State over time",
        f"{shade}.{skip_caption(skipped)}",
        figure(traces, x, y, shapes=skip_marks(skipped)),
        found.epochs[["start", "state"]],
        height=90 + 34 * len(rows),
        click=Click({"moment": "x"}, _OPEN_EPOCH.link),
        zoom=("from", "to"),
        hint="Drag to zoom in, and click to see an epoch's signals.",
    )


def state_by_wind_chart(found: States, palette: Palette, width: Width = "full") -> Chart:
    jitter = np.random.default_rng(0).uniform(-0.3, 0.3, len(found.epochs))
    rows = named_rows(list(palette.names))
    height = found.labels - 1 + jitter
    traces, sampled = _points(found, height, palette, "")
    return Chart(
        "state-by-wind",
        "State over wind speed",
        f"Each dot is an epoch. Where rows overlap, the same wind allows either state.{sampled}",
        figure(traces, axis(_WIND), rows, showlegend=False),
        found.epochs[["start", "state", "wind_speed"]],
        width,
        click=_OPEN_EPOCH,
    )


def gustiness_chart(found: States, palette: Palette, width: Width = "half") -> Chart:
    deviations = found.epochs["wind_speed_std"].to_numpy()
    traces, sampled = _points(found, deviations, palette, " ± %{y:.2f}")
    return Chart(
        "gustiness",
        "Epochs by wind and gustiness",
        f"Gusty epochs lie higher. States that share a mean wind may differ here.{sampled}",
        figure(
            traces, axis(_WIND), axis("Standard deviation of the wind (m/s)", rangemode="tozero")
        ),
        found.epochs[["start", "state", "wind_speed", "wind_speed_std"]],
        width,
        click=_OPEN_EPOCH,
    )


def filled_chart(found: States, palette: Palette) -> Chart:
    shares = found.epochs["filled_share"].to_numpy()
    traces, sampled = _points(found, shares * 100, palette, "")
    return Chart(
        "filled",
        "Epochs by filled share",
        f"A state that lies high up may be made by the filling, not by the turbine.{sampled}",
        figure(traces, axis(_WIND), axis("Samples filled forward (%)", range=[-4, 104])),
        found.epochs[["start", "state", "wind_speed", "filled_share"]],
        "half",
        click=_OPEN_EPOCH,
    )


def dropped_table(found: States) -> Table:
    counts = {"Sorted into a state": sum(found.counts)}
    counts |= {without_state(reason): count for reason, count in found.dropped.items()}
    table = pd.DataFrame({"outcome": counts.keys(), "epochs": counts.values()})
    return Table(
        "dropped",
        "Epochs with and without a state",
        f"An epoch of {format_duration(found.epoch_s)} needs all variables in half its samples."
        + " Standstill means no power for at least half of it."
        * any(map(_is_standstill, found.dropped)),
        table.assign(share=table["epochs"] / len(found.epochs)),
        {"outcome": "Outcome", "epochs": "Epochs", "share": "Share"},
        {"share": ".1%"},
        width="half",
    )


def without_state(reason: str) -> str:
    return f"{'Set aside' if _is_standstill(reason) else 'Dropped'}: {reason}"


def _is_standstill(reason: str) -> bool:
    return is_note(reason, "epochs.standstill")


def named_rows(names: list[str]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [f"{name} " for name in names],
        "range": [len(names) - 0.5, -0.5],
        **dict.fromkeys(("showgrid", "zeroline", "showline"), False),
        "fixedrange": True,
    }


def _points(
    found: States, y: np.ndarray, palette: Palette, hover_y: str
) -> tuple[list[dict[str, Any]], str]:
    """A trace for each state, and a sentence if they show only a sample of the epochs."""
    shown = np.flatnonzero(found.labels > 0)
    sampled = ""
    if len(shown) > _MOST_POINTS:
        sampled = f" A random {_MOST_POINTS:,} of {len(shown):,} are drawn."
        shown = np.random.default_rng(0).choice(shown, _MOST_POINTS, replace=False)
    wind, starts = (found.epochs[name].to_numpy() for name in ("wind_speed", "start"))
    traces = []
    for state in range(1, found.count + 1):
        own, colour = shown[found.labels[shown] == state], palette.colour(state)
        traces.append(
            line(
                wind[own],
                y[own],
                palette.name(state),
                colour,
                mode="markers",
                marker={"color": translucent(colour, 0.7), "size": 6},
                customdata=starts[own],
                hovertemplate=f"%{{customdata}}<br>%{{x:.2f}}{hover_y} m/s<extra></extra>",
            )
        )
    return traces, sampled
