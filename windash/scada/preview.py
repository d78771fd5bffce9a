"""A quick look at the first rows of an export."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from windash.base import InputError, Note, no_progress
from windash.scada.account import layout_of
from windash.scada.assemble import assemble
from windash.scada.columns.keys import find_keys
from windash.scada.columns.names import candidates
from windash.scada.columns.plan import Corrections, Planner
from windash.scada.columns.survey import Surveyed, survey
from windash.scada.export import Export
from windash.scada.formats.numbers import as_text
from windash.scada.formats.opening import Opened, Sources, is_frame, open_tables, parts_of
from windash.scada.formats.table import RawTable
from windash.scada.formats.text import TextTable, head_lines
from windash.scada.gather import Gathered
from windash.scada.layout import Layout
from windash.scada.options import MEASURED_ROLES, ReadOptions
from windash.scada.reading import GUESS_ALL, gather, survey_tables, until_settled
from windash.scada.spool import ScratchFolder, Spool

_LINES = 40
_MOST_TABLES = 30


@dataclass(frozen=True)
class Preview:
    """As much as the start of the first file tells, also where it cannot be read."""

    layout: Layout
    lines: tuple[str, ...] = ()  # as they are in the file; tab-separated for other containers
    export: Export | None = None  # of the first rows; day first if `layout.date_format` is None
    problem: str | None = None

    @property
    def header_signature(self) -> str:
        """See `Layout.header_signature`."""
        return self.layout.header_signature


def scan(
    sources: Sources, options: ReadOptions = GUESS_ALL, *, scratch: Path | None = None
) -> Preview:
    """Read the first megabyte of the first file that has data. Never raises an `InputError`.

    If that file lacks power or wind speed, the next ones are read too. Temporary files go into the
    folder `scratch`, or else the system's.
    """
    folder, preview = ScratchFolder(scratch), Preview(Layout())
    planner = Planner(options, (), Corrections())
    try:
        table, *others = _first_tables(open_tables(sources, options, folder, []), options)
        header = table.layout.header
        preview = Preview(replace(table.layout, files=(table.name,), names=header), _lines(table))
        (alone,) = survey([Surveyed(table, find_keys(table, options), True)], planner, [])
        preview = replace(preview, layout=layout_of(preview.layout, [alone.plan]))
        opened: list[Opened] = [(one.name, not others, one) for one in (table, *others)]
        open_orders = []

        def read(is_last: bool) -> Export | None:
            gathered = Gathered(planner, Spool(folder), head_only=True, is_last=is_last)
            gather(gathered, survey_tables(opened, planner, []), no_progress)
            export = assemble(gathered, np.asarray, no_progress)
            open_orders.append(gathered.order_is_open)
            return export

        export = until_settled(read)
        layout = replace(export.layout, date_format=None) if open_orders[-1] else export.layout
        shown = next(one for one in (table, *others) if one.name == layout.files[0])
        return Preview(layout, preview.lines if shown is table else _lines(shown), export)
    except InputError as error:
        if not preview.lines and not is_frame(sources):
            with suppress(InputError):
                part = parts_of(sources, options, [])[0]
                if part.kind == "text":
                    encoding, lines = head_lines(part, options)
                    preview = Preview(Layout((part.name,), encoding=encoding), _short(lines))
        return replace(preview, problem=error.cause)
    finally:
        folder.close()


def _first_tables(opened: Iterator[Opened], options: ReadOptions) -> list[RawTable]:
    """The first table that has data and, until power and wind speed have come, those after it."""
    fallback: RawTable | InputError | None = None
    for _, named, table in opened:
        if named or (isinstance(table, RawTable) and _has_data(table, options)):
            fallback = table
            break
        if fallback is None or isinstance(table, RawTable) > isinstance(fallback, RawTable):
            fallback = table
    if not isinstance(fallback, RawTable):
        raise fallback or InputError(Note("files.none"))
    header = fallback.layout.header
    if candidates("tag", header) or all(candidates(role, header) for role in MEASURED_ROLES[:2]):
        return [fallback]
    return [fallback, *(t for *_, t in islice(opened, _MOST_TABLES) if isinstance(t, RawTable))]


def _has_data(table: RawTable, options: ReadOptions) -> bool:
    with suppress(InputError):
        if "time" in (keys := find_keys(table, options)):
            planner = Planner(options, (), Corrections())
            (alone,) = survey([Surveyed(table, keys, True)], planner, [])
            return "tag" in keys or bool(alone.plan.roles or candidates("power", [table.stem]))
    return False


def _lines(table: RawTable) -> tuple[str, ...]:
    if isinstance(table, TextTable):
        return _short(head_lines(table.part, ReadOptions(encoding=table.layout.encoding))[1])
    columns = [as_text(cells[:_LINES]).to_pylist() for cells in table.sample.values()]
    return _short(["\t".join(row) for row in (table.layout.header, *zip(*columns, strict=True))])


def _short(lines: list[str]) -> tuple[str, ...]:
    return tuple(line[:2000] for line in lines[:_LINES])
