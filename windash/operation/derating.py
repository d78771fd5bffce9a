"""Power held below what the wind would give: at a flat limit, or by pitching."""

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.operation.normal_curve import Usual
from windash.operation.spells import as_mask, bridged, lasting, sums
from windash.scada.runs import runs

_FLAT = 0.004  # of the highest power, from one record to the next
_FLAT_AT_LOW_POWER = 0.015  # of the power itself
_FLAT_RECORDS, _FLAT_RECORDS_WITHOUT_WIND = 3, 9
_BELOW_RATED = 0.975
_CLEAR = 3.0  # times the scatter of a record
_AT_LIMIT = 0.012  # of the highest power
_LONGEST_LULL = 144  # records, over which a limit that shows on both sides is taken to have stayed
_FEELS_LIMIT = 0.75  # gusts reach the limit in a wind that gives this share of it
_PITCH_BINS, _RAISED_PITCH_DEG = 25, 2.0


def flat_records(records: pd.DataFrame, top_kw: float) -> Bools:
    """Producing below `top_kw`, and as much as in the record before or after."""
    power = records["power"].to_numpy()
    below = (power > 0.02 * top_kw) & (power < _BELOW_RATED * top_kw)
    flat_kw = np.minimum(_FLAT * top_kw, _FLAT_AT_LOW_POWER * power[1:])
    same = (np.abs(np.diff(power)) <= flat_kw) & below[1:] & below[:-1]
    fewest = _FLAT_RECORDS if records["wind_speed"].count() else _FLAT_RECORDS_WITHOUT_WIND
    same = lasting(same, fewest - 1)
    return np.append(same, False) | np.insert(same, 0, False)


def flat_limits(records: pd.DataFrame, usual: Usual, top_kw: float) -> Floats:
    """The limit in each record that it holds down; NaN elsewhere."""
    power, expected = records["power"].to_numpy(), usual.expected_kw
    short = expected - power > np.maximum(_CLEAR * usual.scatter_kw, 0.02 * top_kw)
    short &= ~usual.in_storm
    firsts, ends = runs(flat_records(records, top_kw))
    if np.isfinite(expected).any():
        clear = sums(short, firsts, ends) >= np.minimum((ends - firsts) / 2, 2 * _FLAT_RECORDS)
        firsts, ends = firsts[clear], ends[clear]

    limits, tolerance = np.full(len(power), np.nan), _AT_LIMIT * top_kw
    for first, end in zip(firsts, ends, strict=True):
        if np.isfinite(limits[first:end]).all():
            continue
        level = float(np.median(power[first:end]))
        if np.quantile(np.abs(power[first:end] - level), 0.9) > tolerance:
            continue  # a slow creep
        if not _resists_wind(power[first:end], expected[first:end], top_kw):
            continue
        at_limit = np.abs(power - level) <= tolerance
        # A lull neither shows the limit nor speaks against it.
        lull = ~(power > level + tolerance) & ~(short & (power < level - 4 * tolerance))
        left = first - _reach(at_limit[:first][::-1], lull[:first][::-1], short[:first][::-1])
        right = end + _reach(at_limit[end:], lull[end:], short[end:])
        limits[left:right] = np.where(np.isnan(limits[left:right]), level, limits[left:right])
    felt = (expected > _FEELS_LIMIT * limits) | (power > limits - tolerance)
    return np.where(felt & (power > 0), limits, np.nan)


def _resists_wind(power: Floats, expected: Floats, top_kw: float) -> bool:
    """In a steady wind the power is flat by chance, unless it stays so for long."""
    if len(power) >= _FLAT_RECORDS_WITHOUT_WIND:
        return True
    if expected.min() > 0.95 * top_kw:  # at the knee, gusts alone take a few percent
        exactly_flat = np.ptp(power) < _FLAT / 4 * top_kw
        return bool(len(power) >= 2 * _FLAT_RECORDS or power.max() < 0.9 * top_kw or exactly_flat)
    return bool(np.ptp(expected) > 4 * np.ptp(power) + 0.01 * top_kw)


def _reach(at_limit: Bools, lull: Bools, short: Bools) -> int:
    """How many of the records that follow still lie under the limit."""
    last = 0
    for index in range(len(lull)):
        if not lull[index] or index - last > _LONGEST_LULL:
            break
        if at_limit[index] and (short[index] or index == last):
            last = index + 1
    return last


def raised_pitch(records: pd.DataFrame, usual: Usual, top_kw: float) -> Bools:
    """Below the curve, with the pitch above its usual angle for that power.

    Some controllers always pitch in light wind and near rated, so that angle is learnt.
    """
    power, pitch = records["power"].to_numpy(), records["pitch"].to_numpy()
    shortfall = (usual.expected_kw - power) / usual.scatter_kw
    load = np.floor(_PITCH_BINS * power / top_kw)
    on_curve = records["producing"].to_numpy() & (shortfall < 1) & np.isfinite(pitch)
    low = (shortfall > _CLEAR) & (power < 0.95 * top_kw) & ~usual.in_storm
    if not (on_curve.any() and low.any()):
        return np.zeros(len(power), bool)
    angles = pd.Series(pitch[on_curve]).groupby(load[on_curve]).quantile(0.95)
    low[low] = pitch[low] > np.interp(load[low], angles.index, angles) + _RAISED_PITCH_DEG
    return low


def pitched_down(raised: Bools, low: Bools, free: Bools) -> Bools:
    """Spells of low power in most of which the pitch is raised. Brief ones are short stops."""
    firsts, ends = runs(bridged(raised | low, 1, free))
    count = sums(raised, firsts, ends)
    mostly = (count >= _FLAT_RECORDS) & (count >= (ends - firsts) / 2)
    return as_mask(firsts[mostly], ends[mostly], len(raised))
