"""A log's file to its cells as text, through the reader of SCADA exports."""

from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windash.base import InputError, Note
from windash.scada.formats.dialect import split_line
from windash.scada.formats.table import RawTable
from windash.scada.formats.text import TextTable, head_lines, open_text
from windash.scada.logs.vocabulary import columns_for, header_score
from windash.scada.options import ReadOptions

MAX_ROWS = 2_000_000
_HEADER_WITHIN = 60  # lines
_ROLES = ("start", "end", "time", "duration", "message", "code", "status", "level", "category")


def as_log(table: RawTable) -> RawTable:
    """With the header that a log would have, and no row taken for one of units."""
    if not isinstance(table, TextTable):
        return table
    options = ReadOptions(encoding=table.layout.encoding, separator=table.dialect.separator)
    lines = head_lines(table.part, options)[1][:_HEADER_WITHIN]
    scores = [header_score(split_line(line, table.dialect.separator)[:100]) for line in lines]
    if max(scores) >= 2 and (row := scores.index(max(scores)) + 1) != table.dialect.header_row:
        table = replace(open_text(table.part, options.replace(header_row=row)), stem=table.stem)
    return replace(table, dialect=replace(table.dialect, first_data_line=table.dialect.header_row))


def read_cells(table: RawTable) -> pd.DataFrame:
    """The first column, which may name groups of rows, and those that have a role."""
    header = table.layout.header
    with_role = {name for role in (*_ROLES, "turbine") for name in columns_for(role, header)}
    names = [name for name in header if name in with_role or name == header[0]]
    parts, rows = [pd.DataFrame(columns=names, dtype="str")], 0
    for cells, _ in table.batches(dict.fromkeys(names, pa.string()), head_only=False):
        parts.append(pd.DataFrame({name: _text(cells[name]) for name in names}))
        if (rows := rows + len(parts[-1])) > MAX_ROWS:
            raise InputError(Note("logs.too_long", limit=MAX_ROWS))
    return pd.concat(parts, ignore_index=True)


def _text(cells: pa.Array | pa.ChunkedArray) -> pd.Series:
    try:
        text = pc.fill_null(pc.cast(cells, pa.string()), "")
    except pa.ArrowException:  # a type that has no text
        text = pa.array([""] * len(cells), pa.string())
    return pc.utf8_trim_whitespace(text).to_pandas().astype("str")
