"""What the turbine did in each sample, from the levels of its signals."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.operation.set_points import SetPoints
from windash.operation.signals import Signals

_HALF_NORMAL_MEDIAN = 0.6745


class Mode(IntEnum):
    NO_DATA = 0
    CALM = 1
    STOPPED = 2
    STARTING = 3  # or stopping
    MINIMUM_SPEED = 4
    VARIABLE_SPEED = 5
    RATED_SPEED = 6
    PARTIAL_LOAD = 7  # the three above, where no speed tells them apart
    RATED_POWER = 8
    DERATED = 9
    STORM_CONTROL = 10
    STANDSTILL = 11  # calm or stopped, where no wind speed tells them apart


IDLE_MODES = (Mode.CALM, Mode.STOPPED, Mode.STANDSTILL)
SPEED_MODES = (Mode.MINIMUM_SPEED, Mode.VARIABLE_SPEED, Mode.RATED_SPEED)
NORMAL_MODES = (*SPEED_MODES, Mode.PARTIAL_LOAD, Mode.RATED_POWER, Mode.STORM_CONTROL)


def sample_modes(
    signals: Signals,
    levels: SetPoints,
    stopped: Bools,
    starting: Bools,
    derated: Bools,
    storm_controlled: Bools,
) -> NDArray[np.int8]:
    """The first rule that holds decides. A comparison with what is missing does not hold.

    The `signals` hold each sample's ten-minute wind, and `storm_controlled` is by record.
    """
    power, speed, periods = signals.power, signals.speed, signals.periods
    # A longer mean takes in more of the moments away from a set point.
    blur = float(np.interp(np.log(periods.step_s), np.log([10, 600]), [0, 1]))
    rated_kw = levels.rated_power_kw
    at_rated = power >= rated_kw * (1 - _play(power, rated_kw, 1, 0.01 + 0.05 * blur))
    lowest, highest = levels.minimum_speed_rpm, levels.rated_speed_rpm
    working = ~signals.idle & ~starting
    slow = speed <= lowest * (1 + _play(speed[working], lowest, -1, 0.005 + 0.02 * blur))
    fast = speed >= highest * (1 - _play(speed[working], highest, 1, 0.005 + 0.015 * blur))
    rules = {
        Mode.NO_DATA: np.isnan(power),
        Mode.STARTING: starting,
        Mode.STOPPED: stopped,
        Mode.STANDSTILL: signals.idle & np.isnan(signals.wind),
        Mode.CALM: signals.idle,
        Mode.DERATED: derated,
        Mode.RATED_POWER: at_rated,
        Mode.STORM_CONTROL: periods.to_samples(storm_controlled),
        Mode.MINIMUM_SPEED: slow,
        Mode.RATED_SPEED: fast,
        Mode.VARIABLE_SPEED: np.isfinite(speed),
    }
    modes = np.full(len(power), Mode.PARTIAL_LOAD, np.int8)
    for mode, holds in reversed(rules.items()):
        modes += (np.int8(mode) - modes) * holds  # far quicker than assigning through a mask
    return modes


def mode_counts(modes: NDArray[np.int8], edges: Ints) -> Ints:
    """The samples in each mode between each two `edges`, as [stretch, mode]."""
    count, inside = len(edges) - 1, modes[edges[0] : edges[-1]]
    # A mode lasts for many samples, so its runs are counted and not the samples.
    is_first = np.append(True, inside[1:] != inside[:-1])[: len(inside)]
    is_first[edges[edges < edges[-1]] - edges[0]] = True
    firsts = np.flatnonzero(is_first)
    cells = (np.searchsorted(edges - edges[0], firsts, "right") - 1) * len(Mode) + inside[firsts]
    counts = np.bincount(cells, np.diff(firsts, append=len(inside)), count * len(Mode))
    return counts.reshape(count, len(Mode)).astype(np.int64)


def _play(values: Floats, level: float, side: int, least: float) -> float:
    """How far a held signal strays, as a share. Beyond the set point lies nothing but that."""
    beyond = side * (values[:: 1 + len(values) // 200_000] / level - 1)
    beyond = beyond[beyond >= 0]
    spread = float(np.median(beyond)) / _HALF_NORMAL_MEDIAN if len(beyond) else 0.0
    return min(max(2 * spread, least), 0.06)
