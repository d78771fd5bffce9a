"""A comparison in plain sentences, most important first. They give sizes, and no cause as known."""

from collections.abc import Iterator
from typing import Any, Literal

import pandas as pd

from windash.studies.compare.energy import EnergyChange
from windash.studies.compare.levels import AT_RATED, BELOW_RATED
from windash.studies.compare.result import Comparison
from windash.wording.finding import Finding
from windash.wording.formats import change_text, day_text, less_or_more, likely, rounded

_GOOD_OVERLAP = 0.9
_GOOD_DAYS = 12
_SHARP_ONSET_DAYS = 7
_NOTABLE_STOP_LOSS_PERCENT = 0.5
# What is measured, and the words for less and for more of it.
_DYNAMICS = {
    "relaxation_time": ("the relaxation time of the power is", "shorter", "longer"),
    "diffusion": ("the diffusion of the power is", "weaker", "stronger"),
    "power_steps": ("the power's steps from sample to sample are", "smaller", "larger"),
    "speed_spread": ("the swings of the rotor's speed are", "smaller", "larger"),
    "kurtosis": ("the weight of jumps among the power's steps is", "smaller", "larger"),
}
_BANDS = {BELOW_RATED: "Below rated wind", AT_RATED: "At rated power"}


def findings(comparison: Comparison) -> tuple[Finding, ...]:
    table = differences(comparison)
    changes = table[table["changed"]]
    found = [
        *_cap(comparison),
        _energy(comparison, table[table["quantity"] == "energy"].iloc[0]),
        *_level(comparison, changes),
        *_dynamics(changes),
        *_onset(comparison, changes),
        *_states(changes),
        *_steady(table, changes),
        *_other_causes(comparison, changes),
        *_limits(comparison),
    ]
    return tuple(sorted(found, key=lambda f: ("change", "steady", "caution").index(f.kind)))


def differences(comparison: Comparison) -> pd.DataFrame:
    """The comparison's tests, with a column that says `where` each was made."""
    names = ("All data", *comparison.state_names)

    def where(row: Any) -> str:
        if row.quantity.startswith("energy"):
            return _BANDS.get(row.quantity, "All winds")
        name = names[0 if row.state == "all" else int(row.state)]
        return f"{names[row.state_below]} to {name}" if row.state_below else name

    table = comparison.tests.drop(columns="state_below")
    table.insert(1, "where", [where(row) for row in comparison.tests.itertuples()])
    return table


def _finding(
    heading: str, text: str, kind: Literal["change", "steady", "caution"], topic: str
) -> Finding:
    evidence = "compare", "differences" if topic == "energy" else topic
    tone: Literal["warning", "plain"] = "warning" if kind == "change" else "plain"
    return Finding(heading, text, tone, evidence, kind=kind, topic=topic)


def _size_of(row: Any, less: str, more: str) -> str:
    return change_text(row.difference, row.difference_low, row.difference_high, less, more)


def _energy_size(change: EnergyChange) -> str:
    return change_text(change.percent.value, change.percent.low, change.percent.high)


def _yearly(change: EnergyChange) -> str:
    return f"about {rounded(abs(change.mwh_per_year))} MWh a year in winds like these"


def _energy(comparison: Comparison, row: pd.Series) -> Finding:
    energy = comparison.energy
    made = f"While running, the turbine made {_energy_size(energy)} than in the reference"
    if row["changed"]:
        heading = f"{'Less' if row['difference'] < 0 else 'More'} energy for the same wind."
        return _finding(heading, f"{made}: {_yearly(energy)}.", "change", "energy")
    if abs(row["difference"]) < row["matters_from"] <= energy.season_percent:
        verdict = f"The air of another season alone could make {energy.season_percent:.1f}%."
    elif max(-energy.percent.low, energy.percent.high) < 2 * row["matters_from"]:
        verdict = "That is within normal variation."
    else:
        verdict = (
            "The days differ so much among themselves that this may be chance, but a real change "
            "is not ruled out. Longer periods would tell."
        )
    heading = "No clear change in energy over the whole period."
    return _finding(heading, f"{made}. {verdict}", "steady", "energy")


def _cap(comparison: Comparison) -> Iterator[Finding]:
    if cap := comparison.cap:
        text = (
            f"From {cap.from_m_s:g} m/s on, the power stays near {cap.power_kw:,.0f} kW, where the "
            f"reference goes on to {cap.reference_kw:,.0f} kW. A curtailment or a derating looks "
            "like this: check the power setpoint."
        )
        yield _finding("The power level is capped.", text, "change", "energy")


def _level(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    if comparison.cap:
        return
    places = {AT_RATED: "At rated wind and above", BELOW_RATED: "Below rated wind"}
    bands = changes[changes["quantity"].isin(places)]
    points = changes[changes["quantity"] == "stable_point"]
    sentences = [
        f"{places[row.quantity]}, the power is {_size_of(row, 'lower', 'higher')}."
        for row in bands.itertuples()
    ]
    if BELOW_RATED not in set(bands["quantity"]):  # the stable points would only repeat it
        sentences += [
            f"{_in_state(row)} the power settles {_size_of(row, 'lower', 'higher')}."
            for row in points.itertuples()
        ]
    if sentences:
        topic = "dynamics" if bands.empty else "energy"
        yield _finding("The power level has changed.", " ".join(sentences), "change", topic)


def _in_state(row: Any) -> str:
    winds = f"{row.wind_speed_low:g} to {row.wind_speed_high:g} m/s"
    winds = f"{row.wind_speed_low:g} m/s" if row.wind_speed_low == row.wind_speed_high else winds
    return f"At {winds}" if row.state == "all" else f"In the state '{row.where}' ({winds})"


def _dynamics(changes: pd.DataFrame) -> Iterator[Finding]:
    sentences = []
    for row in changes[changes["quantity"].isin(_DYNAMICS)].itertuples():
        subject, less, more = _DYNAMICS[row.quantity]
        size = _size_of(row, less, more)
        sentences.append(f"{_in_state(row)} {subject} {size}.")
    if sentences:
        text = (
            f"{' '.join(sentences)} The wind does not account for it. A retuned controller looks "
            "like this, and so does a change in how a signal is measured or logged."
        )
        yield _finding("The dynamics have changed.", text, "change", "dynamics")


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
        text += f" Since then the turbine has made {_energy_size(late)}: {_yearly(late)}."
    if onset.latest < comparison.reference.last_day < comparison.test.last_day:
        text += " That is within the reference, so end the reference earlier for the full size."
    text += " Look in the service log for those days."
    yield _finding(heading, text, "change", "trend")


def _states(changes: pd.DataFrame) -> Iterator[Finding]:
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
        yield _finding("The states have shifted.", " ".join(sentences), "change", "states")
    for row in changes[changes["quantity"] == "unusual"].itertuples():
        text = (
            f"{row.test:.0f}% of the running epochs are unlike their state, against "
            f"{row.reference:.0f}% in the reference ({interval(row, 0)})."
        )
        yield _finding("The signals move together in a new way.", text, "change", "epochs")


def _steady(table: pd.DataFrame, changes: pd.DataFrame) -> Iterator[Finding]:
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
        yield _finding(f"No clear change in {' or '.join(steady)}.", text, "steady", topic)


def _other_causes(comparison: Comparison, changes: pd.DataFrame) -> Iterator[Finding]:
    """The anemometer and the air move the sloping part of the curve, and never its top."""
    of_level = changes["quantity"].str.startswith(("energy", "stable_point"))
    energy = comparison.energy_since_onset or comparison.energy
    if comparison.cap or not of_level.any():
        return
    sizes = comparison.differences.groupby("quantity")["difference"].first().abs()
    if AT_RATED in set(changes["quantity"]) and sizes[AT_RATED] > sizes.get(BELOW_RATED, 0) / 2:
        text = (
            "Neither the anemometer nor the air changes the power at rated wind. A power limit "
            "that applies part of the time, electrical losses or the power measurement can."
        )
        yield _finding("It shows at rated power.", text, "caution", "energy")
    elif energy.by_density > 0.05:
        drift = -energy.percent.value / (3 * energy.by_density)
        text = (
            f"An anemometer that reads {less_or_more(drift, 'lower', 'higher')} than before "
            "would look the same, with no energy lost or gained"
        )
        if not comparison.density_known:
            air = less_or_more(energy.percent.value / energy.by_density, "thinner", "denser")
            text += f"; so would air that is {air} (3 °C make 1%)"
        text += ". Check against a neighbour or a mast before blaming the blades, pitch or yaw."
        yield _finding("The cause is not known.", text, "caution", "energy")


def _limits(comparison: Comparison) -> Iterator[Finding]:
    energy = comparison.energy
    before, after = energy.stop_loss_percent
    if max(before, after) >= _NOTABLE_STOP_LOSS_PERCENT:
        text = (
            f"They cost {after:.1f}% of the possible energy in the test and {before:.1f}% in the "
            "reference. They are not part of the figures above."
        )
        yield _finding("Stops are counted apart.", text, "steady", "energy")
    if energy.overlap < _GOOD_OVERLAP:
        winds = energy.bins["wind_speed"]
        text = (
            f"Both periods ran only between {winds.min():g} and {winds.max():g} m/s, which covers "
            f"{energy.overlap:.0%} of one period's energy. Nothing is known about the rest."
        )
        yield _finding("The winds overlap only in part.", text, "caution", "energy")
    if (days := min(comparison.reference.days, comparison.test.days)) < _GOOD_DAYS:
        text = (
            f"With {days} days, one spell of weather can colour a whole period, and only large "
            "changes stand out. Two weeks against a month or more are much surer."
        )
        yield _finding("A period is short.", text, "caution", "trend")
