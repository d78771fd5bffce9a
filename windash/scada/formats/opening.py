"""Whatever the user gave, to tables."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from urllib.parse import unquote

from windash.base import InputError, Note
from windash.scada.columns.names import rank
from windash.scada.formats.files import Part, TooLarge, find_parts
from windash.scada.formats.table import RawTable
from windash.scada.formats.text import open_text
from windash.scada.formats.typed import open_frame, open_parquet
from windash.scada.formats.workbook import sheets_of
from windash.scada.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

Sources: TypeAlias = "str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame"
# A file's name, whether the user named it, and its table or why it has none.
Opened = tuple[str, bool, RawTable | InputError]


def parts_of(sources: Sources, options: ReadOptions, notes: list[str]) -> list[Part]:
    """The files behind a path or several paths."""
    paths = [sources] if isinstance(sources, str | os.PathLike) else sources
    if not isinstance(paths, Sequence) or not all(isinstance(p, str | os.PathLike) for p in paths):
        raise InputError(Note("files.no_source"))
    return find_parts(paths, int(options.max_size_gb * 1e9), notes)


def is_frame(sources: object) -> bool:
    """Without importing pandas."""
    return hasattr(sources, "iloc") and hasattr(sources, "columns")


def open_tables(
    sources: Sources, options: ReadOptions, scratch: Callable[[], Path], notes: list[str]
) -> Iterator[Opened]:
    """One table for each file, member of an archive or sheet."""
    if is_frame(sources):
        yield "DataFrame", True, open_frame(sources)
        return
    limit = int(options.max_size_gb * 1e9)
    for part in parts_of(sources, options, notes):
        if part.kind == "text":
            yield _attempt(part, lambda part: open_text(part, options))
        elif part.kind == "parquet":
            yield _attempt(part, lambda p: open_parquet(p, p.on_disk(scratch, limit), limit))
        else:
            with naming(part.name):
                names, sheets = sheets_of(
                    part, part.on_disk(scratch, limit), options.sheet, scratch, notes
                )
            as_text = options.replace(separator="\t", encoding="utf-8")
            for sheet, text in sheets.items():
                name, named, table = _attempt(text, lambda p, o=as_text: open_text(p, o))  # type: ignore[misc]
                if isinstance(table, RawTable):
                    table.stem = part.stem if len(sheets) == 1 else sheet
                    table.layout = replace(
                        table.layout, container="workbook", sheet=sheet, sheets=names
                    )
                yield name, named, table


def _attempt(part: Part, open_table: Callable[[Part], RawTable]) -> Opened:
    try:
        with naming(part.name):
            table = open_table(part)
        folders = re.findall(r"([^/=]+)=([^/]+)/", part.path.as_posix() if part.path else part.name)
        partitions = (unquote(value) for key, value in folders if rank("turbine", key))
        table.turbine = table.turbine or next(partitions, None)
        return part.name, part.named, table
    except TooLarge:
        raise
    except InputError as error:
        return part.name, part.named, error


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before the message of any fault in it."""
    try:
        yield
    except InputError as error:
        if "file" in getattr(error.cause, "facts", ()) or name == "DataFrame":
            raise
        raise type(error)(Note("files.in_file", file=name, cause=error.cause)) from None
