"""Writes that a kill or a full disk cannot leave half done, and names that are safe on disk."""

import errno
import json
import os
import re
import secrets
import sqlite3
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeGuard

from filelock import FileLock, Timeout

from windash.base import InputError

DISK_FULL = (
    "The server's disk is full. Every finished dataset is safe. "
    "Delete and purge a dataset, or free some space, then try again."
)
_MAX_NAME_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


class DiskFull(InputError):
    """There is no room for a write."""

    def __init__(self, message: str = DISK_FULL) -> None:
        super().__init__(message)


def unusable_folder(workspace_path: Path) -> str | None:
    """The name of a folder that the server needs and cannot write to, if there is one."""
    for name in (".", "datasets", "uploads", "scratch", "locks", "cache", "jobs"):
        path = workspace_path / name
        is_usable = path.is_dir() and os.access(path, os.R_OK | os.W_OK | os.X_OK)
        if not is_usable and (os.path.lexists(path) or name == "."):
            return name
    return None


def unusable_text(folder: str) -> str:
    where = (
        "its data directory" if folder == "." else f"the folder '{folder}' of its data directory"
    )
    return (
        f"The server cannot write to {where}. Whoever runs windash must make it a folder "
        "that the server's user may write to."
    )


def is_disk_full(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, is a lack of space."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        if isinstance(error, sqlite3.Error) and "disk is full" in str(error):
            return True
        if isinstance(error, DiskFull):
            return True
        error = error.__cause__ or error.__context__
    return False


@contextmanager
def naming_full_disk() -> Iterator[None]:
    """Turn a lack of space into a message for the user."""
    try:
        yield
    except Exception as error:
        if is_disk_full(error) and not isinstance(error, DiskFull):
            raise DiskFull from error
        raise


def new_id() -> str:
    return secrets.token_hex(8)


def is_id(text: object) -> TypeGuard[str]:
    """Only what passes this may become part of a path."""
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{16}", text) is not None


def entries(folder: Path, pattern: str = "*") -> list[Path]:
    """What we put in a folder. Anything whose name does not start with an id is someone else's."""
    return sorted(path for path in folder.glob(pattern) if is_id(path.name.partition(".")[0]))


def private_folder(path: Path) -> Path:
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


def write_atomically(path: Path, text: str) -> None:
    """After a crash at any moment, `path` holds the old text or the new."""
    draft = path.with_name(f"{new_id()}.draft")
    try:
        with naming_full_disk():
            descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
            with os.fdopen(descriptor, "w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_json(path: Path, value: Any) -> None:
    write_atomically(path, json.dumps(value, indent=1) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """The object in a file, or an empty one if the file is missing or damaged."""
    with suppress(OSError, ValueError):
        value = json.loads(path.read_bytes())
        if isinstance(value, dict):
            return value
    return {}


def move(source: Path, target: Path) -> None:
    """Rename atomically and durably."""
    for patience_s in (0.02, 0.1, 0.5, None):
        try:
            source.replace(target)
            break
        except PermissionError:  # Windows refuses while a reader has the file open
            if patience_s is None:
                raise
            time.sleep(patience_s)
    with suppress(OSError):  # the rename has happened, and must not be reported as failed
        _sync(target.parent)


def sync_tree(folder: Path) -> None:
    """Push a folder's contents to the disk, before a rename declares them finished."""
    for path in (*folder.rglob("*"), folder):
        _sync(path)


def _sync(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def age_s(path: Path) -> float:
    """Time since anything in this file or folder was last written."""
    try:
        return time.time() - max(part.stat().st_mtime for part in (path, *path.rglob("*")))
    except OSError:  # it is changing under us
        return 0.0


def is_held(lock_path: Path) -> bool:
    """Whether a living process holds this lock. The system releases the locks of the dead."""
    try:
        with FileLock(lock_path, timeout=0):
            return False
    except Timeout:
        return True


def as_text(name: str, limit: int = 200) -> str:
    """A user's name for something, on one line and free of control characters."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in name)
    return "".join(kept).strip()[:limit]


def harmless_name(name: str) -> str:
    """One path component, valid on every system, that keeps a file's stem and suffixes legible."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    plain = "".join(c if c.isalnum() or c in " .,-_()+#&@=" else "_" for c in last).strip(" .")
    suffix = re.search(r"(\.[A-Za-z0-9]{1,8}){0,2}$", plain)
    assert suffix is not None
    stem = plain[: suffix.start()].encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    plain = (stem or "file") + suffix[0]
    return f"_{plain}" if _WINDOWS_DEVICE.fullmatch(plain) else plain
