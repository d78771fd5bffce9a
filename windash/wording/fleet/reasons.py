"""Why a turbine needs a look. Each heading names its turbine, so a finding stands by itself."""

from dataclasses import replace
from typing import Any, cast

from windash.base import Note, is_note
from windash.studies.controller.changes import Difference
from windash.studies.fleet.reasons import Reason
from windash.studies.fleet.result import Fleet
from windash.studies.fleet.review import LostEnergy
from windash.wording.compare import step_finding
from windash.wording.controller import LABELS, change_sentence, difference_sentence
from windash.wording.finding import Finding
from windash.wording.fleet.ranking import ADVICE, energy_text, flag_text
from windash.wording.formats import day_text, format_span, joined, less_or_more, likely
from windash.wording.losses import KIND_PLURALS, energy
from windash.wording.notes import on_page

_EVENTS = {"stop": "a stop", "derating": "a derating", "underperformance": "a weak spell"}
_RANKINGS = {
    "less_energy": "makes less energy than the others",
    "more_energy": "seems to make more energy than the others",
    "far_above_the_median": "makes far more energy than the others",
    "the_two_differ": "makes far less energy than its neighbour",
    "settles_faster": "strays from its power curve more briefly than the others",
    "settles_slower": "strays from its power curve for longer than the others",
}
_SHARE_WORTH_NAMING = 0.05


def look_first(fleet: Fleet) -> dict[str, list[Finding]]:
    """In the order of `Fleet.reasons`. A finding's `evidence` is on that turbine's own pages."""
    rows = {row.turbine: row for row in fleet.numbers.itertuples()}
    return {
        name: [_finding(fleet, rows[name], reason) for reason in reasons]
        for name, reasons in fleet.reasons.items()
    }


def in_short(reason: Reason) -> str:
    """A few words that go on from the turbine's name."""
    found = reason.evidence
    match reason.kind:
        case "step" if found.cause == "anemometer":
            return "probably has a shifted anemometer"
        case "step":
            return "has lost output"
        case "gain":
            return "has gained output"
        case "reads_high":
            return "ranks low, but its anemometer may read high"
        case "ended" if found.cause == "anemometer":
            return "probably had a shifted anemometer for a time"
        case "ended":
            return f"{'lost' if found.percent.value < 0 else 'gained'} output for a time"
        case "ranking":
            return _RANKINGS[found]
        case "lost_energy":
            return "lost an unusual share of its energy"
        case "setting_changed":
            return f"has a changed {LABELS[found.quantity].lower()}"
        case "setting_differs":
            return f"differs in {LABELS[found.quantity].lower()}"
    if is_note(found, "fleet.ends_early"):
        return "has no recent data"
    return "has long gaps in its data" if is_note(found, "fleet.gaps") else "has a doubtful signal"


def difference_text(fleet: Fleet, difference: Difference) -> str:
    """Of two turbines, each is set against the other."""
    others = "the other turbine" if len(fleet.sister_differences) == 2 else "the other turbines"
    return f"Its {difference_sentence(difference, others)}."


def _finding(fleet: Fleet, row: Any, reason: Reason) -> Finding:
    name, found = row.turbine, reason.evidence
    said = Finding(
        f"{name} {in_short(reason)}.",
        "",
        "bad" if reason.at_stake_percent else "plain" if reason.kind == "ended" else "warning",
        ("controller", ""),
    )
    match reason.kind:
        case "step" | "gain" | "ended":
            step = step_finding(found)
            text = step.text
            if reason.ended_by:
                text += f" Around {day_text(reason.ended_by.date)}, most of the change was undone."
            return replace(said, text=text, evidence=step.evidence, at=step.at)
        case "ranking" | "reads_high":
            return replace(said, text=_ranking(fleet, row, reason), evidence=("overview", ""))
        case "lost_energy":
            lost = fleet.reviews[name].lost
            assert lost
            usual = found if found < lost.percent() else None
            return replace(said, text=_losses(lost, usual), evidence=("losses", ""))
        case "setting_changed":
            return replace(said, text=f"Its {change_sentence(found)}. Was that intended?")
        case "setting_differs":
            text = f"{difference_text(fleet, found)} Compare their parameters and sensors."
            return replace(said, text=text)
    return replace(said, text=on_page(found), evidence=("data", "quality"))


def _ranking(fleet: Fleet, row: Any, reason: Reason) -> str:
    code, beside = reason.evidence, fleet.reviews[row.turbine].side_by_side
    if code.startswith("settles"):
        return flag_text(row, code)
    size, advice = energy_text(row), ADVICE[code]
    if code == "the_two_differ":
        gap = next(note for note in fleet.notes if is_note(note, "fleet.two_turbines"))
        percent, margin, higher = (
            cast(Note, gap).facts[f] for f in ("percent", "margin", "higher")
        )
        interval = likely(percent - margin, percent + margin, ".0f", "%")
        size = f"It makes {percent:.0f}% less energy than {higher} in the same wind ({interval})."
    if beside is None:
        return f"{size} {advice}"
    whose = "the other's" if code == "the_two_differ" else "its neighbours'"
    times = (
        f"At the same times, its power was {less_or_more(beside.power_percent, 'below', 'above')} "
        f"{whose}, and its measured wind {less_or_more(beside.wind_percent, 'below', 'above')}."
    )
    if reason.kind == "reads_high":
        advice = "Check the anemometer first, unless the turbine does stand in that much more wind."
    return f"{size} {times} {advice}"


def _losses(lost: LostEnergy, usual_percent: float | None) -> str:
    text = f"It lost {energy(lost.lost_kwh)}, or {lost.percent():.1f}% of what it could have made"
    text += (
        "." if usual_percent is None else f", where the median turbine lost {usual_percent:.1f}%."
    )
    parts = [
        f"{KIND_PLURALS[kind].lower()} {energy(kwh)}"
        for kind, kwh in sorted(lost.by_kind_kwh.items(), key=lambda pair: -pair[1])
        if kwh > _SHARE_WORTH_NAMING * lost.lost_kwh
    ]
    if len(parts) > 1:
        text += f" By kind, that is {joined(parts)}."
    event = lost.costliest
    return text + (
        f" The costliest event was {_EVENTS[event['kind']]} of {format_span(3600 * event['hours'])}"
        f" from {day_text(event['start'])}, with {energy(event['lost_kwh'])}."
    )
