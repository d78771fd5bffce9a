"""The channels that show what a turbine does, as samples and as ten-minute means."""

from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.operation.frozen import frozen_stretches
from windash.operation.running import is_idle, with_neighbours
from windash.operation.ten_minutes import TenMinutes
from windash.scada.physics import high_level
from windash.scada.record import Record

_ZERO_C_K = 273.15
_PLAUSIBLE_AIR_C = (-60, 60)


def speed_key(keys: Container[str]) -> str | None:
    """The channel that shows how fast the rotor turns."""
    return next((key for key in ("rotor_speed", "generator_speed") if key in keys), None)


@dataclass(frozen=True)
class Signals:
    """In kW, m/s, rpm, degrees and °C. NaN where a channel is missing or frozen."""

    power: Floats
    wind: Floats
    speed: Floats
    pitch: Floats
    temperature: Floats
    speed_key: str | None
    periods: TenMinutes
    logged_power: Floats  # also where it is frozen

    @classmethod
    def of(cls, record: Record, channels: Container[str]) -> "Signals":
        shaft, missing = speed_key(channels), np.broadcast_to(np.nan, record.length)
        keys = ("power", "wind_speed", shaft, "pitch", "temperature")
        power, wind, speed, pitch, air = (
            record[key] if key and key in channels else missing for key in keys
        )
        frozen, logged = frozen_stretches(record), power
        power, wind, speed = (
            frozen[key].blanked(values) if key in frozen else values
            for key, values in zip(keys, (power, wind, speed), strict=False)
        )
        if "power" in frozen:  # no power at all is a stop, however long it lasts
            power = np.where(logged <= 0, logged, power)
        return cls(power, wind, speed, pitch, air, shaft, TenMinutes.of(record), logged)

    @cached_property
    def top_kw(self) -> float:
        """The scale of the power, also where the wind never reaches rated."""
        return high_level(self.power)

    @cached_property
    def idle(self) -> Bools:
        return is_idle(self.power)


def ten_minute_means(signals: Signals) -> pd.DataFrame:
    """A row a record.

    `equivalent_wind` has the same force in the record's usual air, going by the temperature. A
    record is `producing` if the turbine was never idle in it or beside it.
    """
    periods = signals.periods
    power, wind = periods.mean(signals.power), periods.mean(signals.wind)
    # Weather is often logged far less often than the rest.
    air = pd.Series(periods.mean(signals.temperature, least_share=0))
    air = air.where(air.between(*_PLAUSIBLE_AIR_C)).ffill(limit=6)
    thinning = (_ZERO_C_K + air.dropna().median()) / (_ZERO_C_K + air) if air.count() else air
    table = {
        "time": periods.times,
        "power": power,
        "wind_speed": wind,
        "equivalent_wind": wind * np.cbrt(thinning.fillna(1).to_numpy()),
        "speed": periods.mean(signals.speed),
        "pitch": periods.mean(signals.pitch),
        "temperature": air,
        "producing": np.isfinite(power) & ~with_neighbours(periods.count(signals.idle) > 0),
    }
    return pd.DataFrame(table)
