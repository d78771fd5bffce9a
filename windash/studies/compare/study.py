"""The comparison of two analyses, from their stages."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.summary import WindSummary
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.compare.behaviour import Behaviour, compare_behaviour
from windash.studies.compare.differences import judge
from windash.studies.compare.energy import (
    FEWEST_DAYS,
    EnergyChange,
    density_difference,
    energy_change,
)
from windash.studies.compare.levels import (
    ENERGY_MATTERS_PERCENT,
    Bends,
    band_differences,
    energy_difference,
    find_cap,
    plateau_start,
)
from windash.studies.compare.result import Comparison, Period
from windash.studies.compare.trend import Onset, daily_trend, find_onset, weekly_trend
from windash.studies.density import why_no_density
from windash.studies.operation import wind_summary

_FEWEST_DAYS_SINCE_ONSET = 5


@stage("Comparing the periods", uses=LANGEVIN_FIELDS)
def compare(reference: Analysis, test: Analysis, *, energy_only: bool = False) -> Comparison:
    """Has the turbine changed between `reference` and `test`, at equal wind speed?

    Two periods of one dataset are `analysis.using(start=..., end=...)`. The states and the kernel
    are the reference's, and the step is the longer of the two. Dynamics are those of power on wind
    speed, from the refined estimator. `energy_only` leaves out states and dynamics, which take
    most of the time.
    """
    test = test.using(normalise_density=reference.settings.normalise_density)
    before, after = _summary(reference, "reference"), _summary(test, "test")
    if len(steps := {reference.record.step_s, test.record.step_s}) > 1:
        reference, test = (analysis.using(step_s=max(steps)) for analysis in (reference, test))
        before, after = _summary(reference, "reference"), _summary(test, "test")
    periods = _period(reference, before), _period(test, after)
    same_turbine = reference.source.fingerprint == test.source.fingerprint
    energy = energy_change(before, after)
    rated_wind = plateau_start(before)
    cap = find_cap(before, after)
    bends = Bends(rated_wind, cap.from_m_s if cap else math.inf)
    behaviour = Behaviour(notes=[Note("compare.energy_only")])
    if not energy_only:
        behaviour = compare_behaviour(reference, test, density_difference(before, after), bends)
    tested = [
        energy_difference(energy, "energy", ENERGY_MATTERS_PERCENT),
        *band_differences(before, after, rated_wind),
        *behaviour.differences,
    ]

    daily = daily_trend(before, after, rated_wind)
    follows = periods[0].last_day <= periods[1].first_day
    in_energy = find_onset(daily, follows)
    since = _since(in_energy, before, after, periods[1])
    if since:
        matters, tries = ENERGY_MATTERS_PERCENT, after.days / 2
        tested.append(energy_difference(since, "energy_since_onset", matters, tries))
    differences = judge(tested)
    changed = differences[differences["changed"]]
    level_changed = changed["quantity"].str.startswith(("energy", "stable_point")).any()
    daily = pd.concat([daily, *behaviour.daily], ignore_index=True)
    subjects = changed[["quantity", "state"]].rename(columns={"quantity": "measure"})
    onset = in_energy if level_changed else find_onset(daily.merge(subjects), follows)

    notes = behaviour.notes
    if same_turbine and _overlap(reference, test):
        notes.append(Note("compare.shared_rows"))
    if periods[0].name != periods[1].name:
        notes.append(Note("compare.two_turbines"))
    if not (before.density_known or why_no_density(reference) or why_no_density(test)):
        notes.append(Note("compare.could_normalise"))
    if any(period.simulated for period in periods):
        notes.append(Note("compare.simulated"))
    return Comparison(
        *periods,
        energy=energy,
        energy_since_onset=since,
        rated_wind_m_s=rated_wind,
        density_known=before.density_known,
        cap=cap if level_changed else None,
        onset=onset,
        tests=differences,
        points=behaviour.points,
        shares=behaviour.shares,
        daily=daily,
        weekly=weekly_trend(daily),
        unusual=behaviour.unusual,
        state_names=behaviour.state_names,
        epoch_s=behaviour.epoch_s,
        notes=tuple(notes),
    )


def halfway(analysis: Analysis) -> pd.Timestamp:
    """The midnight that leaves as many days of running before it as after it."""
    table = wind_summary(analysis).table
    days = table["day"][table["count"] > 0].unique()
    if len(days) < 2 * FEWEST_DAYS:
        raise InputError(Note("compare.no_halves", days=len(days), needed=2 * FEWEST_DAYS))
    return days[len(days) // 2]


def _summary(analysis: Analysis, name: str) -> WindSummary:
    try:
        return wind_summary(analysis)
    except InputError as error:
        cause = Note("compare.in_period", period=name, cause=error.cause)
        raise InputError(cause, error.setting) from None


def _period(analysis: Analysis, summary: WindSummary) -> Period:
    days, source = summary.table["day"], analysis.source
    return Period(source.name, days.min(), days.max(), summary.days, source.simulated)


def _overlap(first: Analysis, second: Analysis) -> bool:
    spans = [a.record.time_at(np.array([0, a.record.length - 1])) for a in (first, second)]
    return bool(spans[0][0] < spans[1][1] and spans[1][0] < spans[0][1])


def _since(
    onset: Onset | None, before: WindSummary, after: WindSummary, test: Period
) -> EnergyChange | None:
    """A change that starts within the test period is diluted, and noisy, over the whole of it."""
    if onset is None or onset.earliest <= test.first_day:
        return None
    late = replace(after, table=after.table[after.table["day"] >= onset.day])
    try:
        return energy_change(before, late) if late.days >= _FEWEST_DAYS_SINCE_ONSET else None
    except InputError:
        return None
