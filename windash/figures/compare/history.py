"""A whole record's level by month, with its lasting steps."""

import numpy as np
import pandas as pd

from windash.figures.blocks import Block, Chart, Click, Link, Remark, Remarks
from windash.figures.compare.trend import label
from windash.figures.style import ACCENT, MUTED, WARNING, axis, band, figure, line, rule
from windash.studies.compare.steps import History, Step
from windash.wording.compare import history_findings
from windash.wording.compare.causes import basis_text

_MIDDLE = {"month": pd.Timedelta(days=15), "week": pd.Timedelta(days=3.5), "day": pd.Timedelta(0)}
_HOVER_DATE = {"month": "%b %Y", "week": "Week from %d %b %Y", "day": "%d %b %Y"}
_STEPS = {"month": "MS", "week": "7D", "day": "D"}


def history_chart(history: History) -> Chart:
    months = history.months.set_index("month").asfreq(_STEPS[history.period])  # gaps break the line
    middles, level = months.index + _MIDDLE[history.period], months["change_percent"]
    hover = {
        "customdata": np.datetime_as_string(months.index.to_numpy(), "D"),
        "text": list(months.index.strftime(_HOVER_DATE[history.period])),
        "hovertemplate": "%{text}: %{y:+.1f}%",
    }
    name = "Energy for the same wind"
    traces = [
        band(middles, months["low"], months["high"], name, ACCENT),
        line(middles, level, name, ACCENT, mode="lines+markers", **hover),
    ]
    baseline = "the time before the first step" if history.steps else "the whole record"
    caption = (
        f"Each {history.period} against {baseline}. The shade is what the weather can do to one "
        f"{history.period}, as a 95% interval. {basis_text(history.neighbours, history.air)}"
    )
    if history.neighbours:
        wind = months["wind_change_percent"]
        traces.append(
            line(
                middles,
                wind,
                "Its anemometer against theirs",
                MUTED,
                "dash",
                mode="lines+markers",
                **hover,
            )
        )
        caption += " If the grey line steps the other way, suspect the anemometer."
    shapes = [rule(x=step.date.isoformat(), colour=WARNING, dash="dash") for step in history.steps]
    labels = [
        label(s.date, f"{s.percent.value:+.1f}%".replace("-", "−"), WARNING) for s in history.steps
    ]
    layout = {"shapes": [rule(y=0), *shapes], "annotations": labels, "showlegend": True}
    return Chart(
        "compare-history",
        f"Energy for the same wind, {history.period} by {history.period}",
        caption,
        figure(traces, axis("Date", type="date"), axis("Change (%)"), **layout),
        history.months,
        hint="Click a point to compare the time from there on with the time before.",
        click=Click({"test_from": "customdata"}, Link("compare", _periods(None))),
    )


def history_notes(history: History) -> Block:
    links = (Link("compare", _periods(step), "Compare") for step in reversed(history.steps))
    notes = [
        Remark(finding.text, finding.tone, next(links, None), finding.heading)
        for finding in history_findings(history)
    ]
    return Remarks("compare-steps", "Lasting steps", notes)


def _periods(step: Step | None) -> dict[str, str | None]:
    """The link's parameters that set the two sides of a step against each other."""
    dates: dict[str, str | None] = dict.fromkeys(("reference_from", "test_from", "test_until"))
    if step:
        days = (f"{day:%Y-%m-%d}" for day in (step.since, step.date, step.until))
        dates = dict(zip(dates, days, strict=True))
    return {
        "section": "verdict",
        **dict.fromkeys(("reference_until", "test", "test_turbine")),
        **dates,
    }
