"""The evidence behind a comparison: dynamics by wind speed, state shares and the tables."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Block, Chart, Link, Table, remarks, show
from windash.figures.compare.verdict import (
    REFERENCE_COLOUR,
    TEST_COLOUR,
    WIND_AXIS,
    readable_range,
)
from windash.figures.panels import Panel, panels
from windash.figures.style import Palette, axis, error_bars, figure, line, log_ticks, rule
from windash.studies.compare import Comparison
from windash.wording.controller import LABELS as SETTINGS
from windash.wording.formats import joined

LABELS = {
    "energy": "Energy",
    "energy_below_rated": "Energy",
    "energy_at_rated": "Energy",
    "energy_since_onset": "Energy since a step",
    "stable_point": "Stable point",
    "relaxation_time": "Relaxation time",
    "diffusion": "Diffusion",
    "power_steps": "Steps of the power",
    "speed_spread": "Swings of the speed",
    "kurtosis": "Weight of jumps",
    "jump_rate": "Jump rate",
    "jump_variance": "Jump variance",
    "share": "Share of the time",
    "unusual": "Unusual epochs",
    "boundary": "Boundary",
    **SETTINGS,
}
_LEVEL_FORMATS = {"°": "z.2f"}
_CAPTIONS = {
    "stable_point": "The level at which the power settles.",
    "relaxation_time": "How long a deviation from the curve lasts at the measured wind.",
    "diffusion": "How strongly the power fluctuates, in equally gusty wind.",
    "kurtosis": "How much of the power's movement comes in rare, large steps (their kurtosis).",
    "jump_rate": "How often the power jumps, where both periods have jumps.",
    "jump_variance": "How large the jumps are, where both periods have them.",
}


def by_wind_charts(comparison: Comparison, state: str) -> list[Chart]:
    """Test against reference at each wind speed, for each quantity that both have."""
    points, palette = comparison.points, Palette(comparison.state_names)
    points, charts = points[points["state"] == state], []
    winds = points["wind_speed"]
    x_axis = {**WIND_AXIS, "range": [winds.min() - 1, winds.max() + 1]}
    for quantity, caption in _CAPTIONS.items():
        rows = points[points["quantity"] == quantity]
        if len(rows) < (1 if quantity == "stable_point" else 2):
            continue
        values, low, high = (rows[f"percent{end}"].to_numpy() for end in ("", "_low", "_high"))
        y_axis = axis("Test against reference (%)", range=readable_range(values, low, high))
        same, hover = 0, "%{y:+.1f}%"
        if quantity != "stable_point":  # these can differ many times over
            values, low, high = ((1 + part / 100).clip(1e-3, 1e3) for part in (values, low, high))
            ends = readable_range(np.log10(values), np.log10(low), np.log10(high))
            y_axis = axis("Test divided by reference", type="log", range=ends, **log_ticks(*ends))
            same, hover = 1, "×%{y:.2f}"
        trace = line(
            rows["wind_speed"],
            values,
            palette.name(state),
            palette.colour(state),
            mode="markers",
            error_y=error_bars(values, low, high, palette.colour(state)),
            customdata=[
                f"{show(before)} → {show(after)}"
                for before, after in zip(rows["reference"], rows["test"], strict=True)
            ],
            hovertemplate=hover + " at %{x} m/s (%{customdata})<extra></extra>",
        )
        charts.append(
            Chart(
                f"compare-{quantity}",
                LABELS[quantity],
                f"{caption} A 95% interval that crosses the dotted line shows no difference.",
                figure([trace], x_axis, y_axis, shapes=[rule(y=same)], showlegend=False),
                rows,
                "half",
                300,
            )
        )
    if len(charts) % 2:
        charts[-1] = replace(charts[-1], width="full")
    return charts


def missing_by_wind(charts: list[Chart]) -> list[Block]:
    """Says which of the `by_wind_charts` could not be drawn."""
    drawn = {chart.title for chart in charts}
    missing = joined([LABELS[q].lower() for q in _CAPTIONS if LABELS[q] not in drawn])
    text = f"The two periods share too few reliable estimates to compare the {missing}."
    return remarks("compare-missing", "Not drawn", [text] if missing else [])


def shares_chart(comparison: Comparison) -> Chart:
    palette = Palette(comparison.state_names)
    styles = (("Reference", REFERENCE_COLOUR, "dash"), ("Test", TEST_COLOUR, "solid"))
    plots = [
        Panel(
            palette.name(state),
            [
                line(
                    rows["wind_speed"],
                    rows[name.lower()],
                    name,
                    colour,
                    dash,
                    hovertemplate="%{y:.0f}% at %{x} m/s",
                )
                for name, colour, dash in styles
            ],
            palette.colour(state),
        )
        for state, rows in comparison.shares.groupby("state")
    ]
    return Chart(
        "compare-shares",
        "Each state's share at each wind speed",
        "The reference is dashed and the test solid. The states were learned on the reference, so "
        "they mean the same in both, but can differ from those on the States page. "
        "A curve that has moved sideways is a boundary that has moved.",
        panels(plots, WIND_AXIS, axis("Share of running epochs (%)", range=[-4, 104])),
        comparison.shares,
        height=60 + 260 * -(-len(plots) // 3),
    )


def differences_table(comparison: Comparison, quantities: Collection[str] = LABELS) -> Table:
    rows = comparison.differences[comparison.tests["quantity"].isin(quantities)]
    rows = rows.sort_values("changed", ascending=False, kind="stable")

    def amount(value: float, unit: str, spec: str | None = None) -> str:
        return f"{show(value, spec)}{'' if unit in ('%', '°') else ' '}{unit}".strip()

    def signed(row: Any) -> str:
        return "+z,.2f" if row.difference_unit in ("rpm", "°") else "+z,.1f"

    def verdict(row: Any) -> str:
        if row.changed:
            return "Changed"
        if max(-row.difference_low, row.difference_high) < row.matters_from:
            return "Steady"
        return "Too small to matter" if row.significant else "Not clear"

    shown = [
        {
            "What": LABELS[row.quantity],
            "Where": row.where,
            "Reference": amount(row.reference, row.unit, _LEVEL_FORMATS.get(row.unit)),
            "Test": amount(row.test, row.unit, _LEVEL_FORMATS.get(row.unit)),
            "Difference": amount(row.difference, row.difference_unit, signed(row)),
            "95% interval": " to ".join(
                show(end, signed(row) if abs(end) < 100 else "+,.0f")
                for end in (row.difference_low, row.difference_high)
            ),
            "Verdict": verdict(row),
        }
        for row in rows.itertuples()
    ]
    texts = pd.DataFrame(shown)
    return Table(
        "compare-differences",
        "Differences at equal wind speed",
        "“Changed” needs a size that matters, and a difference that is still significant when all "
        f"{len(comparison.tests)} tests are allowed for. So an interval may miss zero and "
        "the verdict still be “Not clear”. “Steady” means that the whole interval is too small to "
        "matter.",
        pd.concat([texts, rows.reset_index(drop=True)], axis=1),  # the download has the numbers
        {name: name for name in texts},
    )


def unusual_table(comparison: Comparison, dataset: dict[str, str | None]) -> Table:
    """`dataset` holds the URL parameters that open the test's data."""
    palette, table = Palette(comparison.state_names), comparison.unusual
    length = pd.Timedelta(seconds=comparison.epoch_s or 0)
    spans = [
        {"from": (start - length / 2).isoformat(), "to": (start + 1.5 * length).isoformat()}
        for start in table["start"]
    ]
    worst = [
        f"{row.pair}: {show(row.correlation, 'z.2f')}, not {show(row.usual_correlation, 'z.2f')}"
        for row in table.itertuples()
    ]
    return Table(
        "compare-unusual",
        "The test's most unusual epochs",
        "Epochs of running whose signals moved together in a way that is rare for their state. "
        "By chance, one epoch in a hundred scores above 1; look for a channel that keeps coming "
        "back.",
        table.assign(name=[palette.name(state) for state in table["state"]], worst=worst),
        {
            "start": "Start",
            "name": "State",
            "wind_speed": "Wind (m/s)",
            "score": "Score",
            "channels": "Channels responsible",
            "worst": "Most unusual correlation",
        },
        {"wind_speed": ".1f", "score": ".2f"},
        [Link("data", {**dataset, "section": "signals", **span}, "Signals") for span in spans],
    )
