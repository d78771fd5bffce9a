"""Has the controller changed? Between two periods or turbines, or anywhere in one record."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.settings import RECORD_FIELDS
from windash.stats.blocks import blocks_of, jackknife
from windash.stats.estimate import Estimate, holm
from windash.studies.analysis import Analysis, stage
from windash.studies.controller.cuts import LASTING_DAYS, best_cut, lasting_cuts
from windash.studies.controller.measures import UNITS, Measure, measures, output_percent
from windash.studies.controller.profile import Profile, pooled, profile

__all__ = [
    "Difference",
    "Profile",
    "changes",
    "compared",
    "differences",
    "lasting_changes",
    "lasting_changes_of",
    "pooled",
    "profile",
]

_FEWEST_DAYS = 2
_FULL_DAY_RECORDS = 36  # a day with fewer counts for less
_TRIMMED = 0.2
_LEVEL, _LEVEL_OF_SEARCH = 0.05, 0.002  # a search has tried many dates
_ONE_DAY = np.timedelta64(1, "D")
Cuts = list[tuple[np.datetime64, np.datetime64]]  # the days before and after each step


@dataclass(frozen=True)
class Difference:
    """`before` and `after` are in `unit`. So are `change` and `least`, but for torque in percent.

    It has `changed` if it exceeds `least` and surely exceeds half of that. Yet a torque or rated
    power that only `follows_output`, falling or rising with the power at equal wind, points to the
    generator or the meter and not to the controller.

    `at` is the speed (rpm) of a torque, the power (kW) of a pitch or the wind (m/s) of a response
    time. `date` is the first day that shows the new value, and `last_before` the last with the old.
    """

    quantity: str
    before: float
    after: float
    unit: str
    change: Estimate
    least: float
    changed: bool = False
    date: dt.date | None = None
    last_before: dt.date | None = None
    at: float = math.nan
    follows_output: bool = False


def differences(
    reference: Profile, test: Profile, output: float | None = None, level: float = _LEVEL
) -> list[Difference]:
    """One for each quantity that both profiles show on at least two days.

    `output` is the change of power at equal wind below rated, in percent, if the caller knows it
    better than one turbine's anemometer does. `level` is the chance of any false alarm.
    """
    judged = _judge(reference, test, output, level)
    return [difference for difference, _ in judged]


def compared(
    reference: Profile, test: Profile, output: float | None = None, one_history: bool = True
) -> list[Difference]:
    """The `differences`. Changes are dated if the test is `one_history` with the reference."""
    found = _judge(reference, test, output, _LEVEL)
    if not (found and one_history and reference.days[-1] <= test.days[0]):
        return [difference for difference, _ in found]
    both = Profile(pd.concat([reference.table, test.table]), reference.shaft)
    return [_dated(row, measure, both, output) if row.changed else row for row, measure in found]


def changes(reference: Analysis, test: Analysis, output: float | None = None) -> list[Difference]:
    """What has changed between two periods or turbines."""
    one_history = reference.source.name == test.source.name
    rows = compared(profile(reference), profile(test), output, one_history)
    return [row for row in rows if row.changed]


def lasting_changes(whole: Profile) -> list[Difference]:
    """The changes within one record that last five days or more, by date."""
    days = whole.days
    if len(days) < 2 * LASTING_DAYS:
        return []
    end, third = days[-1] + _ONE_DAY, len(days) // 3
    # A curve over all days would mix both sides of a change, so each end serves as the reference.
    candidates: dict[str, list[Cuts]] = {}
    for reference in (
        whole.between(days[0], days[third + 1]),
        whole.between(days[-third - 1], end),
    ):
        for measure in measures(reference, whole):
            seen = measure.test.index.to_numpy("M8[D]")
            cuts = [
                (seen[i - 1], seen[i])
                for i in lasting_cuts(measure.test["deviation"].to_numpy() / measure.least)
            ]
            if cuts and cuts not in candidates.get(measure.quantity, []):
                candidates.setdefault(measure.quantity, []).append(cuts)
    found = []
    for quantity, proposals in candidates.items():
        fullest = max([_confirmed(whole, quantity, cuts) for cuts in proposals], key=len)
        found.extend(fullest)
    return sorted(found, key=lambda difference: difference.date or dt.date.min)


@stage("Looking for changes of the controller", uses=(*RECORD_FIELDS, "normalise_density"))
def lasting_changes_of(analysis: Analysis) -> list[Difference]:
    return lasting_changes(profile(analysis))


def _judge(
    reference: Profile, test: Profile, output: float | None, level: float
) -> list[tuple[Difference, Measure]]:
    found = measures(reference, test)
    found = [of for of in found if min(len(of.reference), len(of.test)) >= _FEWEST_DAYS]
    rows = [_difference(measure) for measure in found]
    beyond_half = [
        replace(row.change, value=max(abs(row.change.value) - row.least / 2, 0)) for row in rows
    ]
    p_values = holm(np.array([estimate.p_value for estimate in beyond_half]))
    best: dict[str, tuple[Difference, Measure]] = {}
    for row, measure, p_value in zip(rows, found, p_values, strict=True):
        changed = bool(p_value < level and abs(row.change.value) >= row.least)
        if changed and row.quantity in ("torque", "rated_power"):
            output = output_percent(reference, test) if output is None else output
            if output / (100 * (row.after / row.before - 1)) > 0.5:
                row, changed = replace(row, follows_output=True), False
        if changed and row.quantity == "pitch" and "fine_pitch" in best:  # all moved as one
            fine = best["fine_pitch"][0]
            changed = not fine.changed or abs(row.change.value - fine.change.value) >= row.least
        row = replace(row, changed=changed)
        if row.quantity not in best or _weight(row) > _weight(best[row.quantity][0]):
            best[row.quantity] = row, measure
    return list(best.values())


def _dated(change: Difference, measure: Measure, both: Profile, output: float | None) -> Difference:
    series = pd.concat([measure.reference, measure.test])["deviation"]
    days, cut = series.index.to_numpy("M8[D]"), best_cut(series.to_numpy())
    # A change within a period shows at its full size only from its own date on.
    exact = _across(both, change.quantity, days[0], days[cut], days[-1] + _ONE_DAY, output, _LEVEL)
    return _on(exact or change, days[cut - 1], days[cut])


def _weight(row: Difference) -> tuple[bool, float]:
    return row.changed, abs(row.change.value) / row.least


def _difference(measure: Measure) -> Difference:
    first, second = map(_level, (measure.reference, measure.test))
    before, after = (
        measure.level + shift * (measure.level / 100 if measure.quantity == "torque" else 1)
        for shift in (first.value, second.value)
    )
    # A few windy days say little about their own scatter, so each side has at least that of both.
    degrees = np.array([first.degrees_of_freedom, second.degrees_of_freedom])
    of_block = np.array([first.error, second.error]) ** 2 * (degrees + 1)
    of_block = np.maximum(of_block, np.average(of_block, weights=degrees))
    error = math.sqrt((of_block / (degrees + 1)).sum())
    change = Estimate(second.value - first.value, error, float(degrees.sum()), measure.least / 20)
    unit = UNITS[measure.quantity]
    return Difference(measure.quantity, before, after, unit, change, measure.least, at=measure.at)


def _level(daily: pd.DataFrame) -> Estimate:
    """The days' robust mean."""
    values = daily["deviation"].to_numpy()
    weights = np.minimum(daily["records"].to_numpy(), _FULL_DAY_RECORDS)
    order = np.argsort(values)
    values, weights, blocks = (
        values[order],
        weights[order],
        blocks_of(daily.index.to_numpy())[order],
    )
    numbers = np.arange(-1, blocks.max() + 1)  # no block is −1, so the first leaves none out
    replicates = _trimmed_mean(values, weights * (blocks != numbers[:, None]))
    return jackknife(
        replicates, np.bincount(blocks, weights).astype(float), len(daily) / numbers[1:].size
    )


def _trimmed_mean(rising: Floats, weights: Floats) -> Floats:
    """For each row of weights, without the lowest and the highest fifth of them."""
    shares = np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True)
    kept = np.diff(np.clip(shares, _TRIMMED, 1 - _TRIMMED), prepend=_TRIMMED, axis=1)
    return kept @ rising / kept.sum(axis=1)


def _across(
    whole: Profile,
    quantity: str,
    first: np.datetime64,
    cut: np.datetime64,
    end: np.datetime64,
    output: float | None = None,
    level: float = _LEVEL_OF_SEARCH,
) -> Difference | None:
    rows = differences(whole.between(first, cut), whole.between(cut, end), output, level)
    return next((row for row in rows if row.quantity == quantity and row.changed), None)


def _confirmed(whole: Profile, quantity: str, cuts: Cuts) -> list[Difference]:
    """Those cuts at which the stretches on either side differ. A failed one joins its stretches."""
    edges = [whole.days[0], *(day for _, day in cuts), whole.days[-1] + _ONE_DAY]
    sides = zip(edges, edges[1:], edges[2:], strict=False)
    rows = [_across(whole, quantity, first, cut, end) for first, cut, end in sides]
    kept = [(cut, row) for cut, row in zip(cuts, rows, strict=True) if row]
    if len(kept) < len(cuts):
        return _confirmed(whole, quantity, [cut for cut, _ in kept])
    return [_on(row, last, day) for (last, day), row in kept]


def _on(change: Difference, last_before: np.datetime64, day: np.datetime64) -> Difference:
    return replace(change, last_before=last_before.astype(dt.date), date=day.astype(dt.date))
