"""Which ten-minute records show the turbine running steadily."""

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.operation.ten_minutes import TenMinutes
from windash.operation.wind_bins import wind_bin
from windash.scada.physics import high_level

_IDLE_SHARE = 0.001  # of the highest power


def ten_minute_table(
    periods: TenMinutes, power_kw: Floats, wind_m_s: Floats, moving: Bools
) -> pd.DataFrame:
    """One row a record, over the samples that have both power and wind.

    `variance` is that of the wind within the ten minutes. A record is `logged`
    if it is complete and its sensors are `moving`, and `running` if also no stop is in or by it.
    """
    stopped = periods.count(is_idle(power_kw)) > 0
    if (lone := np.isfinite(power_kw) != np.isfinite(wind_m_s)).any():
        power_kw, wind_m_s = (np.where(lone, np.nan, values) for values in (power_kw, wind_m_s))
    wind = periods.mean(wind_m_s)
    logged = np.isfinite(wind) & moving
    gusts = periods.to_samples(wind)
    gusts -= wind_m_s
    table = {
        "day": periods.days,
        "power": periods.mean(power_kw),
        "wind_speed": wind,
        "bin": wind_bin(wind),
        "variance": periods.mean(np.square(gusts, out=gusts)),
        "logged": logged,
        "running": logged & ~with_neighbours(stopped),  # a neighbour may hold the ramp down or up
    }
    return pd.DataFrame(table)


def is_idle(power_kw: Floats) -> Bools:
    """Without power. Some meters show a trace of it at standstill."""
    return power_kw <= _IDLE_SHARE * np.fmax(high_level(power_kw), 0)


def with_neighbours(chosen: Bools) -> Bools:
    padded = np.pad(chosen, 1)
    return padded[:-2] | padded[1:-1] | padded[2:]
