"""The datasets' folders, and the locks under which they change."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from windash.base import InputError
from windash.store.files import age_s, entries, is_id, naming_full_disk
from windash.store.manifest import Manifest
from windash.store.scratch import Scratch

BINNED = "binned"  # a deleted dataset's folder is called ID.SECONDS.binned
_OLD_IMPORT_KEPT_S = 60  # for a request that was just about to open it


class Conflict(InputError):
    """Someone else changed the same thing first."""


class DatasetFolders:
    def __init__(self, workspace_path: Path) -> None:
        self._workspace_path = workspace_path
        self.path = workspace_path / "datasets"
        self.scratch = Scratch(workspace_path / "scratch")

    def ids(self) -> list[str]:
        return [folder.name for folder in entries(self.path) if self.exists(folder.name)]

    def exists(self, dataset_id: object) -> bool:
        return is_id(dataset_id) and (self.path / dataset_id).is_dir()

    def of(self, dataset_id: str) -> Path:
        if self.exists(dataset_id):
            return self.path / dataset_id
        if is_id(dataset_id) and entries(self.path, f"{dataset_id}.*.{BINNED}"):
            raise InputError("This dataset was deleted. You can restore it from the Data page.")
        raise InputError("This dataset does not exist. It may have been deleted.")

    def lock(self) -> FileLock:
        """Held briefly, for any change to any dataset."""
        return FileLock(self._workspace_path / "workspace.lock")

    def reading_lock(self, dataset_id: str) -> Path:
        """Held for as long as one dataset's files are being read."""
        return self._workspace_path / "locks" / f"{dataset_id}.lock"

    def drafting(self, work: str, dataset_id: str | None = None) -> AbstractContextManager[Path]:
        text = f"{work} was interrupted, and its unfinished files were cleared."
        return self.scratch.folder(f"{text} Nothing else was lost.", dataset_id)

    @contextmanager
    def editing(self, dataset_id: str) -> Iterator[tuple[Path, Manifest]]:
        with naming_full_disk(), self.lock():
            folder = self.of(dataset_id)
            yield folder, Manifest.read(folder)

    def clear_unused(self, dataset_id: str) -> None:
        """Remove the parts that the manifest does not name: replaced, or never committed."""
        with suppress(InputError), self.editing(dataset_id) as (folder, manifest):
            log_id = manifest.log and manifest.log.id
            unused = [path for path in entries(folder / "logs") if path.name != log_id]
            places = set(map(str, range(len(manifest.files))))
            unused += [path for path in folder.glob("files/[0-9]*") if path.name not in places]
            old = [path for path in entries(folder / "imports") if path.name != manifest.imported]
            if old and not (manifest.imported and age_s(folder / "imports") < _OLD_IMPORT_KEPT_S):
                unused += old
            for path in unused:
                shutil.rmtree(path, ignore_errors=True)
