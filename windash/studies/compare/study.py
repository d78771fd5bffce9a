"""The comparison of two analyses, from their stages."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.summary import WindSummary
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis, meanwhile, stage
from windash.studies.compare.assessment import detectable_percent
from windash.studies.compare.behaviour import Behaviour, compare_behaviour
from windash.studies.compare.causes import LEVELS, cause_of
from windash.studies.compare.differences import ENERGY_RATE, Difference, judge
from windash.studies.compare.energy import FEWEST_DAYS, EnergyChange
from windash.studies.compare.levels import (
    ENERGY_MATTERS_PERCENT,
    Bends,
    energy_difference,
    find_cap,
)
from windash.studies.compare.output import Output
from windash.studies.compare.performance import performance
from windash.studies.compare.periods import common_step, periods_of, whole
from windash.studies.compare.result import Comparison, Period
from windash.studies.compare.trend import Onset, find_onset, weekly_trend
from windash.studies.controller import changes

COMPARE_FIELDS = (*LANGEVIN_FIELDS, "neighbours")
_DAYS_A_TRY = 14  # onsets closer than this share their weather, and so their false alarms
_DAY = pd.Timedelta(days=1)


@stage("Comparing the periods", uses=COMPARE_FIELDS)
def compare(reference: Analysis, test: Analysis, *, energy_only: bool = False) -> Comparison:
    """Has the turbine changed between `reference` and `test`, at equal wind speed?

    Two periods of one dataset are `analysis.using(start=..., end=...)`. The rest of the dataset
    gives the neighbours, and the placebos from which the errors come. The states and the kernel
    are the reference's, and the step is the longer of the two. Dynamics are those of power on wind
    speed, from the refined estimator. `energy_only` leaves out states, dynamics and the
    controller, which take most of the time.
    """
    settings = reference.settings
    test = test.using(normalise_density=settings.normalise_density)
    reference, test = common_step(reference, test)
    with meanwhile(changes.profile, *([] if energy_only else [whole(reference)])):
        output = Output(periods_of(reference, test))
        (before, after), energy = output.summaries, output.energy
    periods = _period(reference, before), _period(test, after, output.periods.shift)
    follows = periods[0].last_day <= periods[1].first_day
    cap = find_cap(before, after)

    bands = output.band_differences()
    behaviour, settings_rows = Behaviour(notes=[Note("compare.energy_only")]), []
    if not energy_only:
        bends = Bends(output.rated_wind_m_s, cap.from_m_s if cap else math.inf)
        behaviour = compare_behaviour(reference, test, _weather(output), bends)
        below_rated = bands[0].estimate.value if bands else energy.percent.value
        profiles = _profile(reference, periods[0]), _profile(test, periods[1])
        settings_rows = changes.compared(*profiles, below_rated, follows)
    tested = [
        energy_difference(energy, "energy", ENERGY_MATTERS_PERCENT),
        *bands,
        *behaviour.differences,
        *map(_controller_difference, settings_rows),
    ]

    daily = output.daily()
    in_energy = find_onset(daily, follows)
    since, evidence = output.since(in_energy) or (None, output.assessment)
    if since:
        matters, tries = ENERGY_MATTERS_PERCENT, max(after.days / _DAYS_A_TRY, 1)
        tested.append(energy_difference(since, "energy_since_onset", matters, tries))
    differences = judge(tested)
    changed = differences[differences["changed"]]
    sizes = dict(zip(changed["quantity"], changed["difference"], strict=True))
    level_changed = any(quantity.startswith(LEVELS) for quantity in sizes)
    daily = pd.concat([daily, *behaviour.daily], ignore_index=True)
    subjects = changed[["quantity", "state"]].rename(columns={"quantity": "measure"})

    evidence = evidence if "energy_since_onset" in sizes else output.assessment
    new_settings = tuple(row for row in settings_rows if row.changed)
    onset = in_energy if level_changed else find_onset(daily.merge(subjects), follows)
    cause = cause_of(sizes, evidence, cap is not None, bool(new_settings))
    if cause == "anemometer":
        energy, since = _unpriced(energy), since and _unpriced(since)
    matters = max(ENERGY_MATTERS_PERCENT, energy.season_percent)
    return Comparison(
        *periods,
        energy=energy,
        energy_since_onset=since,
        rated_wind_m_s=output.rated_wind_m_s,
        density_known=before.density_known,
        cap=cap if level_changed else None,
        onset=onset or _onset_of(new_settings),
        tests=differences,
        points=behaviour.points,
        shares=behaviour.shares,
        daily=daily,
        weekly=weekly_trend(daily),
        unusual=behaviour.unusual,
        state_names=behaviour.state_names,
        epoch_s=behaviour.epoch_s,
        notes=(*behaviour.notes, *_notes(output, periods)),
        cause=cause,
        assessment=output.assessment,
        evidence=evidence,
        detectable_percent=detectable_percent(energy.percent, ENERGY_RATE, matters),
        has_turbulence=output.periods.own.has_turbulence,
        controller=new_settings,
        settings=settings.model_dump(mode="json"),
    )


def halfway(analysis: Analysis) -> pd.Timestamp:
    """The midnight that leaves as many days of running before it as after it."""
    turbine, settings = performance(whole(analysis)), analysis.settings
    records = turbine.records[turbine.between(settings.start, settings.end)]
    days = records["time"][records["running"]].dt.normalize().unique()
    if len(days) < 2 * FEWEST_DAYS:
        raise InputError(Note("compare.no_halves", days=len(days), needed=2 * FEWEST_DAYS))
    return days[len(days) // 2]


def _period(analysis: Analysis, summary: WindSummary, shift: pd.Timedelta = 0 * _DAY) -> Period:
    days, source = summary.table["day"] - shift, analysis.source
    return Period(source.name, days.min(), days.max(), summary.days, source.simulated)


def _weather(output: Output) -> tuple[float, float]:
    """For a level that knows neither air nor neighbours: its error, and the part that they explain.

    Both are logarithms, and are for the slope of the curve, where all of the effect lies.
    """
    found, energy = output.assessment, output.energy
    explained = abs(found.as_measured - energy.percent.value) + energy.season_percent
    on_slope = 1 / max(energy.by_density, 1 / 3) / 100
    return on_slope * energy.percent.margin / 2, on_slope * explained


def _profile(analysis: Analysis, period: Period) -> changes.Profile:
    first, end = (np.datetime64(day, "D") for day in (period.first_day, period.last_day + _DAY))
    return changes.profile(whole(analysis)).between(first, end)


def _controller_difference(row: changes.Difference) -> Difference:
    levels = row.quantity, row.before, row.after, row.unit, row.change
    if row.quantity == "torque":
        return Difference(*levels, "percent", row.least, verdict=row.changed)
    return Difference(*levels, "unit", row.least, verdict=row.changed)


def _onset_of(settings: tuple[changes.Difference, ...]) -> Onset | None:
    """From the first of the controller's changes that has a date."""
    for row in settings:
        if row.date and row.last_before:
            day = pd.Timestamp(row.date)
            return Onset(day, pd.Timestamp(row.last_before) + _DAY, day, math.nan)
    return None


def _unpriced(change: EnergyChange) -> EnergyChange:
    """A wrong anemometer takes no energy from the turbine."""
    return replace(change, mwh_per_year=0.0)


def _notes(output: Output, periods: tuple[Period, Period]) -> list[Note]:
    notes, (first, second) = [], output.periods.chosen
    if (first & second).any():
        notes.append(Note("compare.shared_rows"))
    if periods[0].name != periods[1].name:
        notes.append(Note("compare.two_turbines"))
    if any(period.simulated for period in periods):
        notes.append(Note("compare.simulated"))
    return notes
