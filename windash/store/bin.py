"""Deleted datasets: kept for 30 days, and then purged with all that was derived from them."""

import shutil
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from windash.base import InputError
from windash.scada import ReadOptions
from windash.store.corrections import Corrections
from windash.store.dataset import Dataset, load_dataset
from windash.store.files import entries, is_id, move, read_json, write_json
from windash.store.folders import BINNED, DatasetFolders
from windash.store.notices import Notices
from windash.store.results import ResultCache

KEPT = timedelta(days=30)
_WHO = "deleted.json"


@dataclass(frozen=True)
class Deleted:
    dataset: Dataset
    when: datetime  # UTC
    who: str | None


@dataclass(frozen=True)
class Bin:
    """Each step is one rename, so it is whole after a kill, and works on a full disk."""

    _folders: DatasetFolders
    _results: ResultCache
    _corrections: Corrections
    _notices: Notices

    def contents(self) -> list[Deleted]:
        """The latest first."""
        found = []
        for folder in self._binned():
            with suppress(FileNotFoundError):  # restored or purged just now
                dataset = replace(load_dataset(folder), id=_id_of(folder))
                found.append(Deleted(dataset, _when(folder), read_json(folder / _WHO).get("who")))
        return sorted(found, key=lambda deleted: deleted.when, reverse=True)

    def put(self, dataset_id: str, who: str | None) -> None:
        with self._folders.lock():
            folder = self._folders.of(dataset_id)
            binned = folder.with_name(f"{dataset_id}.{time.time():.0f}.{BINNED}")
            _rename(folder, binned)
            with suppress(InputError):  # on a full disk
                write_json(binned / _WHO, {"version": 1, "who": who})
        self._results.forget(dataset_id)

    def restore(self, dataset_id: str) -> None:
        with self._folders.lock():
            if not self._folders.exists(dataset_id):  # or a colleague was quicker
                binned = self._find(dataset_id)
                (binned / _WHO).unlink(missing_ok=True)
                _rename(binned, binned.with_name(dataset_id))

    def purge(self, dataset_id: str) -> None:
        """Remove a deleted dataset for good, with the corrections that no other dataset uses."""
        with self._folders.lock():
            binned = self._find(dataset_id)
            _rename(binned, doomed := binned.with_name(f"{dataset_id}.deleted"))
        self._finish_purging(doomed)

    def clear_expired(self) -> None:
        """Also finishes the purges that were interrupted."""
        for doomed in entries(self._folders.path, "*.deleted"):
            self._finish_purging(doomed)
        for folder in self._binned():
            if _when(folder) + KEPT < datetime.now(UTC):
                with suppress(InputError):
                    self.purge(_id_of(folder))

    def _binned(self, dataset_id: str = "*") -> list[Path]:
        return entries(self._folders.path, f"{dataset_id}.[0-9]*.{BINNED}")

    def _find(self, dataset_id: str) -> Path:
        if is_id(dataset_id) and (found := self._binned(dataset_id)):
            return found[0]
        raise InputError("This dataset is no longer in the bin. It was restored or purged.")

    def _finish_purging(self, doomed: Path) -> None:
        shutil.rmtree(doomed / "files", ignore_errors=True)  # first make room for the cache's write
        self._results.forget(doomed.stem)
        others = (path for path in entries(self._folders.path) if path.suffix != ".deleted")
        in_use = [options for folder in others for options in _readings(folder)[-1:]]
        self._corrections.forget(_readings(doomed), in_use)
        self._folders.scratch.clear_abandoned(doomed.stem)
        self._notices.dismiss(doomed.stem)
        shutil.rmtree(doomed, ignore_errors=True)
        with suppress(OSError):
            self._folders.reading_lock(doomed.stem).unlink()


def _readings(folder: Path) -> list[ReadOptions]:
    try:
        return [revision.options for revision in load_dataset(folder).history]
    except FileNotFoundError:
        return []


def _id_of(binned: Path) -> str:
    return binned.name.partition(".")[0]


def _when(binned: Path) -> datetime:
    return datetime.fromtimestamp(int(binned.name.split(".")[1]), UTC)


def _rename(folder: Path, target: Path) -> None:
    try:
        move(folder, target)
    except PermissionError:
        raise InputError("The dataset is in use. Try again in a moment.") from None
