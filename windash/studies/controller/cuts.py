"""Where a daily series steps."""

import math

import numpy as np

from windash.base import Floats

LASTING_DAYS = 5


def _without_outliers(values: Floats) -> Floats:
    """A running median of three, which keeps a step where it is."""
    padded = np.pad(values, 1, mode="edge")
    return np.median([padded[:-2], values, padded[2:]], axis=0)


def best_cut(values: Floats) -> int:
    """The first index after the one step that fits best."""
    sums = np.cumsum((smooth := _without_outliers(values)) - smooth.mean())[:-1]
    sizes = np.arange(1, len(values))
    return int(np.argmax(sums**2 / (sizes * (len(values) - sizes)))) + 1


def lasting_cuts(values: Floats) -> list[int]:
    """Steps by optimal partitioning, in values that are scaled by the least change that matters."""
    if len(values) < 2 * LASTING_DAYS:
        return []
    noise = 1.05 * np.median(np.abs(np.diff(values)))  # a standard deviation that steps do not move
    penalty = max(2.0, 4 * noise**2 * math.log(len(values)))
    sums = np.concatenate([[0], np.cumsum(_without_outliers(values))])
    cost, previous = np.full(len(sums), np.inf), np.zeros(len(sums), int)
    cost[0] = 0
    for end in range(LASTING_DAYS, len(sums)):
        starts = np.arange(end - LASTING_DAYS + 1)
        costs = cost[starts] - (sums[end] - sums[starts]) ** 2 / (end - starts) + penalty
        previous[end], cost[end] = costs.argmin(), costs.min()
    cuts, end = [], len(values)
    while end := int(previous[end]):
        cuts.append(end)
    return cuts[::-1]
