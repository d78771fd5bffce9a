"""The levels that the controller holds: peaks of the running turbine's distributions."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.operation.signals import Signals
from windash.operation.wind_bins import BIN_M_S

_FEWEST = 6  # values that make a peak
_AMPLE = 144  # records: a day
_MOST_SAMPLES = 200_000
_PLATEAU_M_S, _PLATEAU_SHARE = 1.0, 0.025  # the curve rises by less than this over such a span
_LOWEST_PLATEAU_M_S = 10.0  # no turbine has been at rated power for long below this wind
_PEAK_WIDTHS = (0.005, 0.02)  # to either side, as a share of the level: tight and soft control
_PLATEAU_SLOPE = 0.005  # of the power, per m/s
_BOOST = 1.05  # some controllers go this far above rated power now and then
_PEAK_CONTRAST = 2.5  # of a peak's density to that beside it


@dataclass(frozen=True)
class SetPoints:
    """NaN for a level that the record does not show. Speeds are those of `speed_key`."""

    rated_power_kw: float = math.nan
    minimum_speed_rpm: float = math.nan
    rated_speed_rpm: float = math.nan
    fine_pitch_deg: float = math.nan
    speed_key: str | None = None


def find_set_points(signals: Signals, records: pd.DataFrame) -> SetPoints:
    """From the samples in which the turbine produces, and from its `ten_minute_means`."""
    steady = records[records["producing"]]
    rated_kw = _rated_power(steady)
    thinned = slice(None, None, 1 + len(signals.power) // _MOST_SAMPLES)
    power, speed, pitch = (v[thinned] for v in (signals.power, signals.speed, signals.pitch))
    load = power / np.fmax(rated_kw, signals.top_kw) if signals.top_kw > 0 else power * np.nan

    at_rated = steady["speed"][steady["power"] >= 0.99 * rated_kw].dropna()
    if len(at_rated) >= _FEWEST and at_rated.median() > 0:
        rated_speed = float(at_rated.median())
    else:
        rated_speed = _held_level(speed[load > 0.005], densest(speed[load > 0.7]), beside=-1)
    running = np.sort(speed[(load > 0.005) & np.isfinite(speed)])
    slowest = (densest(running[: int(share * len(running))]) for share in (0.3, 0.1, 0.03))
    held = (_held_level(running, s, beside=1) for s in slowest if not s > 0.9 * rated_speed)
    minimum_speed = next((level for level in held if level > 0), math.nan)
    fine_pitch = densest(pitch[(load > 0.25) & (load < 0.7)])
    return SetPoints(rated_kw, minimum_speed, rated_speed, fine_pitch, signals.speed_key)


def top_power(signals: Signals, records: pd.DataFrame, levels: SetPoints) -> float:
    """Rated power, or else the most that the turbine has shown it can make."""
    if levels.rated_power_kw > 0:
        return levels.rated_power_kw
    highest = records["power"][records["producing"]].nlargest(_FEWEST).min()
    return float(np.fmax(signals.top_kw, highest))


def densest(values: Floats) -> float:
    """The half-sample mode (Bickel and Frühwirth, 2006), which needs no width of bins."""
    values = np.sort(values[np.isfinite(values)])
    if len(values) < _FEWEST:
        return math.nan
    enough = max(len(values) // 10, _FEWEST)  # narrowing further would only follow the noise
    while (half := len(values) // 2) >= enough:
        first = int(np.argmin(values[half:] - values[:-half]))
        values = values[first : first + half + 1]
    return float(np.median(values))


def _held_level(values: Floats, level: float, beside: int) -> float:
    """`level`, if values crowd there and hardly pass it, coming from above (1) or below (−1)."""
    if not level > 0:
        return math.nan
    away = beside * (values / level - 1)
    for width in _PEAK_WIDTHS:
        near, apart = np.sum(np.abs(away) <= width), np.sum(np.abs(away - 3 * width) <= width)
        if near >= _FEWEST + _PEAK_CONTRAST * max(apart, np.sum(away < -3 * max(_PEAK_WIDTHS))):
            return level
    return math.nan


def _rated_power(steady: pd.DataFrame) -> float:
    """The highest level at which the power stays while the wind rises further."""
    power = np.sort(steady["power"].to_numpy())
    if len(power) < 2 * _FEWEST:
        return math.nan
    if steady["wind_speed"].isna().all():
        return _held_level(power, densest(power[power > 0.9 * power[-_FEWEST]]), beside=-1)
    # A few readings above the rest are no plateau, so work down from the top.
    measured = steady.dropna(subset="wind_speed")
    power, wind = measured["power"].to_numpy(), measured["wind_speed"].to_numpy()
    for top in np.sort(power)[::-1][_FEWEST // 2 :: _FEWEST][:20]:
        if np.sum(power > top * _BOOST) >= 2 * _FEWEST:  # a plateau down here is a limit
            break
        high = np.abs(power / top - 1) <= _PLATEAU_SHARE
        reached = np.quantile(wind[high], 0.1)
        for further in (1, 1.5, 2):
            beyond = wind >= max(reached + further * _PLATEAU_M_S, _LOWEST_PLATEAU_M_S)
            held, higher = high & beyond, beyond & (power > top * (1 + _PLATEAU_SHARE))
            near = beyond & (power > 0.9 * top)
            if held.sum() >= 2 * _FEWEST + 10 * higher.sum() and _is_level(wind[near], power[near]):
                if not _crowds(power[held]):
                    return float(np.quantile(power[held], 0.95))
                usual = power[beyond & (power > top / _BOOST)]
                return densest(usual if len(usual) > 5 * held.sum() else power[held])
    return math.nan


def _crowds(power: Floats) -> bool:
    """A few records that scatter are the end of the knee, and only their best are at rated."""
    low, high = np.quantile(power, (0.25, 0.75))
    return bool(len(power) >= _AMPLE or high - low < _PEAK_WIDTHS[0] * high)


def _is_level(wind: Floats, power: Floats) -> bool:
    windier = wind > np.median(wind)
    if not windier.any():
        return False
    # By the upper quartile, as a limit just below rated power may hold for much of the time.
    rise = np.quantile(power[windier], 0.75) - np.quantile(power[~windier], 0.75)
    run = np.median(wind[windier]) - np.median(wind[~windier])
    return bool(run >= BIN_M_S / 2 and rise < _PLATEAU_SLOPE * np.median(power) * run)
