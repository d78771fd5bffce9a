"""Folders for unfinished work. Each is locked by its owner, so a dead owner's can be told apart."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from windash.store.files import (
    age_s,
    entries,
    is_held,
    naming_full_disk,
    new_id,
    private_folder,
    read_json,
    write_json,
)


class Scratch:
    def __init__(self, root: Path) -> None:
        self._root = root

    @contextmanager
    def folder(self, if_interrupted: str, dataset_id: str | None = None) -> Iterator[Path]:
        """An empty folder, removed afterwards unless it was moved away."""
        own = private_folder(self._root) / new_id()
        try:
            with naming_full_disk(), FileLock(own.with_suffix(".lock")):
                try:
                    private_folder(own / "work")
                    about = {"version": 1, "notice": if_interrupted, "dataset": dataset_id}
                    write_json(own / "about.json", about)
                    yield own / "work"
                finally:
                    shutil.rmtree(own, ignore_errors=True)
        finally:
            with suppress(OSError):
                own.with_suffix(".lock").unlink()

    def clear_abandoned(self, of_dataset: str | None = None) -> dict[str, tuple[str, str | None]]:
        """Remove the folders of dead owners. By folder: what to tell, and of which dataset."""
        notices = {}
        for path in entries(self._root):
            lock = path.with_suffix(".lock")
            if path == lock and age_s(lock) < 60:
                continue  # its owner may be about to take it
            about = read_json(path / "about.json")
            if of_dataset in (None, about.get("dataset")) and not is_held(lock):
                if about.get("notice") and path.exists():
                    notices[path.name] = about["notice"], about.get("dataset")
                shutil.rmtree(path, ignore_errors=True)
                with suppress(OSError):
                    lock.unlink()
        return notices
