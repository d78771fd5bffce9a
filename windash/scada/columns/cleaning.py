"""Spikes and impossible values. What cannot be proved wrong is kept."""

import numpy as np

from windash.base import Bools, Floats
from windash.scada.physics import high_level
from windash.scada.runs import runs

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
