"""Files or a DataFrame to an `Export`."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa

from windash.base import InputError, Note, Progress, no_progress
from windash.scada.assemble import assemble
from windash.scada.columns.keys import find_keys
from windash.scada.columns.plan import Corrections, Extra, Planner
from windash.scada.columns.survey import Surveyed, survey
from windash.scada.export import Export
from windash.scada.formats.opening import Opened, Sources, naming, open_tables
from windash.scada.gather import Gathered
from windash.scada.options import ReadOptions
from windash.scada.spool import ScratchFolder, Spool
from windash.scada.storage import Writer, open_export

GUESS_ALL = ReadOptions()
_MOST_READINGS = 10


def read_export(
    sources: Sources,
    options: ReadOptions = GUESS_ALL,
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
    planner = Planner(options, extra, Corrections())
    return until_settled(lambda is_last: _read(sources, planner, is_last, into, progress))


def until_settled(read: Callable[[bool], Export | None]) -> Export:
    """Where the values overrule a name, the files are read again. The last reading stands."""
    readings = (read(number == _MOST_READINGS) for number in range(1, _MOST_READINGS + 1))
    return next(export for export in readings if export)


def _read(
    sources: Sources, planner: Planner, is_last: bool, into: Path | None, progress: Progress
) -> Export | None:
    scratch, writer = ScratchFolder(into), None
    try:
        gathered = Gathered(planner, Spool(scratch), is_last=is_last)
        opened = open_tables(sources, planner.options, scratch, gathered.notes)
        gather(gathered, survey_tables(opened, planner, gathered.notes), progress)
        if into is None and not gathered.spool.is_large:
            return assemble(gathered, np.asarray, progress)
        if gathered.spool.is_large:
            gathered.spool.flush()
            pa.default_memory_pool().release_unused()
        home = ScratchFolder()
        if into is None:
            (into := home()).mkdir()
        writer = Writer(into)
        if not (export := assemble(gathered, writer.keep, progress)):
            return None
        writer.finish(export)
        # Where a mapped file can be deleted, it goes now and lasts as long as its arrays.
        return open_export(into)
    except OSError as error:
        reason = error.strerror or str(error)
        raise InputError(Note("reading.cannot_store", reason=reason)) from None
    finally:
        pa.default_memory_pool().release_unused()  # Arrow would keep it through the analysis
        scratch.close()
        if writer:
            writer.discard()


def survey_tables(opened: Iterable[Opened], planner: Planner, notes: list[str]) -> list[Surveyed]:
    """A file that the user named must be readable. Others in a folder or archive are skipped."""
    found, faults = [], []
    for name, named, table in opened:
        try:
            with naming(name):
                if isinstance(table, InputError):
                    raise table
                keys = find_keys(table, planner.options, planner.corrections.rows_clash)
                if "time" not in keys:
                    raise InputError(Note("clock.no_column", columns=table.layout.header))
            found.append(Surveyed(table, keys, named))
        except InputError as error:
            if named:
                raise
            faults.append(error)
    if not found:
        raise faults[0]
    notes += [Note("files.skipped", cause=error.cause) for error in faults[:5]]
    if len(faults) > 5:
        notes.append(Note("files.skipped_more", count=len(faults) - 5))
    return survey(found, planner, notes)


def gather(gathered: Gathered, tables: list[Surveyed], progress: Progress) -> None:
    """The pass over the files."""
    total, before = max(sum(one.table.size for one in tables), 1), 0
    progress("Reading", 0)
    for one in tables:

        def report(done: float, before: int = before, size: int = one.table.size) -> None:
            progress("Reading", (before + done * size) / total)

        with naming(one.table.name):
            gathered.add(one.table, one.plan, report)
        before += one.table.size
