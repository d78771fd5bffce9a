"""A dataset: the files as they were uploaded, their latest import, and what users said of them."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Literal

from windash.base import InputError
from windash.scada import Export, ReadOptions, open_export
from windash.scada.logs import EventLog
from windash.store.files import as_text, read_json
from windash.store.manifest import MANIFEST, Manifest, Revision, StoredNote, file_path


@dataclass(frozen=True)
class Dataset:
    """A snapshot: ask the workspace again to see changes."""

    id: str
    name: str
    created: datetime  # UTC
    size_bytes: int = 0
    files: tuple[Path, ...] = ()
    file_names: tuple[str, ...] = ()  # as the user's files were called
    status: Literal["uploaded", "ready", "failed"] = "uploaded"
    error: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    options_recalled: bool = False  # they are a correction that was made to a file like this one
    simulated: bool = False
    state_names: dict[str, str] = field(default_factory=dict)
    warranted_curve: tuple[tuple[float, float], ...] = ()  # (m/s, kW)
    import_folder: Path | None = None
    history: tuple[Revision, ...] = ()
    notes: tuple[StoredNote, ...] = ()
    log_files: tuple[Path, ...] = ()
    log_names: tuple[str, ...] = ()

    @property
    def revision(self) -> int:
        """Rises whenever the readings change."""
        return len(self.history)

    @cached_property
    def log(self) -> EventLog | None:
        """The event log, not read yet."""
        if not self.log_files:
            return None
        own = self.log_files[0].parents[1]  # so what a kill leaves unpacked goes with the log
        return EventLog.beside(self.export(), self.log_files, self.options, self.log_names, own)

    def export(self) -> Export:
        """The imported readings, mapped from disk."""
        return self._export

    @cached_property
    def _export(self) -> Export:
        if self.import_folder is None:
            raise InputError(self.error or f"'{self.name}' has not been imported yet.")
        return open_export(self.import_folder)


def load_dataset(folder: Path) -> Dataset:
    """One that cannot be read is still listed, as failed, so that it is never lost from view."""
    try:
        manifest = Manifest.read(folder)
    except InputError as error:
        created = datetime.fromtimestamp(folder.stat().st_mtime, UTC)
        name = read_json(folder / MANIFEST).get("name") or f"Dataset {folder.name}"
        return Dataset(folder.name, as_text(str(name)), created, status="failed", error=str(error))
    logs = manifest.log.files if manifest.log else ()
    log_folder = folder / "logs" / (manifest.log.id if manifest.log else "")
    return Dataset(
        id=folder.name,
        name=manifest.name,
        created=manifest.created,
        size_bytes=sum(file.size_bytes for file in manifest.files),
        files=tuple(manifest.paths(folder)),
        file_names=tuple(file.name for file in manifest.files),
        status="ready" if manifest.imported else "failed" if manifest.error else "uploaded",
        error=manifest.error,
        options=manifest.options,
        options_recalled=manifest.options_recalled,
        simulated=manifest.simulated,
        state_names=manifest.state_names,
        warranted_curve=manifest.warranted_curve,
        import_folder=folder / "imports" / manifest.imported if manifest.imported else None,
        history=manifest.history,
        notes=manifest.notes,
        log_files=tuple(file_path(log_folder, *each) for each in enumerate(logs)),
        log_names=tuple(file.name for file in logs),
    )
