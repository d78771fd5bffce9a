"""The part of a comparison that ten-minute records can answer: energy, its trend and its onset."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.summary import WindSummary
from windash.stats.estimate import Estimate
from windash.studies.compare.assessment import Assessment, Assessor, outside
from windash.studies.compare.differences import Difference
from windash.studies.compare.energy import EnergyChange, energy_change
from windash.studies.compare.gauges import Span, single_days
from windash.studies.compare.levels import (
    BELOW_RATED,
    BELOW_RATED_MATTERS_PERCENT,
    ENERGY_MATTERS_PERCENT,
    bands,
    energy_difference,
    plateau_start,
)
from windash.studies.compare.neighbours import Reason
from windash.studies.compare.periods import NAMES, Periods
from windash.studies.compare.trend import Onset

_FEWEST_DAYS_SINCE_ONSET = 5
_LEAST_DAY_WEIGHT = 0.1  # below it, a day's percentage is mostly noise


@dataclass(frozen=True)
class Output:
    """Sizes and errors come from the `Assessor`; curves and megawatt hours from the summaries."""

    periods: Periods

    @cached_property
    def assessor(self) -> Assessor:
        usable = [turbine for turbine in self.periods.neighbours.values() if turbine]
        return Assessor(self.periods.own, usable, self.periods.chosen)

    @cached_property
    def summaries(self) -> tuple[WindSummary, WindSummary]:
        turbine, known = self.assessor.in_air, self.assessor.air is not None
        before, after = (turbine.summary(chosen, known) for chosen in self.periods.chosen)
        return before, after

    @cached_property
    def rated_wind_m_s(self) -> float:
        return plateau_start(self.summaries[0])

    @cached_property
    def assessment(self) -> Assessment:
        found = self._assess(self.assessor.spans[1])
        if math.isnan(found.energy.percent.value):
            raise InputError(Note("compare.no_common_wind"))
        unusable: dict[str, Reason] = {
            name: "unusable" for name, t in self.periods.neighbours.items() if not t
        }
        return replace(found, left_out=found.left_out | unusable)

    @cached_property
    def energy(self) -> EnergyChange:
        return _assessed(self._own_energy, self.assessment, self.rated_wind_m_s)

    def band_differences(self) -> list[Difference]:
        """Below and above rated wind, apart: most faults of the rotor show only below it."""
        if math.isinf(self.rated_wind_m_s):
            return []
        differences, (reference, test) = [], self.assessor.spans
        for quantity, (winds, neighbours) in bands(
            self.rated_wind_m_s, self.assessment.neighbours
        ).items():
            measured = self.assessor.measure(neighbours, reference, test, self._quiet, winds)
            bins = self.energy.bins[self.energy.bins["wind_speed"].between(*winds)]
            if math.isnan(measured.percent.value) or bins.empty:  # one period hardly saw them
                continue
            below = quantity == BELOW_RATED
            matters = BELOW_RATED_MATTERS_PERCENT if below else ENERGY_MATTERS_PERCENT
            change = _with_percent(
                _in_band(self._own_energy, bins, below), measured.percent, bool(neighbours)
            )
            differences.append(energy_difference(change, quantity, matters))
        return differences

    def daily(self) -> pd.DataFrame:
        """By `period`, `measure` and `day`: the `percent` by which it is off the reference."""
        tables, spans = [], self.assessor.spans
        for period, span in zip(NAMES, spans, strict=True):
            dates = self.assessor.calendar.dates[slice(*span)]
            for measure, (winds, neighbours) in bands(
                self.rated_wind_m_s, self.assessment.neighbours
            ).items():
                gauge = self.assessor.energy(neighbours, winds).gauge
                level, weight = gauge.levels(spans[0], single_days(span))
                table = {
                    "period": period,
                    "measure": measure,
                    "state": "all",
                    "day": dates - self.periods.shift if period == "test" else dates,
                    "percent": 100 * np.expm1(level / 100),
                    "weight": weight,
                }
                tables.append(pd.DataFrame(table)[weight >= _LEAST_DAY_WEIGHT])
        return pd.concat(tables, ignore_index=True)

    def since(self, onset: Onset | None) -> tuple[EnergyChange, Assessment] | None:
        """A change that starts within the test period is diluted over the whole of it."""
        (before, after), (first, end) = self.summaries, self.assessor.spans[1]
        dates = self.assessor.calendar.dates
        if onset is None or onset.earliest + self.periods.shift <= dates[first]:
            return None
        day = onset.day + self.periods.shift
        late = replace(after, table=after.table[after.table["day"] >= day])
        if late.days < _FEWEST_DAYS_SINCE_ONSET:
            return None
        found = self._assess((max(int(dates.searchsorted(day)), first), end))
        if math.isnan(found.energy.percent.value):
            return None
        return _assessed(energy_change(before, late), found, self.rated_wind_m_s), found

    @cached_property
    def _own_energy(self) -> EnergyChange:
        return energy_change(*self.summaries)

    @property
    def _quiet(self) -> list[Span]:
        return outside(self.assessor.spans[1], len(self.assessor.calendar))

    def _assess(self, test: Span) -> Assessment:
        return self.assessor.assess(self.assessor.spans[0], test, self._quiet)


def _in_band(whole: EnergyChange, bins: pd.DataFrame, is_below_rated: bool) -> EnergyChange:
    """For some of its bins. All that the air can do to the whole, it does below rated wind."""
    part_kw = float(bins["share"] @ bins["reference"])
    of_air = is_below_rated * whole.reference_kw / part_kw
    return replace(
        whole,
        percent=Estimate(least_error=of_air * whole.percent.least_error),
        reference_kw=part_kw / bins["share"].sum(),
        season_percent=of_air * whole.season_percent,
        bins=bins,
    )


def _assessed(change: EnergyChange, found: Assessment, rated_wind_m_s: float) -> EnergyChange:
    """The curves stay the turbine's own. Below rated wind, their intervals widen with it."""
    factor = max(found.alone.error / change.percent.error, 1) if change.percent.error else 1
    bins, test = change.bins, change.bins["test"]
    widening = np.where(bins["wind_speed"] < rated_wind_m_s, factor, 1)
    bins = bins.assign(**{end: test + widening * (bins[end] - test) for end in ("low", "high")})
    return _with_percent(replace(change, bins=bins), found.energy.percent, bool(found.neighbours))


def _with_percent(change: EnergyChange, percent: Estimate, by_neighbours: bool) -> EnergyChange:
    """Neighbours breathe the same air. Alone, unmeasured density keeps its floors."""
    if by_neighbours:
        change = replace(change, season_percent=0.0)
    else:
        percent = replace(percent, least_error=max(percent.least_error, change.percent.least_error))
    mwh_per_year = percent.value / 100 * change.possible_mwh_per_year
    return replace(change, percent=percent, mwh_per_year=mwh_per_year)
