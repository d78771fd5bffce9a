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
from windash.wording.formats import counted, day_text, joined, number, period_text, rounded

_EVIDENCE = ("compare", "history")
_SHARP_DAYS = 7
_ALL_CLEAR_PERCENT = 5  # a larger loss that could hide makes "no step" say too little


def step_finding(step: Step) -> Finding:
    percent, lost = step.percent, step.percent.value < 0
    when = f"From about {day_text(step.date)} on"
    if (step.latest - step.earliest).days > _SHARP_DAYS:
        when += f" (it began between {day_text(step.earliest)} and {day_text(step.latest)}),"
    verb = "seemed to make" if step.cause == "anemometer" else "made"
    beside = ", measured against its neighbours" if step.neighbours else ""
    text = f"{when} it {verb} {size_text(percent, 'less energy', 'more energy')}"
    text += f" in the same wind than before{beside}"
    cause, evidence = cause_text(step.cause, step.evidence, step.at_rated)
    if step.cause == "anemometer":
        return Finding(
            "The anemometer has most likely shifted.", f"{text}. {evidence}", "warning", _EVIDENCE
        )
    if step.cause == "controller":
        cause, evidence = "The cause is most likely its controller.", settings_text(step.controller)
    elif step.cap:
        evidence = cap_text(step.cap)
    text += f". That is about {rounded(abs(step.mwh_per_year))} MWh a year. {cause} {evidence}"
    heading = "The turbine has lost output." if lost else "The turbine's output has risen."
    return Finding(heading, text, "bad" if lost else "warning", _EVIDENCE, lost_mwh=step.lost_mwh)


def history_headline(history: History) -> str:
    if not history.steps:
        return str(history_findings(history)[0])
    steps = (
        f"{number(step.percent.value, '+.1f')}% on {day_text(step.date)} (cause: {step.cause})"
        for step in history.steps
    )
    return f"{counted(len(history.steps), 'lasting step')} in energy: {joined(list(steps))}."


def history_findings(history: History) -> list[Finding]:
    """The steps, latest first. Without any: how far that is an all-clear."""
    if history.steps:
        return [step_finding(step) for step in reversed(history.steps)]
    heading = "It is not clear whether the turbine's output has changed."
    period, smallest = period_text(history.start, history.end), history.detectable_percent
    if history.days < FEWEST_DAYS:
        text = (
            f"{period}, it ran on {counted(history.days, 'day')}. To tell a change from a spell of "
            f"weather takes at least {FEWEST_DAYS} days."
        )
    elif math.isnan(smallest):
        text = f"{period}, its power did not always follow the wind, or it ran too little."
    else:
        text = f"{period}, its energy for the same wind shows no lasting step"
        text += " against its neighbours. " if history.neighbours else ". "
        if smallest <= _ALL_CLEAR_PERCENT:
            text += f"A loss of {loss_text(smallest)} would have shown; a smaller one may not."
            return [
                Finding("The turbine's output has not changed measurably.", text, "good", _EVIDENCE)
            ]
        text += f"But the weather could hide a loss of up to {loss_text(smallest)}."
        text += would_help(history.neighbours, history.air)
    return [Finding(heading, text, "plain", _EVIDENCE)]
