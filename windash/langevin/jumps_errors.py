"""Medians over the signal's nodes, and errors from redrawing groups of time blocks.

The jackknife of `blocks.py` does not hold for a median, and high moments have lopsided errors.
So these are bootstrap percentiles. Arrays of replicates hold the estimate itself at index 0.
"""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.langevin.jumps_compiled import weighted_medians
from windash.stats.blocks import degrees_of_freedom

REPLICATES = 100


def resample(by_group: Floats) -> Floats:
    """From [term, group, node] to [term, replicate, node]. The draws are always the same."""
    groups = by_group.shape[1]
    draws = np.random.default_rng(0).multinomial(
        max(groups - 1, 1), np.full(groups, 1 / groups), REPLICATES
    )  # one draw fewer than there are groups makes the variance unbiased
    return np.einsum("rg,tgn->trn", np.vstack([np.ones(groups), draws]), by_group)


def spread_over_blocks(weights: Floats) -> Bools:
    """Whether the weight of each [group, node] comes from enough groups to tell an error."""
    return np.isfinite(degrees_of_freedom(weights))


def medians(replicates: Floats, weights: Floats, firsts: Ints) -> Floats:
    """Weighted medians over the runs of nodes that begin at `firsts`, as [replicate, run]."""
    result = np.empty((len(replicates), len(firsts)))
    edges = np.append(firsts, len(weights)).astype(np.int64)
    weighted_medians(np.ascontiguousarray(replicates), weights.copy(), edges, result)
    return result


def interval(replicates: Floats) -> Floats:
    """The 95% interval's ends and the standard error, as [3, node]; NaN if most draws fail."""
    known = np.isfinite(replicates[1:].T)
    ranked = np.sort(np.where(known, replicates[1:].T, np.nan))
    count = known.sum(axis=1)
    tail = np.maximum(np.floor(0.025 * (count + 1)).astype(int) - 1, 0)
    node = np.arange(len(ranked))
    mean = np.nansum(ranked, axis=1, keepdims=True) / count[:, None]
    error = np.sqrt(np.nansum((ranked - mean) ** 2, axis=1) / (count - 1))
    low = np.minimum(ranked[node, tail], replicates[0])
    high = np.maximum(ranked[node, count - 1 - tail], replicates[0])
    return np.where(count > REPLICATES / 2, [low, high, error], np.nan)
