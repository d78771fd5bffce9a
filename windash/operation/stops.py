"""The price of a stop: what the turbine makes in that wind when it runs."""

import math

import numpy as np

from windash.base import Bools, Floats
from windash.operation.summary import WindSummary
from windash.operation.ten_minutes import TenMinutes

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
