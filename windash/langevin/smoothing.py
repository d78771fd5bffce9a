"""A moving mean that is centred exactly and does not fill gaps."""

import numpy as np

from windash.base import Floats

_CHUNK = 32_768


def centred_mean(values: Floats, window: float) -> Floats:
    """The mean over `window` samples around each measured one; the ends may count in part.

    It is missing where less than half of the window was measured.
    """
    if window <= 1:
        return values
    reach = int(np.ceil((window - 1) / 2))
    end_weight = (window - 1) / 2 - (reach - 1)

    def window_sums(of: Floats) -> Floats:
        running = np.cumsum(of)
        inner = running[2 * reach - 1 : -1] - running[: -2 * reach]
        return inner + end_weight * (of[: -2 * reach] + of[2 * reach :])

    result = np.empty(len(values))
    for start in range(0, len(values), _CHUNK):
        stop = min(start + _CHUNK, len(values))
        part = np.full(stop - start + 2 * reach, np.nan)
        first, last = max(start - reach, 0), min(stop + reach, len(values))
        part[first - start + reach : last - start + reach] = values[first:last]
        missing = ~np.isfinite(part)
        weights: Floats | float = window
        if missing.any():
            part[missing] = 0
            weights = window_sums(1.0 - missing)
            weights[(weights < window / 2) | missing[reach:-reach]] = np.nan
        result[start:stop] = window_sums(part) / weights
    return result
