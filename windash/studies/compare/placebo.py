"""How large a change the weather makes by itself: from the same comparison where nothing happened.

The turbine's own days outside the test period give such placebos, and so do its neighbours on all
days. Errors from blocks cannot replace them, because the weather that matters lasts for months.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from windash.base import Floats, Ints
from windash.stats.blocks import blocks_of, jackknife
from windash.stats.estimate import Estimate, combine
from windash.studies.compare.gauges import MAD_TO_DEVIATION, Gauge, Span, single_days

_FEWEST_DAYS = 5  # on each side of a placebo
_LARGEST_SHARE = 2 / 3  # of a stretch that one placebo takes, so that it has room to move
_MOST_A_STRETCH = 60
_QUANTILE = 0.7  # of the placebos' sizes: real changes among them hardly move it
_EFFICIENCY = 0.55  # of that quantile, against a root mean square
_GUESS_PLACEBOS = 6.0  # what the guess from the blocks is worth
ENOUGH_PLACEBOS = 3.0
_FLOOR_OF_DAILY_SCATTER = 0.7
_SEASON_DAYS = 90  # in longer periods, even the slow weather begins to average out


class Experience(NamedTuple):
    """What real turbines show, for a record that has few placebos of its own."""

    error_percent: float  # of a month against the three before
    over_blocks: float  # the true error, over the error from blocks
    season: float = 0.0  # the error that half a year's swing of the air leaves, in daily scatters


@dataclass(frozen=True)
class Measured:
    """A change in percent. `placebos` is how many separate ones its error is worth."""

    percent: Estimate
    placebos: float = 0.0

    @property
    def has_history(self) -> bool:
        return self.placebos >= ENOUGH_PLACEBOS


@dataclass(frozen=True)
class Yardstick:
    """What a change is measured with, and what its error is learnt from."""

    gauge: Gauge
    peers: Sequence[Gauge]  # the neighbours, each judged as the turbine is
    days: int
    experience: Experience

    def measure(
        self, reference: Span, test: Span, quiet: Sequence[Span], least_error: float = 0.0
    ) -> Measured:
        """`quiet` are the stretches in which the turbine itself may serve as a placebo."""
        value, parts = self._from_blocks(reference, test)
        if math.isnan(value):
            return Measured(Estimate())
        from_blocks = combine(value, parts)
        sizes, count = self._placebos(reference, test, quiet)
        # The slow weather is guessed from the reference alone, or a fault would excuse itself.
        as_reference = parts[0][0] * (1 + (reference[1] - reference[0]) / (test[1] - test[0]))
        guess = from_blocks.error**2 + (self.experience.over_blocks**2 - 1) * as_reference
        guessed, learnt = min(from_blocks.degrees_of_freedom, _GUESS_PLACEBOS), _EFFICIENCY * count
        spread = np.quantile(sizes, _QUANTILE) / ndtri((1 + _QUANTILE) / 2) if len(sizes) else 0.0
        variance = (guessed * guess + learnt * spread**2) / (guessed + learnt)
        if count < ENOUGH_PLACEBOS:
            # A record whose days scatter less than a real turbine's gets a lower floor.
            scatter = _FLOOR_OF_DAILY_SCATTER * self.daily_scatter(reference, test)
            shorter = min(end - first for first, end in (reference, test))
            fading = min(1, math.sqrt(_SEASON_DAYS / shorter))
            least_error = max(least_error, min(self.experience.error_percent, scatter) * fading)
        error = max(math.sqrt(variance), from_blocks.error)
        degrees = max(guessed + learnt, min(from_blocks.degrees_of_freedom, 2 * _GUESS_PLACEBOS))
        percent = Estimate(100 * math.expm1(value / 100), error, degrees, least_error)
        return Measured(percent, count)

    def daily_scatter(self, *spans: Span) -> float:
        """The standard deviation of a day's level, from one day to the next but one."""
        moves = []
        for span in spans:
            level, weight = self.gauge.levels(span, single_days(span))
            level = level[weight > 0.3]
            moves.append(np.abs(level[2:] - level[:-2]))
        every = np.concatenate(moves)
        return MAD_TO_DEVIATION * float(np.median(every)) / math.sqrt(2) if len(every) else 0.0

    def _from_blocks(self, reference: Span, test: Span) -> tuple[float, list[tuple[float, float]]]:
        """The change, and each period's variance and degrees of freedom by the jackknife."""
        value, parts = float(self.gauge.change(np.array([[reference, test]]))[0]), []
        for first, end in (reference, test):
            sizes = np.bincount(blocks_of(np.arange(first, end)))
            ends = first + np.cumsum(sizes)
            blocks = np.column_stack([ends - sizes, ends])
            without = self.gauge.change(np.array([[reference, test]] * len(sizes)), blocks)
            if len(sizes) < 2 or not np.isfinite(without).all():
                return math.nan, []
            found = jackknife(np.r_[value, without], sizes.astype(float), sizes.mean())
            parts.append((found.error**2, found.degrees_of_freedom))
        return value, parts

    def _placebos(self, reference: Span, test: Span, quiet: Sequence[Span]) -> tuple[Floats, float]:
        """Their sizes, and how many separate ones they are worth."""
        trials = [(self.gauge, stretch, 1.0) for stretch in quiet]
        # Neighbours that are judged against each other share their errors.
        trials += [(peer, (0, self.days), 1 - 1 / len(self.peers)) for peer in self.peers]
        sizes, count = [np.zeros(0)], 0.0
        for gauge, stretch, share in trials:
            windows, worth = _windows(reference, test, stretch)
            if len(windows):
                found = np.abs(gauge.change(windows))
                sizes.append(found[np.isfinite(found)])
                count += share * worth * len(sizes[-1]) / len(windows)
        return np.concatenate(sizes), count


def _windows(reference: Span, test: Span, stretch: Span) -> tuple[Ints, float]:
    """The two periods, slid along a stretch of days, and how many separate placebos that makes.

    Where they do not fit, both shrink. Such a placebo sees less of the slow weather, and counts
    for less.
    """
    earlier, later = sorted((reference, test))
    lengths = np.array([np.diff(earlier)[0], max(later[0] - earlier[1], 0), np.diff(later)[0]])
    room = stretch[1] - stretch[0]
    shrink = min(1, _LARGEST_SHARE * room / lengths.sum())
    first, gap, second = np.round(lengths * shrink).astype(int)
    shorter, whole = min(first, second), first + gap + second
    if shorter < min(_FEWEST_DAYS, lengths[0], lengths[2]):
        return np.zeros((0, 2, 2), int), 0.0
    free = room - whole
    starts = stretch[0] + np.arange(0, free + 1, max(shorter // 6, free // _MOST_A_STRETCH, 1))
    pattern = np.array([[0, first], [first + gap, whole]])
    return starts[:, None, None] + pattern, shrink * (1 + free / shorter)
