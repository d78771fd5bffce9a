"""A comparison in plain sentences, most important first."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windash.studies.compare.causes import LEVELS, shows_at_rated
from windash.studies.compare.energy import EnergyChange
from windash.studies.compare.levels import AT_RATED, BELOW_RATED
from windash.studies.compare.result import GOOD_DAYS, Comparison
from windash.wording.compare import causes
from windash.wording.compare.behaviour import (
    dynamics_findings,
    finding,
    in_state,
    size_of,
    state_findings,
    steady_findings,
)
from windash.wording.controller import LABELS as SETTINGS
from windash.wording.finding import Finding
from windash.wording.formats import day_text, less_or_more, rounded

VERDICTS = {
    "changed": "Changed",
    "no_clear_change": "No clear change",
    "too_little_data": "Too little data",
}
_GOOD_OVERLAP = 0.9
_SHARP_ONSET_DAYS = 7
_NOTABLE_STOP_LOSS_PERCENT = 0.5
_BANDS = {BELOW_RATED: "Below rated wind", AT_RATED: "At rated power"}


def findings(comparison: Comparison) -> tuple[Finding, ...]:
    table = differences(comparison)
    changes = table[table["changed"]]
    cause = list(_cause(comparison, changes))
    found = [
        *_cap(comparison),
        _energy(comparison, table[table["quantity"] == "energy"].iloc[0]),
        *cause,
        *_controller(comparison),
        *_level(comparison, changes),
        *dynamics_findings(comparison, changes),
        *_onset(comparison, changes),
        *state_findings(changes),
        *(steady_findings(table, changes) if comparison.verdict != "too_little_data" else ()),
        *_whole_farm(comparison),
        _basis(comparison),
        *_limits(comparison),
    ]
    if comparison.verdict == "too_little_data":  # which comes first
        return tuple(found)
    order = ("change", "steady", "caution")
    return tuple(sorted(found, key=lambda f: 0 if f in cause else order.index(f.kind)))


def headline(comparison: Comparison) -> str:
    """The verdict in one line."""
    size = causes.size_text(comparison.energy.percent)
    text = f"{VERDICTS[comparison.verdict]}. Energy for the same wind: {size}"
    if comparison.cause:
        return f"{text}. Likely cause: {causes.CAUSES[comparison.cause].lower()}."
    return f"{text}. {_reach(comparison)}"


def differences(comparison: Comparison) -> pd.DataFrame:
    """The comparison's tests, with a column that says `where` each was made."""
    names = ("All data", *comparison.state_names)

    def where(row: Any) -> str:
        if row.quantity.startswith("energy"):
            return _BANDS.get(row.quantity, "All winds")
        if row.quantity in SETTINGS:
            return "Controller"
        name = names[0 if row.state == "all" else int(row.state)]
        return f"{names[row.state_below]} to {name}" if row.state_below else name

    table = comparison.tests.drop(columns="state_below")
    table.insert(1, "where", [where(row) for row in comparison.tests.itertuples()])
    return table


def _energy_size(change: EnergyChange) -> str:
    return causes.size_text(change.percent)


def _yearly(change: EnergyChange) -> str:
    """The end of a sentence. An anemometer's shift has no price."""
    size = rounded(abs(change.mwh_per_year))
    return f": about {size} MWh a year in winds like these." if change.mwh_per_year else "."


def _reach(comparison: Comparison) -> str:
    loss = causes.loss_text(comparison.detectable_percent)
    if comparison.verdict == "too_little_data":
        return f"At best, a loss of {loss} would have shown."
    return f"These data would have shown a loss of {loss} or more."


def _energy(comparison: Comparison, row: pd.Series) -> Finding:
    energy, seems = comparison.energy, comparison.cause == "anemometer"
    made = (
        f"While running, the turbine {'seemed to make' if seems else 'made'} "
        f"{_energy_size(energy)} than in the reference"
    )
    made += ", measured against its neighbours" if comparison.neighbours else ""
    if row["changed"]:
        amount = "Less" if row["difference"] < 0 else "More"
        heading = f"{amount} energy for the same {'measured ' * seems}wind."
        return finding(heading, f"{made}{_yearly(energy)} {_reach(comparison)}", "change", "energy")
    if comparison.verdict == "too_little_data":
        text = (
            f"{made}. The weather can do that much, but a real change is not ruled out. "
            f"{_reach(comparison)}"
        )
        text += causes.would_help(comparison.neighbours, comparison.assessment.air)
        return finding("Too little data to tell.", text, "caution", "energy")
    text = f"{made}. "
    if abs(row["difference"]) < row["matters_from"] <= energy.season_percent:
        text += f"The air of another season alone could make {energy.season_percent:.1f}%. "
    text += f"{_reach(comparison)} A smaller one is not ruled out."
    return finding("No clear change in energy over the whole period.", text, "steady", "energy")


def _cap(comparison: Comparison) -> Iterator[Finding]:
    if comparison.cap:
        text = causes.cap_text(comparison.cap)
        yield finding("The power level is capped.", text, "change", "energy")


def _cause(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    """Of a change in level. A cap and the controller speak for themselves."""
    cause, sizes = (
        comparison.cause,
        dict(zip(changes["quantity"], changes["difference"], strict=True)),
    )
    of_level = any(quantity.startswith(LEVELS) for quantity in sizes)
    if cause and cause != "controller" and of_level and not comparison.cap:
        heading, text = causes.cause_text(cause, comparison.evidence, shows_at_rated(sizes))
        yield finding(heading, text, "caution" if cause == "unknown" else "change", "energy")


def _controller(comparison: Comparison) -> Iterator[Finding]:
    if comparison.controller and comparison.cause != "derating":
        text = causes.settings_text(comparison.controller)
        yield finding("The controller has changed.", text, "change", "energy")


def _level(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    if comparison.cap or comparison.cause == "anemometer":
        return
    places = {AT_RATED: "At rated wind and above", BELOW_RATED: "Below rated wind"}
    bands = changes[changes["quantity"].isin(places)]
    points = changes[changes["quantity"] == "stable_point"]
    sentences = [
        f"{places[row.quantity]}, the power is {size_of(row, 'lower', 'higher')}."
        for row in bands.itertuples()
    ]
    if BELOW_RATED not in set(bands["quantity"]):  # the stable points would only repeat it
        sentences += [
            f"{in_state(row)} the power settles {size_of(row, 'lower', 'higher')}."
            for row in points.itertuples()
        ]
    if sentences:
        topic = "dynamics" if bands.empty else "energy"
        yield finding("The power level has changed.", " ".join(sentences), "change", topic)


def _onset(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    if not (onset := comparison.onset):
        return
    heading, span = f"It began around {day_text(onset.day)}.", onset.latest - onset.earliest
    dates = f"{day_text(onset.earliest)} and {day_text(onset.latest)}"
    text = "The daily values step on that day."
    if span.days > _SHARP_ONSET_DAYS:
        heading, text = f"It began between {dates}.", "The daily values do not narrow it down more."
    elif span.days:
        text = f"The daily values step between {dates}."
    if "energy_since_onset" in set(changes["quantity"]) and (late := comparison.energy_since_onset):
        text += f" Since then the turbine has made {_energy_size(late)}{_yearly(late)}"
    if onset.latest < comparison.reference.last_day < comparison.test.last_day:
        text += " That is within the reference, so end the reference earlier for the full size."
    text += " Look in the service log for those days."
    yield finding(heading, text, "change", "trend")


def _whole_farm(comparison: Comparison) -> Iterator[Finding]:
    """What all turbines share cancels against the neighbours, and must not pass unseen."""
    alone, relative = comparison.assessment.alone, comparison.energy.percent
    if comparison.neighbours and abs(alone.value - relative.value) > max(alone.margin, 2):
        text = (
            f"Against its own past alone it made {causes.size_text(alone)}, but its neighbours "
            "moved too. Unusual weather or ice can do that, and so can a change to the whole farm."
        )
        yield finding("The neighbours have moved too.", text, "caution", "energy")


def _basis(comparison: Comparison) -> Finding:
    found = comparison.assessment
    sentences = [causes.basis_text(found.neighbours, found.air), causes.left_out_text(found)]
    if comparison.has_turbulence:
        sentences.append("Turbulence is allowed for.")
    sentences.append(
        f"The interval comes from the same comparison on other days"
        f"{' and on the neighbours' if len(found.neighbours) > 1 else ''}."
        if found.energy.has_history
        else "The record is too short to show what its weather can do to periods this long, so "
        "the interval is widened to what real turbines have shown."
    )
    return finding("What this rests on.", " ".join(filter(None, sentences)), "caution", "energy")


def _limits(comparison: Comparison) -> Iterator[Finding]:
    energy = comparison.energy
    before, after = energy.stop_loss_percent
    if max(before, after) >= _NOTABLE_STOP_LOSS_PERCENT:
        text = (
            f"Going by the turbine's own anemometer, they cost {after:.1f}% of the possible energy "
            f"in the test and {before:.1f}% in the reference. The figures above leave them out. "
            "The Losses page also counts stops during which the anemometer failed."
        )
        yield finding("Stops are counted apart.", text, "steady", "energy")
    by_derating = comparison.assessment.by_derating
    if abs(by_derating) >= _NOTABLE_STOP_LOSS_PERCENT and comparison.cause != "derating":
        text = (
            f"It ran under a power limit {'more' if by_derating < 0 else 'less'} than in the "
            f"reference. That alone makes {less_or_more(by_derating)} energy."
        )
        yield finding("Deratings are part of the figure.", text, "steady", "energy")
    if energy.overlap < _GOOD_OVERLAP:
        winds = energy.bins["wind_speed"]
        text = (
            f"Both periods ran only between {winds.min():g} and {winds.max():g} m/s, which covers "
            f"{energy.overlap:.0%} of one period's energy. Nothing is known about the rest."
        )
        yield finding("The winds overlap only in part.", text, "caution", "energy")
    if (days := min(comparison.reference.days, comparison.test.days)) < GOOD_DAYS:
        text = (
            f"With {days} days, one spell of weather can colour a whole period, and only large "
            "changes stand out. Two weeks against a month or more are much surer."
        )
        yield finding("A period is short.", text, "caution", "trend")
