"""Which turbines differ from their fleet beyond chance, beyond its spread, and by enough."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from windash.base import Bools, Floats

FEWEST_TO_FLAG = 3
_FEW = 4  # others: too few for their spread to be known


@dataclass(frozen=True)
class Ranking:
    """Each turbine's difference from the fleet's median; NaN for one that cannot be compared."""

    values: Floats
    errors: Floats  # standard errors from sampling alone
    freedom: float  # of the errors
    matters: Floats  # the least difference worth a look
    false_alarms: float  # the accepted chance of any flag in a fleet with no odd turbine

    @property
    def known(self) -> Bools:
        return np.isfinite(self.values) & np.isfinite(self.errors)

    @property
    def margins(self) -> Floats:
        """Half the width of each 95% interval."""
        return stdtrit(self.freedom, 0.975) * self.errors

    @property
    def large(self) -> Bools:
        return np.abs(self.values) >= self.matters

    @property
    def beyond_chance(self) -> Bools:
        """By Student's t, with Bonferroni's allowance for the number of turbines."""
        level = self.false_alarms / max(int(self.known.sum()), 1)
        return np.abs(self.values) > -stdtrit(self.freedom, level / 2) * self.errors

    @property
    def beyond_spread(self) -> Bools:
        found, known = np.zeros(len(self.values), bool), self.known
        found[known] = _outliers(self.values[known], self.errors[known], self.false_alarms)
        return found

    @property
    def flagged(self) -> Bools:
        return self.large & self.beyond_chance & self.beyond_spread


def _outliers(values: Floats, errors: Floats, false_alarms: float) -> Bools:
    """Rosner's generalised ESD test, from the median outwards, for a minority of the turbines.

    The k farthest are outliers if the nearest of them is one among the rest, so that several odd
    turbines cannot hide each other. Later steps get a smaller level: they rest on fewer turbines.
    """
    order, count = np.argsort(np.abs(values), kind="stable"), len(values)
    odd = 0
    for k in range(1, (count - 1) // 2 + 1):
        rest, suspect = order[: count - k], order[count - k]
        distance = abs(values[suspect] - values[rest].mean())
        spread = values[rest].std(ddof=1) * math.sqrt(1 + 1 / len(rest))
        chance = 2 * stdtr(len(rest) - 1, -distance / max(spread, 1e-12)) * (len(rest) + 1)
        if chance < false_alarms / k**2 or (
            len(rest) <= _FEW and _agree(values[rest], errors[rest])
        ):
            odd = k
    found = np.zeros(count, bool)
    found[order[count - odd :]] = True
    return found


def _agree(values: Floats, errors: Floats) -> bool:
    """Cochran's Q finds no lasting differences, which leaves sampling error as the yardstick."""
    weights = 1 / np.maximum(errors, 1e-12) ** 2
    scatter = weights @ (values - np.average(values, weights=weights)) ** 2
    return bool(chdtrc(len(values) - 1, scatter) > 0.01)
