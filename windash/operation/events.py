"""Stops, deratings, spells of underperformance and gaps, each with the energy that it cost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.operation.history import Operation
from windash.operation.modes import IDLE_MODES, Mode
from windash.operation.normal_curve import NormalCurve
from windash.operation.spells import bridged, sums
from windash.operation.standstill import stopped_samples
from windash.operation.ten_minutes import PERIOD_S
from windash.scada.runs import runs

STOP, DERATING, UNDERPERFORMANCE, NO_DATA = "stop", "derating", "underperformance", "no_data"
LOSS_KINDS = (STOP, DERATING, UNDERPERFORMANCE)  # whether a gap lost anything is not known
ICING_C = 2.0
_LONGEST_BREAK_S = 7200  # within one derating
_SAME_LIMIT = 0.02
_HOUR = np.timedelta64(3600_000, "ms")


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
        dead = ~records["producing"] & (own < 0.4 * theirs) & (theirs > operation.working_m_s)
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
    down = stopped | ramps

    # A ramp is part of its stop, for the share of the power that it did not make.
    ramp_h = periods.count(ramps) * step_h
    ramp_h = (ramp_h - records["ramp_kwh"].to_numpy() / np.fmax(expected, 1e-9)).clip(0, ramp_h)
    down_h = periods.count(stopped) * step_h + ramp_h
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
        by_record = pd.DataFrame({"month": _month(periods.times), "hours": hours})
        months.append(by_record.assign(kind=kind, lost_kwh=lost_kwh)[counts > 0])

    firsts, ends = runs(missing & ~down)
    long = (ends - firsts) * periods.step_s >= PERIOD_S
    gaps = _describe(operation, winds, curve, NO_DATA, firsts[long], ends[long])
    gaps["after_stop"] = down[np.maximum(firsts[long] - 1, 0)]
    possible = pd.Series(expected, periods.times).dropna()
    possible = possible.combine_first(
        winds.elsewhere.pipe(lambda w: w * 0 + curve.expected_kw(w.to_numpy()))
    )
    events.append(_priced_gaps(gaps, possible, periods.period_s))
    months.append(_priced_gaps(_cut_at_months(gaps), possible, periods.period_s))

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
        & (kind == STOP),
        "after_stop": False,
        "priced_by": np.where(np.isfinite(wind) & bool(len(curve)), source, ""),
    }
    return pd.DataFrame(table)


def _priced_gaps(gaps: pd.DataFrame, possible_kw: pd.Series, period_s: float) -> pd.DataFrame:
    """What could have been made in them, where the wind is known for most of their time."""
    start, end = gaps["start"].to_numpy(), gaps["end"].to_numpy()
    times, power = possible_kw.index.to_numpy("M8[ms]"), possible_kw.to_numpy(float)
    first = np.searchsorted(times, start - np.timedelta64(round(period_s * 500), "ms"))
    last = np.searchsorted(times, end - np.timedelta64(round(period_s * 500), "ms"))
    hours, known_h = (end - start) / _HOUR, sums(np.isfinite(power), first, last) * period_s / 3600
    priced = known_h > hours / 2
    lost = (
        sums(power, first, last) * period_s / 3600 * np.minimum(hours / np.fmax(known_h, 1e-9), 1)
    )
    source = gaps["priced_by"].replace("", "neighbours").where(priced, "")
    return gaps.assign(hours=hours, lost_kwh=np.where(priced, lost, np.nan), priced_by=source)


def _cut_at_months(gaps: pd.DataFrame) -> pd.DataFrame:
    first, last = _month(gaps["start"].to_numpy()), _month(gaps["end"].to_numpy())
    counts = (last.astype("M8[M]") - first.astype("M8[M]")).astype(int) + 1
    parts = gaps.loc[gaps.index.repeat(counts)]
    month = np.repeat(first.astype("M8[M]"), counts) + parts.groupby(level=0).cumcount().to_numpy(
        "m8[M]"
    )
    begins, follows = month.astype("M8[ms]"), (month + np.timedelta64(1, "M")).astype("M8[ms]")
    start, end = np.maximum(parts["start"], begins), np.minimum(parts["end"], follows)
    return parts.assign(month=begins, start=start, end=end)


def _month(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[M]").astype("M8[ms]")
