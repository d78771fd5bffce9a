"""Cells to numbers, or to the codes of their texts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windash.base import Floats, InputError, Note
from windash.scada.columns.units import conversion, is_unit, known_unit
from windash.scada.formats.table import Cells

UNREADABLE = -np.inf  # marks a cell that is neither a number nor a known way to say "missing"
_MISSING = {
    *("", "-", "--", "---", "–", "—", "?", "nan", "n/a", "#n/a", "#nv", "na", "n.a.", "<na>"),
    *("null", "none", "nil", "bad", "bad input", "no data", "missing", "\\n"),
}
MISSING = sorted({s for w in _MISSING for s in (w, w.upper(), w.title())} | {"NaN"})
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$"
# Marks that must be thousands marks, or could be, given the decimal mark.
_GROUPED = {
    ".": r"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$",
    ",": r"^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$",
}
_ANY_NUMBER = re.compile(r"[-+−(]?\d*([.,'’\s]\d{3})*([.,]\d*)?([eE][-+]?\d+)?[-)]?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_MILLIONS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+")
_MARKED = re.compile(r"[-+−]?(?:\d{1,3}(?:[.,' \xa0\u202f]\d{3})+|\d*)([.,])\d+(?:[eE][-+]?\d+)?")


_WITH_UNIT = re.compile(r"([-+−]?[\d.,' \xa0]*\d)\s*((?![eE][-+]?\d)[^\d\s.,].{0,11})")


def split_unit(cell: str) -> tuple[str, str]:
    """`320 kW` is `320` and `kW`."""
    match = (" " in cell or not cell[-1:].isdigit()) and _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and is_unit(match[2]) else (cell, "")


def units_in_cells(sample: Cells) -> str:
    """The unit that most of a column's first cells carry after their number, if any."""
    if is_numeric_type(sample):
        return ""
    if not pa.types.is_string(sample.type):
        sample = as_text(sample)
    cells = sample[:: len(sample) // 20 | 1].to_pylist()
    units = Counter(unit for cell in cells if cell and (unit := split_unit(cell.strip())[1]))
    return max(units, key=units.__getitem__, default="")


def decimal_mark(columns: Iterable[list[str]]) -> str | None:
    """The mark that these columns prove; None if they have none, or only the likes of `1,234`."""
    votes: Counter[str] = Counter()
    always_comma = 0
    for cells in columns:
        for cell in (split_unit(cell)[0] for cell in cells):
            match = _MARKED.fullmatch(cell)
            if match and not _EITHER.fullmatch(cell) and cell.count(match[1]) == 1:
                votes[match[1]] += 1
            elif _MILLIONS.fullmatch(cell):
                votes["." if "," in cell else ","] += 1
        filled = [cell for cell in cells if cell.lower() not in _MISSING]
        always_comma += len(filled) > 1 and all("," in c and _EITHER.fullmatch(c) for c in filled)
    if votes:
        return votes.most_common(1)[0][0]
    # Two channels that never fall below 1,000 and have no fractions are not a turbine's.
    return "," if always_comma >= 2 else None


def as_text(cells: Cells) -> pa.Array:
    """Trimmed strings, with the empty string for null. Types that have no text come out empty."""
    try:
        text = pc.cast(cells, pa.string())
    except pa.ArrowException:
        text = pa.nulls(len(cells), pa.string())
    text = pc.utf8_trim(pc.fill_null(text, ""), ' \t\r\n"\xa0\ufeff')
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def is_numeric_type(cells: Cells) -> bool:
    """Whether Arrow can cast these cells to floats."""
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_boolean)
    return any(test(cells.type) for test in tests)


def holds_text(sample: Cells) -> bool:
    """Whether a column's first cells are words, and not numbers or blanks."""
    if is_numeric_type(sample):
        return False
    cells = [cell for cell in as_text(sample[:100]).to_pylist() if cell.lower() not in _MISSING]
    return 2 * sum(bool(_ANY_NUMBER.fullmatch(split_unit(cell)[0])) for cell in cells) < len(cells)


def to_array(cells: Cells) -> NDArray[Any]:
    """As NumPy; read-only where it shares Arrow's memory."""
    return cells.to_numpy(zero_copy_only=False)


class NumberReader:
    """Reads one column. Its own cells outrank the file's decimal mark, but not the user."""

    def __init__(
        self, name: str, file_mark: str | None, is_forced: bool, unit: tuple[str, str] | None = None
    ) -> None:
        """`unit` is a role and its unit, to which cells that carry another are converted."""
        self.name, self.mark, self._is_settled, self._unit = name, file_mark, is_forced, unit

    def read(self, cells: Cells) -> Floats:
        """NaN for a missing cell, `UNREADABLE` for one that is no number."""
        if is_numeric_type(cells):
            return np.asarray(to_array(pc.cast(cells, pa.float64(), safe=False)), dtype=float)
        text = as_text(cells)
        if not self._is_settled:
            self._settle(text)
        values, parsed = self._parse(text)
        if not parsed.all():
            odd = np.flatnonzero(~parsed)
            rest = text.take(odd).dictionary_encode()
            spellings = rest.dictionary.to_pylist()
            numbers, units = zip(*map(split_unit, spellings), strict=True)
            second, readable = self._parse(pa.array(map(_respell, numbers), pa.string()))
            if self._unit and any(units):
                second = _converted(second, units, *self._unit)
                readable = ~np.isnan(second)
            blank = np.array([cell.lower() in _MISSING for cell in spellings])
            second = np.where(readable, second, np.where(blank, np.nan, UNREADABLE))
            values = values.copy()
            values[odd] = second[to_array(rest.indices)]
        return values

    def _settle(self, text: pa.Array) -> None:
        marked = text.filter(pc.match_substring_regex(text, r"\d[.,]\d"))
        cells = [split_unit(cell)[0] for cell in marked[:: max(1, len(marked) // 2000)].to_pylist()]
        if proven := decimal_mark([cells]):
            self.mark, self._is_settled = proven, True
        elif self.mark is None:
            unclear = next((c for c in cells if "," in c and _EITHER.fullmatch(c)), None)
            if unclear:
                raise InputError(Note("files.decimal_mark", column=self.name, cell=unclear))

    def _parse(self, text: pa.Array) -> tuple[Floats, NDArray[np.bool_]]:
        mark = self.mark or "."
        other = "," if mark == "." else "."
        if pc.any(pc.match_substring(text, other)).as_py():
            grouped = pc.match_substring_regex(text, _GROUPED[mark])
            text = pc.if_else(grouped, pc.replace_substring(text, other, ""), text)
        text = pc.replace_substring(text, ",", ".")
        plain = pc.match_substring_regex(text, _PLAIN)
        values = pc.cast(pc.if_else(plain, text, None), pa.float64())
        return np.asarray(to_array(values), dtype=float), np.asarray(to_array(plain), dtype=bool)


def _converted(values: Floats, units: Sequence[str], role: str, to: str) -> Floats:
    """NaN where a cell has the unit of some other quantity."""
    known = {unit: known_unit(role, unit) if unit else to for unit in set(units)}
    ways = {
        unit: conversion(role, ours, to) if ours else (np.nan, 0) for unit, ours in known.items()
    }
    factors, offsets = np.array([ways[unit] for unit in units]).T
    return np.asarray(values * factors + offsets)


def _respell(cell: str) -> str:
    """Typographic digits and signs, accountants' negatives, spaces between thousands, booleans."""
    text = unicodedata.normalize("NFKC", cell[:100]).replace("−", "-").replace("–", "-")
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)
    if negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text):
        return f"-{negative[1] or negative[2]}"
    return {"true": "1", "false": "0"}.get(text.lower(), text)


class TextCodes:
    """Numbers the distinct texts of a column, across batches and files."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.codes: dict[str, int] = {}
        self.overflowed = False

    def read(self, cells: Cells) -> Floats:
        """Each cell's code; NaN where it is empty, or beyond the limit."""
        encoded = as_text(cells).dictionary_encode()
        table = np.full(len(encoded.dictionary), np.nan)
        for index, text in enumerate(encoded.dictionary[: 2 * self.limit].to_pylist()):
            table[index] = self.code(text)
        return table[to_array(encoded.indices)]

    def code(self, text: str) -> float:
        """One text's code."""
        text = " ".join(text[:300].split())
        if text and text not in self.codes:
            if len(self.codes) < self.limit:
                self.codes[text] = len(self.codes)
            else:
                self.overflowed = True
        return self.codes.get(text, np.nan)


class UnitCodes(TextCodes):
    """Numbers the units that a column's cells carry."""

    def read(self, cells: Cells) -> Floats:
        encoded = as_text(cells).dictionary_encode()
        table = np.array(
            [self.code(split_unit(cell)[1]) for cell in encoded.dictionary.to_pylist()]
        )
        return table[to_array(encoded.indices)]
