"""Stops, deratings, spells of underperformance and gaps, each with the energy that it cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.operation.gaps import cut_at_months, month_of, priced_gaps
from windash.operation.history import Operation
from windash.operation.modes import IDLE_MODES, Mode
from windash.operation.normal_curve import NormalCurve
from windash.operation.spells import bridged, holding, sums
from windash.operation.standstill import stopped_samples
from windash.operation.stops import stopped_hours
from windash.operation.ten_minutes import PERIOD_S
from windash.scada.runs import runs

STOP, DERATING, UNDERPERFORMANCE, NO_DATA = "stop", "derating", "underperformance", "no_data"
LOSS_KINDS = (STOP, DERATING, UNDERPERFORMANCE)  # whether a gap lost anything is not known
ICING_C = 2.0
_LONGEST_BREAK_S = 7200  # within one event
_LONGEST_GAP_S = 2 * 86_400  # within one stop, if the wind in it is known
_ICED = 0.6  # of the neighbours' wind; a wake takes less
_SAME_LIMIT = 0.02
_STORM_ABATES_M_S = 5.0  # a turbine that stays down in a wind this much weaker has another fault


@dataclass(frozen=True)
class Winds:
    """For each record: the wind to price it with, and whether that is the neighbours'."""

    speed_m_s: Floats
    borrowed: Bools
    elsewhere: pd.Series  # by time, also for times that the record's grid leaves out

    @classmethod
    def of(cls, operation: Operation, neighbours: pd.Series) -> "Winds":
        records = operation.records
        own, theirs = records["equivalent_wind"], neighbours.reindex(records["time"]).to_numpy()
        # An anemometer may lose its supply, or ice up, while the turbine stands.
        dead = ~records["producing"] & (own < _ICED * theirs) & (theirs > operation.working_m_s)
        borrowed = ((own.isna() | dead) & np.isfinite(theirs)).to_numpy()
        return cls(np.where(borrowed, theirs, own), borrowed, neighbours)


def find_events(
    operation: Operation, curve: NormalCurve, winds: Winds
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events in order of time, and their `hours` and `lost_kwh` by `month` and `kind`."""
    periods, records, modes = operation.periods, operation.records, operation.modes
    expected, step_h = curve.expected_kw(winds.speed_m_s), periods.step_s / 3600
    missing, wind = modes == Mode.NO_DATA, periods.to_samples(winds.speed_m_s)
    idle, ramps = np.isin(modes, IDLE_MODES), modes == Mode.STARTING
    stopped = stopped_samples(idle, missing, wind, operation.working_m_s, periods.step_s)
    # A stopped turbine that stands on both sides of a gap has stood through it.
    standing = bridged(idle, _LONGEST_BREAK_S / periods.step_s, missing)
    standing = bridged(standing, _LONGEST_GAP_S / periods.step_s, missing & np.isfinite(wind))
    standing = holding(standing, stopped)
    stopped |= stopped_samples(standing, missing, wind, operation.working_m_s, periods.step_s)
    down = stopped | ramps

    down_h = stopped_hours(periods, stopped, ramps, records["ramp_kwh"].to_numpy(), expected)
    shortfall_kwh = (
        (expected - records["power"].to_numpy()) * periods.count(~missing & ~down) * step_h
    )
    derated, weak = records["derated"].to_numpy(), records["underperforming"].to_numpy()
    held_h = periods.count(modes == Mode.DERATED) * step_h
    interrupted = periods.count(down) == periods.sizes
    costs = {
        STOP: (runs(down), down, down_h, down_h * expected),
        DERATING: (
            _deratings(operation, derated, interrupted),
            periods.to_samples(derated) & ~down,
            held_h,
            shortfall_kwh,
        ),
        UNDERPERFORMANCE: (
            runs(periods.to_samples(weak)),
            periods.to_samples(weak),
            periods.sizes * step_h,
            shortfall_kwh,
        ),
    }
    events, months = [], []
    for kind, ((firsts, ends), chosen, hours, lost_kwh) in costs.items():
        counts = periods.count(chosen)
        table = _describe(operation, winds, curve, kind, firsts, ends)
        for name, by_record in (("hours", hours), ("lost_kwh", lost_kwh)):
            by_sample = periods.to_samples(by_record / np.maximum(counts, 1))
            table[name] = sums(np.where(chosen, by_sample, 0), firsts, ends)
        table["lost_kwh"] = table["lost_kwh"].where(table["priced_by"] != "")
        events.append(table[table["hours"] > 0])
        by_record = pd.DataFrame({"month": month_of(periods.times), "hours": hours})
        months.append(by_record.assign(kind=kind, lost_kwh=lost_kwh)[counts > 0])

    firsts, ends = runs(missing & ~down)
    long = (ends - firsts) * periods.step_s >= PERIOD_S
    gaps = _describe(operation, winds, curve, NO_DATA, firsts[long], ends[long])
    gaps["after_stop"] = down[np.maximum(firsts[long] - 1, 0)]
    elsewhere = pd.Series(curve.expected_kw(winds.elsewhere.to_numpy()), winds.elsewhere.index)
    possible = pd.Series(expected, periods.times).dropna().combine_first(elsewhere)
    events.append(priced_gaps(gaps, possible, periods.period_s))
    months.append(priced_gaps(cut_at_months(gaps), possible, periods.period_s))

    table = pd.concat(events, ignore_index=True).sort_values(["start", "kind"], ignore_index=True)
    by_month = pd.concat(months).groupby(["month", "kind"])[["hours", "lost_kwh"]].sum(min_count=1)
    return table, by_month[by_month["hours"] > 0].reset_index()


def _deratings(operation: Operation, derated: Bools, interrupted: Bools) -> tuple[Ints, Ints]:
    """As runs of samples. One goes on through a short lull, and ends where its limit changes."""
    periods = operation.periods
    spells = bridged(derated, _LONGEST_BREAK_S / periods.period_s, ~interrupted)
    chosen = np.flatnonzero(derated)
    limits = np.nan_to_num(operation.records["limit_kw"].to_numpy()[chosen])
    spell = np.searchsorted(runs(spells)[0], chosen, "right")
    new = (np.diff(spell) > 0) | (np.abs(np.diff(limits)) > _SAME_LIMIT * limits[1:])
    firsts, lasts = (
        chosen[np.append(True, new)[: len(chosen)]],
        chosen[np.append(new, True)[: len(chosen)]],
    )
    return periods.firsts[firsts], periods.firsts[lasts] + periods.sizes[lasts]


def _describe(
    operation: Operation, winds: Winds, curve: NormalCurve, kind: str, firsts: Ints, ends: Ints
) -> pd.DataFrame:
    periods, records = operation.periods, operation.records
    first, end = periods.record_of(firsts), periods.record_of(ends - 1) + 1

    def mean(values: Floats) -> Floats:
        counts = sums(np.isfinite(values), first, end)
        return sums(values, first, end) / np.where(counts > 0, counts, np.nan)

    wind = mean(winds.speed_m_s)
    limit = mean(records["limit_kw"].to_numpy()) if kind == DERATING else wind * np.nan
    stormy = records["wind_speed"].to_numpy() >= operation.curve.storm_m_s
    cold = mean(records["temperature"].to_numpy()) <= ICING_C
    source = np.where(
        sums(winds.borrowed, first, end) > (end - first) / 2, "neighbours", "own wind"
    )
    table = dict(zip(("start", "end"), periods.span(firsts, ends), strict=True)) | {
        "kind": kind,
        "limit_kw": limit,
        "wind_speed": wind,
        "possible_icing": cold & np.isnan(limit) & (kind != NO_DATA),
        "in_storm": (sums(stormy, np.maximum(first - 2, 0), np.minimum(first + 2, end)) > 0)
        & (wind >= operation.curve.storm_m_s - _STORM_ABATES_M_S)
        & (kind == STOP),
        "after_stop": False,
        "priced_by": np.where(np.isfinite(wind) & bool(len(curve)), source, ""),
    }
    return pd.DataFrame(table)
