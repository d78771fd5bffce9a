"""How complete and how trustworthy a record is."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windash.base import Bools
from windash.operation.frozen import frozen_stretches
from windash.scada.record import NOT_A_NUMBER, ROLES, SENTINEL, SPIKE, Record
from windash.scada.runs import runs
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage

LISTED = 200  # of gaps and of frozen stretches: the longest


@dataclass(frozen=True)
class Quality:
    """The record after the filters; only sentinels, spikes and not_numbers count the whole file.

    A step is covered if every one of `needed` has a value. A gap is a stretch of other steps.
    """

    start: pd.Timestamp
    end: pd.Timestamp  # exclusive
    step_s: float
    needed: tuple[str, ...]  # power and wind speed, as far as the file has them
    coverage: float  # 0 to 1
    days: pd.DataFrame  # day, coverage
    gap_count: int
    gap_s: float  # of all gaps together
    gaps: pd.DataFrame  # start, end, duration_s
    frozen: pd.DataFrame  # channel, start, end, duration_s, value
    # channel, title, column, coverage, low, mean, high, sentinels, spikes, not_numbers, frozen_s,
    # filled (a share)
    channels: pd.DataFrame
    left_out: dict[str, int]  # rows, by a reason that completes "left out 3 rows ..."
    notes: tuple[str, ...]
    grid: Record  # without values: it turns times into samples, and back


@stage("Checking the data", uses=RECORD_FIELDS)
def quality(analysis: Analysis) -> Quality:
    """Coverage, gaps, frozen sensors, and what reading and filtering left out."""
    record, channels = analysis.record, analysis.source.channels
    keys = [key for key in channels if key in ROLES and key != "torque"] or list(channels)[:10]
    needed = [key for key in ("power", "wind_speed") if key in keys] or keys[:1]
    covered = np.full(record.length, bool(needed))
    for key in needed:
        covered &= ~np.isnan(record[key])
    gaps = _stretches(record, *runs(~covered))
    frozen = _frozen(record)
    rows = [
        {"channel": key, "title": channels[key].title, "column": channels[key].column}
        | _describe(record, key, channels[key].is_angle)
        | {"frozen_s": float(frozen.duration_s[frozen.channel == key].sum())}
        for key in keys
    ]
    start, end = map(pd.Timestamp, record.time_at(np.array([0, record.length])))
    return Quality(
        start=start,
        end=end,
        step_s=record.step_s,
        needed=tuple(needed),
        coverage=np.count_nonzero(covered) / record.calendar_length,
        days=_days(record, covered),
        gap_count=len(gaps),
        gap_s=float(gaps.duration_s.sum()),
        gaps=_longest(gaps),
        frozen=_longest(frozen),
        channels=pd.DataFrame(rows),
        left_out=dict(record.left_out),
        notes=(*analysis.source.notes, *record.notes),
        grid=Record(record.start, record.step_s, record.length, {}, cuts=record.cuts),
    )


def _describe(record: Record, key: str, is_angle: bool) -> dict[str, float]:
    values, removed = record[key], record.removed.get(key, {})
    valid = ~np.isnan(values)
    count = int(np.count_nonzero(valid))
    has_mean = count and not is_angle  # that of 350° and 10° would point the opposite way
    return {
        "coverage": count / record.calendar_length,
        "low": float(np.fmin.reduce(values)),
        "mean": float(values.sum(where=valid)) / count if has_mean else np.nan,
        "high": float(np.fmax.reduce(values)),
        **{reason: removed.get(reason, 0) for reason in (SENTINEL, SPIKE, NOT_A_NUMBER)},
        "filled": int(record.filled[key].sum()) / record.calendar_length
        if key in record.filled
        else 0.0,
    }


def _stretches(record: Record, starts: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    start, end = record.time_at(starts), record.time_at(ends)
    seconds = (end - start) / np.timedelta64(1, "s")
    return pd.DataFrame({"start": start, "end": end, "duration_s": seconds})


def _longest(stretches: pd.DataFrame) -> pd.DataFrame:
    return stretches.nlargest(LISTED, "duration_s").reset_index(drop=True)


def _days(record: Record, covered: Bools) -> pd.DataFrame:
    """Coverage per calendar day, of the part of that day that lies inside the record."""
    first, last = record.time_at(np.array([0, record.length - 1])).astype("M8[D]")
    midnights = np.arange(first, last + np.timedelta64(2, "D"))
    steps = np.diff(replace(record, cuts=(), length=record.calendar_length).first_from(midnights))
    edges = record.first_from(midnights)
    on_grid, counts = np.diff(edges) > 0, np.zeros(len(steps))
    counts[on_grid] = np.add.reduceat(covered, edges[:-1][on_grid], dtype=np.int64)
    days = pd.DataFrame({"day": midnights[:-1].astype("M8[ms]"), "coverage": counts})[steps > 0]
    return days.assign(coverage=days["coverage"] / steps[steps > 0]).reset_index(drop=True)


def _frozen(record: Record) -> pd.DataFrame:
    nothing = np.array([], dtype=int)
    found = [
        _stretches(record, own.firsts, own.ends).assign(channel=key, value=record[key][own.firsts])
        for key, own in frozen_stretches(record).items()
        if len(own)
    ]
    empty = _stretches(record, nothing, nothing).assign(channel="", value=0.0)
    table = pd.concat(found or [empty], ignore_index=True)
    return table[["channel", "start", "end", "duration_s", "value"]]
