"""The set points with their intervals, and the wind at which the turbine cuts in."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.operation.modes import NORMAL_MODES, Mode
from windash.operation.set_points import densest
from windash.settings import RECORD_FIELDS
from windash.stats.blocks import GROUPS, block_estimate, blocks_of, jackknife, leave_one_out
from windash.stats.estimate import Estimate
from windash.studies.analysis import Analysis, stage
from windash.studies.controller.groups import group_numbers
from windash.studies.controller.steady import steady_curve
from windash.studies.operation import operation, operation_table, set_points

UNITS = {
    "cut_in_wind_speed": "m/s",
    "rated_wind_speed": "m/s",
    "minimum_speed": "rpm",
    "rated_speed": "rpm",
    "rated_power": "kW",
    "fine_pitch": "°",
}
_HELD_SHARE, _HELD_DEG = 0.02, 0.5  # records this close to a set point show how it scatters
_LEAST_SHARE, _LEAST_DEG = 0.0005, 0.02  # standard errors for the resolution of sensors
_LIGHT_WINDS = np.arange(0, 8.01, 0.25)  # m/s; no turbine waits for more
_FEWEST_RECORDS = 6
_BLOCK_RECORDS = 18


@stage("Reading the set points", uses=(*RECORD_FIELDS, "normalise_density"))
def set_point_table(analysis: Analysis) -> pd.DataFrame:
    """`name`, `value`, `low`, `high` and `unit`. What the record does not show is NaN."""
    levels, records = set_points(analysis), operation_table(analysis)
    running = records[records["mode"].isin(NORMAL_MODES)]
    at_rated = running[running["mode"] == Mode.RATED_POWER]
    # Near rated wind, the means of ten minutes include lulls.
    strong = at_rated[~(at_rated["wind_speed"] < at_rated["wind_speed"].quantile(0.5))]
    fastest = strong if len(strong) >= _FEWEST_RECORDS else running
    found = {
        "cut_in_wind_speed": cut_in(records),
        "rated_wind_speed": steady_curve(analysis).rated_wind,
        "rated_power": _held(levels.rated_power_kw, strong, "power"),
        "minimum_speed": _held(levels.minimum_speed_rpm, running, "speed"),
        "rated_speed": _held(levels.rated_speed_rpm, fastest, "speed"),
        "fine_pitch": _held(levels.fine_pitch_deg, running, "pitch"),
    }
    if operation(analysis).fault:  # these rest on the power, or on its tie to the wind
        found |= dict.fromkeys(("cut_in_wind_speed", "rated_power"), Estimate())
    rows = [(name, of.value, of.low, of.high, UNITS[name]) for name, of in found.items()]
    return pd.DataFrame(rows, columns=["name", "value", "low", "high", "unit"])


def cut_in(records: pd.DataFrame) -> Estimate:
    """The ten-minute wind at which the turbine produces half of the time, stops aside."""
    light = records["wind_speed"].between(_LIGHT_WINDS[0], _LIGHT_WINDS[-1])
    records = records[light & records["mode"].isin((*NORMAL_MODES, Mode.CALM))]
    calm = (records["mode"] == Mode.CALM).to_numpy()
    if min(calm.sum(), (~calm).sum()) < _FEWEST_RECORDS:
        return Estimate()
    width = _LIGHT_WINDS[1]
    bins = (records["wind_speed"].to_numpy() / width).astype(int)
    cells = group_numbers(len(calm), _BLOCK_RECORDS) * len(_LIGHT_WINDS) + bins
    flat = np.stack([np.bincount(cells, of, GROUPS * len(_LIGHT_WINDS)) for of in (calm, None)])
    sums = flat.reshape(2, GROUPS, -1).astype(float)
    sums = sums[:, sums[1].any(axis=1)]
    winds = np.array([_halfway(*pair) for pair in zip(*leave_one_out(sums), strict=True)])
    if not np.isfinite(winds).all():
        return Estimate()
    nearby = np.abs(_LIGHT_WINDS - winds[0]) <= 1
    return replace(jackknife(winds, sums[1][:, nearby].sum(axis=1)), least_error=width / 8)


def _halfway(calm: Floats, records: Floats) -> float:
    """Where the share of calm records, made to fall with the wind, passes a half."""
    from scipy.optimize import isotonic_regression

    seen = records > 0
    if seen.sum() < 2:
        return math.nan
    shares = isotonic_regression(
        calm[seen] / records[seen], weights=records[seen], increasing=False
    ).x
    if not shares[0] > 0.5 > shares[-1]:
        return math.nan
    return float(np.interp(-0.5, -shares, _LIGHT_WINDS[seen] + _LIGHT_WINDS[1] / 2))


def _held(level: float, records: pd.DataFrame, channel: str) -> Estimate:
    """The error is from each day's commonest value near the level, and their distance from it."""
    is_pitch = channel == "pitch"
    reach, least = (
        (_HELD_DEG, _LEAST_DEG) if is_pitch else (_HELD_SHARE * level, _LEAST_SHARE * level)
    )
    near = ((records[channel] - level).abs() <= reach).to_numpy()
    values = records[channel].to_numpy()[near]
    days, firsts = np.unique(records["time"].to_numpy("M8[D]")[near], return_index=True)
    daily = np.array([densest(of_day) for of_day in np.split(values, firsts[1:])])
    if (seen := np.isfinite(daily)).sum() < 3:
        spread = math.sqrt(np.mean((values - level) ** 2)) if len(values) else reach / 2
        return Estimate(level, spread, math.inf, least)
    mean = block_estimate(np.mean, daily[seen], blocks_of(days[seen]))
    error = math.hypot(mean.error, (mean.value - level) / 2)
    return Estimate(level, error, mean.degrees_of_freedom, least)
