"""Error codes and spikes. What cannot be proved wrong is kept."""

import numpy as np

from windash.base import Bools, Floats
from windash.scada.physics import high_level
from windash.scada.runs import runs

# A healthy channel may pass through a small code, but does not sit on any of the others.
_CODES: tuple[float, ...] = (-99, -99.9, -99.99, -999, -999.9, -999.99, -999.25)
_CODES += (-9999, -9999.9, -9999.99, -99_999)
_CODES += (-999_999, -32_767, -32_768, 9999, 9999.9, 9999.99, 32_767, 65_535, 99_999, 999_999)
_SMALL_CODES = (999.99, 999.9, 999, 99.99, 99.9)
_LARGE_VALUED = ("power", "current", "generator_speed")
_HUGE = 1e30  # such as the largest 32-bit float
# In our units. Wide enough for any turbine and any weather.
_POSSIBLE = {
    "wind_speed": (-1, 75),
    "pitch": (-180, 360),
    "air_density": (0.5, 2),
    "temperature": (-70, 70),
    "pressure": (500, 1200),
}
# A value below these is never a spike: a record may be calm but for one gust.
_SPIKE_FLOOR = {"power": 1000, "current": 1000, "rotor_speed": 30, "generator_speed": 2500}
_SPIKE_SAMPLES = 5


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
        slack = 2e-7 * abs(code)  # a code may have passed through a 32-bit float
        is_exceeded = code in small and found is None and level > 1.01 * code
        if is_exceeded or not low - slack <= code <= high + slack:
            continue
        hits = (values >= code - slack) & (values <= code + slack)
        if hits.any() and _is_code(values, hits, found, code, role):
            found = hits if found is None else found | hits
            codes.append(code)
    return found, codes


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


def find_spikes(values: Floats, role: str) -> tuple[Bools | None, bool]:
    """Where a role's values, in our unit, cannot be real; and whether the unit looks wrong."""
    if role not in _POSSIBLE and role not in _SPIKE_FLOOR:
        return None, False
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if role in _POSSIBLE:
        least, most = _POSSIBLE[role]
        if not (low < least or high > most):
            return None, bool(role == "wind_speed" and high > 45 and high_level(values, 0.5) > 25)
        outside = (values < least) | (values > most)
        valid = np.count_nonzero(~np.isnan(values))
        # Many values, and all different, are a wrong unit; a faulty sensor repeats itself.
        varied = len(np.unique(values[outside][:10_000])) > max(3, min(0.02 * valid, 1000))
        wrong_unit = bool(varied and np.count_nonzero(outside) > 0.2 * valid)
        return (None, True) if wrong_unit else (outside, False)
    level = max(high_level(values), 0)
    wrong_unit = role == "power" and (level > 30_000 or 0 < level < 20)
    if not max(-low, high) > max(2 * level, _SPIKE_FLOOR[role]):
        return None, wrong_unit
    size = np.abs(values)
    level = high_level(size, 0.98)
    tail = np.append(level, np.sort(size[size > level]))
    # A spike stands clear of everything below it; real extremes are reached through lesser values.
    leaps = np.flatnonzero((tail[1:] > 2 * tail[:-1]) & (tail[1:] > _SPIKE_FLOOR[role]))
    if not len(leaps):
        return None, wrong_unit
    base = tail[leaps[0]]
    spikes = size > base
    has_run = base > _SPIKE_FLOOR[role] / 4  # the turbine has shown what it can do
    if not has_run:
        spikes &= size > 8 * _SPIKE_FLOOR[role]
    for start, end in zip(*runs(spikes), strict=True):
        if end - start > _SPIKE_SAMPLES and size[start:end].min() < 4 * base:
            spikes[start:end] = False
    return (spikes if spikes.any() else None), wrong_unit and not spikes.any()
