"""A comparison week by week."""

import math
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Bools
from windash.figures.blocks import Chart, Click
from windash.figures.style import (
    ACCENT,
    FAINT,
    MUTED,
    WARNING,
    Palette,
    axis,
    error_bars,
    figure,
    line,
    rule,
    translucent,
)
from windash.studies.compare import Comparison
from windash.studies.compare.fluctuations import SPEED_SPREAD
from windash.studies.compare.levels import AT_RATED, BELOW_RATED

_NOON = np.timedelta64(12, "h")
_MOST_DAYS = 125  # more dots only hide the weeks


def energy_trend_chart(comparison: Comparison) -> Chart:
    below, beside = "All winds", " and against the neighbours"
    if math.isfinite(comparison.rated_wind_m_s):
        below, beside = "Below rated wind", " and, below rated wind, against the neighbours"
    series = [(BELOW_RATED, "all", below, ACCENT), (AT_RATED, "all", "At rated power", WARNING)]
    return _trend_chart(
        comparison,
        series,
        "compare-trend",
        "Energy for the same wind, week by week",
        f"Each week against the reference's power curve{beside * bool(comparison.neighbours)}. The "
        "bars are 95% intervals from the scatter of the days alone. Longer spells of weather can "
        "do more, which only the verdict allows for.",
        "Energy against the reference (%)",
    )


def fluctuation_trend_chart(comparison: Comparison, measure: str) -> Chart:
    palette = Palette(comparison.state_names)
    series = [(measure, s, palette.name(s), palette.colour(s)) for s in palette.states]
    subject = "Swings of the rotor's speed" if measure == SPEED_SPREAD else "Steps of the power"
    return _trend_chart(
        comparison,
        series,
        f"compare-trend-{measure}",
        f"{subject}, week by week",
        "Their size against the reference, in the same state and in equally strong and gusty wind. "
        "A retuned controller shows here.",
        "Size against the reference (%)",
    )


def _trend_chart(
    comparison: Comparison,
    series: list[tuple[str, str, str, str]],
    id: str,
    title: str,
    caption: str,
    y_title: str,
) -> Chart:
    reference, test = comparison.reference, comparison.test
    # Periods that share dates would be drawn on top of each other.
    apart = reference.last_day <= test.first_day or test.last_day <= reference.first_day
    traces, tables = [], []

    def rows(table: pd.DataFrame, measure: str, state: str) -> Bools:
        chosen = (table["measure"].array == measure) & (table["state"].array == state)
        return chosen if apart else chosen & (table["period"].array == "test")

    for measure, state, name, colour in series:
        weeks = comparison.weekly[rows(comparison.weekly, measure, state)]
        if weeks.empty:
            continue
        if (days := rows(comparison.daily, measure, state)).sum() <= _MOST_DAYS:
            traces.append(_day_dots(comparison.daily[days], name, colour))
        traces.append(_week_line(weeks.sort_values("first_day"), name, colour))
        tables.append(weeks)
    shapes, labels = [rule(y=0)], []
    if apart:
        end = reference.last_day + pd.Timedelta(days=1)
        shapes.append(_span(reference.first_day, end, translucent(FAINT, 0.16)))
        labels.append(label(reference.first_day, "Reference", MUTED))
    if onset := comparison.onset:
        shapes.append(rule(x=onset.day.isoformat(), colour=WARNING, dash="dash"))
        labels.append(label(onset.day, "Change begins", WARNING))
    x_axis = axis("Date", type="date")
    caption += " Faint dots are single days." * (len(traces) > len(tables))
    return Chart(
        id,
        title,
        caption,
        figure(traces, x_axis, axis(y_title), shapes=shapes, annotations=labels, showlegend=True),
        lambda: pd.concat(tables) if tables else comparison.weekly.iloc[:0],
        hint="Click a point to start the test period there.",
        click=Click({"test_from": "customdata"}),
    )


def _day_dots(days: pd.DataFrame, name: str, colour: str) -> dict[str, Any]:
    dates = days["day"].to_numpy()
    return line(
        dates + _NOON,
        days["percent"],
        name,
        colour,
        mode="markers",
        marker={"color": translucent(colour, 0.45), "size": 5},
        showlegend=False,
        customdata=np.datetime_as_string(dates, "D"),
        hovertemplate="%{customdata}: %{y:+.1f}%",
    )


def _week_line(weeks: pd.DataFrame, name: str, colour: str) -> dict[str, Any]:
    first, last = weeks["first_day"].to_numpy(), weeks["last_day"].to_numpy()
    return line(
        first + (last - first) / 2 + _NOON,
        weeks["percent"],
        name,
        colour,
        mode="lines+markers",
        error_y=error_bars(weeks["percent"], weeks["low"], weeks["high"], colour),
        customdata=np.datetime_as_string(first, "D"),
        hovertemplate="Week from %{customdata}: %{y:+.1f}%",
    )


def _span(start: pd.Timestamp, end: pd.Timestamp, colour: str) -> dict[str, Any]:
    place = {"x0": start.isoformat(), "x1": end.isoformat(), "y0": 0, "y1": 1, "yref": "y domain"}
    return {"type": "rect", **place, "fillcolor": colour, "line": {"width": 0}, "layer": "below"}


def label(day: pd.Timestamp, text: str, colour: str) -> dict[str, Any]:
    """At the foot of the plot, since dated notes stand at its head, often on the same day."""
    place = {
        "x": day.isoformat(),
        "y": 0,
        "yref": "y domain",
        "xanchor": "left",
        "yanchor": "bottom",
    }
    return {**place, "xshift": 4, "text": text, "showarrow": False, "font": {"color": colour}}
