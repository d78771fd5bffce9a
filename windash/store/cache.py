"""A diskcache that never unpickles, and that starts afresh when it is deleted or damaged."""

import io
import logging
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import diskcache
from diskcache.core import MODE_BINARY, MODE_RAW, UNKNOWN
from filelock import FileLock

from windash.store.files import DiskFull, is_disk_full, private_folder

T = TypeVar("T")
_PATIENCE_S = 30
log = logging.getLogger(__name__)


class BytesDisk(diskcache.Disk):
    """Text keys and bytes values only. The stock disks unpickle what they find (CVE-2025-69872)."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("refusing a pickled key")
        return key

    def store(self, value: Any, read: bool, key: Any = UNKNOWN) -> Any:
        if type(value) is not bytes:
            raise TypeError("only bytes can be stored")
        if len(value) < self.min_file_size:
            return super().store(value, False, key)
        return super().store(io.BytesIO(value), True, key)  # as bytes, it is written line by line

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("refusing a pickled value")
        return super().fetch(mode, filename, value, read)


class _ClosingCache(diskcache.Cache):
    """The stock one leaves a database open that it fails on, and Windows removes no open file."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        try:
            super().__init__(*arguments, **settings)
        except Exception:
            with suppress(AttributeError):  # it failed before it opened anything
                self.close()
            raise


class MendingCache:
    """No connection outlives an operation. So forking is safe, and no process keeps reading a
    database that was deleted while the others write to its successor.
    """

    def __init__(self, folder: Path, **settings: Any) -> None:
        self.folder = folder
        self.database = folder / diskcache.core.DBNAME
        self._settings = settings
        self._cache: diskcache.Cache | None = None

    def run(self, operation: Callable[[diskcache.Cache], T]) -> T:
        """Apply `operation`, to an emptied cache if need be. Raises `DiskFull`."""
        cache = self._cache
        if cache is not None:
            with suppress(_Damaged):
                return self._attempt(lambda: cache, operation)
        with FileLock(private_folder(self.folder.parent) / f"{self.folder.name}.lock"):
            try:
                return self._attempt(self._open, operation)  # another process may have mended it
            except _Damaged as damage:
                log.warning("Emptying the damaged cache %s: %r", self.folder, damage.__cause__)
                self.erase()
                return self._attempt(self._open, operation)

    def erase(self) -> None:
        """Free all its space. This needs no room on the disk."""
        self._cache = None
        shutil.rmtree(self.folder, ignore_errors=True)
        for path in self.folder.glob(f"{self.database.name}*"):  # open elsewhere, on Windows
            with suppress(OSError):
                os.truncate(path, 0)  # to SQLite, that is a new database

    def _open(self) -> diskcache.Cache:
        self._cache = _ClosingCache(
            str(private_folder(self.folder)),
            timeout=_PATIENCE_S,
            disk=BytesDisk,
            sqlite_journal_mode="persist",  # survives a kill, and is cheap to open
            sqlite_synchronous=0,  # a power cut may cost the cache, which holds nothing of value
            sqlite_secure_delete=1,  # with the next: what is removed leaves no trace in the files
            sqlite_journal_size_limit=0,
            sqlite_mmap_size=0,  # a mapped file that is cut short kills its reader
            **self._settings,
        )
        return self._cache

    def _attempt(
        self, connect: Callable[[], diskcache.Cache], operation: Callable[[diskcache.Cache], T]
    ) -> T:
        deadline = time.monotonic() + _PATIENCE_S
        while True:
            try:
                cache = connect()
                try:
                    return operation(cache)
                finally:
                    cache.close()
            except Exception as error:
                # Busy is not damaged: diskcache does not wait for a lock in all its statements.
                if "database is locked" in str(error) and time.monotonic() < deadline:
                    time.sleep(0.005)
                    continue
                if is_disk_full(error) or self._has_no_room():
                    raise DiskFull from error
                raise _Damaged from error

    def _has_no_room(self) -> bool:
        """SQLite and diskcache report some failed writes without their cause."""
        try:
            return shutil.disk_usage(self.folder.parent).free == 0
        except OSError:
            return False


class _Damaged(OSError):
    """The cache failed for a reason other than space."""
