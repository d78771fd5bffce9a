"""What a worker does. Paths and settings go out to it; a summary and ten-minute means come back."""

import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from windash.base import InputError, Note
from windash.fingerprint import CODE
from windash.scada import ReadOptions, Turbine, open_export, read_export
from windash.settings import Settings
from windash.studies.analysis import Analysis
from windash.studies.fleet.inputs import Files, Stored, stored_turbines
from windash.studies.fleet.records import TurbineRecords, turbine_records
from windash.studies.fleet.summary import TurbineSummary, summarise
from windash.studies.fleet.workers import WorkersError
from windash.studies.loading import channels_in_use

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Order:
    """What all the tasks of one run share."""

    settings: Settings
    reading: ReadOptions
    scratch: Path  # where a file with many turbines is unpacked
    code: str | None  # that the worker must run; None where it is this very installation


@dataclass(frozen=True)
class Outcome:
    """A turbine's summary, or else why it has none."""

    name: str
    summary: TurbineSummary | None = None
    error: str = ""
    lasting: bool = True  # the same data would end the same way, so this can be reused
    records: TurbineRecords | None = None  # beside the summary, until they are spooled


def read_files(files: Files, digest: str, order: Order) -> Outcome | list[Stored]:
    """Analyse the files' one turbine, or unpack their many for tasks of their own."""

    def read() -> Outcome | list[Stored]:
        _check_same_files(files, digest)
        with _own_folder(order.scratch) as folder:
            extra = channels_in_use(order.settings)
            export = read_export(files.paths, order.reading, extra=extra, into=folder)
            if len(export.turbines) == 1:
                turbine = export.turbine()
                nameless = any(path.name.startswith(turbine.name) for path in files.paths)
                joined = len(files.paths) > 1 and export.layout.shape == "one turbine"
                return _analyse(turbine, files.name if nameless and joined else turbine.name, order)
            if folder.parent != order.scratch:
                raise InputError(
                    Note("fleet.scratch_unseen", origin=files.origin, folder=str(order.scratch))
                )
            del export  # Windows does not rename a folder that holds a mapped file
            kept = folder.rename(folder.with_suffix(".turbines"))
        return stored_turbines(open_export(kept), kept, files.origin)

    return _guarded(read, files.name, order)


def read_stored(stored: Stored, order: Order) -> Outcome | list[Stored]:
    """Analyse one turbine, mapping only its own part of the export."""

    def read() -> Outcome:
        if not os.access(stored.folder, os.R_OK):
            raise InputError(Note("fleet.data_unseen", folder=str(stored.folder)))
        return _analyse(open_export(stored.folder).readings[stored.turbine], stored.turbine, order)

    return _guarded(read, stored.turbine, order)


def _analyse(turbine: Turbine, name: str, order: Order) -> Outcome:
    try:
        analysis = Analysis(turbine, order.settings)
        return Outcome(name, summarise(analysis), records=turbine_records(analysis))
    except InputError as error:
        return Outcome(name, error=error.cause)


def _guarded(
    work: Callable[[], Outcome | list[Stored]], name: str, order: Order
) -> Outcome | list[Stored]:
    """No fault of one turbine stops the others. These may pass, as a full disk does."""
    if order.code not in (None, CODE):
        raise WorkersError(Note("fleet.other_version"))
    try:
        return work()
    except InputError as error:
        cause = error.cause
    except MemoryError:
        cause = Note("fleet.no_memory")
    except Exception as error:
        log.exception("Analysing %s failed", name)
        cause = Note("fleet.own_fault", error=type(error).__name__)
    return Outcome(name, error=cause, lasting=False)


def _check_same_files(files: Files, digest: str) -> None:
    """The result is kept under the digest that the caller took, so it must be of those bytes."""
    try:
        same = files.digest() == digest
    except InputError as error:
        raise InputError(Note("fleet.files_unseen", cause=error.cause)) from None
    if not same:
        raise InputError(Note("fleet.files_changed", origin=files.origin))


@contextmanager
def _own_folder(scratch: Path) -> Iterator[Path]:
    """In `scratch` if this worker can use it. For one turbine, its own disk will do."""
    folder = Path(
        tempfile.mkdtemp("", "windash-", scratch if os.access(scratch, os.W_OK) else None)
    )
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
