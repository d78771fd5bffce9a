"""The files of an event log, read and matched to the turbines of the SCADA data."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from windash.base import InputError, Note, is_note
from windash.scada.clock.times import DAY_MS
from windash.scada.export import Export
from windash.scada.formats.opening import Sources, is_frame, open_tables
from windash.scada.formats.table import RawTable
from windash.scada.logs.cells import as_log, read_cells
from windash.scada.logs.forms import entries_of
from windash.scada.logs.times import Clock
from windash.scada.logs.turbines import match_names, may_be
from windash.scada.options import ReadOptions
from windash.scada.spool import ScratchFolder
from windash.scada.turbine import Turbine

_COLUMNS = ["turbine", "start", "end", "message", "code", "category", "level"]


@dataclass(frozen=True)
class Log:
    """`entries` are in the order of time: turbine, start, end, message, code, category, level.

    The turbine has its name in the SCADA data. An entry whose end is not known has NaT there.
    """

    entries: pd.DataFrame
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class EventLog:
    """A log that has not been read yet, with the `turbines` that it should speak of.

    `reading` is that of the SCADA data: its time zone holds for the log too. `names` are the
    files' names as the user knows them.
    """

    files: Sources
    turbines: tuple[Turbine, ...]
    reading: ReadOptions = field(default_factory=ReadOptions)
    names: tuple[str, ...] = ()
    scratch: Path | None = None  # where a workbook is unpacked; default: the system's folder

    @classmethod
    def beside(
        cls,
        export: Export,
        files: Sources,
        reading: ReadOptions,
        names: tuple[str, ...] = (),
        scratch: Path | None = None,
    ) -> "EventLog":
        """The log of an export that was read with the options `reading`."""
        turbines = tuple(export.readings.values())
        return cls(files, turbines, cls.reading_beside(export, reading), names, scratch)

    @staticmethod
    def reading_beside(export: Export, reading: ReadOptions) -> ReadOptions:
        """A log has its export's order of day and month, also where that was only guessed."""
        if not reading.date_format and "-first" in (export.layout.date_format or ""):
            return reading.replace(date_format=export.layout.date_format)
        return reading

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever the entries may. Cheap: it does not open the files."""
        parts: list[object] = [self.reading, [turbine.fingerprint for turbine in self.turbines]]
        if is_frame(self.files):
            parts.append(int(pd.util.hash_pandas_object(self.files).sum()))
        for path in self._paths():
            about = path.stat() if path.exists() else None
            parts.append((path, about and (about.st_size, about.st_mtime_ns)))
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    def read(self) -> Log:
        """Raises an `InputError` that names the cause, unless some entry fits the data."""
        return self._log

    @cached_property
    def _log(self) -> Log:
        notes: list[str] = []
        entries = pd.concat(self._files(notes), ignore_index=True)
        entries = entries.assign(turbine=self._matched(entries["turbine"], notes))
        entries = entries.dropna(subset="turbine").drop_duplicates()
        clock, starts = self._clock, entries["start"]
        ends = entries[["start", "end"]].max(axis="columns")
        if not ((starts < clock.last_ms + DAY_MS) & (ends > clock.first_ms - DAY_MS)).any():
            times = starts.min(), ends.max(), clock.first_ms, clock.last_ms
            first, last, start, end = (pd.Timestamp(time, unit="ms") for time in times)
            raise InputError(
                Note("logs.other_period", first=first, last=last, start=start, end=end)
            )
        dates = {name: entries[name].to_numpy().view("M8[ms]") for name in ("start", "end")}
        entries = entries.assign(**dates).sort_values("start", kind="stable", ignore_index=True)
        return Log(entries[_COLUMNS], tuple(dict.fromkeys(notes)))

    def _paths(self) -> list[Path]:
        if is_frame(self.files):
            return []
        several = [self.files] if isinstance(self.files, str | os.PathLike) else self.files
        return [Path(path) for path in several]

    @cached_property
    def _clock(self) -> Clock:
        first = min(int(turbine.times_ms[0]) for turbine in self.turbines)
        last = max(int(turbine.times_ms[-1]) for turbine in self.turbines)
        return Clock(first, last, self.reading.timezone, self.reading.date_format)

    def _files(self, notes: list[str]) -> Iterator[pd.DataFrame]:
        """A file that the user named must be a log. Others in a folder or archive are skipped."""
        known_as = dict(zip((path.name for path in self._paths()), self.names, strict=False))
        scratch, faults, is_empty = ScratchFolder(self.scratch), [], True
        try:
            options = ReadOptions(max_size_gb=self.reading.max_size_gb)
            for name, is_named, table in open_tables(self.files, options, scratch, []):
                try:
                    if isinstance(table, InputError):
                        raise InputError(_why_unreadable(table))
                    yield self._entries(as_log(table), notes)
                    is_empty = False
                except InputError as error:
                    fault = Note("logs.in_file", file=known_as.get(name, name), cause=error.cause)
                    faults.append(fault)
                    if is_named:
                        raise InputError(faults[-1]) from None
        finally:
            scratch.close()
        if is_empty:
            raise InputError(faults[0])
        notes += [Note("logs.skipped", cause=fault) for fault in faults[:5]]

    def _entries(self, table: RawTable, notes: list[str]) -> pd.DataFrame:
        names = [turbine.name for turbine in self.turbines]
        entries, remarks = entries_of(read_cells(table), table.layout.header, self._clock, names)
        notes += remarks
        if left_out := table.left_out.total():
            notes.append(Note("logs.malformed", count=left_out, file=table.name))
        if (entries["turbine"] == "").all():
            lone = names[0] if len(names) == 1 else None
            name = table.turbine or match_names([table.stem], names).get(table.stem, lone)
            if name is None:
                raise InputError(Note("logs.no_turbine", columns=table.layout.header))
            entries = entries.assign(turbine=name)
        return entries

    def _matched(self, written: pd.Series, notes: list[str]) -> pd.Series:
        if written.empty:
            raise InputError(Note("logs.empty"))
        names, ours = tuple(filter(None, written.unique())), tuple(t.name for t in self.turbines)
        matches = match_names(names[:2000], ours)
        if not matches and len(names) == len(ours) == 1 and may_be(names[0], self.turbines[0]):
            matches = {names[0]: ours[0]}
        if not matches:
            raise InputError(Note("logs.no_match", names=names[:2000], turbines=ours))
        if renamed := [pair for pair in matches.items() if pair[0] != pair[1]]:
            name, turbine = renamed[0]
            notes.append(Note("logs.renamed", name=name, turbine=turbine, others=len(renamed) - 1))
        turbines = written.map(matches)
        if count := int(turbines.isna().sum()):
            strangers = tuple(name for name in names[:2000] if name not in matches)
            notes.append(Note("logs.strangers", count=count, names=strangers))
        if silent := tuple(name for name in ours if name not in matches.values()):
            notes.append(Note("logs.silent", turbines=silent))
        return turbines


def _why_unreadable(error: InputError) -> str:
    """Without the reader's advice on its options, which apply to the SCADA data only."""
    cause: Any = error.cause
    cause = cause.facts["cause"] if is_note(cause, "files.in_file") else cause
    is_no_table = is_note(cause, "files.binary", "files.one_column", "files.no_header")
    return Note("logs.no_table") if is_no_table else cause
