"""The modes of a record, in sizes that a page can draw: shares, a scatter and a timeline."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import InputError, Note
from windash.operation.modes import Mode
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import operation

_CELLS = 90  # along each axis of the scatter


@dataclass(frozen=True)
class Production:
    """Over the samples that have a power; gaps add nothing."""

    energy_mwh: float
    mean_wind_m_s: float  # NaN without a wind speed
    by_mode: pd.DataFrame  # mode, hours, time_share, energy_mwh, energy_share
    fault: Note | None  # why the power signal says nothing about the turbine


@dataclass(frozen=True)
class ModeTimeline:
    times: NDArray[np.datetime64]  # of the ten-minute records
    period_s: float
    percent: dict[Mode, NDArray[np.uint8]]  # of each record, for the modes that occur


@stage("Adding up the energy", uses=RECORD_FIELDS)
def production(analysis: Analysis) -> Production:
    found, step_h = operation(analysis), analysis.record.step_s / 3600
    measured = found.modes != Mode.NO_DATA
    modes, power = found.modes[measured], analysis.record["power"][measured]
    table = pd.DataFrame({"hours": np.bincount(modes) * step_h}).rename_axis("mode")
    table["time_share"] = table["hours"] / table["hours"].sum()
    table["energy_mwh"] = np.bincount(modes, power) * step_h / 1000
    made = table["energy_mwh"].clip(lower=0)  # a standing turbine draws a little
    table["energy_share"] = made / made.sum() if made.sum() > 0 else np.nan
    energy, wind = float(table["energy_mwh"].sum()), float(found.records["wind_speed"].mean())
    return Production(energy, wind, table[table["hours"] > 0].reset_index(), found.fault)


@stage("Sorting the readings by mode", uses=RECORD_FIELDS)
def mode_scatter(analysis: Analysis) -> pd.DataFrame:
    """All ten-minute `records`, counted in cells by `mode` and `underperforming`."""
    records = operation(analysis).records.dropna(subset=["wind_speed", "power"])
    if records.empty:
        raise InputError(Note("operation.no_records"))
    cells = [
        np.floor(_CELLS * records[n] / (np.ptp(records[n]) or 1)) for n in ("wind_speed", "power")
    ]
    grouped = records[["wind_speed", "power"]].groupby(
        [records["mode"], records["underperforming"], *cells]
    )
    table = grouped.mean().assign(records=grouped.size())
    return table.reset_index(["mode", "underperforming"]).reset_index(drop=True)


@stage("Laying out the modes over time", uses=RECORD_FIELDS)
def mode_timeline(analysis: Analysis) -> ModeTimeline:
    found = operation(analysis)
    periods = found.periods
    percent = {
        Mode(mode): np.round(100 * periods.count(found.modes == mode) / periods.sizes).astype(
            np.uint8
        )
        for mode in np.flatnonzero(np.bincount(found.modes)).tolist()
    }
    return ModeTimeline(periods.times, periods.period_s, percent)
