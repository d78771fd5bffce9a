"""Stretches of records or samples, as pairs of first index and end (exclusive)."""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.scada.runs import runs


def as_mask(firsts: Ints, ends: Ints, length: int) -> Bools:
    """The stretches are in order, and may overlap."""
    edges = np.maximum.accumulate(np.column_stack([firsts, ends]).ravel().clip(0, length))
    sizes = np.diff(edges, prepend=0, append=length)
    return np.repeat(np.arange(len(sizes)) % 2 == 1, sizes)


def sums(values: Floats | Bools, firsts: Ints, ends: Ints) -> Floats:
    """Over each stretch, with missing values as zero."""
    if not len(firsts):
        return np.zeros(0)
    if values.dtype == bool:  # from its own runs, which are far fewer than its samples
        starts, stops = (np.append(0, edges) for edges in runs(values.view(bool)))
        bounds, totals = np.array([firsts, ends]), np.cumsum(stops - starts, dtype=float)
        last = np.searchsorted(starts, bounds, "right") - 1
        before, through = totals[last] - np.maximum(stops[last] - bounds, 0)
        return np.maximum(through - before, 0)
    padded = np.append(values, 0.0)
    padded[np.isnan(padded)] = 0
    found = np.add.reduceat(padded, np.column_stack([firsts, ends]).ravel())[::2]
    return np.where(ends > firsts, found, 0)


def lasting(mask: Bools, fewest: int) -> Bools:
    """The stretches that are at least this long."""
    firsts, ends = runs(mask)
    long = ends - firsts >= fewest
    return as_mask(firsts[long], ends[long], len(mask))


def holding(mask: Bools, seeds: Bools, fewest: float = 1) -> Bools:
    """The stretches that hold at least so many seeds."""
    firsts, ends = runs(mask)
    kept = sums(seeds, firsts, ends) >= fewest
    return as_mask(firsts[kept], ends[kept], len(mask))


def bridged(mask: Bools, longest: float, over: Bools) -> Bools:
    """With the breaks closed that are no longer than this, and wholly `over`."""
    firsts, ends = runs(mask)
    firsts, ends = ends[:-1], firsts[1:]
    closed = (ends - firsts <= longest) & (sums(~over, firsts, ends) == 0)
    return mask | as_mask(firsts[closed], ends[closed], len(mask))
