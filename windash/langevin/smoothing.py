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
    result = np.empty(len(values))
    values = read_only(np.ascontiguousarray(values, np.float64))
    firsts = range(0, len(values), _A_THREAD)
    in_parallel(lambda first: _slide(values, float(window), first, result), firsts)
    return result


@kernel()
def _sample(values: Floats, index: int) -> tuple[float, float]:
    """The value and 1, or two zeros where there is none."""
    value = values[index] if 0 <= index < len(values) else np.nan
    return (value, 1.0) if math.isfinite(value) else (0.0, 0.0)


@kernel()
def _slide(values: Floats, window: float, first: int, result: Floats) -> None:
    reach = math.ceil((window - 1) / 2)
    end_weight = (window - 1) / 2 - (reach - 1)
    for start in range(first, min(first + _A_THREAD, len(values)), _FRESH_SUM_EVERY):
        total = count = 0.0  # of the samples between the window's two ends
        for index in range(max(start - reach + 1, 0), min(start + reach, len(values))):
            value, known = _sample(values, index)
            total, count = total + value, count + known
        before, has_before = _sample(values, start - reach)
        for i in range(start, min(start + _FRESH_SUM_EVERY, len(values))):
            after, has_after = _sample(values, i + reach)
            weight = count + end_weight * (has_before + has_after)
            is_enough = weight >= window / 2 and math.isfinite(values[i])
            result[i] = (total + end_weight * (before + after)) / weight if is_enough else np.nan
            before, has_before = _sample(values, i - reach + 1)
            total, count = total + (after - before), count + (has_after - has_before)
