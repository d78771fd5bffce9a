"""Errors from blocks of time, because neighbouring samples are not independent.

The record is cut into blocks, which are dealt in turn to a few groups. Each estimate is repeated
with one group left out (the jackknife). Arrays of such *replicates* hold the full estimate at
index 0 of their first axis.
"""

import math

import numpy as np
from scipy.special import stdtrit

from windash.base import Floats

GROUPS = 17  # a prime, so that no group is tied to one time of day
MIN_GROUPS = 3
_BLOCKS_PER_GROUP = 8  # longer records get longer blocks, which take in the weather's slow changes


def deal_blocks(length: int, block_samples: int, groups: int = GROUPS) -> list[list[slice]]:
    """The runs of samples of each group. Short records have fewer groups."""
    size = max(block_samples, math.ceil(length / (groups * _BLOCKS_PER_GROUP)), 1)
    runs = [slice(start, min(start + size, length)) for start in range(0, length, size)]
    return [runs[group::groups] for group in range(min(groups, len(runs)))]


def leave_one_out(sums: Floats) -> Floats:
    """From [term, group, node] to [term, replicate, node]."""
    total = sums.sum(axis=1, keepdims=True)
    return np.concatenate([total, total - sums], axis=1)


def degrees_of_freedom(weights: Floats) -> Floats:
    """From the weight of each [group, node]; NaN where too few groups share it to tell an error."""
    groups = weights.sum(axis=0) ** 2 / (weights**2).sum(axis=0)
    return np.where(groups >= MIN_GROUPS - 1e-9, groups - 1, np.nan)


def standard_error(replicates: Floats) -> Floats:
    """The jackknife's standard error; NaN where there are no replicates."""
    groups = len(replicates) - 1
    if groups < 2:
        return np.full(replicates.shape[1:], np.nan)
    return np.sqrt((groups - 1) * replicates[1:].var(axis=0))


def t_quantile(freedom: Floats, confidence: float = 0.95) -> Floats:
    """The half-width of a two-sided interval, in standard errors."""
    distinct, index = np.unique(np.round(freedom, 1), return_inverse=True)
    return stdtrit(distinct, (1 + confidence) / 2)[index].reshape(np.shape(freedom))
