"""The Overview: a turbine in a few figures and sentences, with no statistics needed."""

from collections.abc import Iterator, Sequence

import pandas as pd

from windash.base import is_note
from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, Tile, Tiles, remarks
from windash.figures.overview.modes import scatter_chart, shares_chart, timeline_chart
from windash.figures.power_curve.curves import reference_lines
from windash.figures.style import ACCENT, axis, band, figure, line
from windash.scada.record import is_coarser
from windash.settings import format_duration
from windash.studies.analysis import Analysis, if_possible
from windash.studies.data.quality import Quality, quality
from windash.studies.losses.study import TurbineLosses, losses
from windash.studies.overview.modes import Production, mode_scatter, mode_timeline, production
from windash.studies.overview.ramps import mean_ramps
from windash.studies.power_curve.binned import binned_curve
from windash.wording.finding import Finding
from windash.wording.formats import day_text, format_span
from windash.wording.losses import energy, share
from windash.wording.modes import MODE_ORDER, mode_meaning, mode_name
from windash.wording.overview.losses import new_days_text
from windash.wording.overview.summary import findings, plain_analysis

Window = tuple[pd.Timestamp | None, pd.Timestamp | None]


def overview_blocks(
    analysis: Analysis,
    state_names: Sequence[str] | None = None,
    warranted: pd.DataFrame | None = None,
    window: Window = (None, None),
    new_days: tuple[pd.Timestamp, pd.Timestamp] | None = None,
) -> Iterator[Block]:
    """`window` zooms the timeline. What needs a missing channel is left out, with the reason."""
    analysis = plain_analysis(analysis)
    made, lost = if_possible(production, analysis), if_possible(losses, analysis)
    made = None if made and made.fault else made
    yield _headlines(quality(analysis), made, lost, analysis.source.step_s)
    invented = [note for note in analysis.source.notes if is_note(note, "clock.dates_invented")]
    yield from remarks("invented-dates", "", invented, "warning")
    if new_days and lost and lost.start < new_days[1] and new_days[0] < lost.end:
        news = Remark(
            new_days_text(lost, *new_days), link=Link("losses"), heading="The newest days."
        )
        yield Remarks("new-days", "", [news])
    notes = [_note(finding) for finding in findings(analysis, state_names)]
    notes += [
        Remark(
            "The power curve, and the findings that need it, are left out.",
            "warning",
            Link("data", {"section": "import"}, "Check the import"),
            f"No {role.replace('_', ' ')} column was found.",
        )
        for role in ("power", "wind_speed")
        if role not in analysis.source.channels
    ]
    cells = if_possible(mode_scatter, analysis) if made else None
    if notes:
        yield Remarks("findings", "What the data say", notes, "full" if cells is None else "half")
    if cells is not None:
        yield scatter_chart(cells, reference_lines(if_possible(binned_curve, analysis), warranted))
    if made and len(made.by_mode):
        yield shares_chart(made.by_mode)
        seen = (mode for mode in MODE_ORDER if mode in set(made.by_mode["mode"]))
        guide = [Remark(mode_meaning(mode), heading=f"{mode_name(mode)}.") for mode in seen]
        yield Remarks("mode-guide", "The modes", guide, "half")
        yield timeline_chart(mode_timeline(analysis), *window)


def ramp_chart(analysis: Analysis) -> Chart:
    table, step = mean_ramps(analysis), format_duration(quality(analysis).step_s)
    x, name = table["wind_speed"], "Mean change"
    traces = [
        band(x, table["low"], table["high"], name, ACCENT),
        line(x, table["step_kw"], name, ACCENT, mode="lines+markers"),
    ]
    y = axis(f"Mean change of power in {step} (kW)", rangemode="tozero")
    return Chart(
        "restlessness",
        "Mean absolute ramp of the power",
        "The higher the line, the more the power moves from one reading to the next while the "
        "turbine runs. The band is the 95% interval.",
        figure(traces, axis("Wind speed (m/s)"), y, showlegend=False),
        table,
    )


def _headlines(
    checked: Quality, made: Production | None, lost: TurbineLosses | None, file_step_s: float
) -> Tiles:
    last_day = checked.end - pd.Timedelta(seconds=checked.step_s)
    span = format_span((checked.end - checked.start).total_seconds())
    same_year = checked.start.year == last_day.year
    first = f"{checked.start.day} {checked.start:%b}" if same_year else day_text(checked.start)
    tiles = [Tile("Period", span, f"{first} to {day_text(last_day)}")]
    if made:
        tiles.append(Tile("Energy", energy(1000 * made.energy_mwh), "in the recorded time"))
    if lost and pd.notna(lost.production_availability):
        part = f"{share(1 - lost.production_availability)} of the possible"
        tiles.append(Tile("Lost in events", energy(lost.lost_kwh), part))
    if lost:
        tiles.append(Tile("Available", share(lost.time_availability), "of the recorded time"))
    if made and pd.notna(made.mean_wind_m_s):
        tiles.append(Tile("Mean wind", f"{made.mean_wind_m_s:.1f} m/s", "in the recorded time"))
    step = f"a reading every {format_duration(file_step_s)}"
    if is_coarser(checked.step_s, file_step_s):
        step += f", averaged to {format_duration(checked.step_s)}"
    return Tiles("headlines", [*tiles, Tile("Recorded", share(checked.coverage), step)])


def _note(finding: Finding) -> Remark:
    page, section = finding.evidence
    evidence = Link(page, {"section": section or None, **finding.at}, "Show")
    return Remark(finding.text, finding.tone, evidence, finding.heading)
