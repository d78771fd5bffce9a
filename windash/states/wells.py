"""The valleys of a potential over the matrix distance, and where two of them coexist."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windash.base import Floats, Ints

MIN_SHARE = 0.05  # of the epochs at that wind speed, for a well to count
_WIDTH = 4  # bandwidths on either side of a minimum, within which an epoch is in its well


class Well(NamedTuple):
    distance: float
    state: int  # of most of the epochs in it
    share: float  # of the epochs at this wind speed


def minima(
    drift: Floats, potential: Floats, nodes: Floats, bandwidth: float, step: float
) -> Floats:
    """The valleys of one profile. Of two with only a ripple between them, the deeper.

    Across a stretch without support nothing is known, so valleys on its two sides both count.
    """
    # A state much tighter than the bandwidth has a flat drift that may never change sign. So the
    # end of a stretch counts as a wall, if the drift there moves less than half a bandwidth a step.
    padded = np.pad(drift, 1, constant_values=np.nan)
    still = np.abs(padded) * step < bandwidth / 2
    rising, falling, unknown = padded > 0, padded <= 0, np.isnan(padded)
    valley = rising[:-1] & falling[1:]
    valley |= (unknown[:-1] & (falling & still)[1:]) | ((rising & still)[:-1] & unknown[1:])
    after = np.flatnonzero(valley)
    below, above = after - 1 + unknown[after], after - unknown[after + 1]
    share = drift[below] / np.where(below < above, drift[below] - drift[above], 1)
    positions = nodes[below] + share * (nodes[above] - nodes[below])
    # The valley of a signal that returns within one step is this deep one bandwidth out.
    min_barrier = bandwidth**2 / 2 / step
    depths = np.minimum(potential[below], potential[above])
    kept = list(range(len(below)))
    while len(kept) > 1:
        barriers = np.array(
            [
                potential[below[a] : above[b] + 1].max() - max(depths[a], depths[b])
                for a, b in pairwise(kept)
            ]
        )
        if not (barriers < min_barrier).any():
            break
        lowest = int(np.nanargmin(barriers))
        kept.remove(max(kept[lowest : lowest + 2], key=lambda i: depths[i]))
    return positions[kept]


def occupied_wells(
    positions: Floats, distances: Floats, labels: Ints, weights: Floats, bandwidth: float
) -> list[Well]:
    """The minima in which the turbine really spends time."""
    if not len(positions) or not weights.sum() > 0:
        return []
    nearest = np.searchsorted((positions[1:] + positions[:-1]) / 2, distances)
    wells = []
    for index, position in enumerate(positions):
        inside = (nearest == index) & (np.abs(distances - position) < _WIDTH * bandwidth)
        share = float(weights[inside].sum() / weights.sum())
        if share >= MIN_SHARE:
            state = int(np.bincount(labels[inside], weights[inside]).argmax())
            wells.append(Well(float(position), state, share))
    return wells


def bistable_runs(wells: list[list[Well]]) -> list[tuple[int, int, int, int]]:
    """(first node, last node, state, state) for each run of two or more neighbouring nodes at
    which the same two states each have a well."""
    present = [{well.state for well in here} for here in wells]
    every = sorted(set().union(*present))
    runs = []
    for low, high in ((a, b) for a in every for b in every if a < b):
        both = np.array([{low, high} <= here for here in present], np.int8)
        starts, stops = np.flatnonzero(np.diff(both, prepend=0, append=0)).reshape(-1, 2).T
        runs += [(a, b - 1, low, high) for a, b in zip(starts, stops, strict=True) if b - a > 1]
    return sorted(runs)
