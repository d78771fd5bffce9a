"""The change between any two runs of days, quickly enough to try hundreds of them.

Days are counted in a `Calendar`. Changes are 100 × the logarithm of a ratio, so that they add.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.operation.wind_bins import FEWEST_RECORDS
from windash.stats.missing import known_median

MAD_TO_DEVIATION = 1.4826  # from the median absolute deviation, for a normal distribution
Span = tuple[int, int]  # a first day, and the day after the last


@dataclass(frozen=True)
class Calendar:
    """The days on which a turbine ran. Gaps take no room, and a period's bound may split a day."""

    starts: NDArray[np.datetime64]
    of_records: Ints

    @classmethod
    def of(cls, times: NDArray[np.datetime64], periods: Sequence[Bools] = ()) -> "Calendar":
        new = np.zeros(len(times), bool)
        new[0] = True
        for marks in (times.astype("M8[D]"), *periods):
            new[1:] |= marks[1:] != marks[:-1]
        return cls(times[new], np.cumsum(new) - 1)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.starts.astype("M8[D]"))

    def span(self, chosen: Bools) -> Span:
        """The days of these records, which must follow each other."""
        days = self.of_records[chosen]
        return int(days[0]), int(days[-1]) + 1


@dataclass(frozen=True)
class Track:
    """Running totals, as [term, day, cell], of the count, the measured and the expected value.

    Cells are wind bins for power, and sectors for wind speed. Like is compared with like.
    """

    totals: Floats
    by_precision: bool = False  # a cell counts by how well it is known, not by its energy

    @classmethod
    def of(
        cls, calendar: Calendar, chosen: Bools, cells: Floats, measured: Floats, expected: Floats
    ) -> "Track":
        cell = cells[chosen].clip(0).astype(int)
        shape = len(calendar) + 1, int(cell.max(initial=0)) + 1
        index = (calendar.of_records[chosen] + 1) * shape[1] + cell
        terms = (None, measured[chosen], expected[chosen])
        sums = [np.bincount(index, term, shape[0] * shape[1]) for term in terms]
        return cls(np.reshape(sums, (3, *shape)).astype(float).cumsum(axis=1))

    def sums(self, spans: Ints) -> Floats:
        """As [term, span, cell], for spans as [span, 2]."""
        return self.totals[:, spans[:, 1]] - self.totals[:, spans[:, 0]]

    def change(self, windows: Ints, without: Ints | None) -> Floats:
        """In the cells that both periods have, weighted as in both together.

        Days that are left out keep their weight: another mix of winds is no error of the change.
        """
        before, after = self.sums(windows[:, 0]), self.sums(windows[:, 1])
        common = np.minimum(before[0], after[0]) >= FEWEST_RECORDS
        count, _, expected = (before + after) * common
        if self.by_precision:
            share = before[0] * after[0] / np.maximum(count, 1) ** 2
            count, expected = count * share, expected * share
        levels = []
        for sums, spans in ((before, windows[:, 0]), (after, windows[:, 1])):
            if without is not None:
                rest = sums - self.sums(without.clip(spans[:, :1], spans[:, 1:]))
                sums = np.where(rest[0] > 0, rest, sums)
            excess = (sums[1] - sums[2]) / np.maximum(sums[0], 1)
            levels.append((expected + count * excess).sum(axis=1))
        return _log_ratio(levels[1], levels[0])

    def against(self, baseline: Span, spans: Ints) -> Floats:
        """What each span measured, and what the baseline would have in its cells."""
        usual, sums = self.sums(np.array([baseline])), self.sums(spans)
        count, measured, expected = sums * (usual[0] >= FEWEST_RECORDS)
        due = expected + count * (usual[1] - usual[2]) / np.maximum(usual[0], 1)
        return np.array([measured.sum(axis=1), due.sum(axis=1), count.sum(axis=1)])

    def only(self, cells: slice) -> "Track":
        return replace(self, totals=self.totals[..., cells])


@dataclass(frozen=True)
class Gauge:
    """A turbine's change: the median over `pairs` of its own track less the other's, if any."""

    pairs: tuple[tuple[Track, Track | None], ...]

    def each(self, windows: Ints, without: Ints | None = None) -> Floats:
        """As [pair, window], for windows as [window, period, 2]. Days can be left out of each."""
        return np.array(
            [
                own.change(windows, without) - (other.change(windows, without) if other else 0)
                for own, other in self.pairs
            ]
        )

    def change(self, windows: Ints, without: Ints | None = None) -> Floats:
        return known_median(self.each(windows, without).T)

    def levels(self, baseline: Span, spans: Ints) -> tuple[Floats, Floats]:
        """Each span's level against the baseline, and its weight, which is 1 for a usual span."""
        levels, amounts = [], []
        for own, other in self.pairs:
            measured, due, _ = own.against(baseline, spans)
            theirs = _log_ratio(*other.against(baseline, spans)[:2]) if other else 0
            levels.append(_log_ratio(measured, due) - theirs)
            amounts.append(due.clip(0))
        level, amount = known_median(np.column_stack(levels)), np.max(amounts, axis=0)
        known = np.isfinite(level)
        # Beyond the usual amount, the weather limits what a span can tell, not the sample's size.
        weight = np.minimum(amount / np.median(amount[known]), 1) if known.any() else amount
        return level, np.where(known, weight, 0)

    def only(self, cells: slice) -> "Gauge":
        pairs = [(own.only(cells), other and other.only(cells)) for own, other in self.pairs]
        return replace(self, pairs=tuple(pairs))


def single_days(span: Span) -> Ints:
    return np.arange(*span)[:, None] + np.arange(2)


def _log_ratio(first: Floats, second: Floats) -> Floats:
    known = (first > 0) & (second > 0)
    return 100 * np.log(np.divide(first, second, out=np.full(len(first), np.nan), where=known))
