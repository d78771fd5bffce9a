"""Error codes. What cannot be proved wrong is kept."""

import numpy as np

from windash.base import Bools, Floats
from windash.scada.physics import high_level

# A healthy channel may pass through a small code, but does not sit on any of the others.
_CODES: tuple[float, ...] = (-99, -99.9, -99.99, -999, -999.9, -999.99, -999.25)
_CODES += (-9999, -9999.9, -9999.99, -99_999)
_CODES += (-999_999, -32_767, -32_768, 9999, 9999.9, 9999.99, 32_767, 65_535, 99_999, 999_999)
_SMALL_CODES = (999.99, 999.9, 999, 99.99, 99.9)
_LARGE_VALUED = ("power", "current", "generator_speed")
_HUGE = 1e30  # such as the largest 32-bit float
# The digits of codes that a logger scales like its readings: 65535 becomes 6553.5 or 655.35.
_INTEGER_LIMITS = np.array([3.2766, 3.2767, 3.2768, 6.5534, 6.5535, 2.147483647, 4.294967295])
_NINES = np.array([9.999, 9.9999, 9.99999, 9.999999])
_SLACK = 2e-7  # a code may have passed through a 32-bit float
_SAMPLE = 2000
_PILE = 5


def find_sentinels(values: Floats, role: str | None) -> tuple[Bools | None, list[float]]:
    """Where a column, in the file's unit, holds error codes, and which. It has no infinities."""
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    found: Bools | None = None
    codes: list[float] = []
    if max(-low, high) > _HUGE:
        found = np.abs(values) > _HUGE
        codes.append(float(values[found][0]))
    # 999 kW or 999 rpm can always be real, and so can any value that is often exceeded.
    small = [code for code in _SMALL_CODES if role not in _LARGE_VALUED and high > 0.999 * code]
    level = high_level(values) if small else 0
    for code in (*_CODES, *small):
        slack = _SLACK * abs(code)
        is_exceeded = code in small and found is None and level > 1.01 * code
        if is_exceeded or not low - slack <= code <= high + slack:
            continue
        hits = (values >= code - slack) & (values <= code + slack)
        if hits.any() and _is_code(values, hits, found, code, role):
            found = hits if found is None else found | hits
            codes.append(code)
    for code, is_limit in _scaled_codes(values if role else values[:0], low, high):
        if code not in codes and (is_limit or role):
            hits = np.abs(values - code) <= _SLACK * abs(code)
            if _is_scaled_code(values, hits, found, code, is_limit):
                found = hits if found is None else found | hits
                codes.append(code)
    return found, codes


def _scaled_codes(values: Floats, low: float, high: float) -> list[tuple[float, bool]]:
    """The extremes and the common values that have a code's digits, the largest first."""
    distinct, counts = np.unique(values[:: len(values) // _SAMPLE | 1], return_counts=True)
    suspects = np.append(distinct[counts > 2], (low, high))
    suspects = suspects[np.abs(suspects) >= 3]
    scales = np.sign(suspects) * 10 ** np.floor(np.log10(np.abs(suspects)))
    digits = np.append(_INTEGER_LIMITS, _NINES)
    matches = np.argwhere(np.abs((suspects / scales)[:, None] / digits - 1) <= _SLACK)
    found = {
        (float(f"{scales[at] * digits[n]:.10g}"), n < len(_INTEGER_LIMITS)) for at, n in matches
    }
    return sorted(found, key=lambda pair: -abs(pair[0]))


def _is_scaled_code(
    values: Floats, hits: Bools, known: Bools | None, code: float, is_limit: bool
) -> bool:
    """A code stands clear of the readings, or piles up on a limit's digits, as no setpoint does."""
    ratios = values[~hits if known is None else ~(hits | known)] / code
    count, near = np.count_nonzero(hits), ratios[np.abs(ratios - 1) < 0.4]
    if not is_limit:
        is_varied = len(np.unique(ratios[:: len(ratios) // _SAMPLE | 1])) >= 10
        is_clear = not len(near) or (count >= _PILE and not (ratios > 0.95).any())
        return bool(is_clear and (is_varied or not -50 < code < 1e4))
    if not len(near):
        return True
    usual = np.median(np.unique(near, return_counts=True)[1])
    return bool(count >= _PILE * usual)


def _is_code(
    values: Floats, hits: Bools, known: Bools | None, code: float, role: str | None
) -> bool:
    others = ~hits if known is None else ~(hits | known)

    def between(low: float, high: float) -> int:
        ends = sorted((low * code, high * code))
        return int(np.count_nonzero(others & (values >= ends[0]) & (values <= ends[1])))

    if code in _SMALL_CODES:
        # Without a role, a column may be a percentage or a list of status numbers.
        plain = role is not None or (code > 100 and bool((values[others] % 1 > 0).any()))
        return plain and not between(0.6, 1.5)
    count = int(np.count_nonzero(hits))
    near_codes = sum(
        int(np.count_nonzero(values == other))
        for other in _CODES
        if 0 < abs(other / code - 1) < 0.2
    )
    neighbours = between(0.8, 1.2) - near_codes
    return neighbours <= 0 or count > max(4, neighbours)
