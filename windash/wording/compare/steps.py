"""The lasting steps of a whole record, or their absence."""

import math

from windash.studies.compare.steps import FEWEST_DAYS, History, Step
from windash.wording.compare.causes import (
    cap_text,
    cause_text,
    loss_text,
    settings_text,
    size_text,
    would_help,
)
from windash.wording.finding import Finding
from windash.wording.formats import counted, day_text, rounded

_EVIDENCE = ("compare", "history")
_SHARP_DAYS = 7
_ALL_CLEAR_PERCENT = 10  # a larger loss that could hide makes "no step" say too little


def step_finding(step: Step) -> Finding:
    percent, lost = step.percent, step.percent.value < 0
    when = f"From about {day_text(step.date)} on"
    if (step.latest - step.earliest).days > _SHARP_DAYS:
        when += f" (between {day_text(step.earliest)} and {day_text(step.latest)})"
    verb = "seemed to make" if step.cause == "anemometer" else "made"
    beside = ", measured against its neighbours" if step.neighbours else ""
    text = f"{when} it {verb} {size_text(percent, 'less energy', 'more energy')}"
    text += f" in the same wind than before{beside}"
    cause, evidence = cause_text(step.cause, step.evidence, step.at_rated)
    if step.cause == "anemometer":
        return Finding("The anemometer has shifted.", f"{text}. {evidence}", "warning", _EVIDENCE)
    if step.cause == "controller":
        cause, evidence = "The cause is most likely its controller.", settings_text(step.controller)
    elif step.cap:
        evidence = cap_text(step.cap)
    text += f": about {rounded(abs(step.mwh_per_year))} MWh a year. {cause} {evidence}"
    heading = "The turbine has lost output." if lost else "The turbine's output has risen."
    return Finding(heading, text, "bad" if lost else "warning", _EVIDENCE, lost_mwh=step.lost_mwh)


def history_findings(history: History) -> list[Finding]:
    """The steps, latest first. Without any: how far that is an all-clear."""
    if history.steps:
        return [step_finding(step) for step in reversed(history.steps)]
    unclear, smallest = (
        "It is not clear whether the turbine's output has changed.",
        history.detectable_percent,
    )
    if math.isnan(smallest):
        text = "For part of the record the power does not follow the wind, or it ran too little."
        if history.days < FEWEST_DAYS:
            text = (
                f"It ran on {counted(history.days, 'day')}. That is too little to tell a change "
                f"from a spell of weather, which takes at least {FEWEST_DAYS}."
            )
        return [Finding(unclear, text, "plain", _EVIDENCE)]
    text = "Its energy for the same wind shows no lasting step"
    text += " against its neighbours." if history.neighbours else "."
    if smallest <= _ALL_CLEAR_PERCENT:
        text += f" A loss of {loss_text(smallest)} or more would have shown; a smaller one may not."
        return [Finding("The turbine's output has not changed.", text, "good", _EVIDENCE)]
    text += (
        f" But the weather moves it so much that only a loss of {loss_text(smallest)} would show."
    )
    text += would_help(history.neighbours, history.air)
    return [Finding(unclear, text, "plain", _EVIDENCE)]
