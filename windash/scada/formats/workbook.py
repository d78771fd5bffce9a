"""Excel workbooks: each sheet is written out as text, and read like any other."""

import csv
import re
import shutil
import zipfile
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from windash.base import InputError, Note
from windash.scada.formats.files import OLD_WORKBOOK, Part, TooLarge
from windash.scada.formats.table import MAX_COLUMNS
from windash.scada.notes import few

MAX_CELLS = 20_000_000  # a sheet is held in memory whole, at about 50 bytes a cell


def sheets_of(
    part: Part, path: Path, chosen: str | None, scratch: Callable[[], Path], notes: list[str]
) -> tuple[tuple[str, ...], dict[str, Part]]:
    """The names of all sheets, and the chosen sheet, or every visible one with cells, as text."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

    with part.open() as stream:
        is_zip = stream.read(4) != OLD_WORKBOOK  # an old sheet cannot be as large as the limit
    if is_zip:
        _check_extent(part)
    parts = {}
    try:
        path = _with_usual_names(path, scratch) if is_zip else path
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = tuple(book.sheet_names)
        if chosen is not None and chosen not in names:
            raise InputError(Note("files.no_sheet", sheet=chosen, sheets=names))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if chosen is None and (hidden := [name for name in names if name not in shown]):
            notes.append(Note("files.hidden_sheets", file=part.name, sheets=few(hidden)))
        shown = shown if chosen is None else [chosen]
        for name in shown:
            sheet = book.get_sheet_by_name(name)
            if not sheet.height:
                continue
            with (text := scratch()).open("w", encoding="utf-8", newline="") as out:
                writer = csv.writer(out, delimiter="\t", lineterminator="\n")
                writer.writerows(map(_text, row) for row in sheet.iter_rows())
            label = part.name if len(names) == 1 else f"{part.name}/{name}"
            size, named = text.stat().st_size, part.named and len(shown) == 1
            parts[name] = Part(label, size, partial(text.open, "rb"), named=named)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(Note("files.locked_workbook")) from None
    except BaseException:  # a panic in the library's Rust code is not an Exception
        raise InputError(Note("files.damaged_workbook")) from None
    if not parts:
        raise InputError(Note("files.empty_workbook"))
    return names, parts


def _with_usual_names(path: Path, scratch: Callable[[], Path]) -> Path:
    """Some writers call the main part `workbook2.xml`, or use Windows' slashes."""
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return path
        with zipfile.ZipFile(path := scratch(), "w") as copy:
            for entry in archive.infolist():
                name = entry.filename.replace("\\", "/").lstrip("/")
                if name == "_rels/.rels":  # which points to the main part
                    with archive.open(entry) as source:
                        links = source.read(1 << 20)
                    copy.writestr(name, re.sub(rb'(?i)xl.workbook[^"]*', b"xl/workbook.xml", links))
                    continue
                name = re.sub(r"(?i)^xl/(_rels/)?workbook[^/]*?\.xml", r"xl/\1workbook.xml", name)
                with (
                    archive.open(entry) as source,
                    copy.open(name, "w", force_zip64=True) as target,
                ):
                    shutil.copyfileobj(source, target)
    return path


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
            if (
                re.search("(?i)strings|styles|calcchain|pivot|media/", entry.filename)
                or entry.flag_bits & 1
            ):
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
