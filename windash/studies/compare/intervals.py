"""Errors of estimates from data whose days are not independent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from windash.base import Floats, Ints

FEWEST_BLOCKS = 7
LONGEST_BLOCK_DAYS = 7
LARGEST_RELATIVE_ERROR = 0.5  # beyond it, the error of a logarithm means little
_SHARED_BY_DAYS = 1.5


@dataclass(frozen=True)
class Estimate:
    """A value with Student's t errors.

    `least_error` is a standard error known in advance, which holds however calm the blocks look.
    """

    value: float
    error: float
    freedom: float  # degrees of freedom
    least_error: float = 0.0

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        from_blocks = float(stdtrit(self.freedom, 0.975)) * self.error
        return max(from_blocks, float(ndtri(0.975)) * self.least_error)

    @property
    def low(self) -> float:
        return self.value - self.margin

    @property
    def high(self) -> float:
        return self.value + self.margin

    @property
    def p_value(self) -> float:
        """Two-sided, against a true value of zero."""
        size = abs(self.value)
        if size == 0:
            return 1.0
        from_blocks = stdtr(self.freedom, -size / self.error) if self.error else 0.0
        from_floor = ndtr(-size / self.least_error) if self.least_error else 0.0
        return 2 * float(max(from_blocks, from_floor))


def combine(
    value: float, parts: Sequence[tuple[float, float]], least_error: float = 0.0
) -> Estimate:
    """Add independent (variance, degrees of freedom) parts, by Welch and Satterthwaite."""
    variance = sum(part for part, _ in parts)
    spread = sum(part**2 / freedom for part, freedom in parts)
    freedom = variance**2 / spread if spread else 1.0
    return Estimate(float(value), math.sqrt(variance), float(freedom), float(least_error))


def blocks_of(days: np.ndarray) -> Ints:
    """Number each entry's block: runs of whole days, a week long if that leaves seven blocks.

    Weather lasts for days, so shorter blocks would agree with each other too well.
    """
    distinct, rank = np.unique(days, return_inverse=True)
    count = min(max(FEWEST_BLOCKS, len(distinct) // LONGEST_BLOCK_DAYS), len(distinct))
    return rank * count // len(distinct)


def persistence(block_days: float) -> float:
    """The factor on a variance from blocks this long, for the weather that neighbours share.

    One-day blocks get 2.5, about what errors need of which half fade within a day or two and half
    do not last at all. From three days on it is near 1.
    """
    return 1 + _SHARED_BY_DAYS / block_days**2


def freedom_of(weights: Floats) -> float:
    """The degrees of freedom of blocks with these weights. One that dominates leaves few."""
    return max(float(weights.sum() ** 2 / (weights**2).sum()) - 1, 1.0)


def holm(p_values: Floats) -> Floats:
    """P-values raised so that the chance of any false alarm among them keeps to their level."""
    order = np.argsort(p_values)
    raised = np.empty(len(order))
    raised[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(raised, 1)
