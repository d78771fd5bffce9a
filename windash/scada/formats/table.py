"""What every container gives the reader."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import pyarrow as pa

from windash.base import InputError, Note
from windash.scada.layout import Layout

MAX_COLUMNS = 2000
HEAD_ROWS = 300
Cells: TypeAlias = pa.Array | pa.ChunkedArray


@dataclass
class RawTable:
    """A file, a member of an archive, a sheet or a DataFrame."""

    name: str
    stem: str
    layout: Layout  # its format and its header
    sample: dict[str, Cells]  # the first rows of each column
    size: int = 1  # its weight in the progress bar
    units: dict[str, str] = field(default_factory=dict)  # from a row below the header
    turbine: str | None = None  # named in the lines above the header
    preamble: str = ""  # those lines
    notes: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)

    def batches(
        self, types: Mapping[str, pa.DataType], head_only: bool
    ) -> Iterator[tuple[Mapping[str, Cells], float]]:
        """These columns in bounded batches, each with the share of the table that is done.

        A column has the type asked for where that comes cheaply, and otherwise any other.
        """
        raise NotImplementedError


def distinct_names(names: Iterable[object]) -> tuple[str, ...]:
    """Trimmed column names, with empty and repeated ones numbered."""
    seen: Counter[str] = Counter()
    result: dict[str, None] = {}
    for position, given in enumerate(names, 1):
        if position > MAX_COLUMNS:
            raise InputError(Note("files.too_many_columns", limit=MAX_COLUMNS))
        text = str(given).replace("\ufeff", "")
        if re.fullmatch(r"\(('[^']*'|\d+)(, ('[^']*'|\d+))+\)", text):  # pandas' two-level columns
            text = " ".join(a or b for a, b in re.findall(r"'([^']*)'|(\d+)", text))
        name = base = " ".join(text.split())[:300] or f"column {position}"
        while name in result:
            seen[base] += 1
            name = f"{base} #{seen[base] + 1}"
        result[name] = None
    return tuple(result)
