"""Delimited text in chunks: Arrow where a chunk is tidy, line by line where it is not."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pyarrow as pa
from pyarrow import csv

from windash.base import Note
from windash.scada.formats.dialect import (
    MAX_LINE_BYTES,
    Dialect,
    detect_dialect,
    split_line,
)
from windash.scada.formats.encoding import detect_encoding
from windash.scada.formats.files import Part, TooLarge, check_size
from windash.scada.formats.numbers import MISSING, decimal_mark
from windash.scada.formats.table import Cells, RawTable
from windash.scada.layout import Layout
from windash.scada.options import ReadOptions

CHUNK_BYTES = 8 << 20
HEAD_BYTES = MAX_LINE_BYTES + 4096
CUT_SHORT, TOO_WIDE = "cut_short", "too_wide"
_AS_CP1252 = "windash-cp1252"
_WIDE = 100  # columns
_SLOW_CELLS = 400_000  # at a time, where each cell becomes a Python string


def head_lines(part: Part, options: ReadOptions) -> tuple[str, list[str]]:
    """The encoding, and the whole lines that the start of the file holds."""
    with part.open() as stream:
        head = stream.read(HEAD_BYTES)
    encoding = options.encoding or detect_encoding(head)
    text = _decoder(encoding, head).decode(head).lstrip("\ufeff")
    *lines, rest = re.split(r"\r\n|\r|\n", text, maxsplit=2000)
    if len(lines) < 2000 and len(head) < HEAD_BYTES:
        lines.append(rest)
    elif len(lines) < 2 and len(rest) > HEAD_BYTES // 5:
        raise TooLarge(Note("files.long_line"))
    return encoding, lines


def _decoder(encoding: str, head: bytes) -> codecs.IncrementalDecoder:
    if encoding in ("utf-16", "utf-32") and not head.startswith((b"\xff\xfe", b"\xfe\xff")):
        encoding += "-le"
    return codecs.getincrementaldecoder(encoding)(_AS_CP1252 if encoding == "utf-8" else "replace")


def open_text(part: Part, options: ReadOptions) -> "TextTable":
    """Look at the head of a text file."""
    encoding, lines = head_lines(part, options)
    dialect = detect_dialect(lines, options)
    cells = {
        name: [row[index] if index < len(row) else "" for row in dialect.rows]
        for index, name in enumerate(dialect.names)
    }
    some = [column[:100] for column in list(cells.values())[:100]]
    layout = Layout(
        encoding=encoding,
        separator=dialect.separator,
        decimal=options.decimal or decimal_mark(some),
        header_row=dialect.header_row,
        header=dialect.names,
    )
    table = TextTable(
        part.name,
        part.stem,
        layout,
        {name: pa.array(column, pa.string()) for name, column in cells.items()},
        part.size,
        dialect.units,
        dialect.turbine,
        "\n".join(lines[: dialect.header_row - 1])[:5000],
        part=part,
        dialect=dialect,
        limit=int(options.max_size_gb * 1e9),
    )
    if not encoding.startswith("utf") and not options.encoding:
        table.notes.append(Note("files.encoding", encoding=encoding))
    if dialect.header_row > 1:
        table.notes.append(Note("files.above_header", lines=dialect.header_row - 1))
    return table


@dataclass(kw_only=True)
class TextTable(RawTable):
    """A delimited text file."""

    part: Part
    dialect: Dialect
    limit: int
    _positions: dict[str, int] = field(default_factory=dict)
    _padded: int = 0

    def batches(
        self, types: Mapping[str, pa.DataType], head_only: bool
    ) -> Iterator[tuple[Mapping[str, Cells], float]]:
        self._positions = {name: index for index, name in enumerate(self.dialect.names)}
        for chunk, done in self._chunks(head_only):
            if (cells := self._by_arrow(chunk, types)) is not None:
                yield cells, done
                continue
            lines = _as_text(chunk).replace("\r\n", "\n").replace("\r", "\n").split("\n")
            lines, size = list(filter(None, lines)), _SLOW_CELLS // len(self.dialect.names)
            for first in range(0, len(lines), size):
                yield self._by_line(lines[first : first + size], list(types)), done
        if self._padded:
            self.notes.append(Note("files.padded", file=self.name, rows=self._padded))

    def _chunks(self, head_only: bool) -> Iterator[tuple[bytes, float]]:
        """Whole lines below the header, in UTF-8."""
        encoding, wanted = self.layout.encoding or "utf-8", HEAD_BYTES if head_only else CHUNK_BYTES
        if len(self.dialect.names) > _WIDE and not head_only:
            wanted += wanted // 2  # each column of each chunk has a cost of its own
        size, rest, decoder, is_last = 0, b"", None, False
        to_skip = self.dialect.first_data_line
        with self.part.open() as stream:
            while not is_last and not (head_only and size):
                block = stream.read(wanted) + stream.readline(MAX_LINE_BYTES)
                size, is_last = size + len(block), len(block) < wanted
                check_size(self.name, size, self.limit)
                if encoding != "utf-8":
                    decoder = decoder or _decoder(encoding, block)
                    block = decoder.decode(block).encode(errors="replace")
                block = rest + block
                if to_skip:
                    skipped = re.match(rb"(?:[^\r\n]*+(?:\r\n|\r|\n|\Z)){%d}" % to_skip, block)
                    block, to_skip = block[skipped.end() if skipped else 0 :], 0
                end = _last_line_end(block)
                block, rest = (
                    (self._less_cut_line(block), b"") if is_last else (block[:end], block[end:])
                )
                if block:
                    yield block, min(size / max(self.size, 1), 1)

    def _less_cut_line(self, block: bytes) -> bytes:
        """Drop a last line that is narrower than those before it, or that stops in a number."""
        separator, ends_whole = self.dialect.separator, block.endswith((b"\n", b"\r"))
        block = block.rstrip(b"\r\n \x1a\0")
        start = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
        cells = split_line(_as_text(block[start:]), separator)
        before = _as_text(block[max(0, start - 20_000) : start]).splitlines()[1:]
        rows = [split_line(line, separator) for line in before if line.strip()]
        rows = rows or self.dialect.rows[:1]
        is_cut = bool(rows) and len(cells) < min(len(row) for row in rows[-20:])
        if not ends_whole and len(rows) >= 20 and cells:
            decimals = {_decimals(row[-1]) for row in rows if re.search(r"\d", row[-1])}
            is_cut |= len(decimals) == 1 and 0 <= _decimals(cells[-1]) < min(decimals)
            is_cut |= block.count(b'"', start) % 2 == 1
        if is_cut and re.search(rb"\d", block[start:]):
            self.left_out[CUT_SHORT] += 1
            return block[:start]
        return block + b"\n" if block else block

    def _by_arrow(self, chunk: bytes, types: Mapping[str, pa.DataType]) -> dict[str, Cells] | None:
        data, separator = chunk, self.dialect.separator
        named = len(self.dialect.names)
        widths = Counter(len(row) for row in self.dialect.rows if not any(row[named:]))
        width = max(named, widths.most_common(1)[0][0] if widths else 0)
        keys = {name: str(self._positions[name]) for name in types}
        owned = _arrows_copy(data)
        for typed in (True, False):
            try:
                table = csv.read_csv(
                    owned,
                    csv.ReadOptions(
                        column_names=[str(i) for i in range(width)], block_size=2 << 20
                    ),
                    csv.ParseOptions(delimiter=separator),
                    csv.ConvertOptions(
                        column_types={
                            keys[n]: t if typed else pa.string() for n, t in types.items()
                        },
                        include_columns=list(keys.values()),
                        null_values=MISSING,
                        decimal_point=self.layout.decimal or ".",
                    ),
                )
            except pa.ArrowInvalid:
                if self._repeats_header(data):
                    return None
                continue
            if b'"' in data and table.num_rows != max(data.count(b"\n"), data.count(b"\r")):
                return None  # a stray quote may have swallowed rows
            return {name: table[key] for name, key in keys.items()}
        return None

    def _repeats_header(self, data: bytes) -> bool:
        return all(label.encode() in data for label in self.dialect.labels[:5])

    def _by_line(self, lines: list[str], names: list[str]) -> dict[str, Cells]:
        header, labels = self.dialect.names, self.dialect.labels
        width, label_set = len(header), set(labels)
        wanted = [self._positions[name] for name in names]
        rows = []
        for cells in _records(lines, self.dialect.separator, width):
            if len(cells) != width:
                if not "".join(cells).strip():
                    continue
                if "".join(cells[width:]).strip() and len(cells) > self.dialect.width:
                    self.left_out[TOO_WIDE] += 1
                    continue
                self._padded += 1 < len(cells) < width and any(map(str.isdigit, cells[0]))
                cells = (cells + [""] * width)[:width]
            if cells[-1].strip() in label_set and len(label_set) == width:
                again = [cell.strip("# \ufeff") for cell in cells]
                if set(again) == label_set:  # files joined end to end may order columns differently
                    self._positions = {
                        n: again.index(x) for n, x in zip(header, labels, strict=True)
                    }
                    wanted = [self._positions[name] for name in names]
            rows.append([cells[index] for index in wanted])
        columns = zip(*rows, strict=True) if rows else [()] * len(names)
        return {n: pa.array(column, pa.string()) for n, column in zip(names, columns, strict=True)}


def _arrows_copy(data: bytes) -> pa.Buffer:
    """Arrow's threads may let go of their input after `read_csv` has returned.

    Memory that Python owns would then need the interpreter, and at its exit abort the process.
    """
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return buffer


def _records(lines: list[str], separator: str, width: int) -> Iterator[list[str]]:
    """A quoted cell may span a few lines, but an unmatched quote must not swallow whole rows."""
    index = 0
    while index < len(lines):
        line = lines[index]
        index += 1
        if line.count('"') % 2:
            for end in range(index, min(index + 20, len(lines))):
                if lines[end].count(separator) >= width - 1:
                    break
                if lines[end].count('"') % 2:
                    line, index = " ".join(lines[index - 1 : end + 1]), end + 1
                    break
            if line.count('"') % 2:
                line = line.replace('"', "")
        yield split_line(line, separator)


def _last_line_end(block: bytes) -> int:
    """Where the last whole line ends. Checks the length of every line on the way."""
    end = 0
    while True:
        window = end + MAX_LINE_BYTES + 1
        found = block.rfind(b"\n", end, window)
        found = max(found, block.rfind(b"\r", max(found, end), window))
        if window >= len(block):
            return max(found + 1, end)
        if found < 0:
            raise TooLarge(Note("files.long_line"))
        end = found + 1


def _as_text(data: bytes) -> str:
    return str(data, "utf-8", _AS_CP1252)


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are no UTF-8 come from an editor that saved a line in the Western code page."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_CP1252, _stray_bytes)


def _decimals(cell: str) -> int:
    """Digits after the decimal mark; -1 for what is not a number."""
    match = re.fullmatch(r"\s*-?\d+(?:[.,](\d*))?\s*", cell)
    return len(match[1] or "") if match else -1
