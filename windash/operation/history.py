"""A record to the history of its operation: the one place that applies the rules in order."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Note
from windash.operation import derating
from windash.operation.modes import mode_counts, sample_modes
from windash.operation.normal_curve import NormalCurve
from windash.operation.plausibility import power_fault
from windash.operation.running import with_neighbours
from windash.operation.set_points import SetPoints, find_set_points, top_power
from windash.operation.signals import Signals, ten_minute_means
from windash.operation.spells import as_mask, holding, lasting
from windash.operation.standstill import stopped_samples, working_wind
from windash.operation.stops import stopped_hours
from windash.operation.ten_minutes import PERIOD_S, TenMinutes
from windash.operation.underperformance import underperforming
from windash.scada.runs import runs

_ROUNDS = 2  # the curve is drawn from what is normal, which is judged by the curve
_LONGEST_PART_STOP = 2  # records, if it leaves none of them wholly without power
_RAMP_S = 300  # from or to standstill
_UNDER_WAY = 0.8  # of the expected power


@dataclass(frozen=True)
class Operation:
    """`records` has the `ten_minute_means`, and for each record:

    `mode`, its commonest; `normal`, if nothing held the power down; `expected_kw`; `limit_kw` of a
    flat derating; `derated`; `underperforming`; and `part_stop`, if a short stop hides in it.
    Of its `energy_kwh`, `ramp_kwh` were made while starting or stopping. On average over the
    record, stops cost `stop_kw`, and without any event it would have made `possible_kw`.
    """

    set_points: SetPoints
    curve: NormalCurve
    working_m_s: float  # from this wind on, standing still is a stop
    records: pd.DataFrame
    periods: TenMinutes
    modes: NDArray[np.int8]  # of each sample
    fault: Note | None  # why the power signal cannot be judged


def find_operation(signals: Signals) -> Operation:
    periods, records = signals.periods, ten_minute_means(signals)
    fault = power_fault(periods.mean(signals.logged_power), records["wind_speed"].to_numpy())
    levels = SetPoints() if fault else find_set_points(signals, records)
    top_kw = top_power(signals, records, levels)
    curve = _judge_records(records, top_kw, can_judge=fault is None and top_kw > 0)

    wind = periods.to_samples(records["wind_speed"].to_numpy())
    missing = np.isnan(signals.power)
    equivalent, working_m_s = records["equivalent_wind"].to_numpy(), working_wind(curve)
    stopped = stopped_samples(signals.idle, missing, wind, working_m_s, periods.step_s)
    # Light wind belongs to the curve with its lulls, or a stop in it would be priced too high.
    lulls = (records["wind_speed"] < working_m_s + 1) & ~with_neighbours(periods.count(stopped) > 0)
    lulls &= ~(records["producing"] | records["part_stop"])
    if len(curve):
        usual = (records["normal"] | lulls).to_numpy()
        curve = NormalCurve.of(equivalent, records["power"].to_numpy().clip(0), usual)
    records["expected_kw"] = curve.expected_kw(equivalent)
    starting = _starting(signals, records, stopped)
    limit = records["limit_kw"].to_numpy()
    near_limit = limit - np.maximum(0.03 * limit, 0.015 * top_kw)
    derated = periods.to_samples(records["derated"].to_numpy())
    derated[derated] = ~(
        signals.power[derated] < near_limit[periods.record_of(np.flatnonzero(derated))]
    )
    in_storm = records["wind_speed"] >= curve.storm_m_s
    in_storm &= ~(records["power"] > 0.98 * levels.rated_power_kw)
    modes = sample_modes(
        replace(signals, wind=wind), levels, stopped, starting, derated, in_storm.to_numpy()
    )

    records["mode"] = _commonest(modes, periods)
    records["normal"] &= periods.count(signals.idle | stopped | starting) == 0
    step_h = periods.step_s / 3600
    records["energy_kwh"] = periods.sum(signals.power) * step_h
    records["ramp_kwh"] = periods.sum(np.where(starting, signals.power, 0)) * step_h
    expected, power = records["expected_kw"].to_numpy(), records["power"].to_numpy()
    down_h = stopped_hours(periods, stopped, starting, records["ramp_kwh"].to_numpy(), expected)
    records["stop_kw"] = expected * down_h / (periods.sizes * step_h)
    held_down = records["derated"] | records["underperforming"]
    records["possible_kw"] = np.where(held_down, expected, power + records["stop_kw"])
    return Operation(levels, curve, working_m_s, records, periods, modes, fault)


def _judge_records(records: pd.DataFrame, top_kw: float, can_judge: bool) -> NormalCurve:
    """Adds the verdicts to `records`. Gives the normal curve."""
    power, wind = records["power"].to_numpy(), records["equivalent_wind"].to_numpy()
    producing = records["producing"].to_numpy() & can_judge
    derated = weak = part_stop = np.zeros(len(records), bool)
    limits, normal = np.full(len(records), np.nan), producing
    if can_judge:
        free = producing & ~derating.flat_records(records, top_kw)
        # Where nearly all is flat, as under a steady test wind, flatness tells nothing.
        normal = free if free.sum() > 0.1 * producing.sum() else producing
    for _ in range(_ROUNDS if can_judge else 0):
        curve = NormalCurve.of(wind, power, normal, robust=True)
        usual = curve.at(wind)
        limits = derating.flat_limits(records, usual, top_kw)
        raised = derating.raised_pitch(records, usual, top_kw)
        free = producing & np.isnan(limits)
        low = underperforming(power, usual, top_kw, free)
        pitched = derating.pitched_down(raised & free, low, free)
        part_stop = raised & np.isnan(limits) & ~pitched & ~lasting(low, _LONGEST_PART_STOP + 1)
        part_stop &= wind >= working_wind(curve) + 1
        derated, weak = np.isfinite(limits) | pitched, low & ~pitched & ~part_stop
        normal = free & ~(low | pitched | part_stop)
    curve = NormalCurve.of(wind, power, normal)
    records["normal"], records["derated"], records["limit_kw"] = normal, derated, limits
    records["underperforming"], records["part_stop"] = weak, part_stop
    return curve


def _starting(signals: Signals, records: pd.DataFrame, stopped: Bools) -> Bools:
    """The ramps beside a stop. In slow data, they are the samples that hold part of it."""
    periods = signals.periods
    reach = max(round(_RAMP_S / periods.step_s), 1)
    firsts, ends = runs(stopped)
    near = as_mask(firsts - reach, ends + reach, len(stopped))
    low = near & ~signals.idle
    expected = records["expected_kw"].to_numpy()[periods.record_of(np.flatnonzero(low))]
    low[low] = signals.power[low] < _UNDER_WAY * expected
    ramps = holding(low | stopped, stopped) & ~stopped
    if periods.step_s >= PERIOD_S / 2:
        ramps |= periods.to_samples(records["part_stop"].to_numpy()) & ~signals.idle
    return ramps


def _commonest(modes: NDArray[np.int8], periods: TenMinutes) -> NDArray[np.int8]:
    if len(modes) == len(periods.firsts):
        return modes
    return mode_counts(modes, np.append(periods.firsts, len(modes))).argmax(axis=1).astype(np.int8)
