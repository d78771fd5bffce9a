"""Stage results on disk, under a size limit. Losing any of them costs only time."""

import logging
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import diskcache

from windash.store import codec
from windash.store.cache import MendingCache
from windash.store.files import DiskFull, age_s

log = logging.getLogger(__name__)
_WRITE_TIME_S = 60  # a file that no entry names after this long was left by a killed job


class NoRoom(Exception):
    """A result cannot be kept. Not an `InputError`: those are cached as facts about the data."""


class ResultCache:
    """The least recently used results go first."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._cache = MendingCache(
            folder,
            size_limit=limit_bytes,
            eviction_policy="least-recently-used",
            cull_limit=0,
            disk_min_file_size=4096,  # noting a use rewrites the whole row
        )

    def get(self, key: str) -> Any | None:
        try:
            data = self._cache.run(lambda cache: cache.get(key))
            return None if data is None else codec.decode(data)
        except (OSError, ValueError) as error:
            log.warning("A stored result could not be read and will be recomputed: %s", error)
            return None

    def set(self, key: str, value: Any, tag: str | None = None) -> None:
        """Raises `NoRoom` and does not fail silently: pages draw only what is stored."""
        data = codec.encode(value)
        if len(data) > self._limit_bytes // 2:
            raise NoRoom(
                f"A result of {len(data) / 1e6:.3g} MB does not fit the server's cache. "
                "Choose a shorter period or longer epochs, or raise WINDASH_CACHE_LIMIT."
            )

        def store(cache: diskcache.Cache) -> None:
            cache.size_limit = max(self._limit_bytes - len(data), 0)  # make room first
            cache.cull()
            cache.set(key, data, tag=tag)

        try:
            self._cache.run(store)
        except DiskFull:
            self._cache.erase()  # old results give way
            try:
                self._cache.run(store)
            except DiskFull as error:
                self._cache.erase()
                raise NoRoom(str(error)) from error

    def forget(self, dataset_id: str) -> None:
        """Remove every result that this dataset had a part in."""

        def evict(cache: diskcache.Cache) -> None:
            for tag in self._distinct("tag"):
                if dataset_id in tag.split():
                    cache.evict(tag)

        try:
            self._cache.run(evict)
        except (OSError, DiskFull):
            self._cache.erase()

    def clear_strays(self) -> None:
        """Remove the files of writes that were killed, which the size limit does not count."""
        files = list(self._cache.folder.rglob("*.val"))
        with suppress(OSError, DiskFull):
            names = self._cache.run(lambda _: self._distinct("filename")) if files else []
            for path in set(files) - {self._cache.folder / name for name in names}:
                if age_s(path) > _WRITE_TIME_S:
                    path.unlink(missing_ok=True)

    def _distinct(self, column: str) -> list[str]:
        query = f"SELECT DISTINCT {column} FROM Cache WHERE {column} IS NOT NULL"
        with closing(sqlite3.connect(self._cache.database, timeout=30)) as connection:
            return [value for (value,) in connection.execute(query)]


@dataclass(frozen=True)
class TaggedResults:
    """The same cache, with what is written marked as belonging to some datasets."""

    cache: ResultCache
    dataset_ids: tuple[str, ...]
    exists: Callable[[str], bool]

    def get(self, key: str) -> Any | None:
        return self.cache.get(key)

    def set(self, key: str, value: Any) -> None:
        self.cache.set(key, value, tag=" ".join(self.dataset_ids))
        for dataset_id in self.dataset_ids:
            if not self.exists(dataset_id):  # deleted while its job ran
                self.cache.forget(dataset_id)
