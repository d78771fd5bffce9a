"""The verdict of a comparison: headline figures, findings, the two power curves and the trend."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windash.base import Bools
from windash.figures.blocks import Chart, Click, Link, Remark, Remarks, Tile, Tiles, show
from windash.figures.style import (
    ACCENT,
    FAINT,
    MUTED,
    WARNING,
    Palette,
    axis,
    band,
    error_bars,
    figure,
    line,
    rule,
    translucent,
)
from windash.studies.compare import Comparison
from windash.studies.compare.fluctuations import SPEED_SPREAD
from windash.studies.compare.levels import AT_RATED, BELOW_RATED
from windash.studies.compare.result import Period
from windash.wording.formats import day_text, likely

REFERENCE_COLOUR, TEST_COLOUR = MUTED, ACCENT
WIND_AXIS = axis("Wind speed (m/s)")

_NOON = np.timedelta64(12, "h")
_MOST_DAYS = 125  # more dots only hide the weeks


def verdict_tiles(comparison: Comparison) -> Tiles:
    energy, onset = comparison.energy, comparison.onset
    percent, tested = energy.percent, comparison.tests
    clear = bool(tested.loc[tested["quantity"] == "energy", "changed"].any())
    ends = likely(percent.low, percent.high, "+.1f", "%")
    mwh = show(float(f"{energy.mwh_per_year:.2g}"), "+,.0f")
    detail = f"Began around {day_text(onset.day)}" if onset else "For the same wind"
    if onset and (onset.latest - onset.earliest).days > 7:
        detail = f"Began by {day_text(onset.latest)}"
    tiles = [
        Tile("Verdict", "Changed", detail, WARNING)
        if comparison.changed
        else Tile("Verdict", "No clear change", detail),
        Tile(
            "Energy for the same wind",
            f"{show(percent.value, '+.1f')}%",
            f"{mwh} MWh a year; {ends}" if clear else f"Not a clear change: {ends}",
        ),
        _period_tile("Reference", comparison.reference, REFERENCE_COLOUR),
        _period_tile("Test", comparison.test, TEST_COLOUR),
    ]
    return Tiles("compare-tiles", tiles)


def _period_tile(label: str, period: Period, colour: str) -> Tile:
    dates = f"{day_text(period.first_day)} to {day_text(period.last_day)}"
    return Tile(label, f"{period.days} days", dates, colour)


def findings_notes(comparison: Comparison) -> Remarks:
    notes = [
        Remark(
            finding.text,
            finding.tone,
            Link("compare", {"section": finding.evidence[1]}) if finding.kind == "change" else None,
            finding.heading,
        )
        for finding in comparison.findings
    ]
    return Remarks("compare-findings", "Findings", notes)


def curves_chart(comparison: Comparison) -> Chart:
    bins = comparison.energy.bins
    hover = "%{y:,.0f} kW at %{x} m/s"
    traces = [
        line(bins["wind_speed"], bins[name.lower()], name, colour, dash, hovertemplate=hover)
        for name, colour, dash in (
            ("Reference", REFERENCE_COLOUR, "dash"),
            ("Test", TEST_COLOUR, "solid"),
        )
    ]
    return Chart(
        "compare-curves",
        "The two power curves",
        "Mean power while running, in equally gusty wind. Only wind speeds that both periods saw "
        "are drawn.",
        figure(traces, WIND_AXIS, axis("Power (kW)", rangemode="tozero")),
        bins,
        "half",
    )


def gap_chart(comparison: Comparison) -> Chart:
    bins = comparison.energy.bins
    wind = bins["wind_speed"]
    gap, low, high = (bins[name] - bins["reference"] for name in ("test", "low", "high"))
    hover = "%{y:+,.0f} kW at %{x} m/s<extra></extra>"
    sure, ring = low.notna(), {"color": TEST_COLOUR, "symbol": "circle-open"}
    traces = [
        band(wind, low, high, "Test", TEST_COLOUR),
        line(wind, gap.where(sure), "Test", TEST_COLOUR, mode="lines+markers", hovertemplate=hover),
        line(
            wind[~sure],
            gap[~sure],
            "Test",
            TEST_COLOUR,
            mode="markers",
            marker=ring,
            hovertemplate=hover,
        ),
    ]
    y_axis = axis("Test less reference (kW)", range=readable_range(gap, low, high))
    return Chart(
        "compare-gap",
        "Where they differ",
        "Below zero, the test made less in the same wind. The shade is the 95% interval. A ring "
        "has none: it rests on one spell of weather.",
        figure(traces, WIND_AXIS, y_axis, shapes=[rule(y=0)], showlegend=False),
        pd.DataFrame({"wind_speed": wind, "difference_kw": gap, "low": low, "high": high}),
        "half",
    )


def readable_range(values: ArrayLike, low: ArrayLike, high: ArrayLike) -> list[float]:
    """Around the values and zero, so that a few huge intervals cannot flatten the rest."""
    middle, lows, highs = (np.asarray(part, float) for part in (values, low, high))
    reach = 3 * np.median(np.where(np.isnan(highs - lows), 0, highs - lows))
    bottom = np.nanmin([*middle, *np.maximum(lows, middle - reach), 0])
    top = np.nanmax([*middle, *np.minimum(highs, middle + reach), 0])
    margin = max(0.06 * (top - bottom), 1e-6)
    return [float(bottom - margin), float(top + margin)]


def energy_trend_chart(comparison: Comparison) -> Chart:
    below = "Below rated wind" if math.isfinite(comparison.rated_wind_m_s) else "All winds"
    series = [(BELOW_RATED, "all", below, ACCENT), (AT_RATED, "all", "At rated power", WARNING)]
    return _trend_chart(
        comparison,
        series,
        "compare-trend",
        "Energy for the same wind, week by week",
        "Each week against the reference's power curve, with its 95% interval; up to four months, "
        "faint dots show single days.",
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
        labels.append(_label(reference.first_day, "Reference", MUTED))
    if onset := comparison.onset:
        shapes.append(rule(x=onset.day.isoformat(), colour=WARNING, dash="dash"))
        labels.append(_label(onset.day, "Change begins", WARNING))
    x_axis = axis("Date", type="date")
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


def _label(day: pd.Timestamp, text: str, colour: str) -> dict[str, Any]:
    place = {"x": day.isoformat(), "y": 1, "yref": "y domain", "xanchor": "left", "yanchor": "top"}
    return {**place, "xshift": 4, "text": text, "showarrow": False, "font": {"color": colour}}
