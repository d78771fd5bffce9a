"""The turbines' controllers side by side."""

from windash.figures.blocks import Block, Remark, Remarks, Table
from windash.figures.fleet.look_first import Opener
from windash.studies.fleet import Fleet
from windash.wording.controller import LABELS, change_sentence, value_format
from windash.wording.fleet.reasons import difference_text
from windash.wording.formats import joined

_MOST_REMARKS = 24
_SET_POINTS = ("rated_power", "minimum_speed", "rated_speed", "fine_pitch")


def controller_blocks(fleet: Fleet, opener: Opener) -> list[Block]:
    return [_verdict(fleet, opener), *_set_points(fleet, opener)]


def _verdict(fleet: Fleet, opener: Opener) -> Remarks:
    notes = []
    for row in fleet.numbers.itertuples():
        changes = fleet.controller_changes.get(row.turbine, ())
        texts = [f"Its {change_sentence(change)}." for change in changes]
        texts += [
            difference_text(fleet, each)
            for each in fleet.sister_differences.get(row.turbine, ())
            if each.changed and all(each.quantity != change.quantity for change in changes)
        ]
        if texts:
            link = opener(row, "controller")
            notes.append(Remark(" ".join(texts), "warning", link, f"{row.turbine}:"))
    seen = {each.quantity for found in fleet.sister_differences.values() for each in found}
    if compared := [label.lower() for quantity, label in LABELS.items() if quantity in seen]:
        heading = "" if notes else "No controller has changed, or differs from the others."
        last = Remark(f"Compared: {joined(compared)}.", "plain" if notes else "good", None, heading)
    else:
        text = "That takes two turbines with a few days of speed, pitch or rated power in common."
        last = Remark(text, heading="The controllers are not compared with each other.")
    if (more := len(notes) - _MOST_REMARKS) > 0:
        notes[_MOST_REMARKS:] = [Remark(f"The report's reasons name {more:,} more.", "warning")]
    return Remarks("fleet-controllers", "Do the controllers agree?", [*notes, last])


def _set_points(fleet: Fleet, opener: Opener) -> list[Block]:
    known = fleet.set_points.dropna(subset="value")
    known = known[known["name"].isin(_SET_POINTS)]
    if known.empty:
        return []
    values = known.pivot(index="turbine", columns="name", values="value")
    names, units = [n for n in _SET_POINTS if n in values], dict(known[["name", "unit"]].values)
    rows = fleet.numbers[fleet.numbers["turbine"].isin(values.index)]
    return [
        Table(
            "fleet-set-points",
            "Set points",
            "The levels that each controller holds most often. A dash means that the record does "
            "not show one.",
            values.loc[rows["turbine"], names].rename_axis(columns=None).reset_index(),
            {"turbine": "Turbine", **{name: f"{LABELS[name]} ({units[name]})" for name in names}},
            {name: "z" + value_format(values[name].median(), units[name]) for name in names},
            [opener(row, "controller") for row in rows.itertuples()],
        )
    ]
