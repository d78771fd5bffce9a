"""The data directory: everything that a server keeps, for any number of its processes at once."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from windash.base import InputError, Progress, no_progress
from windash.scada import ReadOptions
from windash.scada.additions.merge import Gain
from windash.scada.logs import EventLog
from windash.store.bin import Bin
from windash.store.corrections import Corrections
from windash.store.dataset import Dataset, load_dataset
from windash.store.files import (
    age_s,
    entries,
    move,
    new_id,
    private_folder,
    read_json,
    sync_tree,
    write_atomically,
    write_json,
)
from windash.store.folders import Conflict, DatasetFolders
from windash.store.manifest import Manifest, StoredFile, StoredLog, StoredNote, file_path
from windash.store.notices import Notices
from windash.store.results import ResultCache, TaggedResults
from windash.store.revising import Editor, Reviser
from windash.store.uploads import Uploads

VERSION = 1
_EDITABLE = {"name", "state_names", "warranted_curve", "simulated"}
_ANYONE = Editor()

Paths = Sequence[str | os.PathLike[str]]


class Workspace:
    """Datasets, which stay until someone deletes them, and results, which may go at any time."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        cache_limit_bytes: int = 2 * 10**9,
        size_limit_bytes: int = 5 * 10**9,
    ) -> None:
        self.path = Path(path).expanduser().resolve()
        self._folders = DatasetFolders(self.path)
        self._notices = Notices(self.path / "notices")
        corrections = Corrections(self.path / "corrections", size_limit_bytes)
        self._reviser = Reviser(self._folders, corrections)
        self.results = ResultCache(self.path / "cache" / "results-1", cache_limit_bytes)
        self.uploads = Uploads(self.path / "uploads", self._folders.path)
        self.bin = Bin(self._folders, self.results, corrections, self._notices)
        try:
            self._prepare()
        except OSError as error:
            raise InputError(
                f"The data directory {self.path} cannot be used: {error.strerror}."
            ) from None

    def results_for(self, *dataset_ids: str) -> TaggedResults:
        """The results, such that deleting any of these datasets removes what was written."""
        return TaggedResults(self.results, tuple(sorted(set(dataset_ids))), self._folders.exists)

    def datasets(self) -> list[Dataset]:
        """Newest first."""
        found = []
        for dataset_id in self._folders.ids():
            with suppress(InputError):  # deleted just now
                found.append(self.dataset(dataset_id))
        return sorted(found, key=lambda dataset: dataset.created.timestamp(), reverse=True)

    def dataset(self, dataset_id: str) -> Dataset:
        try:
            return load_dataset(self._folders.of(dataset_id))
        except FileNotFoundError:  # deleted just now
            return load_dataset(self._folders.of(dataset_id))

    def scratch(
        self, work: str = "Some work", dataset_id: str | None = None
    ) -> AbstractContextManager[Path]:
        """A temporary folder on the workspace's disk, cleared even if this process is killed."""
        return self._folders.drafting(work, dataset_id)

    def add_files(self, name: str, paths: Paths, who: str | None = None) -> Dataset:
        """Make a dataset of finished files: moved if they are in `scratch`, else copied."""
        sources = [Path(path).resolve() for path in paths]
        if not sources or not all(source.is_file() for source in sources):
            raise InputError("A dataset needs at least one file, and each must exist.")
        files = [StoredFile(name=path.name, size_bytes=path.stat().st_size) for path in sources]
        manifest = Manifest.uploaded(name, files, who)
        with self.scratch(f"Adding '{manifest.name}'") as draft:
            for source, target in zip(sources, manifest.paths(draft), strict=True):
                private_folder(target.parent)
                if source.is_relative_to(self.path / "scratch"):
                    source.rename(target)
                else:
                    shutil.copyfile(source, target)
            manifest.write(draft)
            sync_tree(draft)
            move(draft, private_folder(self._folders.path) / (dataset_id := new_id()))
        return self.dataset(dataset_id)

    def import_dataset(
        self,
        dataset_id: str,
        options: ReadOptions | None = None,
        progress: Progress = no_progress,
        editor: Editor = _ANYONE,
    ) -> Dataset:
        """Read the files, with the options used last time unless new ones are given.

        A failure raises. It is recorded on a dataset that has no import; an earlier one stays.
        New options raise `Conflict` if others were chosen since the revision that `editor` saw.
        """
        self._reviser.read(dataset_id, options, progress, editor)
        return self.dataset(dataset_id)

    def extend(
        self,
        dataset_id: str,
        files: Sequence[tuple[str, Path]],
        progress: Progress = no_progress,
        who: str | None = None,
    ) -> Gain | None:
        """Add copies of files, each given with its name. Returns what was new, if anything."""
        if self.dataset(dataset_id).status != "ready":
            self.import_dataset(dataset_id, progress=progress)
        return self._reviser.add(dataset_id, files, progress, who)

    def set_addition(
        self,
        dataset_id: str,
        revision: int,
        wanted: bool,
        progress: Progress = no_progress,
        who: str | None = None,
    ) -> None:
        """Take out the files that a revision added, or put them back."""
        self._reviser.set_addition(dataset_id, revision, wanted, progress, who)

    def update(self, dataset_id: str, was: Any = None, **changes: Any) -> Dataset:
        """Change `name`, `state_names`, `warranted_curve` or `simulated`.

        `was` is the value that the user meant to replace. If it is gone, this raises `Conflict`.
        """
        if unknown := changes.keys() - _EDITABLE:
            raise TypeError(f"A dataset's {', '.join(sorted(unknown))} cannot be changed")
        with self._folders.editing(dataset_id) as (folder, manifest):
            changed = manifest.changed(**changes)
            if not changed.name:
                raise InputError("A dataset needs a name.")
            for field in changes:
                what = f"the dataset's {field.replace('_', ' ')}"
                _check_unchanged(what, was, getattr(manifest, field), getattr(changed, field))
            changed.write(folder)
        return self.dataset(dataset_id)

    def name_state(self, dataset_id: str, key: str, name: str, was: str | None = None) -> None:
        """An empty `name` brings back the derived one. `was` is as for `update`."""
        with self._folders.editing(dataset_id) as (folder, manifest):
            _check_unchanged("this state's name", was, manifest.state_names.get(key, ""), name)
            names = {k: text for k, text in (manifest.state_names | {key: name}).items() if text}
            manifest.changed(state_names=names).write(folder)

    def add_note(self, dataset_id: str, note: StoredNote) -> None:
        with self._folders.editing(dataset_id) as (folder, manifest):
            manifest.changed(notes=(*manifest.notes, note)).write(folder)

    def remove_note(self, dataset_id: str, note_id: str) -> None:
        with self._folders.editing(dataset_id) as (folder, manifest):
            manifest.changed(notes=[n for n in manifest.notes if n.id != note_id]).write(folder)

    def set_log(
        self, dataset_id: str, contents: Mapping[str, bytes], was: Sequence[str] | None = None
    ) -> Dataset:
        """Replace the event log by these files, if they can be read. No files remove it.

        `was` holds the `log_names` that the user meant to replace.
        """
        dataset = self.dataset(dataset_id)
        files = tuple(
            StoredFile(name=name, size_bytes=len(data)) for name, data in contents.items()
        )
        log = StoredLog(id=new_id(), files=files) if files else None
        names = tuple(file.name for file in files)
        with self.scratch(f"Adding a log to '{dataset.name}'", dataset_id) as draft:
            paths = tuple(file_path(draft, *each) for each in enumerate(files))
            for path, data in zip(paths, contents.values(), strict=True):
                private_folder(path.parent)
                path.write_bytes(data)
            if log:
                EventLog.beside(dataset.export(), paths, dataset.options, names, draft).read()
            sync_tree(draft)
            with self._folders.editing(dataset_id) as (folder, manifest):
                stored = tuple(file.name for file in manifest.log.files) if manifest.log else ()
                _check_unchanged("the event log", None if was is None else (*was,), stored, names)
                if log:
                    move(draft, private_folder(folder / "logs") / log.id)
                manifest.changed(log=log).write(folder)
        self._folders.clear_unused(dataset_id)
        return self.dataset(dataset_id)

    def delete(self, dataset_id: str, who: str | None = None) -> None:
        """Move a dataset to the `bin`, and remove its results. This works on a full disk."""
        self.bin.put(dataset_id, who)

    def notices(self) -> list[str]:
        """What was cleared after faults in the last day, newest first."""
        self.clear_interrupted_work()
        return self._notices.texts()

    def dismiss_notices(self) -> None:
        self._notices.dismiss()

    def clear_interrupted_work(self, announce: bool = True) -> None:
        """Remove the unfinished files of dead processes and abandoned uploads. This is quick."""
        for event_id, (text, dataset_id) in self._folders.scratch.clear_abandoned().items():
            if announce and (dataset_id is None or self._folders.exists(dataset_id)):
                self._notices.add(event_id, text, dataset_id)
        for upload_id, text in self.uploads.clear_abandoned().items():
            self._notices.add(upload_id, text)

    def clear_leftovers(self) -> None:
        """Search the whole workspace for what killed processes left. Safe while others work."""
        self.clear_interrupted_work()
        self.bin.clear_expired()
        for pattern in ("*.draft", "*/*.draft", "datasets/*/*.draft"):
            for draft in entries(self.path, pattern):
                if age_s(draft) > 60:
                    draft.unlink(missing_ok=True)
        for dataset_id in self._folders.ids():
            self._folders.clear_unused(dataset_id)
        self.results.clear_strays()

    def secret(self, name: str, make: Callable[[], str]) -> tuple[str, bool]:
        """A text that every process agrees on, and whether this call made it."""
        path = self.path / name
        with self._folders.lock():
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
        private_folder(self._folders.path)


def _check_unchanged(what: str, was: Any, stored: Any, wanted: Any) -> None:
    if was is not None and stored not in (was, wanted):
        now = f" to “{stored}”" if stored and isinstance(stored, str) else ""
        yours = f" (“{wanted}”)" if wanted and isinstance(wanted, str) else ""
        raise Conflict(
            f"A colleague has just changed {what}{now}. Your change{yours} was not made. "
            "Make it again if you still want it."
        )
