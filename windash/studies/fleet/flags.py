"""Which turbines differ from their fleet beyond chance, beyond its spread, and by enough."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr, stdtr

from windash.base import Bools, Floats
from windash.stats.estimate import t_quantile

FEWEST_TO_FLAG = 3
_VAGUE_PERCENT = 3  # with a wider margin, finding no difference says little
_FEW = 4  # others: too few for their spread to be known


@dataclass(frozen=True)
class Criteria:
    """What it takes to be flagged, in the units of a ranking's values."""

    matters: float  # the least difference worth a look
    wide_spread: float  # an assumed standard deviation of healthy turbines, on the high side
    false_alarms: float  # the accepted chance of any flag in a fleet with no odd turbine
    gross: float = math.inf  # no spread of healthy turbines explains a difference this large


# In percent. Healthy turbines in hills have been seen to differ by 8%.
ENERGY = Criteria(matters=1.0, wide_spread=1.5, false_alarms=0.04, gross=15.0)
RELAXATION = Criteria(matters=math.log(1.3), wide_spread=0.1, false_alarms=0.01)  # log of a ratio


@dataclass(frozen=True)
class Ranking:
    """Each turbine's difference from the fleet's median; NaN for one that cannot be compared."""

    values: Floats
    errors: Floats  # standard errors from sampling alone
    degrees_of_freedom: float
    criteria: Criteria
    excused: Floats | float = 0.0  # what other causes could explain, on top of what matters

    @property
    def matters(self) -> Floats | float:
        return self.criteria.matters + self.excused

    @property
    def known(self) -> Bools:
        return np.isfinite(self.values) & np.isfinite(self.errors)

    def margins(self, confidence: float = 0.95) -> Floats:
        """Half the width of each interval."""
        return t_quantile(np.array(self.degrees_of_freedom), confidence) * self.errors

    @property
    def large(self) -> Bools:
        return np.abs(self.values) >= self.matters

    @property
    def beyond_chance(self) -> Bools:
        """By Student's t, with Bonferroni's allowance for the number of turbines."""
        level = self.criteria.false_alarms / max(int(self.known.sum()), 1)
        return np.abs(self.values) > self.margins(1 - level)

    @property
    def beyond_spread(self) -> Bools:
        found, known = np.zeros(len(self.values), bool), self.known
        found[known] = _outliers(self.values[known], self.errors[known], self.criteria)
        return found

    @property
    def gross(self) -> Bools:
        return np.abs(self.values) >= self.criteria.gross + self.excused

    @property
    def flagged(self) -> Bools:
        """A gross loss need not be an outlier: two faults in a small farm make the spread wide."""
        gross_loss = self.gross & (self.values < 0) & (self.known.sum() >= FEWEST_TO_FLAG)
        return self.large & self.beyond_chance & (self.beyond_spread | gross_loss)


def verdicts(energy: Ranking, relaxation: Ranking) -> list[tuple[str, ...]]:
    """For each turbine, the codes of why it is flagged, or the one of why it is not."""
    flags = [
        np.where(ranking.flagged, np.where(ranking.values < 0, less, more), "").tolist()
        for ranking, less, more in (
            (energy, "less_energy", "more_energy"),
            (relaxation, "settles_faster", "settles_slower"),
        )
    ]
    notable, sure = np.abs(energy.values) >= energy.criteria.matters, energy.beyond_chance
    pair_differs = (energy.known.sum() == 2) & (np.abs(2 * energy.values) >= energy.matters)
    cases = {
        "not_compared": ~energy.known,
        "the_two_differ": pair_differs & sure,
        "far_above_the_median": energy.gross & sure,
        "within_the_spread": energy.large & sure,
        "too_little_data": energy.margins() > _VAGUE_PERCENT,
        "could_be_the_season": notable & sure,
        "could_be_chance": notable,
    }
    others = np.select(list(cases.values()), list(cases), "like_the_fleet").tolist()
    return [tuple(filter(None, own)) or (why,) for *own, why in zip(*flags, others, strict=True)]


def _outliers(values: Floats, errors: Floats, criteria: Criteria) -> Bools:
    """Rosner's generalised ESD test, from the median outwards, for a minority of the turbines.

    The k farthest are outliers if the nearest of them is one among the rest, so that several odd
    turbines cannot hide each other. Later steps get a smaller level: they rest on fewer turbines.
    A rest too small to show its spread would excuse any fault, so it is given a wide one instead.
    """
    order, count = np.argsort(np.abs(values), kind="stable"), len(values)
    odd = 0
    for k in range(1, (count - 1) // 2 + 1):
        rest, suspect = order[: count - k], order[count - k]
        distance = abs(values[suspect] - values[rest].mean()) / math.sqrt(1 + 1 / len(rest))
        spread = max(values[rest].std(ddof=1), 1e-12)
        tail = criteria.false_alarms / k**2 / (len(rest) + 1) / 2
        stands_out = stdtr(len(rest) - 1, -distance / spread) < tail
        if len(rest) <= _FEW and not stands_out:
            far = ndtr(-distance / max(spread, criteria.wide_spread)) < tail
            stands_out = far or (k == 1 and _agree(values[rest], errors[rest]))
        odd = k if stands_out else odd
    found = np.zeros(count, bool)
    found[order[count - odd :]] = True
    return found


def _agree(values: Floats, errors: Floats) -> bool:
    """Cochran's Q finds no lasting differences, which leaves sampling error as the yardstick."""
    weights = 1 / np.maximum(errors, 1e-12) ** 2
    scatter = weights @ (values - np.average(values, weights=weights)) ** 2
    return bool(chdtrc(len(values) - 1, scatter) > 0.01)
