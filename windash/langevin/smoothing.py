"""A moving mean that is centred exactly and does not fill gaps."""

import math

import numpy as np

from windash.base import Floats
from windash.compiled import kernel
from windash.langevin.samples import read_only
from windash.parallel import in_parallel

_FRESH_SUM_EVERY = 4096  # samples, so that rounding errors cannot pile up
_A_THREAD = 64 * _FRESH_SUM_EVERY


def centred_mean(values: Floats, window: float) -> Floats:
    """The mean over `window` samples around each measured one; the ends may count in part.

    It is missing where less than half of the window was measured.
    """
    if window <= 1:
        return values
    if window > 2 * len(values):
        return np.full(len(values), np.nan)
    result = np.empty(len(values))
    values = read_only(np.ascontiguousarray(values, np.float64))
    firsts = range(0, len(values), _A_THREAD)
    in_parallel(lambda first: _slide(values, float(window), first, result), firsts)
    return result


@kernel()
def _slide(values: Floats, window: float, first: int, result: Floats) -> None:
    reach = math.ceil((window - 1) / 2)
    end_weight = (window - 1) / 2 - (reach - 1)
    # Of the measured samples before each place; place 0 is `reach` before the stretch.
    totals, counts = np.zeros((2, min(_FRESH_SUM_EVERY, len(values)) + 2 * reach + 1))
    for start in range(first, min(first + _A_THREAD, len(values)), _FRESH_SUM_EVERY):
        size, total, count = min(_FRESH_SUM_EVERY, len(values) - start), 0.0, 0.0
        for place in range(size + 2 * reach):
            index = start - reach + place
            if 0 <= index < len(values) and math.isfinite(values[np.uint64(index)]):
                total, count = total + values[np.uint64(index)], count + 1
            totals[place + 1], counts[place + 1] = total, count
        own, means = values[start : start + size], result[start : start + size]
        later_totals, later_counts = totals[2 * reach :], counts[2 * reach :]
        for i in range(size):  # a blend of the window without its two ends, and with them
            weight = (1 - end_weight) * (later_counts[i] - counts[i + 1])
            weight += end_weight * (later_counts[i + 1] - counts[i])
            total = (1 - end_weight) * (later_totals[i] - totals[i + 1])
            total += end_weight * (later_totals[i + 1] - totals[i])
            is_enough = (weight >= window / 2 - 1e-9) & (own[i] - own[i] == 0)
            means[i] = total / weight if is_enough else np.nan
