"""The one pass over the files: every wanted column as numbers, in file order."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windash.base import Bools, InputError, Note
from windash.scada.clock.stamps import Longs
from windash.scada.clock.timeline import NO_VALID_TIME
from windash.scada.clock.times import (
    NO_TIME,
    TimeReader,
    apply_order,
    decide_order,
    example_date,
    pooled,
)
from windash.scada.columns.plan import ColumnPlan, Corrections, Planner
from windash.scada.columns.units import UNITS
from windash.scada.formats.numbers import (
    Cells,
    NumberReader,
    TextCodes,
    UnitCodes,
    as_text,
    decimal_mark,
    holds_text,
    is_numeric_type,
)
from windash.scada.formats.table import MAX_COLUMNS, RawTable
from windash.scada.formats.text import TOO_WIDE
from windash.scada.options import ReadOptions
from windash.scada.spool import Spool

MAX_TEXTS = 1000  # distinct values of a status column
MAX_TAGS = 10 * MAX_COLUMNS
_HOPELESS_ROWS = 200_000  # more unreadable rows than readable ones by this many end the reading
_CODED = {"turbine": MAX_COLUMNS, "tag": MAX_TAGS, "unit": MAX_TEXTS}


@dataclass(eq=False)
class File:
    """A table that has been read into the spool's `rows`."""

    table: RawTable
    plan: ColumnPlan
    clock: TimeReader
    rows: slice
    is_local: list[Bools] | bool  # per batch, where the file has both kinds of time

    @cached_property
    def units(self) -> dict[tuple[str | None, str], str | None]:
        """The unit of each of its columns in the spool."""
        return {(item.turbine, item.channel.key): item.unit for item in self.plan.fields}

    def scale(self, key: str) -> float:
        """The factor from its unit of a channel to ours."""
        unit = self.units.get((None, key))
        return UNITS[key][unit] if unit else 1


@dataclass
class Gathered:
    """The spool holds `time`, `turbine`, `tag`, `unit`, `value` and each (turbine, channel key)."""

    planner: Planner
    spool: Spool
    head_only: bool = False
    is_last: bool = False  # no further reading may follow
    files: list[File] = field(default_factory=list)
    key_texts: dict[str, TextCodes] = field(default_factory=dict)  # turbine, tag and unit
    texts: dict[str, TextCodes] = field(default_factory=dict)  # by channel
    numeric: set[str] = field(default_factory=set)
    codes_seen: dict[str, set[float]] = field(default_factory=dict)  # error codes, by channel
    rows: int = 0
    simulated: bool = False
    order_is_open: bool = False  # the head alone cannot tell day from month
    notes: list[str] = field(default_factory=list)

    @property
    def options(self) -> ReadOptions:
        return self.planner.options

    @property
    def corrections(self) -> Corrections:
        return self.planner.corrections

    @property
    def left_out(self) -> Counter[str]:
        """Rows that never reached the spool."""
        return sum((file.table.left_out for file in self.files), Counter())

    def add(self, table: RawTable, plan: ColumnPlan, on_progress: Callable[[float], None]) -> None:
        """Read one table."""
        table.left_out, keys = Counter(), plan.keys
        clock = TimeReader(keys["time"], keys.get("date"), table.sample, self.options, keys)
        readers = self._readers(table, plan)
        types = {name: pa.float64() for name, _ in readers.values()}
        types |= {name: pa.string() for name, r in readers.values() if isinstance(r, TextCodes)}
        types |= dict.fromkeys(clock.parts.values(), pa.float64())
        types |= {plan.keys[key]: pa.string() for key in ("date",) if key in plan.keys}
        types[clock.time] = clock.arrow_type
        if simulated := plan.keys.get("simulated"):
            first = as_text(table.sample[simulated]).to_pylist()
            self.simulated |= any(
                cell.lower() in ("1", "1.0", "1,0", "true", "yes") for cell in first
            )
        first_row, local = self.rows, []
        for cells, done in table.batches(types, self.head_only):
            if len(cells[clock.time]):
                times, is_utc = clock.read(cells)
                if times.min() == NO_TIME:
                    valid = times != NO_TIME
                    table.left_out[NO_VALID_TIME] += _not_blank(list(cells.values()), ~valid)
                    cells = {name: column.filter(valid) for name, column in cells.items()}
                    times, is_utc = times[valid], np.broadcast_to(is_utc, len(valid))[valid]
                local.append(np.broadcast_to(np.logical_not(is_utc), len(times)))
                self.spool.add("time", self.rows, times)
                for key, (name, reader) in readers.items():
                    self.spool.add(key, self.rows, reader.read(cells[name]))
                self.rows += len(times)
            on_progress(done)
            if table.left_out.total() > self.rows - first_row + _HOPELESS_ROWS:
                break
        self._check(table, clock, self.rows - first_row)
        marks = [r.mark for _, r in readers.values() if isinstance(r, NumberReader) and r.mark]
        if table.layout.separator and not table.layout.decimal:
            table.layout = replace(table.layout, decimal=next(iter(marks), "."))
        is_local = all(map(np.all, local)) or (any(map(np.any, local)) and local)
        self.files.append(File(table, plan, clock, slice(first_row, self.rows), is_local))
        table.sample = table.sample if self.head_only else {}

    def _readers(
        self, table: RawTable, plan: ColumnPlan
    ) -> dict[Hashable, tuple[str, NumberReader | TextCodes]]:
        mark = self.options.decimal or table.layout.decimal
        if not mark:  # Parquet and DataFrames may hold their numbers as text
            written = [cells for cells in table.sample.values() if not is_numeric_type(cells)]
            mark = decimal_mark(as_text(cells).to_pylist() for cells in written[:100])

        def numbers(name: str, role: str = "", unit: str | None = None) -> NumberReader:
            is_forced = self.options.decimal is not None
            return NumberReader(name, mark, is_forced, (role, unit) if unit else None)

        readers: dict[Hashable, tuple[str, NumberReader | TextCodes]] = {}
        for role, limit in _CODED.items():
            if role in plan.keys:
                in_cells = role == "unit" and plan.keys[role] == plan.keys["value"]
                codes = (UnitCodes if in_cells else TextCodes)(limit)
                readers[role] = (plan.keys[role], self.key_texts.setdefault(role, codes))
        if "value" in plan.keys:
            readers["value"] = (plan.keys["value"], numbers(plan.keys["value"]))
        for item in plan.fields:
            key = item.channel.key
            is_new = key not in self.texts and key not in self.numeric
            if is_new and not item.unit and holds_text(table.sample[item.name]):
                self.texts[key] = TextCodes(MAX_TEXTS)
            elif is_new:
                self.numeric.add(key)
            reader = self.texts.get(key) or numbers(item.name, key, item.unit)
            readers[item.turbine, key] = (item.name, reader)
        return readers

    def _check(self, table: RawTable, clock: TimeReader, rows: int) -> None:
        lost = table.left_out[TOO_WIDE] + table.left_out[NO_VALID_TIME]
        is_hopeless, given = lost > {0: 0, 1: 2}.get(rows, rows + 5), self.options.given
        if is_hopeless and table.left_out[TOO_WIDE] > table.left_out[NO_VALID_TIME]:
            raise InputError(Note("files.too_wide", given=given))
        if is_hopeless:
            facts = {"column": clock.time, "example": clock.example, "given": given}
            raise InputError(Note("clock.unreadable", columns=table.layout.header, **facts))
        for role, codes in self.key_texts.items():
            if role in ("turbine", "tag") and codes.overflowed:
                raise InputError(Note("columns.too_many_keys", role=role, limit=codes.limit))

    def take_times(self) -> Longs:
        """Settle each file's order of day and month; one that cannot tell follows the others."""
        times = self.spool.take("time", self.rows, np.int64)
        waiting = [file for file in self.files if file.clock.dates]
        for file in waiting:
            order = self.options.date_format
            if order not in ("day-first", "month-first", "year-first"):
                order = decide_order(file.clock.dates) or self._order_of_all(waiting, file)
                self.notes.append(Note("clock.order", order=order))
            file.clock.format = order
            apply_order(times[file.rows], order)
        return times

    def _order_of_all(self, files: list[File], asker: File) -> str:
        if order := decide_order(pooled([file.clock.dates for file in files])):
            return order
        if self.head_only:
            self.order_is_open = True
            return "day-first"
        cause = Note("clock.open_order", example=example_date(asker.clock.dates))
        raise InputError(Note("files.in_file", file=asker.table.name, cause=cause))

    def is_local(self) -> Bools | bool:
        """Which rows have a time without an offset."""
        kinds = [file.is_local for file in self.files if file.rows.stop > file.rows.start]
        if all(kind is True for kind in kinds) or all(kind is False for kind in kinds):
            return kinds[0] is True
        if not self.options.timezone:
            self.notes.append(Note("clock.some_offsets"))
        mask = np.empty(self.rows, dtype=bool)
        for file in self.files:
            kind = file.is_local
            mask[file.rows] = kind if isinstance(kind, bool) else np.concatenate(kind)
        return mask

    def take_codes(self, role: str) -> np.ndarray:
        """A coded key column; NaN in the rows that lack it."""
        return self.spool.take(role, self.rows).astype(np.float32)


def _not_blank(columns: list[Cells], rows: Bools) -> int:
    filled = np.zeros(np.count_nonzero(rows), dtype=bool)
    for column in columns[-10:]:
        text = as_text(column.filter(rows))
        filled |= pc.not_equal(text, "").to_numpy(zero_copy_only=False)
    return int(filled.sum())
