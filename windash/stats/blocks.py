"""Errors from blocks of time, because neighbouring samples are not independent.

An estimate is repeated with one block, or one group of blocks, left out: the jackknife. Arrays of
such *replicates* hold the full estimate at index 0 of their first axis.
"""

import math
from collections.abc import Callable

import numpy as np

from windash.base import Floats, Ints
from windash.stats.estimate import Estimate

GROUPS = 17  # a prime, so that no group is tied to one time of day
MIN_GROUPS = 3
_BLOCKS_PER_GROUP = 8  # longer records get longer blocks, which take in the weather's slow changes
FEWEST_BLOCKS = 7
LONGEST_BLOCK_DAYS = 7
_SHARED_BY_DAYS = 1.5


def deal_blocks(length: int, block_samples: int, groups: int = GROUPS) -> list[list[slice]]:
    """Runs of samples, dealt in turn to the groups. Short records have fewer groups."""
    size = max(block_samples, math.ceil(length / (groups * _BLOCKS_PER_GROUP)), 1)
    runs = [slice(start, min(start + size, length)) for start in range(0, length, size)]
    return [runs[group::groups] for group in range(min(groups, len(runs)))]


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


def leave_one_out(sums: Floats) -> Floats:
    """From [term, group, ...] to [term, replicate, ...]."""
    total = sums.sum(axis=1, keepdims=True)
    replicates = np.empty((len(sums), sums.shape[1] + 1, *sums.shape[2:]), total.dtype)
    replicates[:, :1] = total
    np.subtract(total, sums, out=replicates[:, 1:])
    return replicates


def standard_error(replicates: Floats) -> Floats:
    """The jackknife's standard error; NaN where there are no replicates."""
    groups = len(replicates) - 1
    if groups < 2:
        return np.full(replicates.shape[1:], np.nan)
    return np.sqrt((groups - 1) * replicates[1:].var(axis=0))


def effective_blocks(weights: Floats) -> Floats:
    """How many equal blocks those along the first axis are worth. One that dominates leaves few."""
    return weights.sum(axis=0) ** 2 / (weights**2).sum(axis=0)


def degrees_of_freedom(weights: Floats) -> Floats:
    """From the weight of each [group, node]; NaN where too few groups share it to tell an error."""
    groups = effective_blocks(weights)
    return np.where(groups >= MIN_GROUPS - 1e-9, groups - 1, np.nan)


def jackknife(replicates: Floats, weights: Floats, block_days: float = math.inf) -> Estimate:
    """One number from its replicates and its blocks' weights, with `persistence` allowed for."""
    error = float(standard_error(np.asarray(replicates))) * math.sqrt(persistence(block_days))
    return Estimate(float(replicates[0]), error, max(float(effective_blocks(weights)) - 1, 1.0))


def block_estimate(statistic: Callable[[Floats], float], values: Floats, blocks: Ints) -> Estimate:
    """A statistic of the values, such as their mean, with its error from their blocks."""
    numbers, sizes = np.unique(blocks, return_counts=True)
    if len(numbers) < 2:
        return Estimate(float(statistic(values)))
    without = (statistic(values[blocks != number]) for number in numbers)
    return jackknife(np.array([statistic(values), *without]), sizes.astype(float))
