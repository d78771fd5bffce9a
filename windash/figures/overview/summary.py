"""The Overview: a turbine in a few figures and sentences, with no statistics needed."""

from collections.abc import Iterator

import pandas as pd

from windash.base import is_note
from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, Tile, Tiles, remarks, show
from windash.figures.power_curve.curves import reference_lines
from windash.figures.power_curve.scatter import scatter_chart
from windash.figures.states.epochs import timeline_chart
from windash.figures.style import ACCENT, FAINT, MUTED, Palette, axis, band, figure, line
from windash.scada.record import is_coarser
from windash.settings import format_duration
from windash.studies.analysis import Analysis, if_possible
from windash.studies.data.quality import Quality, quality
from windash.studies.overview.change import plain_analysis
from windash.studies.overview.production import STANDING, Production, mean_ramps, production
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.scatter import scatter
from windash.studies.states.clustering import FEW_EPOCHS
from windash.studies.states.study import states
from windash.wording.finding import Finding
from windash.wording.formats import day_text, format_span
from windash.wording.overview import findings


def overview_blocks(
    analysis: Analysis,
    palette: Palette,
    warranted: pd.DataFrame | None = None,
    window: tuple[pd.Timestamp | None, pd.Timestamp | None] = (None, None),
) -> Iterator[Block]:
    """`window` zooms the timeline. What needs a missing channel is left out, with the reason."""
    analysis = plain_analysis(analysis)
    found, made = states(analysis), if_possible(production, analysis)
    yield _headlines(quality(analysis), made, analysis.source.step_s)
    invented = [note for note in analysis.source.notes if is_note(note, "clock.dates_invented")]
    yield from remarks("invented-dates", "", invented, "warning")
    notes = [_note(finding) for finding in findings(analysis, palette.names)]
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
    samples = if_possible(scatter, analysis)
    if notes:
        yield Remarks("findings", "What the data say", notes, "half" if samples else "full")
    if samples:
        lines = reference_lines(binned_curve(analysis), warranted)
        yield scatter_chart(samples, palette, overlays=lines, width="half")
    if made:
        yield _shares_chart(made, palette)
    described = zip(palette.names, found.descriptions, strict=True)
    guide = [Remark(text, heading=f"{name}.") for name, text in described]
    if sum(found.counts) < FEW_EPOCHS:
        guide.append(Remark("The record is short, so take these states as tentative.", "warning"))
    yield Remarks("state-guide", "The states", guide, "half" if made else "full")
    yield timeline_chart(found, palette, *window)


def ramp_chart(analysis: Analysis) -> Chart:
    table, step = mean_ramps(analysis), format_duration(states(analysis).step_s)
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


def _headlines(checked: Quality, made: Production | None, file_step_s: float) -> Tiles:
    last_day = checked.end - pd.Timedelta(seconds=checked.step_s)
    span = format_span((checked.end - checked.start).total_seconds())
    tiles = [Tile("Period", span, f"{day_text(checked.start)} to {day_text(last_day)}")]
    if made:
        tiles.append(Tile("Energy", f"{show(made.energy_mwh)} MWh", "in the recorded time"))
        tiles.append(Tile("Producing", f"{made.producing_share:.1%}", "of the recorded time"))
    if made and pd.notna(made.mean_wind_m_s):
        tiles.append(Tile("Mean wind", f"{made.mean_wind_m_s:.1f} m/s", "in the recorded time"))
    step = f"a reading every {format_duration(file_step_s)}"
    if is_coarser(checked.step_s, file_step_s):
        step += f", averaged to {format_duration(checked.step_s)}"
    return Tiles("headlines", [*tiles, Tile("Recorded", f"{checked.coverage:.1%}", step)])


def _note(finding: Finding) -> Remark:
    page, section = finding.evidence
    evidence = Link(page, {"section": section or None, **finding.at}, "Show")
    return Remark(finding.text, finding.tone, evidence, finding.heading)


def _shares_chart(made: Production, palette: Palette) -> Chart:
    table = made.by_state[made.by_state["hours"] > 0]
    table = pd.concat([table[table["state"] > 0], table[table["state"] <= 0][::-1]])
    others = {0: ("No state", FAINT), STANDING: ("Standing still", MUTED)}
    looks = [others.get(s) or (palette.name(s), palette.colour(s)) for s in table["state"]]
    traces = [
        {
            "type": "bar",
            "name": name,
            "orientation": "h",
            "x": shares,
            "y": ["Time", "Energy"],
            "marker": {"color": colour},
            "text": [f"{share:.0f}%" if share >= 8 else "" for share in shares],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "hovertext": [f"{row.hours:,.0f} h", f"{show(row.energy_mwh)} MWh"],
            "hovertemplate": "%{x:.1f}%, %{hovertext}<extra>%{fullData.name}</extra>",
        }
        for (name, colour), row in zip(looks, table.itertuples(), strict=True)
        for shares in [[100 * row.time_share, 100 * row.energy_share]]
    ]
    x = axis("Share (%)", range=[0, 100], fixedrange=True)
    y = {"type": "category", "autorange": "reversed", "fixedrange": True}
    return Chart(
        "shares",
        "Time and energy in each state",
        "The upper bar shows how the time was spent, the lower one where the energy came from. "
        "Standing still is counted apart from the states.",
        figure(traces, x, y, barmode="relative", bargap=0.35, legend={"traceorder": "normal"}),
        table.assign(state=[name for name, _ in looks]),
        "half",
        height=200,
    )
