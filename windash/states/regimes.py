"""What the turbine did in each epoch, judged by levels alone. It only serves to name states."""

from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats

_IDLE_POWER_SHARE = 0.01  # of the record's highest power, for both mean and deviation
_IDLE_SPEED_SHARE = 0.2  # where there is no power
WORKING_WIND_M_S = 5.0  # above any turbine's cut-in
_LOWEST_RATED_WIND_M_S = 9.0
_RATED_SHARE = 0.93
_RUN_UP_VARIATION = 0.3  # of the speed; gusts alone do not vary it this much
_USUAL_TURBULENCE = 0.08  # where there is no wind speed


class Regime(IntEnum):
    UNKNOWN = 0
    IDLING = 1
    STOPPED = 2
    STARTING = 3
    RATED = 4
    LIMITED = 5
    FIXED = 6
    VARIABLE = 7
    PARTIAL = 8  # producing below rated power, with no speed to say how


STANDSTILL = (Regime.IDLING, Regime.STOPPED)


def speed_key(keys: pd.Index | tuple[str, ...]) -> str | None:
    """The channel that shows how fast the rotor turns."""
    return next((key for key in ("rotor_speed", "generator_speed") if key in keys), None)


def epoch_regimes(means: pd.DataFrame, deviations: pd.DataFrame) -> NDArray[np.int64]:
    """A `Regime` for each epoch. A comparison with a channel that is missing is false."""

    def level(table: pd.DataFrame, key: str | None) -> Floats:
        return table[key].to_numpy() if key in table else np.full(len(table), np.nan)

    def variation(key: str | None) -> Floats:
        return level(deviations, key) / np.where(level(means, key) > 0, level(means, key), np.nan)

    shaft = speed_key(means.columns)
    power, wind, speed = (level(means, key) for key in ("power", "wind_speed", shaft))
    top_kw = _highest(power)
    turbulence = np.where(np.isnan(wind), _USUAL_TURBULENCE, variation("wind_speed"))
    idle = np.where(
        np.isnan(power),
        speed < _IDLE_SPEED_SHARE * _highest(speed),
        (power <= 0) & (top_kw <= 0)
        | (np.maximum(power, level(deviations, "power")) < _IDLE_POWER_SHARE * top_kw),
    )
    # Left to the wind, power varies two to three times as much as it, and speed half as much.
    held_power = variation("power") < 0.4 * np.minimum(turbulence, 0.15)
    held_speed = variation(shaft) < 0.2 * np.minimum(turbulence, 0.15)
    at_top = (power > _RATED_SHARE * top_kw) & ~(wind < _LOWEST_RATED_WIND_M_S)
    rules = {
        Regime.STOPPED: idle & (wind > WORKING_WIND_M_S),
        Regime.IDLING: idle,
        Regime.STARTING: variation(shaft) > _RUN_UP_VARIATION,
        Regime.RATED: held_power & at_top,
        Regime.LIMITED: held_power,
        Regime.FIXED: held_speed,
        Regime.VARIABLE: np.isfinite(speed),
        Regime.PARTIAL: np.isfinite(power),
    }
    return np.select(list(rules.values()), [int(regime) for regime in rules], int(Regime.UNKNOWN))


def _highest(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, 0.995)) if len(known) else np.nan
