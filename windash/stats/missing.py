"""Sums and medians of values among which some are missing."""

import numpy as np

from windash.base import Floats, Ints


def known_totals(values: Floats, firsts: Ints) -> tuple[Floats, Ints]:
    """The sum and the number of the finite values from each of the rising `firsts` to the next.

    Most runs are whole, so only those whose sum is not finite are searched for gaps.
    """
    if len(firsts) == len(values):
        known = np.isfinite(values)
        return np.where(known, values, 0.0), known.astype(np.int64)
    counts = np.diff(firsts, append=len(values))
    with np.errstate(invalid="ignore"):
        sums = np.add.reduceat(values, firsts, dtype=float)
    if (broken := ~np.isfinite(sums)).any():
        values, sizes = values[np.repeat(broken, counts)], counts[broken]
        known, firsts = np.isfinite(values), np.cumsum(sizes) - sizes
        sums[broken] = np.add.reduceat(np.where(known, values, 0.0), firsts)
        counts[broken] = np.add.reduceat(known, firsts, dtype=np.int32)
    return sums, counts


def known_median(values: Floats, fewest: int = 1) -> Floats:
    """Of each row without its NaN, if so many are left. `np.nanmedian` is slower, and warns."""
    ranked, known = np.sort(values), np.count_nonzero(~np.isnan(values), axis=1)
    rows = np.arange(len(values))
    middle = (ranked[rows, (known - 1) // 2] + ranked[rows, known // 2]) / 2
    return np.where(known >= fewest, middle, np.nan)
