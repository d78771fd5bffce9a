"""Parquet files and DataFrames, whose columns already have types."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from windash.base import InputError, Note
from windash.scada.formats.files import Part, check_size
from windash.scada.formats.table import HEAD_ROWS, Cells, RawTable, distinct_names
from windash.scada.layout import Layout

_BATCH_CELLS = 4_000_000
_PREVIEW_ROWS = 20_000


@dataclass(kw_only=True)
class ParquetTable(RawTable):
    """A Parquet file."""

    path: Path
    stored_names: dict[str, str]

    def batches(
        self, types: Mapping[str, pa.DataType], head_only: bool
    ) -> Iterator[tuple[Mapping[str, Cells], float]]:
        stored = {name: self.stored_names[name] for name in types}
        size, done = _PREVIEW_ROWS if head_only else _BATCH_CELLS // len(types), 0
        with _parquet(self.path) as file:
            for batch in file.iter_batches(size, columns=list(stored.values())):
                batch.validate(full=True)
                done += batch.num_rows
                yield (
                    {n: _plain(batch[s]) for n, s in stored.items()},
                    done / max(file.metadata.num_rows, done),
                )
                if head_only:
                    return


def open_parquet(part: Part, path: Path, limit: int) -> RawTable:
    """Look at the schema and the first rows."""
    with _parquet(path) as file:
        about, stored = file.metadata, file.schema_arrow.names
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        # Runs of one value take no room in the file, but a time and a value a row do in ours.
        check_size(part.name, max(unpacked, 16 * about.num_rows), limit)
        names = distinct_names(stored)
        if len(set(stored)) < len(stored):
            raise InputError(Note("files.same_name"))
        head = next(file.iter_batches(HEAD_ROWS), None)
        if head is None:
            raise InputError(Note("files.no_rows"))
        head.validate(full=True)
        return ParquetTable(
            part.name,
            part.stem,
            Layout(container="parquet", header=names),
            dict(zip(names, map(_plain, head.columns), strict=True)),
            part.size,
            path=path,
            stored_names=dict(zip(names, stored, strict=True)),
        )


@contextmanager
def _parquet(path: Path) -> Iterator[Any]:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(path, buffer_size=1 << 16, pre_buffer=False) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeDecodeError):
        raise InputError(Note("files.damaged_parquet")) from None


@dataclass(kw_only=True)
class FrameTable(RawTable):
    """A pandas DataFrame, which is never changed."""

    series: dict[str, Any]

    def batches(
        self, types: Mapping[str, pa.DataType], head_only: bool
    ) -> Iterator[tuple[Mapping[str, Cells], float]]:
        rows = slice(_PREVIEW_ROWS if head_only else None)
        yield {name: _cells(self.series[name].iloc[rows]) for name in types}, 1


def open_frame(frame: Any) -> RawTable:
    """An index of times, or one with a name, counts as a column."""
    index = frame.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    labelled = [
        (level.name or "time", level.to_series())
        for level in levels
        if (level.name or level.dtype.kind in "MO") and level.name not in frame.columns
    ]
    labelled += list(frame.items())
    names = distinct_names(
        " ".join(map(str, label)) if isinstance(label, tuple) else label for label, _ in labelled
    )
    series = dict(zip(names, (values for _, values in labelled), strict=True))
    sample = {name: _cells(values.iloc[:HEAD_ROWS]) for name, values in series.items()}
    layout = Layout(container="frame", header=names)
    return FrameTable("DataFrame", "turbine", layout, sample, series=series)


def _cells(series: Any) -> Cells:
    try:
        return _plain(pa.array(series, from_pandas=True))
    except (pa.ArrowException, OverflowError):  # numbers and text in one column
        return pa.array(series.astype("string"), from_pandas=True)


def _plain(cells: Cells) -> Cells:
    """Arrow can neither filter nor take from its view types."""
    if pa.types.is_dictionary(cells.type) and pa.types.is_string_view(cells.type.value_type):
        return cells.cast(pa.dictionary(cells.type.index_type, pa.string()))
    is_view = pa.types.is_string_view(cells.type) or pa.types.is_binary_view(cells.type)
    return cells.cast(pa.string(), safe=False) if is_view else cells
