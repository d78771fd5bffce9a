"""The set points, the controller's own curves, and the power curve in steady wind."""

from typing import Any

import numpy as np
import pandas as pd

from windash.base import is_note
from windash.figures.blocks import Block, Chart, Remark, Remarks, Tile, Tiles, Width, remarks
from windash.figures.modes import MODE_COLOURS
from windash.figures.style import ACCENT, INK, MUTED, axis, band, figure, line, rule, translucent
from windash.operation.modes import Mode
from windash.scada.record import ROLES
from windash.studies.analysis import Analysis
from windash.studies.controller.changes import lasting_changes_of
from windash.studies.controller.curves import Curves, control_curves
from windash.studies.controller.levels import set_point_table
from windash.studies.controller.steady import SteadyCurve, steady_curve
from windash.studies.controller.study import curve_notes, measurable
from windash.wording.controller import LABELS, change_finding, set_point_text
from windash.wording.modes import mode_name

_DOTS = (
    "Dots are a sample of the readings, coloured by mode. The line is the median of normal running."
)


def curve_blocks(analysis: Analysis) -> list[Block]:
    """Set points, their lasting changes, and the curves that the record's channels allow."""
    levels, curves = set_point_table(analysis), control_curves(analysis)
    shown = measurable(analysis, levels).itertuples()
    is_blurred = is_note(steady_curve(analysis).refusal, "controller.curve_too_slow")
    tiles = [Tile(LABELS[row.name], *set_point_text(row, is_blurred)) for row in shown]
    rows = [tiles[:3], tiles[3:]] if len(tiles) > 4 else [tiles]
    blocks: list[Block] = [
        Tiles(*row) for row in zip(("set-points", "held-levels"), rows, strict=False)
    ]
    if findings := [change_finding(change) for change in lasting_changes_of(analysis)]:
        lines = [Remark(of.text, of.tone, heading=of.heading) for of in findings]
        blocks.append(Remarks("controller-changes", "The controller has changed", lines))
    value = dict(zip(levels["name"], levels["value"], strict=True))
    if curves.points["torque"].notna().any():
        blocks.append(torque_chart(curves, value["minimum_speed"], value["rated_speed"]))
    has_pitch = curves.points.dropna(subset="pitch")
    against = [key for key in ("wind_speed", "power") if has_pitch[key].notna().any()]
    width: Width = "half" if len(against) == 2 else "full"
    blocks += [pitch_chart(curves, key, value["fine_pitch"], width) for key in against]
    return [*blocks, *remarks("controller-notes", "Notes", curve_notes(analysis))]


def torque_chart(curves: Curves, minimum_rpm: float, rated_rpm: float) -> Chart:
    shaft = ROLES[curves.shaft]
    held = [rule(x=speed) for speed in (minimum_rpm, rated_rpm) if np.isfinite(speed)]
    return Chart(
        "torque-curve",
        f"Torque against {shaft.label.lower()}",
        "Where the curve stands upright, the controller holds the speed. Where it slopes, the "
        "speed follows the wind. Torque is electrical power over speed, so no anemometer enters. "
        + _DOTS,
        figure(
            _traces(curves.points, curves.by_power, shaft.key, "torque"),
            axis(shaft.title),
            axis(ROLES["torque"].title, rangemode="tozero"),
            shapes=held,
        ),
        curves.by_power[[shaft.key, "torque", "power", "hours"]],
        height=420,
    )


def pitch_chart(curves: Curves, against: str, fine_pitch_deg: float, width: Width) -> Chart:
    medians = curves.by_wind if against == "wind_speed" else curves.by_power
    # Blades on their way from standstill would squeeze the working range flat.
    shedding = curves.points["pitch"][curves.points["mode"].isin((Mode.RATED_POWER, Mode.DERATED))]
    working = pd.concat([curves.by_wind["pitch"], curves.by_power["pitch"], shedding]).dropna()
    reach = {"range": [working.min() - 2, working.max() + 4]} if len(working) else {}
    caption = (
        "The blades stay near fine pitch, the dotted line, until the controller turns them to shed "
        "power. " + _DOTS
        if against == "wind_speed"
        else "This needs no anemometer. Dots far from the line can mean that the turbine was held "
        "back. Some controllers always pitch a little in light wind and just below rated."
    )
    return Chart(
        f"pitch-by-{against}".replace("_", "-"),
        f"Pitch against {ROLES[against].label.lower()}",
        caption,
        figure(
            _traces(curves.points, medians, against, "pitch"),
            axis(ROLES[against].title),
            axis(ROLES["pitch"].title, zeroline=False, **reach),
            shapes=[rule(y=fine_pitch_deg)] if np.isfinite(fine_pitch_deg) else [],
        ),
        medians[[against, "pitch", "hours"]],
        width=width,
        height=420,
    )


def steady_traces(steady: SteadyCurve) -> list[dict[str, Any]]:
    """The curve with its interval, to draw beside other power curves."""
    table, name = steady.table, "Steady wind"
    winds = table["wind_speed"]
    return [
        band(winds, table["power_low"], table["power_high"], name, ACCENT),
        line(winds, table["power"], name, ACCENT),
    ]


def steady_chart(steady: SteadyCurve, binned: pd.DataFrame) -> Chart:
    standard = line(
        binned["normal_wind_speed"], binned["normal_power"], "Binned curve", MUTED, "dot"
    )
    return Chart(
        "steady-curve",
        "The power curve in steady wind",
        "What the turbine would make in a wind without gusts, with its 95% interval. The binned "
        "curve averages over gusts, which lifts it in light wind and rounds it near rated power. "
        "Both leave out stops and deratings, and share any lasting error of the anemometer.",
        figure(
            [*steady_traces(steady), standard],
            axis(ROLES["wind_speed"].title),
            axis(ROLES["power"].title, rangemode="tozero"),
            hovermode="x unified",
        ),
        steady.table,
        height=440,
    )


def _traces(points: pd.DataFrame, medians: pd.DataFrame, x: str, y: str) -> list[dict[str, Any]]:
    traces = []
    for code, own in points.dropna(subset=[x, y]).groupby("mode"):
        name, colour = mode_name(code), MODE_COLOURS[Mode(code)]
        marker = {"color": translucent(colour, 0.5), "size": 4}
        dots = line(own[x], own[y], name, colour, mode="markers", marker=marker, hoverinfo="name")
        traces.append({**dots, "showlegend": False})  # too small and pale for a key
        traces.append(line([np.nan], [np.nan], name, colour, mode="markers"))
    return [*traces, line(medians[x], medians[y], "Median", INK, showlegend=False)]
