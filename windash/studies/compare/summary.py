"""A record reduced to sums per day and wind bin: all that a comparison of energy needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError
from windash.scada.record import Record
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import channel_values

SLOT_S = 600
BIN_M_S = 0.5
COMPLETE_SHARE = 0.5  # of a slot's samples, as for an epoch


@dataclass(frozen=True)
class WindSummary:
    """`table` has a row for each `day` and `bin` (centred on `bin` × 0.5 m/s) that holds slots.

    A slot is ten minutes, or one sample where those are longer. `logged` counts the slots and
    `idle` sums the shares of them without power. The other columns are about the `count` slots of
    steady running. They are sums of `power`, `offset` (of the mean wind from the bin's centre),
    `variance` (of the wind within the slot), and their products such as `offset_power`.
    """

    table: pd.DataFrame
    slot_s: float
    density_known: bool  # the wind speeds are normalised to one air density

    @property
    def days(self) -> int:
        """The number of days on which the turbine ran."""
        return self.table["day"][self.table["count"] > 0].nunique()


@stage("Summing the energy by day and wind speed", uses=(*RECORD_FIELDS, "normalise_density"))
def wind_summary(analysis: Analysis) -> WindSummary:
    """The sums for one turbine and period: about 2 kB a day."""
    record = analysis.record
    power_kw, wind_m_s = power_and_wind(analysis)
    width = samples_per_slot(record.step_s)
    power, wind = in_slots(power_kw, width), in_slots(wind_m_s, width)
    present = np.isfinite(power) & np.isfinite(wind)
    samples = present.sum(axis=1)

    def mean(values: Floats | Bools) -> Floats:
        return np.sum(values, axis=1, where=present) / np.maximum(samples, 1)

    mean_wind, idle = mean(wind), mean(power <= 0)
    logged = (samples >= COMPLETE_SHARE * width) & ~frozen_slots(mean_wind)
    if not logged.any():
        raise InputError(
            "There are no ten minutes with both power and a wind speed that moves. If the two are "
            "logged at different times, choose a longer step."
        )
    bins = np.round(mean_wind / BIN_M_S)
    variance = mean((wind - mean_wind[:, None]) ** 2)
    terms = {"offset": mean_wind - bins * BIN_M_S, "variance": variance, "power": mean(power)}
    products = {
        f"{first}_{second}": terms[first] * terms[second]
        for first, second in (
            *(("offset", other) for other in terms),
            *(("variance", other) for other in ("variance", "power")),
        )
    }
    steady = logged & steady_slots(idle > 0)
    sums = {"count": np.ones(len(bins)), **terms, **products}
    slots = pd.DataFrame(
        {
            "day": slot_days(record),
            "bin": bins.astype(int),
            "logged": 1.0,
            "idle": idle,
            **{name: np.where(steady, values, 0) for name, values in sums.items()},
        }
    )
    table = slots[logged].groupby(["day", "bin"], as_index=False).sum()
    return WindSummary(table, width * record.step_s, analysis.settings.normalise_density)


def power_and_wind(analysis: Analysis) -> tuple[Floats, Floats]:
    """On the record's grid, with the wind normalised for air density if the settings say so."""
    power, wind = (analysis.source.key_of(role) for role in ("power", "wind_speed"))
    return channel_values(analysis, power), channel_values(analysis, wind)


def samples_per_slot(step_s: float) -> int:
    return max(1, round(SLOT_S / step_s))


def in_slots(values: np.ndarray, width: int) -> np.ndarray:
    """A view with one row for each whole slot."""
    return values[: len(values) // width * width].reshape(-1, width)


def slot_days(record: Record) -> NDArray[np.datetime64]:
    """The day on which each whole slot starts."""
    width = samples_per_slot(record.step_s)
    return record.time_at(np.arange(record.length // width) * width).astype("datetime64[D]")


def frozen_slots(mean_wind: Floats) -> Bools:
    """Three slots in a row with the very same wind, and their neighbours: a stuck anemometer."""
    same = np.abs(np.diff(mean_wind, prepend=np.nan, append=np.nan)) < 1e-9
    stuck = same[:-1] & same[1:] & (mean_wind > 0)
    return ~steady_slots(~steady_slots(stuck))


def running_slots(power: Floats) -> Bools:
    """The steady slots, from the power as [slot, sample]."""
    return steady_slots(np.count_nonzero(power <= 0, axis=1) > 0)


def steady_slots(stopped: Bools) -> Bools:
    """The slots with no stop in or beside them: a neighbour may hold the ramp down or up."""
    padded = np.pad(stopped, 1)
    return ~(padded[:-2] | padded[1:-1] | padded[2:])
