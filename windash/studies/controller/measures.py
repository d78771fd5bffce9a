"""From two profiles to daily series: each setting of the controller, against the reference's.

Cut-in and rated wind are not among them, because they move with the anemometer.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.scada.physics import torque_knm
from windash.studies.controller.profile import (
    PITCH,
    PLATEAU,
    PLATEAU_SPEED,
    RESPONSE,
    SPEED,
    WIND,
    Profile,
)

UNITS = {
    "rated_power": "kW",
    "minimum_speed": "rpm",
    "rated_speed": "rpm",
    "fine_pitch": "°",
    "torque": "kN·m",
    "pitch": "°",
    "response_time": "s",
}
# The smallest changes that matter. Weather and sensors move real turbines by less.
_LEAST_SHARE = {"rated_power": 0.025, "minimum_speed": 0.02, "rated_speed": 0.01}
_LEAST_TORQUE_PERCENT = 7.0  # some controllers follow the air's density, which moves by ±5%
_LEAST_RESPONSE_S, _LEAST_RESPONSE_SHARE = 2.0, 0.25
# Shares of the highest power, and the least change in degrees. Nearer to rated power, the mean
# pitch of ten minutes follows the turbulence.
_PITCH_ZONES = (
    ("fine_pitch", 0.2, 0.55, 0.5),
    ("pitch", 0.05, 0.2, 1.0),
    ("pitch", 0.55, 0.8, 1.0),
)
_HELD_SLOPE = 0.04  # of ln speed against ln power
_PLATEAU_SLOPE = 0.015  # as a share, per m/s
_LAW_SLOPES = (0.15, 0.55)  # a third for the ideal law
_FEWEST_RECORDS = 3  # in a day


@dataclass(frozen=True)
class Measure:
    """By day, the `deviation` from `level`, in the quantity's unit or for torque in percent, and
    the number of `records` behind it.

    `at` is the speed (rpm) of a torque, the power (kW) of a pitch or the wind (m/s) of a response.
    """

    quantity: str
    level: float
    least: float
    reference: pd.DataFrame
    test: pd.DataFrame
    at: float = math.nan


class _Pair:
    """One curve of two profiles, in the bins that both have."""

    def __init__(self, curve: int, reference: Profile, test: Profile) -> None:
        self.rows = [of.table[of.table["curve"] == curve] for of in (reference, test)]
        self.whole, other = (_typical(rows) for rows in self.rows)
        self.first, self.second = self.whole.align(other, join="inner", axis=0)

    def daily(
        self, chosen: pd.Series, convert: Callable[[Floats], Floats] = np.asarray
    ) -> list[pd.DataFrame]:
        """For each profile, the days' median distance from the reference's curve in these bins."""
        tables = []
        for rows in self.rows:
            rows = rows[np.isin(rows["bin"].to_numpy(), chosen.index[chosen])]
            distance = rows["y"] - np.interp(rows["x"], self.whole["x"], self.whole["y"])
            days, of_day = np.unique(rows["day"].to_numpy(), return_inverse=True)
            deviation = convert(distance.groupby(of_day).median().to_numpy())
            records = np.bincount(of_day, rows["records"])
            table = pd.DataFrame({"deviation": deviation, "records": records}, index=days)
            tables.append(table[records >= _FEWEST_RECORDS])
        return tables

    def sloping(self, low: float, high: float) -> pd.Series:
        return self.first["slope"].between(low, high) & self.second["slope"].between(low, high)

    def middle(self, chosen: pd.Series) -> tuple[float, float]:
        """A point of the reference's curve in the middle of these bins."""
        x = float(self.first["x"][chosen].median())
        return x, float(np.interp(x, self.whole["x"], self.whole["y"]))


def measures(reference: Profile, test: Profile) -> list[Measure]:
    """A quantity can have several, from different parts of the curves."""
    test = test.with_speeds_of(reference.shaft)
    return [
        *_at_rated_power("rated_power", _Pair(PLATEAU, reference, test)),
        *_at_rated_power("rated_speed", _Pair(PLATEAU_SPEED, reference, test)),
        *_speeds(_Pair(SPEED, reference, test)),
        *_pitches(_Pair(PITCH, reference, test)),
        *_responses(_Pair(RESPONSE, reference, test)),
    ]


def output_percent(reference: Profile, test: Profile) -> float:
    """Roughly, the change of power at equal wind below rated; NaN if it is not known."""
    pair = _Pair(WIND, reference, test)
    load = np.exp(pair.first["x"] - pair.whole["x"].max())
    middle = load.between(0.15, 0.7) & pair.sloping(*_LAW_SLOPES)
    if not middle.any():
        return math.nan
    before, after = pair.daily(middle)
    if before.empty or after.empty:
        return math.nan
    wind = after["deviation"].median() - before["deviation"].median()
    return float(-100 * wind / pair.first["slope"][middle].median())


def _typical(rows: pd.DataFrame) -> pd.DataFrame:
    bins = rows.groupby("bin")
    curve = bins[["x", "y"]].median()[bins.size() >= 2].astype(float)
    return curve.assign(slope=np.gradient(curve["y"], curve["x"]) if len(curve) > 1 else 0.0)


def _held(quantity: str, pair: _Pair, chosen: pd.Series, fewest_bins: int = 2) -> Iterator[Measure]:
    if chosen.sum() >= fewest_bins:
        level = math.exp(pair.middle(chosen)[1])
        before, after = pair.daily(chosen, lambda apart: level * np.expm1(apart))
        yield Measure(quantity, level, _LEAST_SHARE[quantity] * level, before, after)


def _at_rated_power(quantity: str, pair: _Pair) -> Iterator[Measure]:
    yield from _held(quantity, pair, pair.sloping(-_PLATEAU_SLOPE, _PLATEAU_SLOPE), fewest_bins=1)


def _speeds(pair: _Pair) -> Iterator[Measure]:
    flat, speed = pair.sloping(-_HELD_SLOPE, _HELD_SLOPE), pair.first["y"]
    top, bottom = pair.whole["y"].max(), pair.whole["y"].min()
    is_top = speed > top - 0.03
    # In light wind alone, the highest speed that is held may be the minimum.
    carries_load = pair.first["x"] > pair.whole["x"].min() + math.log(10)
    yield from _held("minimum_speed", pair, flat & ~is_top & (speed < bottom + 0.03))
    yield from _held("rated_speed", pair, flat & is_top & carries_load)
    law = pair.sloping(*_LAW_SLOPES)
    if law.sum() >= 3:
        # Gusts reach rated speed from the law's upper end, where some controllers then hold it.
        law &= law.cumsum() <= max(3, 0.75 * law.sum())
        power_kw, speed_rpm = np.exp(pair.middle(law))
        # Less speed at equal power is more power, and so more torque, at equal speed.
        slope = pair.first["slope"][law].median()
        before, after = pair.daily(law, lambda apart: 100 * np.expm1(-apart / slope))
        level = float(torque_knm(np.array([power_kw]), np.array([speed_rpm]))[0])
        yield Measure("torque", level, _LEAST_TORQUE_PERCENT, before, after, float(speed_rpm))


def _pitches(pair: _Pair) -> Iterator[Measure]:
    load = np.exp(pair.first["x"] - pair.whole["x"].max())
    for quantity, low, high, least in _PITCH_ZONES:
        if (zone := load.between(low, high)).sum() >= 2:
            power, level = pair.middle(zone)
            before, after = pair.daily(zone)
            yield Measure(quantity, level, least, before, after, math.exp(power))


def _responses(pair: _Pair) -> Iterator[Measure]:
    """Apart for a free and for a held speed. In between, the turbulence decides."""
    even, slow = pair.first["slope"].abs() <= 4, pair.first["y"] >= 3
    for zone in (even & slow, even & ~slow):
        if zone.any():
            wind, level = pair.middle(zone)
            before, after = pair.daily(zone)
            least = max(_LEAST_RESPONSE_S, _LEAST_RESPONSE_SHARE * level)
            yield Measure("response_time", level, least, before, after, wind)
