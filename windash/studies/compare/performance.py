"""One turbine's ten-minute records beside its own curve: all that judging its energy needs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError, Note
from windash.operation.expected_power import expected_sum, fit_curve
from windash.operation.plausibility import power_fault
from windash.operation.summary import WindSummary, summarise
from windash.operation.ten_minutes import PERIOD_S, TenMinutes
from windash.operation.wind_bins import BIN_M_S, wind_bin
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, if_possible, stage
from windash.studies.density import normalised_wind
from windash.studies.operation import operation, ten_minutes

_MOST_FROZEN = 0.25
_MEANS = ("power", "wind_speed", "variance", "stop_kw", "possible_kw")


@dataclass(frozen=True)
class Performance:
    """`records` has a row for each logged ten minutes, with the columns of a `ten_minute_table`.

    It also has `time`, `frozen`, `derated`, the curve's `expected` power (kW), and whether the
    record is `normal`: running, with nothing that holds the power down. `density_factor` (on the
    wind speed), `temperature` (°C) and `direction` (°) are NaN where they were not measured.
    """

    name: str
    records: pd.DataFrame
    step_s: float

    @property
    def has_turbulence(self) -> bool:
        return bool((self.records["variance"] > 0).any())

    def between(self, start: Any, end: Any) -> Bools:
        """Which records lie from `start` up to `end`. `None` leaves that side open."""
        time = self.records["time"].to_numpy()
        chosen = np.ones(len(time), bool) if start is None else time >= np.datetime64(start, "ms")
        return chosen if end is None else chosen & (time < np.datetime64(end, "ms"))

    def summary(self, chosen: Bools, density_known: bool = False) -> WindSummary:
        records = _binned(self.records, chosen)
        return summarise(records, max(PERIOD_S, self.step_s), density_known)

    def fault(self, chosen: Bools) -> Note | None:
        """Why these records have no power curve: a signal is frozen, reversed or out of step."""
        power, wind = (self.records[n].to_numpy(float)[chosen] for n in ("power", "wind_speed"))
        frozen = self.records["frozen"].to_numpy()[chosen]
        if frozen.sum() > _MOST_FROZEN * len(frozen):
            return Note("operation.power_frozen", power_kw=float(np.median(power[frozen])))
        return power_fault(power, wind)

    def refitted(self, records: pd.DataFrame) -> "Performance":
        """With these records, and a curve that is fitted to them."""
        steady = (records["running"] & ~records["derated"]).to_numpy()
        curve = fit_curve([summarise(_binned(records, steady).assign(day=0), PERIOD_S, False)])
        wind = records["wind_speed"].to_numpy(float)
        bins = wind_bin(wind)
        nearest = np.searchsorted(curve.index, bins).clip(max=len(curve) - 1)
        offset = (wind - bins * BIN_M_S) * (curve.index.to_numpy()[nearest] == bins)
        terms = {"count": 1.0, "offset": offset, "variance": records["variance"].to_numpy()}
        expected = expected_sum({name: of.to_numpy()[nearest] for name, of in curve.items()}, terms)
        return replace(self, records=records.assign(expected=expected.astype(np.float32)))


@stage("Setting each ten minutes against the power curve", uses=RECORD_FIELDS)
def performance(analysis: Analysis) -> Performance:
    """Raises an `InputError` unless the turbine ran, and its power follows its wind."""
    analysis = analysis.using(normalise_density=False)
    record, channels = analysis.record, analysis.source.channels
    periods, table = ten_minutes(analysis)

    judged = operation(analysis)
    if judged.fault:
        raise InputError(judged.fault)

    def mean(values: Floats) -> Floats:  # weather is often logged far less often than power
        return periods.mean(values, least_share=0)

    unknown = np.full(len(table), np.nan)
    normalised = if_possible(normalised_wind, analysis)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = unknown if normalised is None else mean(normalised / record["wind_speed"])
    if "wind_speed_std" in channels:
        within = pd.Series(mean(record["wind_speed_std"] ** 2))
        table["variance"] += within.fillna(within.groupby(table["bin"]).transform("mean")).fillna(0)
    compass = [key for key in ("wind_direction", "nacelle_direction") if key in channels]
    table = table.drop(columns=["day", "bin"]).assign(
        time=periods.times,
        frozen=judged.records["power"].isna(),
        running=table["running"] & judged.records["power"].notna(),
        derated=judged.records["derated"],
        normal=table["running"] & judged.records["normal"],
        density_factor=factor,
        temperature=judged.records["temperature"],
        direction=_middle(periods, record[compass[0]]) if compass else unknown,
    )
    table = table[table["logged"]].reset_index(drop=True)
    table = table.astype(dict.fromkeys(table.select_dtypes(float), np.float32))
    return Performance(analysis.source.name, table, record.step_s).refitted(table)


def _middle(periods: TenMinutes, angles: Floats) -> Floats:
    """One sample of each record: good enough to tell its sector, and needs no circular mean."""
    return angles[periods.firsts + periods.sizes // 2] % 360


def _binned(records: pd.DataFrame, chosen: Bools) -> pd.DataFrame:
    """The chosen records as a `ten_minute_table`."""
    table = {name: records[name].to_numpy(float)[chosen] for name in _MEANS}
    table |= {name: records[name].to_numpy()[chosen] for name in ("logged", "running")}
    day = records["time"].to_numpy()[chosen].astype("M8[D]").astype("M8[s]")
    return pd.DataFrame(table | {"day": day, "bin": wind_bin(table["wind_speed"])}, copy=False)
