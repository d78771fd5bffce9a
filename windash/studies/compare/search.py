"""Where in a whole record the level steps and stays there.

A scan of the daily levels proposes days. Each is then tried as the split of a comparison, whose
error comes from placebos, and must stand out among all the days that could have been proposed.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.stats.estimate import Estimate
from windash.studies.compare.assessment import Assessor
from windash.studies.compare.differences import FALSE_ALARM_RATE
from windash.studies.compare.gauges import MAD_TO_DEVIATION, Span, single_days
from windash.studies.compare.trend import Onset, likeliest_step

SIDE_DAYS = 90  # of running, on each side of a step
LEAST_STEP_PERCENT = 2.0
_LASTING_DAYS = 28  # or a sixth of a short record, but no less than:
_FEWEST_DAYS = 6
_YEAR_DAYS = 365
_OUTLIER_DEVIATIONS, _OUTLIER_WINDOW_DAYS = 2.5, 15


@dataclass(frozen=True)
class Search:
    assessor: Assessor
    neighbours: Sequence[str]

    @property
    def days(self) -> int:
        return len(self.assessor.calendar)

    @property
    def lasting_days(self) -> int:
        return min(max(self.days // 6, _FEWEST_DAYS), _LASTING_DAYS)

    @property
    def rate(self) -> float:
        """The chance of a false alarm that one day may have, as the record has several tries."""
        return FALSE_ALARM_RATE / max(self.days / SIDE_DAYS, 2)

    def cuts(self) -> list[int]:
        """The first day after each step."""
        cuts: list[int] = []
        by_years = self._proposals(_YEAR_DAYS, _YEAR_DAYS - SIDE_DAYS)
        for proposed in (*by_years, *self._proposals(SIDE_DAYS, self.lasting_days)):
            if all(abs(proposed - cut) >= self.lasting_days for cut in cuts):
                trial = sorted([*cuts, proposed])
                cuts = trial if self._holds(proposed, trial) else cuts
        # A step that was accepted early may have leant on one that was found later.
        while weak := [cut for cut in cuts if not self._holds(cut, cuts)]:
            cuts.remove(max(weak, key=lambda cut: self.size(cut, cuts).p_value))
        return cuts

    def stretches(self, cuts: Sequence[int]) -> list[Span]:
        return list(itertools.pairwise([0, *cuts, self.days]))

    def sides(self, cut: int, cuts: Sequence[int], reach: int = SIDE_DAYS) -> tuple[Span, Span]:
        """The days before and after a step, up to the next ones."""
        first = max([0, cut - reach, *(other for other in cuts if other < cut)])
        end = min([self.days, cut + reach, *(other for other in cuts if other > cut)])
        return (first, cut), (cut, end)

    def best_sides(self, cut: int, cuts: Sequence[int]) -> tuple[Span, Span]:
        """Three months each; or whole years, in which the seasons cancel, where those are surer."""
        near, years = (self.sides(cut, cuts, reach) for reach in (SIDE_DAYS, _YEAR_DAYS))
        if min(end - first for first, end in years) < _YEAR_DAYS - SIDE_DAYS:
            return near
        return min(near, years, key=lambda sides: self._measure(sides, cuts).margin)

    def size(self, cut: int, cuts: Sequence[int]) -> Estimate:
        return self._measure(self.best_sides(cut, cuts), cuts)

    def onset(self, cut: int, cuts: Sequence[int]) -> Onset:
        """The step's day, with the range of days that fit nearly as well."""
        (first, _), (_, end) = self.sides(cut, cuts)
        level, weight = self._daily
        days = first + np.flatnonzero(weight[first:end])
        dates = self.assessor.calendar.dates
        day = dates[cut]
        fit = likeliest_step(dates[days], level[days], weight[days]) or Onset(day, day, day, 0)
        return Onset(day, min(fit.earliest, day), max(fit.latest, day), fit.strength)

    def _measure(self, sides: tuple[Span, Span], cuts: Sequence[int]) -> Estimate:
        return self.assessor.measure(self.neighbours, *sides, self.stretches(sorted(cuts))).percent

    def _holds(self, cut: int, cuts: Sequence[int]) -> bool:
        size = self._measure(sides := self.best_sides(cut, cuts), cuts)
        if not (size.p_value < self.rate and abs(size.value) >= LEAST_STEP_PERCENT):
            return False
        # A season comes on slowly and is gone within the year, and a bad spell is a few days.
        windows = [self.sides(cut, cuts, reach) for reach in (self.lasting_days, _YEAR_DAYS)]
        gauge = self.assessor.energy(self.neighbours).gauge
        level, weight = self._daily
        before, after = (level[slice(*s)][weight[slice(*s)] > 0] for s in sides)
        checks = [*gauge.change(np.array(windows)), after.mean() - before.mean()]
        return all(check / (100 * math.log1p(size.value / 100)) > 0.4 for check in checks)

    @cached_property
    def _daily(self) -> tuple[Floats, Floats]:
        """Each day's level, with single odd days pulled in, and its weight."""
        whole, gauge = (0, self.days), self.assessor.energy(self.neighbours).gauge
        level, weight = gauge.levels(whole, single_days(whole))
        usual = pd.Series(level).rolling(_OUTLIER_WINDOW_DAYS, 1, center=True).median().to_numpy()
        off = np.abs(level - usual)[weight > 0]
        limit = _OUTLIER_DEVIATIONS * MAD_TO_DEVIATION * np.median(off) if len(off) else 0.0
        return np.nan_to_num(level.clip(usual - limit, usual + limit)), weight

    def _proposals(self, reach: int, least: int) -> list[int]:
        """The days at which the levels before and after differ most, best first.

        Each side has up to `reach` days, and at least `least`.
        """
        level, weight = self._daily
        cuts = np.arange(least, self.days - least + 1)
        totals = np.pad(np.cumsum([weight, weight * level], axis=1), ((0, 0), (1, 0)))
        before = totals[:, cuts] - totals[:, np.maximum(cuts - reach, 0)]
        after = totals[:, np.minimum(cuts + reach, self.days)] - totals[:, cuts]
        with np.errstate(divide="ignore", invalid="ignore"):
            step = after[1] / after[0] - before[1] / before[0]
            strength = np.nan_to_num(np.abs(step) / np.sqrt(1 / before[0] + 1 / after[0]))
        peak = pd.Series(strength).rolling(2 * least + 1, 1, center=True).max()
        chosen = np.flatnonzero((strength == peak) & (np.abs(step) > LEAST_STEP_PERCENT / 2))
        return [self._sharpened(int(cuts[i])) for i in chosen[np.argsort(-strength[chosen])]]

    def _sharpened(self, cut: int) -> int:
        """The scan's windows move with the day, which blurs it. A fit to fixed days does not."""
        (first, _), (_, end) = self.sides(cut, (), 2 * self.lasting_days)
        level, weight = self._daily
        days, dates = first + np.flatnonzero(weight[first:end]), self.assessor.calendar.dates
        fit = likeliest_step(dates[days], level[days], weight[days])
        day = int(dates.searchsorted(fit.day)) if fit else cut
        return day if self.lasting_days <= day <= self.days - self.lasting_days else cut
