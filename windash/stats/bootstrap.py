"""Weighted medians, and errors from redrawing groups of time blocks.

The jackknife of `blocks.py` does not hold for a median, and high moments have lopsided errors.
So these are bootstrap percentiles. Arrays of replicates hold the estimate itself at index 0.
"""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.compiled import kernel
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
    _weighted_medians(np.ascontiguousarray(replicates), weights.copy(), edges, result)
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


@kernel()
def _weighted_medians(values: Floats, weights: Floats, edges: Ints, medians: Floats) -> None:
    """For each row of `values`, the median of the finite ones between each two `edges`."""
    ranked, shares = np.empty(values.shape[1]), np.empty(values.shape[1])
    for row in range(len(values)):
        for part in range(len(edges) - 1):
            count, total = 0, 0.0
            for node in range(edges[part], edges[part + 1]):
                value, place = values[row, node], count
                if value - value != 0 or not weights[node] > 0:
                    continue
                while place and ranked[place - 1] > value:
                    ranked[place], shares[place] = ranked[place - 1], shares[place - 1]
                    place -= 1
                ranked[place], shares[place] = value, weights[node]
                count, total = count + 1, total + weights[node]
            # Each value stands at the middle of its weight; equal weights give the usual median.
            median, below = ranked[0] if count else np.nan, shares[0] / 2
            for place in range(1, count):
                width = (shares[place - 1] + shares[place]) / 2
                part_way = min(max((total / 2 - below) / width, 0.0), 1.0)
                if part_way > 0:
                    median = ranked[place - 1] * (1 - part_way) + ranked[place] * part_way
                below += width
            medians[row, part] = median
