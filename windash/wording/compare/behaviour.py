"""A comparison's findings on dynamics and states."""

from collections.abc import Iterator
from typing import Any, Literal

import pandas as pd

from windash.studies.compare.result import Comparison
from windash.wording.finding import Finding
from windash.wording.formats import change_text, likely

# What is measured, and the words for less and for more of it.
_DYNAMICS = {
    "relaxation_time": ("the relaxation time of the power is", "shorter", "longer"),
    "diffusion": ("the diffusion of the power is", "weaker", "stronger"),
    "power_steps": ("the power's steps from sample to sample are", "smaller", "larger"),
    "speed_spread": ("the swings of the rotor's speed are", "smaller", "larger"),
    "kurtosis": ("the weight of jumps among the power's steps is", "smaller", "larger"),
}


def finding(
    heading: str, text: str, kind: Literal["change", "steady", "caution"], topic: str
) -> Finding:
    evidence = "compare", "differences" if topic == "energy" else topic
    tone: Literal["warning", "plain"] = "warning" if kind == "change" else "plain"
    return Finding(heading, text, tone, evidence, kind=kind, topic=topic)


def size_of(row: Any, less: str, more: str) -> str:
    return change_text(row.difference, row.difference_low, row.difference_high, less, more)


def in_state(row: Any) -> str:
    winds = f"{row.wind_speed_low:g} to {row.wind_speed_high:g} m/s"
    winds = f"{row.wind_speed_low:g} m/s" if row.wind_speed_low == row.wind_speed_high else winds
    return f"At {winds}" if row.state == "all" else f"In the state '{row.where}' ({winds})"


def dynamics_findings(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    sentences = []
    for row in changes[changes["quantity"].isin(_DYNAMICS)].itertuples():
        subject, less, more = _DYNAMICS[row.quantity]
        size = size_of(row, less, more)
        sentences.append(f"{in_state(row)} {subject} {size}.")
    if sentences:
        text = " ".join(sentences)
        if comparison.cause != "anemometer":
            text += (
                " The wind does not account for it. A retuned controller looks like this, and so "
                "does a change in how a signal is measured or logged."
            )
        yield finding("The dynamics have changed.", text, "change", "dynamics")


def state_findings(changes: pd.DataFrame) -> Iterator[Finding]:
    def interval(row: Any, digits: int) -> str:
        ends, unit = (row.difference_low, row.difference_high), f" {row.difference_unit}"
        return f"the change is {likely(*ends, f'+.{digits}f', unit)}"

    sentences = [
        f"The switch from {row.where.lower()} comes at {row.test:.1f} m/s, not at "
        f"{row.reference:.1f} m/s ({interval(row, 1)})."
        for row in changes[changes["quantity"] == "boundary"].itertuples()
    ]
    sentences += [
        f"In the same wind, '{row.where}' takes {row.test:.0f}% of the running time, not "
        f"{row.reference:.0f}% ({interval(row, 0)})."
        for row in changes[changes["quantity"] == "share"].itertuples()
    ]
    if sentences:
        yield finding("The states have shifted.", " ".join(sentences), "change", "states")
    for row in changes[changes["quantity"] == "unusual"].itertuples():
        text = (
            f"{row.test:.0f}% of the running epochs are unlike their state, against "
            f"{row.reference:.0f}% in the reference ({interval(row, 0)})."
        )
        yield finding("The signals move together in a new way.", text, "change", "epochs")


def steady_findings(table: pd.DataFrame, changes: pd.DataFrame) -> Iterator[Finding]:
    groups = {"the dynamics": _DYNAMICS, "the states": ("share", "boundary", "unusual")}
    steady = [
        name
        for name, quantities in groups.items()
        if table["quantity"].isin(quantities).any()
        and not changes["quantity"].isin(quantities).any()
    ]
    if steady:
        text = "No difference there is both beyond chance and large enough to matter."
        topic = "dynamics" if "the dynamics" in steady else "states"
        yield finding(f"No clear change in {' or '.join(steady)}.", text, "steady", topic)
