"""A controller's curves, day by day: all that a search for changes needs of a record.

Speed and pitch are taken at equal power, which needs no anemometer and no known set points. Held
speeds are the flat parts of that curve, and the torque law is its rising part.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windash.base import Floats, InputError
from windash.operation.modes import NORMAL_MODES, Mode
from windash.operation.signals import speed_key
from windash.scada.physics import high_level
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.controller import spectra
from windash.studies.controller.response import follows_wind, running_pieces
from windash.studies.operation import operation_table

# Each curve's `x` and `y`. Bins are fixed, so that turbines can be compared.
SPEED = 0  # ln kW, ln rpm
PITCH = 1  # ln kW, degrees
WIND = 2  # ln kW, ln m/s
PLATEAU = 3  # m/s, ln kW: at rated power
PLATEAU_SPEED = 4  # m/s, ln rpm: at rated power
RESPONSE = 5  # m/s, s
_LOG_POWER_BIN = 0.15
_BINS = 2**16  # all that their type holds
_LEAST_LOAD = 0.015
_FEWEST_PIECES = 8
_TYPES = {"day": "M8[s]", "curve": "i1", "bin": "i2", "x": "f4", "y": "f4", "records": "i2"}


@dataclass(frozen=True)
class Profile:
    """`table` has the medians `x` and `y` of `records`, for each `day`, `curve` and `bin` of x."""

    table: pd.DataFrame
    shaft: str | None = None

    def between(self, first: np.datetime64, end: np.datetime64) -> "Profile":
        days = self.table["day"]
        return replace(self, table=self.table[(days >= first) & (days < end)])

    def with_speeds_of(self, shaft: str | None) -> "Profile":
        """Without its speeds, if they are another shaft's."""
        kept = ~self.table["curve"].isin((SPEED, PLATEAU_SPEED))
        return self if shaft == self.shaft else Profile(self.table[kept], shaft)

    @property
    def days(self) -> np.ndarray:
        return np.unique(self.table["day"].to_numpy("M8[D]"))


@stage("Following the controller day by day", uses=(*RECORD_FIELDS, "normalise_density"))
def profile(analysis: Analysis) -> Profile:
    """What the data cannot show is absent; nothing is raised."""
    parts = [pd.DataFrame(columns=list(_TYPES)).astype(_TYPES)]
    with suppress(InputError):
        parts += _of_records(operation_table(analysis))
        parts.append(_of_response(analysis))
    table = pd.concat([part.astype(_TYPES) for part in parts], ignore_index=True)
    return Profile(table, speed_key(analysis.source.channels))


def pooled(profiles: Sequence[Profile]) -> Profile:
    """The median of several turbines. Speeds are those of the shaft that most of them log."""
    shafts = [of.shaft for of in profiles if of.shaft]
    shaft = max(shafts, key=shafts.count, default=None)
    tables = [of.with_speeds_of(shaft).table for of in profiles]
    table = pd.concat(tables).groupby(["day", "curve", "bin"], as_index=False).median()
    return Profile(table.astype(_TYPES), shaft)


def _of_records(records: pd.DataFrame) -> list[pd.DataFrame]:
    loaded = records["power"] > _LEAST_LOAD * high_level(records["power"].to_numpy())
    usual = records["mode"].isin(NORMAL_MODES) & (records["mode"] != Mode.STORM_CONTROL)
    chosen = (loaded & usual & records["producing"] & (records["power"] > 0)).to_numpy()
    days = records["time"].to_numpy()[chosen].astype("M8[D]").view(np.int64)
    power, speed, wind, pitch, mode = (
        records[name].to_numpy()[chosen]
        for name in ("power", "speed", "equivalent_wind", "pitch", "mode")
    )
    power, speed, wind = np.log(power), np.log(_positive(speed)), _positive(wind)
    at_rated = np.where(mode == Mode.RATED_POWER, wind, np.nan)

    def medians(curve: int, x: Floats, y: Floats, width: float) -> pd.DataFrame:
        known = np.isfinite(x + y)
        bins = np.floor(x[known] / width).clip(-_BINS // 2, _BINS // 2 - 1).astype(np.int64)
        cells = days[known] * _BINS + bins + _BINS // 2  # one key groups far quicker than two
        groups = pd.DataFrame({"x": x[known], "y": y[known]}).groupby(cells)
        table = groups.median()
        day, bin_ = np.divmod(table.index.to_numpy(), _BINS)
        return table.assign(
            day=day.astype("M8[D]"), bin=bin_ - _BINS // 2, curve=curve, records=groups.size()
        )

    return [
        medians(SPEED, power, speed, _LOG_POWER_BIN),
        medians(PITCH, power, pitch, _LOG_POWER_BIN),
        medians(WIND, power, np.log(wind), 2 * _LOG_POWER_BIN),
        medians(PLATEAU, at_rated, power, 1.0),
        medians(PLATEAU_SPEED, at_rated, speed, 1.0),
    ]


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _of_response(analysis: Analysis) -> pd.DataFrame:
    pieces, at_rated = running_pieces(analysis, spectra.FITTED_HZ[1])
    days = analysis.record.time_at(pieces.first).astype("M8[D]")
    rows = pd.DataFrame({"day": days, "bin": pieces.wind.round(), "x": pieces.wind, "y": at_rated})
    groups = rows.groupby(["day", "bin"])
    table = groups.mean().assign(curve=RESPONSE, records=groups.size()).reset_index()
    counts, order = table["records"].to_numpy(), np.argsort(groups.ngroup().to_numpy())
    sums = np.add.reduceat(pieces.terms[order], np.cumsum(counts) - counts)
    shown = follows_wind(sums, pieces.hertz, counts, table["y"].to_numpy())
    return table.assign(y=spectra.fit_response(sums, pieces.hertz))[
        shown & (counts >= _FEWEST_PIECES)
    ]
