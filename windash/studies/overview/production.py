"""Plain totals of how the turbine ran: energy, stops, and how much its power moved."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.operation.stops import KWS_PER_MWH, Stops, stop_loss
from windash.operation.wind_bins import BIN_M_S
from windash.settings import RECORD_FIELDS, STATE_FIELDS
from windash.states.regimes import WORKING_WIND_M_S
from windash.stats.blocks import block_estimate
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import ten_minutes, wind_summary
from windash.studies.states.epochs import grid_of
from windash.studies.states.study import states

STANDING = -1  # in place of a state
_FEWEST_DAYS, _FEWEST_RECORDS = 4, 18  # behind a figure for one wind bin


@dataclass(frozen=True)
class Production:
    """Over the samples that have a power; gaps add nothing."""

    energy_mwh: float
    producing_share: float  # of the time
    mean_wind_m_s: float  # NaN without a wind speed
    by_state: pd.DataFrame  # state (0 for none, or STANDING), hours, energy_mwh and their shares


@stage("Adding up the energy", uses=STATE_FIELDS)
def production(analysis: Analysis) -> Production:
    record, found = analysis.record, states(analysis)
    power = record[analysis.source.key_of("power")]
    measured = np.isfinite(power)
    # Counted with their state, epochs without power would pass for time at rated power.
    of_epochs = np.where(found.stray_standstill, found.count + 1, found.labels).astype(np.int8)
    labels = grid_of(found.epochs, found.epoch_s).sample_labels(of_epochs, record)[measured]
    power = power[measured]
    hours = np.bincount(labels, minlength=found.count + 2) * record.step_s / 3600
    energy = np.bincount(labels, power, found.count + 2) * record.step_s / KWS_PER_MWH
    table = pd.DataFrame({"state": [*range(found.count + 1), STANDING], "hours": hours})
    table["time_share"] = table["hours"] / hours.sum()
    table["energy_mwh"] = energy
    table["energy_share"] = energy / energy.sum() if energy.sum() > 0 else np.nan
    wind = record["wind_speed"] if "wind_speed" in analysis.source.channels else np.empty(0)
    producing = float(pd.Series(power > 0).mean())
    return Production(float(energy.sum()), producing, float(pd.Series(wind).mean()), table)


def stops(analysis: Analysis) -> Stops:
    """Only in winds above any turbine's cut-in, so that a calm does not count as a stop."""
    return stop_loss(wind_summary(analysis), WORKING_WIND_M_S)


@stage("Measuring how much the power moves", uses=(*RECORD_FIELDS, "normalise_density"))
def mean_ramps(analysis: Analysis) -> pd.DataFrame:
    """By `wind_speed`: the mean absolute ramp of power while running, `step_kw`, `low` to `high`.

    It needs no model, so it holds where the power settles faster than it is sampled. The 95%
    interval treats days as independent.
    """
    periods, table = ten_minutes(analysis)
    steps = np.abs(np.diff(periods.rows(analysis.record["power"])))
    table["step_kw"] = steps.mean(axis=1) if steps.shape[1] else np.nan
    rows = []
    for number, own in table[table["running"]].dropna().groupby("bin"):
        if own["day"].nunique() >= _FEWEST_DAYS and len(own) >= _FEWEST_RECORDS:
            mean = block_estimate(np.mean, own["step_kw"].to_numpy(), own["day"].to_numpy())
            rows.append((number * BIN_M_S, mean.value, max(mean.low, 0), mean.high))
    return pd.DataFrame(rows, columns=["wind_speed", "step_kw", "low", "high"])
