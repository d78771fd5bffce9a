"""Fixed points as tables: the gaps between states, and the points of a signal on its own."""

import pandas as pd

from windash.figures.blocks import Link, Table
from windash.figures.power_curve.curves import shown_points
from windash.figures.style import Palette
from windash.studies.power_curve.study import PowerCurve

_NO_HYSTERESIS = (
    " A gap need not be hysteresis: where two states meet, an anemometer that reads low for a "
    "while lifts the curve of the upper one."
)


def gaps_table(curve: PowerCurve, palette: Palette) -> Table:
    """Needs a curve with a condition."""
    assert curve.condition is not None
    gaps, key, unit = curve.state_gaps, curve.condition.key, curve.signal.unit
    rising = gaps["gap"] > 0
    table = pd.DataFrame(
        {
            "higher_state": gaps["other_state"].where(rising, gaps["state"]).map(palette.name),
            "lower_state": gaps["state"].where(rising, gaps["other_state"]).map(palette.name),
            "from": gaps[f"{key}_low"],
            "to": gaps[f"{key}_high"],
            "gap": gaps["gap"].abs(),
            "gap_low": gaps["gap_low"].where(rising, -gaps["gap_high"]),
            "gap_high": gaps["gap_high"].where(rising, -gaps["gap_low"]),
        }
    )
    headings = [
        "Settles higher",
        "Settles lower",
        *(f"{end} ({curve.condition.unit})" for end in ("From", "To")),
    ]
    headings += [f"Gap ({unit})", "At least", "At most"]
    return Table(
        "state-gaps",
        "Where two states settle at different levels",
        f"Each row is a range of {curve.condition.label.lower()} with a significant gap between "
        "two states' stable points, given where it is best known, with its 95% interval."
        + _NO_HYSTERESIS
        * (key == "wind_speed"),
        table,
        dict(zip(table.columns, headings, strict=True)),
        {"from": "g", "to": "g"},
        [Link("power-curve", {"section": "maps", "at": float(at)}) for at in gaps[key]],
    )


def points_table(curve: PowerCurve, palette: Palette, doubtful: bool) -> Table:
    """The fixed points of a signal that has no condition."""
    points, key = shown_points(curve, doubtful), curve.signal.key
    table = points.assign(state=points["state"].map(palette.name))
    columns = {"state": "State", key: curve.signal.title}
    columns |= {f"{key}_low": "95% interval from", f"{key}_high": "To", "stable": "Stable"}
    columns |= {"significant": "Significant", "relaxation_time_s": "Relaxation time (s)"}
    caption = (
        "A stable point with a narrow interval and a short relaxation time is a level that the "
        "controller prefers. A vague or slow one only reflects the usual wind."
    )
    digits = dict.fromkeys((key, f"{key}_low", f"{key}_high"), ".4g")
    return Table("fixed-points", "Fixed points", caption, table, columns, digits)
