"""The wind speeds at which one state gives way to the next (Bette, Jungblut and Guhr, sect. 5, 6).

Both methods work on a `WindHistogram`, and histograms add, so a farm's turbines can be pooled.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.operation.wind_bins import BIN_M_S

MIN_EPOCHS = 3  # for a state's normal fit, and for a bin's vote
# Two states are told apart by the wind if their median winds differ by this much, and one's epochs
# are this often the windier of a pair.
_APART_M_S, _WINDIER_SHARE = 0.75, 0.7
_BINS = 120  # the end bins also take anything below 0 and above 60 m/s


@dataclass(frozen=True)
class WindHistogram:
    """Epochs by state (rows, from state 1) and mean wind speed (columns, from 0 m/s).

    Unlike a power curve's bins, these have their edges at round speeds: boundaries lie there.
    """

    counts: NDArray[np.int64]
    sums: Floats  # of the wind speeds and their squares, so that fits do not depend on the bins
    squares: Floats

    @classmethod
    def of(cls, wind_speeds: Floats, labels: Ints, state_count: int) -> "WindHistogram":
        """Epochs with label 0 or without a wind speed are left out."""
        usable = (labels > 0) & np.isfinite(wind_speeds)
        speeds, rows = wind_speeds[usable], labels[usable].astype(np.int64) - 1
        counts = np.zeros((state_count, _BINS), np.int64)
        np.add.at(counts, (rows, np.clip(speeds // BIN_M_S, 0, _BINS - 1).astype(np.int64)), 1)
        sums, squares = (np.bincount(rows, v, state_count) for v in (speeds, speeds**2))
        return cls(counts, sums.astype(np.float64), squares.astype(np.float64))

    def __add__(self, other: "WindHistogram") -> "WindHistogram":
        return WindHistogram(
            self.counts + other.counts, self.sums + other.sums, self.squares + other.squares
        )

    @property
    def centres(self) -> Floats:
        """The middle of each bin, m/s."""
        return (np.arange(self.counts.shape[1]) + 0.5) * BIN_M_S

    @property
    def densities(self) -> Floats:
        """Each state's probability density, per m/s; NaN for a state with no epochs."""
        return _ratio(self.counts / BIN_M_S, self.counts.sum(axis=1, keepdims=True))

    @property
    def rescaled(self) -> Floats:
        """Each state's share of a bin, which removes the wind's own distribution; NaN if empty."""
        return _ratio(self.counts, self.counts.sum(axis=0))

    def normal_fits(self) -> tuple[Floats, Floats]:
        """Each state's maximum-likelihood mean and deviation; NaN where it has too few epochs."""
        sizes = self.counts.sum(axis=1)
        means = _ratio(self.sums, sizes)
        variances = _ratio(self.squares, sizes) - means**2
        fitted = (sizes >= MIN_EPOCHS) & (variances > 1e-9)
        return np.where(fitted, means, np.nan), np.sqrt(np.where(fitted, variances, np.nan))


@dataclass(frozen=True)
class WindRule:
    """`states[i]` owns the wind speeds from `wind_speeds[i - 1]` up to `wind_speeds[i]`."""

    wind_speeds: tuple[float, ...]  # rising
    states: tuple[int, ...]  # one more than there are boundaries

    def assign(self, wind_speeds: Floats) -> NDArray[np.int8]:
        """The state for each wind speed, and 0 for a missing one."""
        owners = np.array(self.states)[np.searchsorted(self.wind_speeds, wind_speeds, "right")]
        return np.where(np.isfinite(wind_speeds), owners, 0).astype(np.int8)


def well_sorted(silhouettes: Floats) -> Bools:
    """The epochs whose silhouette is not below the first quartile."""
    known = silhouettes[np.isfinite(silhouettes)]
    return silhouettes >= (np.quantile(known, 0.25) if len(known) else np.inf)


def lies_above(lower: Floats, upper: Floats, errors: float = 0) -> bool:
    """Whether the `upper` wind speeds are clearly higher, and by so many standard `errors`.

    Any two states have a wind speed at which they switch on average, with an interval that shrinks
    as the record grows. It is a boundary only if this holds. The errors are Mann and Whitney's.
    """
    if not len(lower) or not len(upper) or np.median(upper) - np.median(lower) < _APART_M_S:
        return False
    pairs = len(lower) * len(upper)
    windier = np.searchsorted(np.sort(lower), upper).sum() / pairs
    error = math.sqrt((len(lower) + len(upper) + 1) / (12 * pairs))
    return bool(windier >= max(_WINDIER_SHARE, 0.5 + errors * error))


def parts_states(rule: WindRule, wind_speeds: Floats, labels: Ints) -> bool:
    """Whether the two states at any of the rule's boundaries surely differ in their winds."""
    ends = [-np.inf, *rule.wind_speeds, np.inf]
    for i, (below, above) in enumerate(pairwise(rule.states)):
        # A state that returns further on is judged only by its epochs on this side.
        low = ends[i] if above in rule.states[:i] else -np.inf
        high = ends[i + 2] if below in rule.states[i + 2 :] else np.inf
        near = (wind_speeds >= low) & (wind_speeds < high)
        lower, upper = (wind_speeds[near & (labels == state)] for state in (below, above))
        if lies_above(lower, upper, errors=3):
            return True
    return False


def gaussian_rule(means: Floats, deviations: Floats) -> WindRule | None:
    """Intersect the normal densities of neighbouring states, unweighted. `None` without a fit.

    A state whose lower boundary would lie above its upper one is nowhere the likeliest of the
    three. It gets no range, and its neighbours are intersected instead.
    """
    order = [int(i) for i in np.argsort(means, kind="stable") if np.isfinite(means[i])]
    while order:
        speeds = [
            _intersection(means[low], deviations[low], means[high], deviations[high])
            for low, high in pairwise(order)
        ]
        squeezed = [i + 1 for i, (low, high) in enumerate(pairwise(speeds)) if low >= high]
        if not squeezed:
            return WindRule(tuple(speeds), tuple(i + 1 for i in order))
        del order[squeezed[0]]
    return None


def likeliest_rule(histogram: WindHistogram) -> WindRule | None:
    """The commonest state per bin, so one state may own several ranges. `None` if no bin votes.

    A tie keeps the state below. Across bins with too few epochs the boundary lies halfway.
    """
    speeds: list[float] = []
    states: list[int] = []
    last_centre = 0.0
    for centre, counts in zip(histogram.centres, histogram.counts.T, strict=True):
        if counts.sum() < MIN_EPOCHS:
            continue
        if not states or counts[states[-1] - 1] < counts.max():
            speeds.append(float(last_centre + centre) / 2)
            states.append(int(counts.argmax()) + 1)
        last_centre = centre
    return WindRule(tuple(speeds[1:]), tuple(states)) if states else None


def _intersection(low: float, low_deviation: float, high: float, high_deviation: float) -> float:
    """Of the two crossings, the one above which the density with the higher mean is larger."""
    gap = high - low
    log_ratio = 2 * math.log(high_deviation / low_deviation)
    root = math.sqrt(gap**2 + (high_deviation**2 - low_deviation**2) * log_ratio)
    # This form of the quadratic's root stays exact as the deviations become equal.
    denominator = gap * low_deviation + high_deviation * root
    numerator = low_deviation * (gap**2 + high_deviation**2 * log_ratio)
    return float(low + numerator / denominator if denominator else low)


def _ratio(numerator: Floats | Ints, denominator: Floats | Ints) -> Floats:
    return numerator / np.where(denominator > 0, denominator, np.nan)
