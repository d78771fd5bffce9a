"""The data directory: everything that a server keeps, for any number of its processes at once."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import ValidationError

from windash.base import InputError, Progress, no_progress
from windash.scada import ReadOptions
from windash.settings import plain_message
from windash.store.dataset import Dataset, Manifest, StoredFile, load_dataset, name_for
from windash.store.files import (
    age_s,
    as_text,
    entries,
    is_disk_full,
    is_id,
    move,
    naming_full_disk,
    new_id,
    private_folder,
    read_json,
    sync_tree,
    write_atomically,
    write_json,
)
from windash.store.importing import Importer
from windash.store.notices import Notices
from windash.store.results import ResultCache, TaggedResults
from windash.store.scratch import Scratch
from windash.store.uploads import Uploads
from windash.wording.notes import on_page

VERSION = 1
_EDITABLE = {"name", "state_names", "warranted_curve", "simulated"}
_UNEXPECTED = "The import failed because of a fault in windash. The server's log has the details."
_OLD_IMPORT_KEPT_S = 60  # for a request that was just about to open it


class Workspace:
    """Datasets, which stay until someone deletes them, and results, which may go at any time."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        cache_limit_bytes: int = 2 * 10**9,
        size_limit_bytes: int = 5 * 10**9,
    ) -> None:
        self.path = Path(path).expanduser().resolve()
        self._datasets = self.path / "datasets"
        self._scratch = Scratch(self.path / "scratch")
        self._notices = Notices(self.path / "notices")
        self._importer = Importer(self.path / "corrections", size_limit_bytes)
        self.results = ResultCache(self.path / "cache" / "results-1", cache_limit_bytes)
        self.uploads = Uploads(self.path / "uploads", self._datasets)
        try:
            self._prepare()
        except OSError as error:
            raise InputError(
                f"The data directory {self.path} cannot be used: {error.strerror}."
            ) from None

    def results_for(self, *dataset_ids: str) -> TaggedResults:
        """The results, such that deleting any of these datasets removes what was written."""
        return TaggedResults(self.results, tuple(sorted(set(dataset_ids))), self._exists)

    def datasets(self) -> list[Dataset]:
        """Newest first."""
        found = []
        for folder in entries(self._datasets):
            with suppress(InputError):  # deleted just now
                found.append(self.dataset(folder.name))
        return sorted(found, key=lambda dataset: dataset.created.timestamp(), reverse=True)

    def dataset(self, dataset_id: str) -> Dataset:
        try:
            return load_dataset(self._folder(dataset_id))
        except FileNotFoundError:
            raise _unknown() from None

    def scratch(self, work: str = "Some work") -> AbstractContextManager[Path]:
        """A temporary folder on the workspace's disk, cleared even if this process is killed."""
        return self._scratch.folder(
            f"{work} was interrupted, and its unfinished files were cleared. Nothing else was lost."
        )

    def add_files(self, name: str, paths: Sequence[str | os.PathLike[str]]) -> Dataset:
        """Make a dataset of finished files: moved if they are in `scratch`, else copied."""
        sources = [Path(path).resolve() for path in paths]
        if not sources or not all(source.is_file() for source in sources):
            raise InputError("A dataset needs at least one file, and each must exist.")
        files = tuple(
            StoredFile(name=path.name, size_bytes=path.stat().st_size) for path in sources
        )
        manifest = Manifest(name=as_text(name) or name_for([f.name for f in files]), files=files)
        with self.scratch(f"Adding '{manifest.name}'") as draft:
            for source, target in zip(sources, manifest.paths(draft), strict=True):
                private_folder(target.parent)
                if source.is_relative_to(self.path / "scratch"):
                    source.rename(target)
                else:
                    shutil.copyfile(source, target)
            manifest.write(draft)
            sync_tree(draft)
            move(draft, private_folder(self._datasets) / (dataset_id := new_id()))
        return self.dataset(dataset_id)

    def import_dataset(
        self, dataset_id: str, options: ReadOptions | None = None, progress: Progress = no_progress
    ) -> Dataset:
        """Read the files, with the options used last time unless new ones are given.

        A failure raises. It is recorded on a dataset that has no import; an earlier one stays.
        """
        asked_at = self.dataset(dataset_id)
        with naming_full_disk(), FileLock(self._import_lock(dataset_id)):
            now = self.dataset(dataset_id)
            overtaken = now.import_folder != asked_at.import_folder and options in (
                None,
                now.options,
            )
            if not overtaken:  # by someone who asked for the same
                self._import(dataset_id, options, progress)
        return self.dataset(dataset_id)

    def update(self, dataset_id: str, **changes: Any) -> Dataset:
        """Change `name`, `state_names`, `warranted_curve` or `simulated`."""
        if unknown := changes.keys() - _EDITABLE:
            raise TypeError(f"A dataset's {', '.join(sorted(unknown))} cannot be changed")
        with self._editing(dataset_id) as (folder, manifest):
            try:
                changed = Manifest.model_validate({**dict(manifest), **changes})
            except ValidationError as error:
                raise InputError(plain_message(error)) from None
            if not changed.name:
                raise InputError("A dataset needs a name.")
            changed.write(folder)
        return self.dataset(dataset_id)

    def delete(self, dataset_id: str) -> None:
        """Remove a dataset and its results. This works on a full disk."""
        with self._lock():
            folder = self._folder(dataset_id)
            doomed = folder.with_suffix(".deleted")
            try:
                move(folder, doomed)
            except PermissionError:
                raise InputError("The dataset is in use. Try again in a moment.") from None
        self._finish_deleting(doomed)

    def notices(self) -> list[str]:
        """What was cleared after faults in the last day, newest first."""
        self.clear_interrupted_work()
        return self._notices.texts()

    def dismiss_notices(self) -> None:
        self._notices.dismiss()

    def clear_interrupted_work(self, announce: bool = True) -> None:
        """Remove the unfinished files of dead processes and abandoned uploads. This is quick."""
        interrupted = self._scratch.clear_abandoned()
        notices = self.uploads.clear_abandoned() | (interrupted if announce else {})
        for event_id, text in notices.items():
            self._notices.add(event_id, text)

    def clear_leftovers(self) -> None:
        """Search the whole workspace for what killed processes left. Safe while others work."""
        self.clear_interrupted_work()
        for doomed in entries(self._datasets, "*.deleted"):
            self._finish_deleting(doomed)
        for pattern in ("*.draft", "*/*.draft", "datasets/*/*.draft"):
            for draft in entries(self.path, pattern):
                if age_s(draft) > 60:
                    draft.unlink(missing_ok=True)
        for folder in entries(self._datasets):
            if len(entries(folder / "imports")) > 1:
                self._clear_old_imports(folder.name)
        self.results.clear_strays()

    def secret(self, name: str, make: Callable[[], str]) -> tuple[str, bool]:
        """A text that every process agrees on, and whether this call made it."""
        path = self.path / name
        with self._lock():
            if path.exists() and (text := path.read_text(encoding="utf-8").strip()):
                return text, False
            write_atomically(path, (text := make()) + "\n")
            return text, True

    def _prepare(self) -> None:
        marker = private_folder(self.path) / "workspace.json"
        version = read_json(marker).get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(f"A newer windash has used {self.path}. Upgrade windash to open it.")
        if version != VERSION:
            write_json(marker, {"version": VERSION})
        private_folder(self._datasets)

    def _exists(self, dataset_id: object) -> bool:
        return is_id(dataset_id) and (self._datasets / dataset_id).is_dir()

    def _folder(self, dataset_id: str) -> Path:
        if not self._exists(dataset_id):
            raise _unknown()
        return self._datasets / dataset_id

    def _lock(self) -> FileLock:
        return FileLock(self.path / "workspace.lock")

    @contextmanager
    def _editing(self, dataset_id: str) -> Iterator[tuple[Path, Manifest]]:
        with naming_full_disk(), self._lock():
            folder = self._folder(dataset_id)
            yield folder, Manifest.read(folder)

    def _import_lock(self, dataset_id: str) -> Path:
        return self.path / "locks" / f"{dataset_id}.lock"

    def _import(self, dataset_id: str, options: ReadOptions | None, progress: Progress) -> None:
        folder = self._folder(dataset_id)
        before = Manifest.read(folder)
        try:
            with self.scratch(f"The import of '{before.name}'") as draft:
                changes = self._importer.read(before, folder, options, draft, progress)
                sync_tree(draft)
                self._adopt_import(dataset_id, draft, changes)
        except Exception as error:
            if not is_disk_full(error):  # which says nothing about the files
                self._record_failure(dataset_id, options or before.options, error)
            raise

    def _adopt_import(self, dataset_id: str, draft: Path, changes: dict[str, Any]) -> None:
        with self._editing(dataset_id) as (folder, manifest):
            move(draft, private_folder(folder / "imports") / (import_id := new_id()))
            manifest.model_copy(update={**changes, "imported": import_id, "error": None}).write(
                folder
            )

    def _record_failure(self, dataset_id: str, options: ReadOptions, error: Exception) -> None:
        self._folder(dataset_id)  # if it was deleted meanwhile, that is the cause to name
        message = on_page(error) if isinstance(error, InputError) else _UNEXPECTED
        with suppress(InputError), self._editing(dataset_id) as (folder, manifest):
            if not manifest.imported:
                manifest.model_copy(update={"error": message, "options": options}).write(folder)

    def _clear_old_imports(self, dataset_id: str) -> None:
        with suppress(InputError), self._editing(dataset_id) as (folder, manifest):
            imports = folder / "imports"
            if manifest.imported and age_s(imports) < _OLD_IMPORT_KEPT_S:
                return
            for old in entries(imports):
                if old.name != manifest.imported:
                    shutil.rmtree(old, ignore_errors=True)

    def _finish_deleting(self, doomed: Path) -> None:
        shutil.rmtree(doomed / "files", ignore_errors=True)  # first make room for the cache's write
        self.results.forget(doomed.stem)
        shutil.rmtree(doomed, ignore_errors=True)
        with suppress(OSError):
            self._import_lock(doomed.stem).unlink()


def _unknown() -> InputError:
    return InputError("This dataset does not exist. It may have been deleted.")
