"""Paths, folders and archives to the files inside them, within the size limit."""

import gzip
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from windash.base import InputError, Note
from windash.scada.notes import few

MAX_FILES = 10_000
_MOST_SNIFFED = 500
_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".gz", ".zip", ".parquet", ".pq"}
_SUFFIXES |= {".xlsx", ".xlsm", ".xls"}
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
WORKBOOK_PART = r"(?i)/?xl[/\\]workbook[^/\\]*\.xml"
_BLOCK = 4 << 20
_FOREIGN = {b"%PDF": "pdf", b"7z\xbc\xaf": "7z", b"Rar!": "rar"}
_FOREIGN |= {b"BZh9": "bzip2", b"\xfd7zX": "xz"}
Opener = Callable[[], AbstractContextManager[IO[Any]]]


class TooLarge(InputError):
    """Past a limit. Unlike other faults, it stops the reading of a whole folder or archive."""


@dataclass(frozen=True)
class Part:
    """One file, unpacked on the fly."""

    name: str
    size: int  # unpacked; an estimate for gzip
    opener: Opener
    kind: str = "text"  # or parquet, workbook
    named: bool = True  # False if it was only found in a folder or an archive
    path: Path | None = None  # if it lies on disk as it is

    @property
    def stem(self) -> str:
        path = PurePosixPath(self.name)
        while path.suffix.lower() in _SUFFIXES:
            path = path.with_suffix("")
        return path.name

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _plain_errors(self.name), self.opener() as stream:
            yield stream

    def on_disk(self, scratch: Callable[[], Path], limit: int) -> Path:
        """A path, for the formats that cannot be read as a stream."""
        if self.path:
            return self.path
        with self.open() as stream:
            _check_stream(self.name, stream, limit)
        with self.open() as stream, (path := scratch()).open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return path


def check_size(name: str, size: int, limit: int) -> None:
    """Refuse a file whose unpacked size is past the limit."""
    if size > limit:
        raise TooLarge(Note("files.too_large", file=name, limit_gb=limit / 1e9))


def find_parts(paths: Iterable[str | os.PathLike[str]], limit: int, notes: list[str]) -> list[Part]:
    """Every data file among these paths. Containers are told by content, not by name."""
    parts: list[Part] = []
    for path in map(Path, paths):
        with _plain_errors(str(path)):
            if not path.is_dir():
                parts += _on_disk(path, path.name, True, limit, notes)
                continue
            inside = {file.relative_to(path).as_posix(): file for file in path.rglob("*")}
            files = {n: partial(file.open, "rb") for n, file in inside.items() if file.is_file()}
            for name in _data_files(files, notes):
                parts += _on_disk(inside[name], name, False, limit, notes)
    if not parts:
        raise InputError(Note("files.none"))
    return parts


def _data_files(files: Mapping[str, Opener], notes: list[str]) -> list[str]:
    hidden = (".", "__MACOSX", "~$", "_SUCCESS", "_metadata", "_common_metadata")
    visible = [n for n in files if not any(part.startswith(hidden) for part in n.split("/"))]
    data = {name for name in visible if PurePosixPath(name).suffix.lower() in _SUFFIXES}
    others = [name for name in visible if name not in data]
    data |= {name for name in others[:_MOST_SNIFFED] if _is_typed(files[name])}
    if len(data := data or set(visible)) > MAX_FILES:
        raise TooLarge(Note("files.too_many", limit=MAX_FILES))
    if skipped := [name for name in others if name not in data]:
        notes.append(Note("files.not_data", files=few(skipped)))
    return sorted(data)


def _is_typed(opener: Opener) -> bool:
    """Whether a file is Parquet or a workbook, whatever its name."""
    with suppress(InputError), _plain_errors(""), opener() as stream:
        if (start := stream.read(4)) != b"PK\x03\x04":
            return bool(start == b"PAR1")
        with zipfile.ZipFile(stream) as archive:
            return any(re.fullmatch(WORKBOOK_PART, name) for name in archive.namelist())
    return False


def _on_disk(path: Path, name: str, named: bool, limit: int, notes: list[str]) -> list[Part]:
    if path.exists() and not path.is_file():
        raise InputError(Note("files.not_ordinary", file=name))
    part = Part(name, path.stat().st_size, partial(path.open, "rb"), named=named, path=path)
    return _unpack(part, limit, notes, depth=0)


def _unpack(part: Part, limit: int, notes: list[str], depth: int) -> list[Part]:
    check_size(part.name, part.size, limit)
    with part.open() as stream:
        start = stream.read(512)
    if what := "tar" if start[257:262] == b"ustar" else _FOREIGN.get(start[:4]):
        raise InputError(Note("files.foreign", file=part.name, format=what))
    if start[:4] == b"PAR1":
        return [replace(part, kind="parquet")]
    if start[:4] == OLD_WORKBOOK:
        return [replace(part, kind="workbook")]
    is_gzip, is_zip = start[:2] == b"\x1f\x8b", start[:4] in (b"PK\x03\x04", b"PK\x05\x06")
    if not is_gzip and not is_zip:
        return [part]
    if depth >= 2:
        raise InputError(Note("files.layers", file=part.name))
    if is_gzip:
        opener = partial(_gunzipped, part.opener)
        inner = replace(part, size=_gzip_size(part, limit), opener=opener, path=None)
        return _unpack(inner, limit, notes, depth + 1)
    with part.open() as stream, zipfile.ZipFile(stream) as archive:
        sizes = {
            entry.filename: entry.file_size for entry in archive.infolist() if not entry.is_dir()
        }
    check_size(part.name, sum(sizes.values()), limit)  # zipfile never unpacks more than it declares
    if any(re.fullmatch(WORKBOOK_PART, name) for name in sizes):
        return [replace(part, kind="workbook", size=sum(sizes.values()))]
    if depth:
        raise InputError(Note("files.nested", file=part.name))
    members: list[Part] = []
    unpacked = 0
    openers = {name: partial(_member, part.opener, name) for name in sizes}
    for name in _data_files(openers, notes):
        member = Part(name, sizes[name], openers[name], named=False)
        members += _unpack(member, limit, notes, depth + 1)
        unpacked += members[-1].size
        check_size(part.name, unpacked, limit)
    return members


def _gzip_size(part: Part, limit: int) -> int:
    """gzip does not state its size: estimate it from the start, and count it if it looks large."""
    with part.open() as packed, gzip.GzipFile(fileobj=packed) as stream:
        size = len(stream.read(_BLOCK))
        if size < _BLOCK:
            return size
        estimate = size * part.size // max(packed.tell(), 1)
        return estimate if estimate < limit / 2 else _check_stream(part.name, stream, limit, size)


def _check_stream(name: str, stream: Any, limit: int, size: int = 0) -> int:
    while block := stream.read(_BLOCK):
        size += len(block)
        check_size(name, size, limit)
    return size


@contextmanager
def _gunzipped(opener: Opener) -> Iterator[Any]:
    with opener() as packed, gzip.GzipFile(fileobj=packed) as stream:
        yield stream


@contextmanager
def _member(opener: Opener, name: str) -> Iterator[IO[bytes]]:
    with opener() as packed, zipfile.ZipFile(packed) as archive:
        if archive.getinfo(name).flag_bits & 1:
            raise InputError(Note("files.password", file=name))
        with archive.open(name) as stream:
            yield stream


@contextmanager
def _plain_errors(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(Note("files.absent", file=name)) from None
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, UnicodeDecodeError):
        raise InputError(Note("files.damaged", file=name)) from None
    except NotImplementedError:
        raise InputError(Note("files.packing", file=name)) from None
    except OSError as error:
        raise InputError(
            Note("files.unreadable", file=name, reason=error.strerror or str(error))
        ) from None
