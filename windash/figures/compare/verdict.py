"""The verdict of a comparison: headline figures, findings and the two power curves."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windash.figures.blocks import Chart, Link, Remark, Remarks, Table, Tile, Tiles, show
from windash.figures.style import (
    ACCENT,
    MUTED,
    WARNING,
    axis,
    band,
    figure,
    line,
    rule,
)
from windash.stats.estimate import Estimate
from windash.studies.compare import Comparison
from windash.studies.compare.result import Period
from windash.wording.compare.causes import CAUSES, loss_text
from windash.wording.compare.verdict import VERDICTS
from windash.wording.formats import day_text, joined, likely

REFERENCE_COLOUR, TEST_COLOUR = MUTED, ACCENT
WIND_AXIS = axis("Wind speed (m/s)")
_ADVICE = {
    "turbine": "Not its anemometer",
    "anemometer": "No energy is counted as lost",
    "derating": "Check the power setpoint",
    "controller": "Check its parameters",
    "unknown": "These data cannot tell",
}


def verdict_tiles(comparison: Comparison) -> Tiles:
    energy, onset = comparison.energy, comparison.onset
    percent, loss = energy.percent, loss_text(comparison.detectable_percent)
    detail = f"A loss of {loss} would have shown"
    if comparison.verdict == "too_little_data":
        detail = f"At best, a loss of {loss} would show"
    elif onset and (onset.latest - onset.earliest).days > 7:
        detail = f"Began by {day_text(onset.latest)}"
    elif comparison.changed:
        detail = f"Began around {day_text(onset.day)}" if onset else "For the same wind"
    ends = likely(percent.low, percent.high, "+z.1f", "%").capitalize()
    tiles = [
        Tile(
            "Verdict", VERDICTS[comparison.verdict], detail, WARNING if comparison.changed else None
        ),
        Tile("Energy, same wind", f"{show(percent.value, '+z.1f')}%", ends),
        _period_tile("Reference", comparison.reference, REFERENCE_COLOUR),
        _period_tile("Test", comparison.test, TEST_COLOUR),
    ]
    if comparison.cause:
        tiles.insert(1, Tile("Probable cause", CAUSES[comparison.cause], _ADVICE[comparison.cause]))
    return Tiles("compare-tiles", tiles)


def allowances_table(comparison: Comparison) -> list[Table]:
    """From the measured change to the verdict's, if anything was allowed for."""
    found = comparison.assessment
    rows = {"Energy for the same wind, as measured": Estimate(found.as_measured)}
    if found.air:
        rows[f"Allowing for the air's {found.air}"] = found.alone
    if found.neighbours:
        rows[f"Against {joined(found.neighbours)}"] = found.energy.percent
    if len(rows) == 1:
        return []
    rows[list(rows)[-1]] = comparison.energy.percent
    caption = "Each row takes out more of the weather. The last row of energy gives the verdict."
    if found.wind.margin > 0:
        rows["Its wind reading, against theirs"] = found.wind
        caption += f" Reading 1% more wind would look like {found.per_wind:.1f}% less energy."
    table = pd.DataFrame(
        [(name, e.value, e.low, e.high) for name, e in rows.items()],
        columns=["figure", "percent", "low", "high"],
    )
    columns = {"figure": "Figure", "percent": "Change (%)", "low": "Likely from", "high": "To"}
    formats = dict.fromkeys(("percent", "low", "high"), "+z.1f")
    title = "What the weather explains"
    return [Table("compare-allowances", title, caption, table, columns, formats)]


def _period_tile(label: str, period: Period, colour: str) -> Tile:
    first, last = period.first_day, period.last_day
    start = f"{first.day} {first:%b}" if first.year == last.year else day_text(first)
    dates = f"{start} to {day_text(last)}"
    return Tile(label, f"{period.days} days", dates, colour)


def findings_notes(comparison: Comparison, is_halved: bool = False) -> Remarks:
    """`is_halved` says that nobody chose the date between the periods."""
    notes = [
        Remark(
            finding.text,
            finding.tone,
            Link("compare", {"section": finding.evidence[1]}) if finding.kind == "change" else None,
            finding.heading,
        )
        for finding in comparison.findings
    ]
    if is_halved and comparison.verdict == "no_clear_change":
        text = (
            "A change that began much earlier or later looks smaller here than it is. The search "
            "of the whole record finds its date."
        )
        search = Link("compare", {"section": "history"}, "Search")
        notes.insert(1, Remark(text, "plain", search, "The record was simply cut in half."))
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
        f"Mean power while running{', in equally gusty wind' * comparison.has_turbulence}, "
        "deratings included. Only wind speeds that both periods saw are drawn.",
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
    caption = "Below zero, the test made less in the same wind. The shade is the 95% interval."
    if not sure.all():
        caption += " A ring has no interval, because it rests on one spell of weather."
    if comparison.neighbours:
        caption += " Unlike the verdict, this chart does not allow for the neighbours."
    y_axis = axis("Test minus reference (kW)", range=readable_range(gap, low, high))
    return Chart(
        "compare-gap",
        "Where they differ",
        caption,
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
