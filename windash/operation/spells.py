"""Stretches of records or samples, as pairs of first index and end (exclusive)."""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.scada.runs import runs


def as_mask(firsts: Ints, ends: Ints, length: int) -> Bools:
    edges = np.zeros(length + 1, np.int8)
    np.add.at(edges, firsts, 1)
    np.add.at(edges, ends, -1)
    return np.cumsum(edges[:-1], dtype=np.int8) > 0


def sums(values: Floats | Bools, firsts: Ints, ends: Ints) -> Floats:
    """Over each stretch, with missing values as zero."""
    total = np.concatenate([[0.0], np.cumsum(np.nan_to_num(values), dtype=float)])
    return total[ends] - total[firsts]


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
