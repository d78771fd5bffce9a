"""Columns collected batch by batch: in memory while they are small, then in a scratch file."""

import shutil
import tempfile
import weakref
from collections.abc import Hashable
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

MEMORY_BYTES = 256 << 20


class ScratchFolder:
    """A private folder that is made on first use and removed on `close`, or with this object."""

    def __init__(self, parent: Path | None = None) -> None:
        self._parent, self._numbers = parent, count()
        self._folder: Path | None = None

    def __call__(self) -> Path:
        """A new path in the folder."""
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="windash-", dir=self._parent))
            self._remove = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        return self._folder / str(next(self._numbers))

    def close(self) -> None:
        if self._folder is not None:
            self._remove()


class Spool:
    """Eight-byte columns by key. Rows that a column never got are NaN."""

    def __init__(self, scratch: ScratchFolder) -> None:
        self._scratch = scratch
        self._path: Path | None = None
        self._held: dict[Hashable, list[tuple[int, NDArray[Any]]]] = {}
        self._written: dict[Hashable, list[tuple[int, int, int]]] = {}  # row, count, file position
        self._bytes = 0

    @property
    def is_large(self) -> bool:
        """Whether the columns have outgrown memory."""
        return self._path is not None

    def add(self, key: Hashable, first_row: int, values: NDArray[Any]) -> None:
        self._held.setdefault(key, []).append((first_row, values))
        self._bytes += values.nbytes
        if self._bytes > MEMORY_BYTES:
            self.flush()

    def flush(self) -> None:
        """Move what is in memory to the file."""
        self._path = self._path or self._scratch()
        with self._path.open("ab") as file:
            for key, pieces in self._held.items():
                for row, values in pieces:
                    self._written.setdefault(key, []).append((row, len(values), file.tell()))
                    file.write(np.ascontiguousarray(values).data)
        self._held, self._bytes = {}, 0

    def take(
        self, key: Hashable, rows: int, dtype: type = np.float64, leave: bool = False
    ) -> NDArray[Any]:
        """A column as a new array. The spool forgets it, unless told to `leave` it."""
        held, written = self._held.get(key, []), self._written.get(key, [])
        if not leave:
            self._held[key], self._written[key] = [], []
        filled = sum(len(values) for _, values in held) + sum(piece[1] for piece in written)
        column: NDArray[Any] = np.empty(rows, dtype)
        if filled < rows:
            column[:] = np.nan
        if self._path:
            with self._path.open("rb") as file:
                for row, length, position in written:
                    file.seek(position)
                    file.readinto(column[row : row + length].data)
        for row, values in held:
            column[row : row + len(values)] = values
        return column
