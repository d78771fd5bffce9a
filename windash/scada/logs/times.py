"""When a log's entries start and end. Its rows have no steady beat to tell day from month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from windash.base import InputError, Note
from windash.scada.clock.stamps import Longs
from windash.scada.clock.times import DAY_MS, NO_TIME, TimeReader, apply_order, kind_of
from windash.scada.clock.zones import to_utc
from windash.scada.logs.vocabulary import columns_for
from windash.scada.options import ReadOptions

_ORDERS = ("day-first", "month-first", "year-first")
_EXCEL_DAYS = 30_000, 70_000
_UNIT_MS = {"s|secs?|seconds?": 1000, "min|minutes?": 60_000, "h|hrs?|hours?": 3_600_000}


@dataclass(frozen=True)
class Clock:
    """What is known of the SCADA data's times, which those of their log should fit."""

    first_ms: int
    last_ms: int
    timezone: str | None = None
    date_format: str | None = None


@dataclass(frozen=True)
class _Column:
    times: Longs  # those whose day and month may swap are still packed
    is_local: np.ndarray | bool
    reader: TimeReader

    def in_order(self, order: str) -> Longs:
        apply_order(times := self.times.copy(), order)
        return times


def read_times(cells: pd.DataFrame, clock: Clock) -> tuple[Longs, Longs | None, str | None]:
    """Starts and ends, `NO_TIME` where a row has none, and the order of the dates if it was open.

    There are no ends if the log has neither a column for them nor one of durations.
    """
    own, plain = columns_for("start", cells), columns_for("time", cells)
    start = _column(cells, own) or _column(cells, [*own, *plain])
    if start is None:
        name = [*own, *plain][0]
        example = next(filter(None, cells[name]), "")[:60]
        raise InputError(Note("logs.unreadable_times", column=name, example=example))
    ends = columns_for("end", cells)
    end = _column(cells, ends) or _column(cells, ends, start.reader.date)
    order = _order(start, end, clock) if start.reader.dates else None
    starts = _in_zone(start, order, clock)
    if end is None:
        lengths_ms = _durations_ms(cells)
        if lengths_ms is None:
            return starts, (np.full(len(starts), NO_TIME) if ends else None), order
        is_known = np.isfinite(lengths_ms) & (starts != NO_TIME)
        lengths = np.where(is_known, lengths_ms, 0).astype(np.int64)
        return starts, np.where(is_known, starts + lengths, NO_TIME), order
    stops = _in_zone(end, order, clock)
    if end.reader.date and end.reader.date == start.reader.date:  # it may end after midnight
        stops = np.where((stops != NO_TIME) & (stops < starts), stops + DAY_MS, stops)
    return starts, stops, order


def _column(cells: pd.DataFrame, names: Sequence[str], date: str | None = None) -> _Column | None:
    """From one column of stamps, or one of dates and one of clock times."""
    texts = {name: pa.array(cells[name], pa.string()) for name in [*names, *filter(None, [date])]}
    sample = {
        name: pa.array(cells[name][cells[name].str.contains(r"\d")][:300], pa.string())
        for name in texts
    }
    kinds = {kind_of(sample[name]): name for name in reversed(names)}
    date = kinds.get("date", date)
    if "stamp" not in kinds and "clock" in kinds:
        time = kinds["clock"] if date else None
    else:
        time, date = kinds.get("stamp") or kinds.get("date") or kinds.get("number"), None
    if time is None:
        return None
    middle = pd.to_numeric(sample[time].to_pandas().str.replace(",", "."), errors="coerce").median()
    is_serial = _EXCEL_DAYS[0] < middle < _EXCEL_DAYS[1]
    try:
        reader = TimeReader(
            time, date, sample, ReadOptions(date_format="excel" if is_serial else None)
        )
    except InputError:  # numbers that are no dates
        return None
    times, is_utc = reader.read(texts)
    return _Column(times, np.logical_not(is_utc), reader)


def _order(start: _Column, end: _Column | None, clock: Clock) -> str:
    """That in which the dates exist, fall within the data, give short entries, and run on."""
    readings = {order: start.in_order(order) for order in _ORDERS}
    scores = {}
    for order, starts in readings.items():
        ends = end.in_order(order) if end else starts
        known, paired = starts[starts != NO_TIME], (starts != NO_TIME) & (ends != NO_TIME)
        steps = np.diff(known)
        scores[order] = (
            len(known) + np.count_nonzero(ends != NO_TIME),
            np.count_nonzero((known > clock.first_ms - DAY_MS) & (known < clock.last_ms + DAY_MS)),
            -np.abs(ends[paired] - starts[paired]).sum(),
            -min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)),
            order == clock.date_format,
            order == "day-first" and bool(re.match(r"\d\d?\.\d", start.reader.example)),
            order != "year-first",
        )
    best = [order for order in _ORDERS if scores[order] == max(scores.values())]
    if any((readings[order] != readings[best[0]]).any() for order in best):
        raise InputError(Note("logs.day_or_month", example=start.reader.example))
    return best[0]


def _in_zone(column: _Column, order: str | None, clock: Clock) -> Longs:
    times = column.in_order(order or "day-first")
    known = times != NO_TIME
    if clock.timezone and known.any():
        is_local = np.broadcast_to(column.is_local, len(times))[known]
        # Each row is a stream of its own: entries at one time are no sign of a repeated hour.
        times[known] = to_utc(times[known], is_local, clock.timezone, lambda rows: rows)
    return times


def _durations_ms(cells: pd.DataFrame) -> np.ndarray | None:
    """Written as `211:08:29`, or as numbers under a name that gives their unit."""
    for name in columns_for("duration", cells):
        parts = cells[name].str.extract(r"^(\d{1,5}):(\d\d)(?::(\d\d))?").astype(float)
        if parts[0].notna().any():
            return 1000 * (3600 * parts[0] + 60 * parts[1] + parts[2].fillna(0)).to_numpy()
        numbers = pd.to_numeric(cells[name].str.replace(",", "."), errors="coerce").astype(float)
        for unit, unit_ms in _UNIT_MS.items():
            if re.search(rf"(?i)[\W_]({unit})\W*$", name):
                return (numbers * unit_ms).where(lambda ms: ms < 3650 * DAY_MS).to_numpy()
    return None
