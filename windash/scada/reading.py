"""Files or a DataFrame to an `Export`, and a quick look at their first rows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from windash.base import InputError, Note, Progress, no_progress
from windash.scada.account import layout_of
from windash.scada.assemble import assemble
from windash.scada.columns.plan import ColumnPlan, Extra, plan_table
from windash.scada.export import Export
from windash.scada.formats.numbers import as_text
from windash.scada.formats.opening import Sources, is_frame, naming, open_tables, parts_of
from windash.scada.formats.table import RawTable
from windash.scada.formats.text import TextTable, head_lines
from windash.scada.gather import Gathered
from windash.scada.layout import Layout
from windash.scada.notes import few
from windash.scada.options import ReadOptions
from windash.scada.spool import ScratchFolder, Spool
from windash.scada.storage import Writer, open_export

_GUESS_ALL = ReadOptions()
_PREVIEW_LINES = 40


def read_export(
    sources: Sources,
    options: ReadOptions = _GUESS_ALL,
    *,
    extra: Extra = (),
    into: Path | None = None,
    progress: Progress = no_progress,
) -> Export:
    """Read a path, several paths, a folder or a DataFrame as one dataset.

    The columns that have a role are read, and those named in `extra`. With `into`, the result is
    written to that folder for `open_export`. Large data are mapped from disk in any case.
    """
    if into is not None:
        into.mkdir(parents=True, exist_ok=True)
    scratch, writer = ScratchFolder(into), None
    try:
        gathered = Gathered(options, Spool(scratch))
        tables = _usable_tables(sources, options, extra, scratch, gathered.notes)
        _gather(gathered, tables, progress)
        if into is None and not gathered.spool.is_large:
            return assemble(gathered, extra, np.asarray, progress)
        if gathered.spool.is_large:
            gathered.spool.flush()
            pa.default_memory_pool().release_unused()
        home = ScratchFolder()
        if into is None:
            (into := home()).mkdir()
        writer = Writer(into)
        writer.finish(assemble(gathered, extra, writer.keep, progress))
        # Where a mapped file can be deleted, it goes now and lasts as long as its arrays.
        return open_export(into)
    except OSError as error:
        raise InputError(
            Note("reading.cannot_store", reason=error.strerror or str(error))
        ) from None
    finally:
        pa.default_memory_pool().release_unused()  # Arrow would keep it through the analysis
        scratch.close()
        if writer:
            writer.discard()


def _usable_tables(
    sources: Sources, options: ReadOptions, extra: Extra, scratch: ScratchFolder, notes: list[str]
) -> list[tuple[RawTable, ColumnPlan]]:
    """A file that the user named must be readable. Others in a folder or archive are skipped."""
    found, faults = [], {}
    for name, named, table in open_tables(sources, options, scratch, notes):
        try:
            with naming(name):
                if isinstance(table, InputError):
                    raise table
                plan = _plan(table, options, extra)
        except InputError as error:
            if named:
                raise
            faults[name] = error
            continue
        wanted = {*plan.keys.values(), *(item.name for item in plan.fields)}
        table.sample = {name: cells for name, cells in table.sample.items() if name in wanted}
        found.append((table, plan, named or bool(plan.roles) or "tag" in plan.keys))
    if not found:
        raise next(iter(faults.values()))
    notes += [Note("files.skipped", cause=error.cause) for error in list(faults.values())[:5]]
    if len(faults) > 5:
        notes.append(Note("files.skipped_more", count=len(faults) - 5))
    useful = [(table, plan) for table, plan, is_useful in found if is_useful]
    if useful and (idle := [table.name for table, _, is_useful in found if not is_useful]):
        notes.append(Note("files.no_signals", files=few(idle)))
    return useful or [(table, plan) for table, plan, _ in found]


def _plan(table: RawTable, options: ReadOptions, extra: Extra) -> ColumnPlan:
    plan = plan_table(table, options, extra)
    if "time" not in plan.keys:
        raise InputError(Note("clock.no_column", columns=table.layout.header))
    return plan


def _gather(
    gathered: Gathered, tables: list[tuple[RawTable, ColumnPlan]], progress: Progress
) -> None:
    total, before = max(sum(table.size for table, _ in tables), 1), 0
    progress("Reading", 0)
    for table, plan in tables:

        def report(done: float, before: int = before, size: int = table.size) -> None:
            progress("Reading", (before + done * size) / total)

        with naming(table.name):
            gathered.add(table, plan, report)
        before += table.size


@dataclass(frozen=True)
class Preview:
    """As much as the start of the first file tells, also where it cannot be read."""

    layout: Layout
    lines: tuple[str, ...] = ()  # as they are in the file; tab-separated for other containers
    export: Export | None = None  # of the first rows; day first if `layout.date_format` is None
    problem: str | None = None

    @property
    def header_signature(self) -> str:
        """See `Layout.header_signature`."""
        return self.layout.header_signature


def scan(
    sources: Sources, options: ReadOptions = _GUESS_ALL, *, scratch: Path | None = None
) -> Preview:
    """Read the first megabyte of the first file that has data. Never raises an `InputError`."""
    folder, preview = ScratchFolder(scratch), Preview(Layout())
    try:
        table = _first_table(sources, options, folder)
        header = table.layout.header
        preview = Preview(replace(table.layout, files=(table.name,), names=header), _lines(table))
        plan = plan_table(table, options, ())
        preview = replace(preview, layout=layout_of(preview.layout, [plan]))
        gathered = Gathered(options, Spool(folder), head_only=True)
        _gather(gathered, [(table, _plan(table, options, ()))], no_progress)
        export = assemble(gathered, (), np.asarray, no_progress)
        layout = (
            replace(export.layout, date_format=None) if gathered.order_is_open else export.layout
        )
        return replace(preview, layout=layout, export=export)
    except InputError as error:
        if not preview.lines and not is_frame(sources):
            with suppress(InputError):
                part = parts_of(sources, options, [])[0]
                if part.kind == "text":
                    encoding, lines = head_lines(part, options)
                    preview = Preview(Layout((part.name,), encoding=encoding), _short(lines))
        return replace(preview, problem=error.cause)
    finally:
        folder.close()


def _first_table(sources: Sources, options: ReadOptions, scratch: ScratchFolder) -> RawTable:
    fallback: RawTable | InputError | None = None
    for _, named, table in open_tables(sources, options, scratch, []):
        if isinstance(table, RawTable):
            with suppress(InputError):
                plan = _plan(table, options, ())
                named = named or bool(plan.roles) or "tag" in plan.keys
        if (
            named
            or fallback is None
            or (isinstance(table, RawTable) and not isinstance(fallback, RawTable))
        ):
            fallback = table
        if named:
            break
    if isinstance(fallback, RawTable):
        return fallback
    raise fallback or InputError(Note("files.none"))


def _lines(table: RawTable) -> tuple[str, ...]:
    if isinstance(table, TextTable):
        return _short(head_lines(table.part, ReadOptions(encoding=table.layout.encoding))[1])
    columns = [as_text(cells[:_PREVIEW_LINES]).to_pylist() for cells in table.sample.values()]
    return _short(["\t".join(row) for row in (table.layout.header, *zip(*columns, strict=True))])


def _short(lines: list[str]) -> tuple[str, ...]:
    return tuple(line[:2000] for line in lines[:_PREVIEW_LINES])
