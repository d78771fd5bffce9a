"""A file's time columns to milliseconds since 1970, in one format decided from all its rows."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windash.base import Bools, Floats, InputError, Note
from windash.scada.clock.parts import CLOCK_PARTS, DATE_PARTS, clock_of, days_of
from windash.scada.clock.stamps import (
    NO_DATE,
    SHORT_YEAR,
    YEAR_FIRST,
    Longs,
    days_since_1970,
    full_year,
    parse_stamps,
)
from windash.scada.formats.numbers import Cells, NumberReader, as_text, holds_text, to_array
from windash.scada.options import ReadOptions

NO_TIME = np.iinfo(np.int64).min
DAY_MS = 86_400_000
_EARLIEST, _LATEST = -25_567 * DAY_MS, 84_006 * DAY_MS  # 1900 and 2200
_EXCEL_1970 = 25_569
_DAY_ONE = 10_957  # 2000-01-01
# A time whose day and month may swap waits, packed as flag | date | clock, until all are read.
_UNDECIDED, _CLOCK_BITS, _CLOCK_BIAS = 1 << 61, 29, 1 << 27
# Per numeric format: the range of today's dates in it, and its unit in milliseconds.
_NUMERIC = {
    "yyyymmdd": (1.99e7, 2.1e7, 0),
    "yyyymmddhhmm": (1.99e11, 2.1e11, 0),
    "yyyymmddhhmmss": (1.99e13, 2.1e13, 0),
    "excel": (3e4, 7e4, DAY_MS),
    "unix-s": (3e8, 4e9, 1000),
    "unix-ms": (3e11, 4e12, 1),
    "unix-us": (3e14, 4e15, 1e-3),
    "unix-ns": (3e17, 4e18, 1e-6),
    "seconds": (0, 0, 1000),
}
_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[-+]\d\d:?\d\d)?"
# For each undecided date: its rows, and its earliest and latest clock.
Dates = dict[int, tuple[int, int, int]]


def kind_of(sample: Cells) -> str:
    """What a column's first cells are: stamp, date, clock, number or other."""
    if pa.types.is_floating(sample.type) or pa.types.is_integer(sample.type):
        return "number"
    text = _written(sample)
    text = text.filter(pc.not_equal(text, ""))
    if not len(text):
        return "other"
    if not holds_text(text):
        return "number"
    stamps = parse_stamps(text)
    if stamps.valid.mean() < 0.5:
        return "other"
    if (stamps.order[stamps.valid] == NO_DATE).mean() > 0.5:
        return "clock"
    if (np.isin(stamps.year[stamps.valid], (1899, 1900))).all():
        return "clock"  # as spreadsheets and Access write it
    return "stamp" if stamps.clock_ms[stamps.valid].any() else "date"


def _written(cells: Cells) -> pa.Array:
    if pa.types.is_duration(cells.type):
        ms = pc.cast(pc.cast(cells, pa.duration("ms"), safe=False), pa.int64())
        cells = pc.cast(pc.cast(ms, pa.int32(), safe=False), pa.time32("ms"))
    return as_text(cells)


class TimeReader:
    """Reads one file's times, batch by batch. `keys` may name a column for each part of them."""

    def __init__(
        self,
        time: str,
        date: str | None,
        sample: Mapping[str, Cells],
        options: ReadOptions,
        keys: Mapping[str, str] | None = None,
    ) -> None:
        self.time, self.date, self.chosen = time, date, options.date_format
        self.parts = {k: n for k, n in (keys or {}).items() if k in DATE_PARTS or k in CLOCK_PARTS}
        self.dates: Dates = {}
        self._digits = 2  # of the hour's column
        self.example = next((cell for cell in _written(sample[time]).to_pylist() if cell), "")[:60]
        self.format = "year-first"
        self.arrow_type = pa.string()
        self._numbers = NumberReader(time, options.decimal or ",", bool(options.decimal))
        self._day_numbers = bool(date) and kind_of(sample[date or time]) == "number"
        is_number = kind_of(sample[time]) == "number"
        if "hour" in self.parts and "minute" not in self.parts:
            cells = [cell for cell in as_text(sample[time]).to_pylist() if cell.isdigit()]
            self._digits = min(6, max(((len(c) + 1) // 2 * 2 for c in cells), default=2))
            self._digits = (
                4 if self._digits == 2 and max(map(int, cells), default=0) > 24 else self._digits
            )
        if self.chosen and "%" in self.chosen:
            self.format = self.chosen
        elif self.parts:
            self.arrow_type = pa.float64() if time in self.parts.values() else pa.string()
        elif is_number and date:
            self.format = "day-fraction"
        elif self.chosen in _NUMERIC or is_number:
            self._numbers.mark = options.decimal or "."
            known = self.chosen if self.chosen in _NUMERIC else None
            self.format = known or self._numeric_format(self._numbers.read(sample[time]))
            self.arrow_type = pa.float64()
        elif not date and (iso := re.fullmatch(_ISO, self.example)):
            self.arrow_type = pa.timestamp("ns" if iso[2] else "ms", "UTC" if iso[3] else None)

    def _numeric_format(self, values: Floats) -> str:
        values = np.unique(values[np.isfinite(values)])
        middle = np.median(values) if len(values) else 0
        for name, (low, high, _) in _NUMERIC.items():
            counts_seconds = name == "excel" and len(values) > 1 and np.median(np.diff(values)) >= 1
            if low < middle < high and not counts_seconds:
                return name
        raise InputError(Note("clock.unknown_numbers", column=self.time, example=self.example))

    def read(self, cells: Mapping[str, Cells]) -> tuple[Longs, Bools | bool]:
        """The times, `NO_TIME` where there is none, and whether they are UTC."""
        column = cells[self.time]
        is_utc: Bools | bool
        if pa.types.is_timestamp(column.type) and not self.date and not self.parts:
            times, is_utc = _from_timestamps(column), column.type.tz is not None
        elif self.format in _NUMERIC:
            times = _from_numbers(self._numbers.read(column), self.format)
            is_utc = self.format.startswith("unix")
        elif "%" in self.format:
            times, is_utc = self._from_pattern(cells), "%z" in self.format
        else:
            return self._from_text(cells)
        if len(times) and (times.min() < _EARLIEST or times.max() >= _LATEST):
            times = np.where((times < _EARLIEST) | (times >= _LATEST), NO_TIME, times)
        return times, is_utc

    def _from_pattern(self, cells: Mapping[str, Cells]) -> Longs:
        import pandas as pd

        is_split = self.time in self.parts.values()
        text = _written(cells[self.date or self.time if is_split else self.time])
        if self.date and not is_split:
            text = pc.binary_join_element_wise(_written(cells[self.date]), text, " ")
        try:
            parsed = pd.to_datetime(text.to_pandas(), format=self.format, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            raise InputError(Note("clock.bad_pattern", reason=str(error))) from None
        times = parsed.dt.tz_localize(None).to_numpy().astype("M8[ms]").view(np.int64)
        clock, valid = clock_of(self._parts(cells), self._digits)
        return np.where(valid & (times != NO_TIME), times + clock, NO_TIME)

    def _parts(self, cells: Mapping[str, Cells]) -> dict[str, Floats]:
        return {k: NumberReader(n, ".", True).read(cells[n]) for k, n in self.parts.items()}

    def _from_text(self, cells: Mapping[str, Cells]) -> tuple[Longs, Bools | bool]:
        is_utc: Bools | bool = False
        parts = self._parts(cells)
        if self.format == "day-fraction":
            share = self._numbers.read(cells[self.time])
            valid = (share >= 0) & (share < 1)
            clock = np.round(np.where(valid, share, 0) * 86_400).astype(np.int64) * 1000
        elif self.time in self.parts.values():
            clock, valid = clock_of(parts, self._digits)
        else:
            stamps = parse_stamps(_written(cells[self.time]))
            valid, clock, is_utc = stamps.valid, stamps.clock_ms, stamps.has_offset
            if parts:
                finer, is_valid = clock_of(parts, self._digits)
                valid, clock = valid & is_valid, clock + finer
        if "year" in parts:
            days, exists = days_of(parts)
            return np.where(valid & exists, days * DAY_MS + clock, NO_TIME), is_utc
        if self.date and self._day_numbers:
            return np.where(*self._add_days(cells[self.date], valid, clock), NO_TIME), is_utc
        if self.date:
            stamps = parse_stamps(_written(cells[self.date]))
        valid = valid & stamps.valid & (stamps.order != NO_DATE)
        days, exists = days_since_1970(stamps.year, stamps.a, stamps.b)
        is_plain = stamps.order == YEAR_FIRST
        times = np.where(valid & is_plain & exists, days * DAY_MS + clock, NO_TIME)
        if (rows := np.flatnonzero(valid & ~is_plain)).size:
            keys = (((stamps.order * 10_000 + stamps.year) * 100 + stamps.a) * 100 + stamps.b)[rows]
            times[rows] = _UNDECIDED | (keys << _CLOCK_BITS) | (clock[rows] + _CLOCK_BIAS)
            self._remember(keys, clock[rows])
        return times, is_utc

    def _add_days(self, cells: Cells, valid: Bools, clock: Longs) -> tuple[Bools, Longs]:
        numbers = NumberReader(self.date or "", ".", True).read(cells)
        times = np.where(
            numbers > 1e7, _from_numbers(numbers, "yyyymmdd"), _from_numbers(numbers, "excel")
        )
        if (counts_days := (numbers >= 0) & (numbers < 20_000)).any():
            times[counts_days] = (numbers[counts_days].astype(np.int64) + _DAY_ONE - 1) * DAY_MS
            self.format = "day-number" if self.format != "day-fraction" else self.format
        return valid & (times >= _EARLIEST) & (times < _LATEST), times + clock

    def _remember(self, keys: Longs, clock: Longs) -> None:
        distinct, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
        first, last = np.full(len(distinct), 2 * DAY_MS), np.full(len(distinct), -DAY_MS)
        np.minimum.at(first, which, clock)
        np.maximum.at(last, which, clock)
        found = zip(counts.tolist(), first.tolist(), last.tolist(), strict=True)
        self.dates = pooled([self.dates, dict(zip(distinct.tolist(), found, strict=True))])


def _from_timestamps(cells: Cells) -> Longs:
    per_ms = {"s": 0, "ms": 1, "us": 1000, "ns": 1_000_000}[cells.type.unit]
    counts = pc.cast(cells, pa.int64())
    times = np.asarray(to_array(pc.fill_null(counts, 0) if cells.null_count else counts), np.int64)
    if per_ms != 1:
        times = (times + per_ms // 2) // per_ms if per_ms else times.clip(-(10**12), 10**12) * 1000
    return np.where(to_array(pc.is_null(cells)), NO_TIME, times) if cells.null_count else times


def _from_numbers(values: Floats, name: str) -> Longs:
    valid = np.abs(values) < 9e18
    values = np.where(valid, values, 0)
    if name.startswith("yyyy"):
        digits = (
            (np.minimum(values, 1e14) * 10.0 ** (14 - len(name))).clip(0, 1e14).astype(np.int64)
        )
        year, rest = np.divmod(digits, 10**10)
        month, day, hour, minute, second = (rest // 100**place % 100 for place in range(4, -1, -1))
        days, exists = days_since_1970(year, month, day)
        times = (((days * 24 + hour) * 60 + minute) * 60 + second) * 1000
        return np.where(
            valid & exists & (hour < 24) & (minute < 60) & (second < 60), times, NO_TIME
        )
    ms = (values - (_EXCEL_1970 if name == "excel" else 0)) * _NUMERIC[name][2]
    if (
        name == "excel"
        and len(ms) > 1
        and np.median(np.diff(np.unique(ms[:5000])).tolist() or [1e3]) > 800
    ):
        ms = np.round(ms, -3)  # serials are rounded decimals of whole seconds
    return np.where(valid, np.round(ms).clip(-1e15, 1e15).astype(np.int64), NO_TIME)


def pooled(several: Sequence[Dates]) -> Dates:
    """The undecided dates of several batches or files together."""
    dates: Dates = {}
    for some in several:
        for key, (count, first, last) in some.items():
            before = dates.get(key, (0, first, last))
            dates[key] = (before[0] + count, min(before[1], first), max(before[2], last))
    return dates


def _days(keys: Longs, order: str) -> tuple[Longs, Bools]:
    a, b, year = keys // 100 % 100, keys % 100, keys // 10_000 % 10_000
    is_short = keys // 100_000_000 == SHORT_YEAR
    if order == "year-first":
        days, exists = days_since_1970(full_year(a), b, year)
        return days, exists & is_short
    year = np.where(is_short, full_year(year), year)
    return days_since_1970(year, *((b, a) if order == "day-first" else (a, b)))


def decide_order(dates: Dates) -> str | None:
    """The order in which the dates exist and the rows run on over midnight; None if two do."""
    keys = np.array(list(dates))
    counts, first, last = np.array(list(dates.values())).T
    scores, readings = {}, {}
    for order in ("day-first", "month-first", "year-first"):
        days, exists = _days(keys, order)
        readings[order] = np.where(exists, days, -1).tolist()
        rank = np.flatnonzero(exists)[np.argsort(days[exists])]
        night_ms = np.diff(days[rank]) * DAY_MS + first[rank][1:] - last[rank][:-1]
        daily = (first == last).all()
        seams = int(((np.diff(days[rank]) > 0) & (night_ms <= DAY_MS / (1 if daily else 4))).sum())
        lost = int(counts[~exists].sum())
        if lost <= max(1, 0.01 * counts.sum()) and exists.any():
            scores[order] = (seams, -lost, order != "year-first")
    if not scores:
        raise InputError(Note("clock.mixed_order", example=example_date(dates)))
    best = [order for order, score in scores.items() if score == max(scores.values())]
    return best[0] if all(readings[order] == readings[best[0]] for order in best) else None


def example_date(dates: Dates) -> str:
    """One of the dates, as it is written but for its separators."""
    key = next((key for key in dates if key // 100 % 100 != key % 100), next(iter(dates)))
    return f"{key // 100 % 100:02}/{key % 100:02}/{key // 10_000 % 10_000:02}"


def apply_order(times: Longs, order: str) -> None:
    """Unpack the undecided times, in place."""
    for start in range(0, len(times), 1 << 20):
        block = times[start : start + (1 << 20)]
        rows = block >= _UNDECIDED
        packed = block[rows] - _UNDECIDED
        days, exists = _days(packed >> _CLOCK_BITS, order)
        clock = (packed & ((1 << _CLOCK_BITS) - 1)) - _CLOCK_BIAS
        block[rows] = np.where(exists, days * DAY_MS + clock, NO_TIME)
