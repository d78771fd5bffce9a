"""Several readings at one time, to one."""

import numpy as np

from windash.base import Floats
from windash.scada.clock.stamps import Longs
from windash.scada.grid import group_means


def merge_repeats(
    values: Floats, repeats: Longs, *, first_only: bool, is_angle: bool = False
) -> tuple[Floats, int]:
    """`values` ends with one further reading for each position in `repeats`. Changes it in place.

    Returns one value for each time, and the number of times whose readings really differ.
    """
    merged = values[: len(values) - len(repeats)]
    if not len(repeats):
        return merged, 0
    targets, which = np.unique(repeats, return_inverse=True)
    readings = np.concatenate([merged[targets], values[len(merged) :]])
    groups = np.concatenate([np.arange(len(targets)), which])
    valid = ~np.isnan(readings)
    readings, groups = readings[valid], groups[valid]
    first = np.full(len(targets), np.nan)
    present, earliest = np.unique(groups, return_index=True)
    first[present] = readings[earliest]
    unequal = np.unique(groups[readings != first[groups]])
    # Two exports of one reading may round it differently.
    apart = np.unique(groups[~np.isclose(readings, first[groups], rtol=1e-3, atol=1e-6)])
    if len(unequal) and not first_only:
        first[unequal] = group_means(readings, groups, len(targets), is_angle)[unequal]
    merged[targets] = first
    return merged, len(apart)


def spread(values: Floats, places: Longs, count: int) -> tuple[Floats, Longs]:
    """Readings that each belong to one of `count` times, laid out for `merge_repeats`."""
    again = np.ones(len(places), dtype=bool)
    again[np.unique(places, return_index=True)[1]] = False
    laid_out = np.full(count + np.count_nonzero(again), np.nan)
    laid_out[places[~again]] = values[~again]
    laid_out[count:] = values[again]
    return laid_out, places[again]
