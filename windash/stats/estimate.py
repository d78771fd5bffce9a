"""A value with its error, its 95% interval and its p-value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from windash.base import Floats

LARGEST_RELATIVE_ERROR = 0.5  # beyond it, the error of a logarithm means little


@dataclass(frozen=True)
class Estimate:
    """A value with Student's t errors. Whatever is not known is NaN.

    `least_error` is a standard error known in advance, which holds however calm the blocks look.
    """

    value: float = math.nan
    error: float = math.nan
    degrees_of_freedom: float = math.nan
    least_error: float = 0.0

    @property
    def freedom(self) -> float:
        """The released name of `degrees_of_freedom`."""
        return self.degrees_of_freedom

    def margin_at(self, confidence: float) -> float:
        """Half the width of the two-sided interval."""
        level = (1 + confidence) / 2
        from_blocks = float(stdtrit(self.degrees_of_freedom, level)) * self.error
        return max(from_blocks, float(ndtri(level)) * self.least_error)

    @property
    def margin(self) -> float:
        return self.margin_at(0.95)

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
        from_blocks = stdtr(self.degrees_of_freedom, -size / self.error) if self.error else 0.0
        from_floor = ndtr(-size / self.least_error) if self.least_error else 0.0
        return 2 * float(max(from_blocks, from_floor))


def combine(
    value: float, parts: Sequence[tuple[float, float]], least_error: float = 0.0
) -> Estimate:
    """Add independent (variance, degrees of freedom) parts, by Welch and Satterthwaite."""
    variance = sum(part for part, _ in parts)
    spread = sum(part**2 / degrees for part, degrees in parts)
    degrees = variance**2 / spread if spread else 1.0
    return Estimate(float(value), math.sqrt(variance), float(degrees), float(least_error))


def t_quantile(degrees_of_freedom: Floats, confidence: float = 0.95) -> Floats:
    """For many estimates at once: the half-width of their intervals, in standard errors."""
    distinct, index = np.unique(np.round(degrees_of_freedom, 1), return_inverse=True)
    return stdtrit(distinct, (1 + confidence) / 2)[index].reshape(np.shape(degrees_of_freedom))


def holm(p_values: Floats) -> Floats:
    """P-values raised so that the chance of any false alarm among them keeps to their level."""
    order = np.argsort(p_values)
    raised = np.empty(len(order))
    raised[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(raised, 1)
