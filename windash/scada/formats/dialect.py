"""Separator and header of a text file, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from windash.base import InputError, Note
from windash.scada.columns.names import header_score, rank
from windash.scada.columns.units import is_unit
from windash.scada.formats.table import HEAD_ROWS, distinct_names
from windash.scada.options import ReadOptions

MAX_LINE_BYTES = 1 << 20
_SEPARATORS = "\t;|,"  # the comma last: it may be a decimal mark
_DATUM = re.compile(
    r"[-+−(]?[\d.,' ]*\d[.,]?([eE][-+]?\d+)?[-)]?$|.{0,25}\d\d?:\d\d|\d+[-/.]\w+[-/.]\d"
)


@dataclass(frozen=True)
class Dialect:
    """How a text file is laid out."""

    separator: str
    header_row: int  # counted from 1
    first_data_line: int  # counted from 0
    names: tuple[str, ...]
    labels: tuple[str, ...]  # the header's cells as they are written
    units: dict[str, str]
    rows: list[list[str]]  # the first rows of data
    turbine: str | None
    width: int  # the header's cells, with the blank ones at its end


def split_line(line: str, separator: str) -> list[str]:
    """One record's cells."""
    if '"' not in line:
        return line.split(separator) if separator != " " else line.split()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.replace('"', "").split(separator)


def detect_dialect(lines: list[str], options: ReadOptions) -> Dialect:
    """Find the separator, the header and a row of units."""
    if not any(line.strip() for line in lines):
        raise InputError(Note("files.empty"))
    if sum(len(re.findall("[\0-\x08\x0e-\x19]", line[:2000])) for line in lines[:5]) > 8:
        raise InputError(Note("files.binary", given=options.given))
    separator = options.separator or _separator(lines)
    searched = (options.header_row or 0) + 2 * HEAD_ROWS
    rows = [[cell.strip() for cell in split_line(line, separator)] for line in lines[:searched]]
    at = options.header_row - 1 if options.header_row else _header_index(rows)
    if at >= len(rows) or not any(rows[at]):
        raise InputError(Note("files.blank_header", line=at + 1))
    labels = [re.sub(r"^(#+|//)\s*", "", rows[at][0]) or rows[at][0], *rows[at][1:]]
    width, first = len(labels), at + 1
    filled = [row for row in rows[first:] if len(row) == width and _has_data(row)]
    above, below = rows[at - 1] if at else [], rows[first] if first < len(rows) else []
    if _is_second_level(labels, below):
        labels, above, first = below, labels, first + 1
    while not labels[-1] and not any(row[len(labels) - 1] for row in filled):
        labels.pop()
    names = distinct_names(_with_groups(labels, above))
    units: dict[str, str] = {}
    while first < min(len(rows), at + 5) and not _has_data(rows[first]):
        units = {n: cell for n, cell in zip(names, rows[first], strict=False) if cell} | units
        first += 1
    data = [row for row in rows[first : first + HEAD_ROWS] if _has_data(row)]
    named = re.search(r"(?im)^#\s*turbine(?: name)?:\s*([^,;\t\n]+)", "\n".join(lines[:at]))
    turbine = named[1].strip()[:100] if named else None
    return Dialect(separator, at + 1, first, names, tuple(labels), units, data, turbine, width)


def _separator(lines: list[str]) -> str:
    if stated := re.match(r'"?sep=([\t;|,:])', lines[0], re.IGNORECASE):
        return stated[1]
    bare = [re.sub(r'"[^"]*"', "q", line[:5000]) for line in lines[:HEAD_ROWS] if line.strip()]
    data = [line for line in bare if re.search(r"\d", line) and not line.startswith("#")] or bare
    shares = {mark: sum(mark in line for line in data) for mark in _SEPARATORS}
    most = max(shares.values())
    if not most:
        if len(bare) > 1 and len(bare[0].split()) == len(bare[1].split()) > 1:
            return " "
        raise InputError(Note("files.one_column"))
    # A mark that the lines of words lack is part of a value, such as a list of alarm codes.
    words = [line for line in bare if not any(map(_DATUM.match, re.split("[\t;|,]", line)))]
    common = [mark for mark in _SEPARATORS if shares[mark] >= 0.6 * most]
    return next((mark for mark in common if any(mark in line for line in words)), common[0])


def _data_cells(row: list[str]) -> int:
    return sum(1 for cell in row[:100] if _DATUM.match(cell))


def _has_data(row: list[str]) -> bool:
    return any(map(_DATUM.match, row[:100]))


def _names_by_number(row: list[str]) -> bool:
    """`Time,7001,7002`: the turbines' numbers are the columns' names."""
    if not row or _DATUM.match(row[0]) or not rank("time", row[0][:100]):
        return False
    numbers = [cell for cell in row[1:] if cell.isdigit()]
    return 1 < len(numbers) == len(set(numbers)) >= _data_cells(row)


def _header_index(rows: list[list[str]]) -> int:
    """The row of words that names the most roles; failing that, the fullest one."""
    widths = Counter(len(row) for row in rows if len(row) > 1 and _has_data(row))
    width = widths.most_common(1)[0][0] if widths else 2
    scores: dict[int, tuple[int, int]] = {}
    streak = 0
    for index, row in enumerate(rows):
        cells = [cell for cell in row if cell]
        is_words = 3 * _data_cells(row) < min(len(cells), 100) or _names_by_number(row)
        if is_words and 3 * len(row) >= width and len(row) > 1:
            if not any(re.search(r"\d:\d\d", cell) for cell in cells[:100]):
                scores[index] = (header_score(cells[:200]), len(set(cells)))
            streak = 0
        streak += len(row) == width and _has_data(row)
        if len(scores) >= 50 or (scores and streak >= 50):
            break
    if not scores:
        raise InputError(Note("files.no_header"))
    return max(scores, key=lambda index: scores[index])


def _with_groups(labels: list[str], above: list[str]) -> list[str]:
    """Names that repeat, under a row that tells them apart: `T01,,T02,` over `P,v,P,v`."""
    counts = Counter(filter(None, labels))
    if (
        len({*filter(None, above)}) < 2
        or counts.total() == len(counts)
        or len(above) > len(labels) + 1
    ):
        return labels
    names, group = [], ""
    for position, label in enumerate(labels):
        group = (above[position] if position < len(above) else "") or group
        names.append((group, label))
    groups = {group for group, label in names if counts[label] > 1}
    return [
        f"{g} {label}" if g in groups and not rank("time", label) else label or g
        for g, label in names
    ]


def _is_second_level(labels: list[str], below: list[str]) -> bool:
    """Signals over turbines: `time,P,P,v,v` or `time,P,,v,` over `,T1,T2,T1,T2`."""
    cells = [cell for cell in below[1:] if cell]
    repeats = len(set(labels[1:])) < len(labels) - 1
    is_names = len(below) == len(labels) and not _DATUM.match(below[0]) and len(cells) > 3
    return (
        repeats
        and is_names
        and 1 < len(set(cells)) <= len(cells) / 2
        and not any(is_unit(cell.strip("()[]")) or "." in cell for cell in cells)
    )
