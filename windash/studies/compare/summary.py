"""A record reduced to sums per day and wind bin: all that a comparison of energy needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError
from windash.scada.record import Record
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage

SLOT_S = 600
BIN_M_S = 0.5
FEWEST_SAMPLES_FOR_TURBULENCE = 5
_COMPLETE_SHARE = 0.8


@dataclass(frozen=True)
class WindSummary:
    """`table` has a row for each `day` and `bin` (centred on `bin` × 0.5 m/s) that holds slots.

    A slot is ten minutes, or one sample where those are longer. `logged` counts the slots and
    `idle` sums the shares of them without power. The other columns are about the `count` slots of
    steady running. They are sums of `power`, `offset` (of the mean wind from the bin's centre),
    `variance` (of the wind within the slot), their products such as `offset_power`, and
    `roughness` (the logarithm of the power's squared steps over the wind's variance).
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
    source, record = analysis.source, analysis.record
    power, wind = (record[source.key_of(role)] for role in ("power", "wind_speed"))
    normalise = analysis.settings.normalise_density
    if normalise:
        wind = wind * np.cbrt(record[source.key_of("air_density")] / 1.225)
    return summarise(record, power, wind, density_known=normalise)


def summarise(
    record: Record, power_kw: Floats, wind_m_s: Floats, density_known: bool = False
) -> WindSummary:
    """Sum these series, which lie on the grid of `record`."""
    width = samples_per_slot(record.step_s)
    power, wind = in_slots(power_kw, width), in_slots(wind_m_s, width)
    present = np.isfinite(power) & np.isfinite(wind)
    samples = present.sum(axis=1)
    logged = samples >= _COMPLETE_SHARE * width
    if not logged.any():
        raise InputError(
            "There are no ten minutes with both power and wind speed. If they are logged at "
            "different times, choose a longer step."
        )

    def mean(values: Floats | Bools) -> Floats:
        return np.sum(values, axis=1, where=present) / np.maximum(samples, 1)

    mean_wind, idle = mean(wind), mean(power <= 0)
    bins = np.round(mean_wind / BIN_M_S)
    variance, roughness = np.zeros(len(bins)), np.zeros(len(bins))
    if width >= FEWEST_SAMPLES_FOR_TURBULENCE:
        variance = mean((wind - mean_wind[:, None]) ** 2)
        steps = np.nansum(np.diff(power) ** 2, axis=1) / np.maximum(samples - 1, 1)
        roughness = np.log((steps + 1e-2) / (variance + 1e-3))
    terms = {"offset": mean_wind - bins * BIN_M_S, "variance": variance, "power": mean(power)}
    products = {
        f"{first}_{second}": terms[first] * terms[second]
        for first, second in (
            *(("offset", other) for other in terms),
            *(("variance", other) for other in ("variance", "power")),
        )
    }
    steady = logged & steady_slots(idle > 0)
    sums = {"count": 1.0, **terms, **products, "roughness": roughness}
    slots = pd.DataFrame(
        {
            "day": record.time_at(np.arange(len(bins)) * width).astype("datetime64[D]"),
            "bin": bins.astype(int),
            "logged": 1.0,
            "idle": idle,
            **{name: np.where(steady, values, 0) for name, values in sums.items()},
        }
    )
    table = slots[logged].groupby(["day", "bin"], as_index=False).sum()
    return WindSummary(table, width * record.step_s, density_known)


def samples_per_slot(step_s: float) -> int:
    return max(1, round(SLOT_S / step_s))


def in_slots(values: np.ndarray, width: int) -> np.ndarray:
    """A view with one row for each whole slot."""
    return values[: len(values) // width * width].reshape(-1, width)


def steady_slots(stopped: Bools) -> Bools:
    """The slots with no stop in or beside them: a neighbour may hold the ramp down or up."""
    padded = np.pad(stopped, 1)
    return ~(padded[:-2] | padded[1:-1] | padded[2:])
