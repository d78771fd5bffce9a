"""Local clocks: conversion to UTC, and the hour that comes twice each autumn."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from windash.base import Bools
from windash.scada.clock.stamps import Longs
from windash.scada.clock.times import DAY_MS, NO_TIME
from windash.scada.options import fixed_offset_s

HOUR_MS = 3_600_000
_QUARTER_HOUR_MS = 900_000  # every zone changes its clocks on a quarter hour
# Takes positions in the times; gives a number that is equal for rows of one logger's output.
Streams = Callable[[Longs], Longs]


def to_utc(times: Longs, is_local: Bools | bool, zone: str, streams: Streams) -> Longs:
    """`NO_TIME` for a clock time that the zone skipped in spring."""
    if (fixed := fixed_offset_s(zone)) is not None:
        return np.where(is_local, times - fixed * 1000, times)
    info = ZoneInfo(zone)

    def offset_ms(moment_ms: int, fold: int = 0) -> int:
        local = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=moment_ms)
        offset = local.replace(tzinfo=info, fold=fold).utcoffset() or timedelta()
        return int(offset.total_seconds()) * 1000

    days = (times // DAY_MS).astype(np.int32)
    first = int(days.min())
    days -= first
    at_midnight = np.zeros(int(days.max()) + 1, np.int64)
    changing = []
    for day in np.flatnonzero(np.bincount(days)).tolist():
        start = (first + day) * DAY_MS
        at_midnight[day] = offset_ms(start)
        if at_midnight[day] != offset_ms(start + DAY_MS - 1, fold=1):
            changing.append(day)
    utc = at_midnight[days]
    np.subtract(times, utc, out=utc)
    for day in changing:
        rows, start = np.flatnonzero(days == day), (first + day) * DAY_MS
        quarters = range(start, start + DAY_MS, _QUARTER_HOUR_MS)
        table = np.array([[offset_ms(quarter, fold) for quarter in quarters] for fold in (0, 1)])
        early, late = table[:, (times[rows] - start) // _QUARTER_HOUR_MS]
        second = np.zeros(len(rows), dtype=bool)
        second[early > late] = second_pass(times, rows[early > late], streams)
        utc[rows] = np.where(early < late, NO_TIME, times[rows] - np.where(second, late, early))
    return utc if is_local is True else np.where(is_local, utc, times)


def second_pass(times: Longs, rows: Longs, streams: Streams) -> Bools:
    """Of the `rows` in a repeated hour, in file order: those logged after the clocks went back."""
    second = np.zeros(len(rows), dtype=bool)
    stream = streams(rows)
    steps = np.diff(times[:: max(1, len(times) // 1000)])
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    for one in np.unique(stream):
        members = np.flatnonzero(stream == one)[:: -1 if newest_first else 1]
        clock = times[rows[members]]
        # One jump back by most of an hour is the change itself; a row written twice is not.
        back = np.flatnonzero(np.diff(clock) < 0)
        if len(back) == 1 and clock[back[0]] - clock[back[0] + 1] >= HOUR_MS / 3:
            in_order = (
                np.count_nonzero(steps < 0 if not newest_first else steps > 0)
                <= 0.1 * len(steps) + 1
            )
            if in_order:
                second[members[back[0] + 1 :]] = True
                continue
        # A sorted file has the twins side by side, the earlier one first.
        order = np.argsort(clock, kind="stable")
        occurrence = np.arange(len(clock)) - clock[order].searchsorted(clock[order])
        second[members[order]] = occurrence % 2 == 1
    return second


def repeated_hours(times: Longs, ordered: Longs, streams: Streams) -> Longs:
    """With no zone given: the rows of the second pass through an hour of a weekend night in spring
    or autumn that has about twice the rows of its neighbours. `ordered` is `times` sorted.
    """
    days = np.arange(ordered[0] // DAY_MS, ordered[-1] // DAY_MS + 2)
    months = days.astype("M8[D]").astype("M8[M]").view(np.int64) % 12 + 1
    sundays = days[(days % 7 == 3) & np.isin(months, (3, 4, 9, 10, 11))]
    edges = sundays[:, None] * DAY_MS + np.arange(-2, 6) * HOUR_MS
    counts = np.diff(ordered.searchsorted(edges))
    neighbours = np.maximum(counts[:, :-2], counts[:, 2:])
    doubled = (counts[:, 1:-1] >= 1.15 * neighbours) & (counts[:, 1:-1] > neighbours)
    found = [np.array([], np.int64)]
    for start in edges[:, 1:-2][doubled & (neighbours > 0)]:
        rows = np.flatnonzero((times >= start) & (times < start + HOUR_MS))
        found.append(rows[second_pass(times, rows, streams)])
    return np.concatenate(found)
