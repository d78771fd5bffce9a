"""A turbine's whole record: its level by month, and the steps that lasted."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import worded
from windash.operation.summary import WindSummary
from windash.settings import LOSS_FIELDS
from windash.stats.estimate import Estimate
from windash.studies.analysis import Analysis, stage
from windash.studies.compare.air import Air
from windash.studies.compare.assessment import Assessment, Assessor, Cause, detectable_percent
from windash.studies.compare.causes import cause_of, shows_at_rated
from windash.studies.compare.differences import FALSE_ALARM_RATE
from windash.studies.compare.energy import HOURS_A_YEAR
from windash.studies.compare.gauges import Span
from windash.studies.compare.levels import AT_RATED, Cap, bands, find_cap, plateau_start
from windash.studies.compare.neighbours import neighbours_of
from windash.studies.compare.performance import Performance, performance
from windash.studies.compare.search import LEAST_STEP_PERCENT, Search
from windash.studies.controller import changes
from windash.studies.writing import csv_files, notebook_html, write_files

Period = Literal["month", "week", "day"]

FEWEST_DAYS = 24  # of running, to say that there is no step
MONTH_COLUMNS = ("month", "days", "change_percent", "low", "high", "wind_change_percent")
STEP_COLUMNS = (
    *("date", "earliest", "latest", "change_percent", "low", "high"),
    *("cause", "mwh_per_year", "wind_change_percent"),
)
_MONTHS_FROM_DAYS, _WEEKS_FROM_DAYS = 120, 28
_LEAST_WEIGHT = 0.1  # of a usual month's energy
_SAME_EVENT = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Step:
    """A lasting change in the energy for the same wind, from `date` on."""

    date: pd.Timestamp
    earliest: pd.Timestamp
    latest: pd.Timestamp
    since: pd.Timestamp  # it was measured on the days from here
    until: pd.Timestamp  # up to here
    cause: Cause
    mwh_per_year: float  # zero for an anemometer, which costs nothing
    lost_mwh: float  # from here to the next step or the record's end; zero for a gain
    evidence: Assessment
    at_rated: bool  # it shows at rated power too
    cap: Cap | None  # that began with it
    controller: tuple[changes.Difference, ...] = ()

    @property
    def percent(self) -> Estimate:
        return self.evidence.energy.percent

    @property
    def wind_percent(self) -> Estimate:
        """Its anemometer against the neighbours'; NaN without them."""
        return self.evidence.wind

    @property
    def neighbours(self) -> tuple[str, ...]:
        return self.evidence.neighbours


@dataclass(frozen=True, repr=False)
class History:
    """A turbine's energy for the same wind over its whole record: by month, and its lasting steps.

    `months` has the `MONTH_COLUMNS`: each `period`'s level against the days before any step.

    `detectable_percent` is the smallest loss that would have shown, had it begun halfway. It is NaN
    where the record is too short to rule anything out.
    """

    steps: tuple[Step, ...]
    months: pd.DataFrame
    period: Period
    neighbours: tuple[str, ...]
    air: Air
    detectable_percent: float
    days: int  # on which the turbine ran
    start: pd.Timestamp
    end: pd.Timestamp
    simulated: bool = False

    def __repr__(self) -> str:
        return worded("compare.history_headline", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.months)

    def table(self) -> pd.DataFrame:
        """The steps, with the `STEP_COLUMNS`."""
        rows = []
        for s in self.steps:
            size = s.percent.value, s.percent.low, s.percent.high
            rows.append(
                (s.date, s.earliest, s.latest, *size, s.cause, s.mwh_per_year, s.wind_percent.value)
            )
        return pd.DataFrame(rows, columns=STEP_COLUMNS)

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write steps.csv and monthly_change.csv into `folder`."""
        tables = {"steps": self.table(), "monthly_change": self.months}
        write_files(Path(folder), csv_files(tables, self.simulated))


def history(
    own: Performance,
    neighbours: Sequence[Performance] = (),
    period: Period | None = None,
    controller_changes: Sequence[changes.Difference] = (),
) -> History:
    """Search a record for lasting steps, against its own past and any neighbours.

    `controller_changes` are dated, and explain a step of about their date.
    """
    assessor = Assessor(own, neighbours)
    days = len(assessor.calendar)
    search = Search(assessor, assessor.companions())
    cuts = search.cuts()
    steps = [_step(search, cut, cuts, controller_changes) for cut in cuts]
    detectable = math.nan
    if days >= FEWEST_DAYS and _follows_throughout(own):
        first, end = max(search.stretches(cuts), key=lambda span: span[1] - span[0])
        size = search.size((first + end) // 2, [*cuts, (first + end) // 2])
        detectable = detectable_percent(size, search.rate, LEAST_STEP_PERCENT)
    if period is None:
        period = "month" if days >= _MONTHS_FROM_DAYS else "week"
        period = period if days >= _WEEKS_FROM_DAYS else "day"
    months = _levels(search, cuts, period)
    found = tuple(step for step in steps if step)
    start, last = own.records["time"].iloc[[0, -1]]
    basis = tuple(search.neighbours), assessor.air, detectable, days
    return History(found, months, period, *basis, start, last + pd.Timedelta(seconds=1))


@stage("Searching the record for lasting steps", uses=LOSS_FIELDS)
def lasting_steps(analysis: Analysis) -> History:
    """The `history` of the analysis's period, with the neighbours that its settings allow."""
    own = performance(analysis)
    neighbours = [turbine for turbine in neighbours_of(analysis).values() if turbine]
    found = history(own, neighbours, None, changes.lasting_changes_of(analysis))
    return replace(found, simulated=analysis.source.simulated)


def monthly_change(analysis: Analysis) -> pd.DataFrame:
    """Each month's energy for the same wind, in percent, against its own past and its neighbours.

    A record of under four months is cut into weeks or days.
    """
    return lasting_steps(analysis).months


def _step(
    search: Search, cut: int, cuts: Sequence[int], dated: Sequence[changes.Difference]
) -> Step | None:
    """`None` if it was the only neighbour that stepped."""
    assessor, quiet = search.assessor, search.stretches(cuts)
    sides = search.best_sides(cut, cuts)
    found, onset = assessor.assess(*sides, quiet), search.onset(cut, cuts)
    percent = found.energy.percent
    rate = FALSE_ALARM_RATE if found.neighbours else search.rate  # alone, it starts anew
    if not (percent.p_value < rate and abs(percent.value) >= LEAST_STEP_PERCENT):
        return None
    before, after = (assessor.summary(side) for side in sides)
    sizes = {
        quantity: assessor.measure(neighbours, *sides, quiet, winds).percent
        for quantity, (winds, neighbours) in bands(plateau_start(before), found.neighbours).items()
    }
    changed = {"energy": percent.value} | {
        quantity: size.value for quantity, size in sizes.items() if size.p_value < search.rate
    }
    first, last = onset.earliest - _SAME_EVENT, onset.latest + _SAME_EVENT
    near = tuple(c for c in dated if c.date and first <= pd.Timestamp(c.date) <= last)
    cap = find_cap(before, after) if AT_RATED in changed else None
    is_capped = bool(cap or (AT_RATED in changed and find_cap(after, before)))
    cause = cause_of(changed, found, is_capped, bool(near)) or "unknown"
    mwh = 0.0 if cause == "anemometer" else percent.value / 100 * _yearly_mwh(before, after)
    days = search.sides(cut, cuts, search.days)[1][1] - cut
    lost = max(-mwh, 0.0) * days * 24 / HOURS_A_YEAR
    near, at_rated = near if cause == "controller" else (), shows_at_rated(changed)
    dates = assessor.calendar.dates
    ends = dates[sides[0][0]], dates[sides[1][1] - 1] + pd.Timedelta(days=1)
    return Step(
        onset.day, onset.earliest, onset.latest, *ends, cause, mwh, lost, found, at_rated, cap, near
    )


def _yearly_mwh(before: WindSummary, after: WindSummary) -> float:
    """What the earlier curve would make in a year of both sides' wind, without stops."""
    totals, rows = before.by_bin(), pd.concat([before.table, after.table])
    power_kw = np.interp(rows["bin"], totals.index, totals["power"] / totals["count"], left=0)
    return float(np.average(power_kw, weights=rows["logged"])) * HOURS_A_YEAR / 1000


def _follows_throughout(own: Performance) -> bool:
    """A signal that went wrong in any quarter of the record leaves no ground for an all-clear."""
    quarters = np.arange(len(own.records)) * 4 // len(own.records)
    return not any(own.fault(quarters == quarter) for quarter in range(4))


def _levels(search: Search, cuts: Sequence[int], period: Period) -> pd.DataFrame:
    assessor, quiet = search.assessor, search.stretches(cuts)
    starts = assessor.calendar.dates.to_period(period[0].upper()).start_time
    _, firsts, days = np.unique(starts, return_index=True, return_counts=True)
    spans, baseline = np.column_stack([firsts, firsts + days]), quiet[0]
    level, weight = assessor.energy(search.neighbours).gauge.levels(baseline, spans)
    wind = np.full(len(spans), np.nan)
    if search.neighbours:
        wind = assessor.wind(search.neighbours).levels(baseline, spans)[0]
    usual = _usual_error(search, quiet, int(np.median(days)))
    margin = usual.margin / np.sqrt(weight.clip(_LEAST_WEIGHT))
    percents = 100 * np.expm1(np.array([level, level - margin, level + margin, wind]) / 100)
    table = pd.DataFrame(dict(zip(MONTH_COLUMNS, (starts[firsts], days, *percents), strict=True)))
    return table[weight >= _LEAST_WEIGHT].reset_index(drop=True)


def _usual_error(search: Search, quiet: Sequence[Span], days: int) -> Estimate:
    """Of one period against the three before it: the median of a few such comparisons."""
    first, end = max(quiet, key=lambda span: span[1] - span[0])
    days = max(days, 2)
    splits = np.unique(np.linspace(min(first + 3 * days, end - days), end - days, 5).astype(int))
    found = [
        search.assessor.measure(
            search.neighbours, (max(first, s - 3 * days), s), (s, s + days), quiet
        ).percent
        for s in splits[splits > first + 1]
    ]
    known = sorted((e for e in found if e.margin > 0), key=lambda estimate: estimate.margin)
    return replace(known[len(known) // 2], value=0.0) if known else Estimate()
