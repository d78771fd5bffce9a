"""Excel workbooks: each sheet is written out as text, and read like any other."""

import csv
import re
import zipfile
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from windash.base import InputError, Note
from windash.scada.formats.files import Part, TooLarge
from windash.scada.formats.table import MAX_COLUMNS

MAX_CELLS = 20_000_000  # a sheet is held in memory whole, at about 50 bytes a cell


def sheets_of(
    part: Part, path: Path, chosen: str | None, scratch: Callable[[], Path]
) -> tuple[tuple[str, ...], dict[str, Part]]:
    """The names of all sheets, and the chosen sheet, or every one that has cells, as text."""
    from python_calamine import CalamineWorkbook

    _check_extent(part)
    parts = {}
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = tuple(book.sheet_names)
        if chosen is not None and chosen not in names:
            raise InputError(Note("files.no_sheet", sheet=chosen, sheets=names))
        for name in names if chosen is None else [chosen]:
            sheet = book.get_sheet_by_name(name)
            if not sheet.height:
                continue
            with (text := scratch()).open("w", encoding="utf-8", newline="") as out:
                writer = csv.writer(out, delimiter="\t", lineterminator="\n")
                writer.writerows(map(_text, row) for row in sheet.iter_rows())
            label = part.name if len(names) == 1 else f"{part.name}/{name}"
            size, named = text.stat().st_size, part.named and (len(names) == 1 or bool(chosen))
            parts[name] = Part(label, size, partial(text.open, "rb"), named=named)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the library's Rust code is not an Exception
        raise InputError(Note("files.damaged_workbook")) from None
    if not parts:
        raise InputError(Note("files.empty_workbook"))
    return names, parts


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):  # a clock formatted as [h]:mm:ss
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(cell).split())


def _check_extent(part: Part) -> None:
    """One cell in a far corner would make the library allocate the whole rectangle."""
    with part.open() as stream, zipfile.ZipFile(stream) as archive:
        for entry in archive.infolist():
            if "worksheets/" not in entry.filename or entry.flag_bits & 1:
                continue
            rows, letters, tail = 1, {b"A"}, b""
            with archive.open(entry) as sheet:
                while block := sheet.read(4 << 20):
                    # Cells that only carry a style end in "/>", and take no room.
                    found = re.findall(rb' r="([A-Z]{1,4})(\d{1,10})"[^<>/]*>', tail + block)
                    letters |= {column for column, _ in found}
                    rows = max([rows, *map(int, {row for _, row in found})])
                    tail = block[-100:]
            last = max(letters, key=lambda column: (len(column), column))
            columns = sum((code - 64) * 26**power for power, code in enumerate(last[::-1]))
            if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
                limits = {"max_cells": MAX_CELLS, "max_columns": MAX_COLUMNS}
                raise TooLarge(Note("files.large_sheet", rows=rows, columns=columns, **limits))
