"""The price of a stop: what the turbine makes in that wind when it runs."""

import math
from dataclasses import dataclass

import numpy as np

from windash.base import Bools, Floats
from windash.operation.summary import WindSummary
from windash.operation.ten_minutes import TenMinutes
from windash.operation.wind_bins import BIN_M_S

KWS_PER_MWH = 3.6e6


def stopped_hours(
    periods: TenMinutes, stopped: Bools, ramps: Bools, ramp_kwh: Floats, expected_kw: Floats
) -> Floats:
    """In each record; times the expected power, that is the price of its stops.

    A ramp is part of its stop, for the share of the power that it did not make.
    """
    step_h = periods.step_s / 3600
    ramp_h = periods.count(ramps) * step_h
    ramp_h = (ramp_h - ramp_kwh / np.fmax(expected_kw, 1e-9)).clip(0, ramp_h)
    return periods.count(stopped) * step_h + ramp_h


def stop_share(summary: WindSummary) -> float:
    """What stops cost, as a share of the possible energy; NaN if the turbine never ran."""
    lost, possible = (float(summary.table[name].sum()) for name in ("stop_kw", "possible_kw"))
    return lost / possible if possible > 0 else math.nan


@dataclass(frozen=True)
class Stops:
    """Time without power, and its cost: NaN if the turbine never ran."""

    hours: float
    lost_mwh: float
    lost_share: float  # of what it could have made in the same winds


def stop_loss(summary: WindSummary, above_m_s: float = -math.inf) -> Stops:
    """Stops in the bins centred above this wind, priced at the mean power while running there.

    A stop can take all of the strongest wind, so that gets the power of the highest bin with
    running. Below the lowest such bin, no loss is claimed.
    """
    running, rows = summary.by_bin(), summary.table[summary.table["bin"] * BIN_M_S > above_m_s]
    hours = float(rows["idle"].sum() * summary.period_s / 3600)
    if running.empty:
        return Stops(hours, math.nan, math.nan)
    power_kw = np.interp(rows["bin"], running.index, running["power"] / running["count"], left=0)
    lost, possible = (float(power_kw @ rows[name]) for name in ("idle", "logged"))
    return Stops(hours, lost * summary.period_s / KWS_PER_MWH, lost / possible if possible else 0.0)
