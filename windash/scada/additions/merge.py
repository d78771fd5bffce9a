"""An export and later files' readings, to one export."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, InputError, Note, is_note
from windash.scada.additions.fit import by_turbine
from windash.scada.clock.duplicates import merge_repeats, spread
from windash.scada.columns.file_names import CLASHING_SHARE
from windash.scada.export import Export
from windash.scada.logged import Column
from windash.scada.notes import few
from windash.scada.options import ReadOptions
from windash.scada.storage import Writer, open_export
from windash.scada.turbine import Turbine

_NOTES_KEPT = 10  # on additions, the latest


@dataclass(frozen=True)
class Gain:
    """What later files brought. Times are in ms since 1970, and the end is not included."""

    rows: int
    start_ms: int
    end_ms: int
    turbines: tuple[str, ...]


def merge(
    export: Export, additions: Sequence[Export], options: ReadOptions, into: Path
) -> tuple[Export, Gain | None]:
    """Write the merged readings `into` a folder. The gain is `None` if nothing was new.

    Where times overlap, a reading that is there stays, and a missing one is filled in.
    """
    pieces = {name: [turbine] for name, turbine in export.readings.items()}
    layout, notes = export.layout, export.notes
    for new in additions:
        known = replace(export, readings={name: own[0] for name, own in pieces.items()})
        for name, piece in by_turbine(known, new):
            pieces.setdefault(name, []).append(piece)
        notes = _with_notes(notes, new.notes, new.layout.files)
        layout = replace(
            layout,
            files=layout.files + new.layout.files,
            names=tuple(dict.fromkeys(layout.names + new.layout.names)),
            columns=new.layout.columns | layout.columns,
            units=new.layout.units | layout.units,
        )
    into.mkdir(parents=True, exist_ok=True)
    writer, readings, gained = Writer(into), {}, {}
    for name, own in pieces.items():
        readings[name], times_ms = _join(own, name in export.readings, options, writer)
        if len(times_ms):
            gained[name] = len(times_ms), times_ms[0], times_ms[-1] + round(own[0].step_s * 1000)
    rows = export.rows + sum(new.rows for new in additions)
    writer.finish(replace(export, readings=readings, layout=layout, rows=rows, notes=notes))
    if not gained:
        return open_export(into), None
    counts, starts, ends = zip(*gained.values(), strict=True)
    return open_export(into), Gain(sum(counts), int(min(starts)), int(max(ends)), tuple(gained))


def _join(
    pieces: list[Turbine], is_known: bool, options: ReadOptions, writer: Writer
) -> tuple[Turbine, NDArray[np.int64]]:
    """One turbine, and the times at which it gained a reading."""
    first = pieces[0]
    times_ms, places = np.unique(np.concatenate([p.times_ms for p in pieces]), return_inverse=True)
    old_places = places[: len(first.times_ms) if is_known else 0]
    _refuse_interleaving(first, pieces[1:], options)
    gained, columns = np.zeros(len(times_ms), bool), {}
    for key in dict.fromkeys(key for piece in pieces for key in piece.columns):
        column, values = _stacked(pieces, key)
        valid = np.flatnonzero(~np.isnan(values))
        laid_out, repeats = spread(values[valid], places[valid], len(times_ms))
        first_only = options.duplicates != "mean" or column.categories is not None
        joined, conflicts, *_ = merge_repeats(
            laid_out, repeats, first_only=first_only, is_angle=column.channel.is_angle
        )
        is_clash = conflicts > max(2, CLASHING_SHARE * (shared := len(np.unique(repeats))))
        if is_clash and key in ("power", "wind_speed") and not options.duplicates:
            facts = {"column": column.channel.column, "conflicts": conflicts, "shared": shared}
            raise InputError(Note("additions.clash", **facts))
        present = ~np.isnan(joined)
        count = int(present.sum())
        mean = float(joined[present].mean()) if count and column.categories is None else None
        if len(pieces) > 1:
            column = replace(column, count=count, mean=mean)
        columns[key] = replace(column, values=writer.keep(joined))
        present[old_places[~np.isnan(values[: len(old_places)])]] = False
        gained |= present
    notes, left_out = first.notes, Counter(first.left_out)
    for piece in pieces[1:]:
        notes = _with_notes(notes, piece.notes, ())
        left_out.update(piece.left_out)
    kept = writer.keep(times_ms)
    joined_turbine = replace(first, times_ms=kept, columns=columns, notes=notes, left_out=left_out)
    return joined_turbine, times_ms[gained]


def _stacked(pieces: list[Turbine], key: str) -> tuple[Column, Floats]:
    """A column's description, and its values from all pieces in turn."""
    found = [piece.columns[key] for piece in pieces if key in piece.columns]
    is_text = any(column.categories for column in found)
    codes: dict[str, int] = {}
    parts = []
    for piece in pieces:
        if (column := piece.columns.get(key)) is None:
            parts.append(np.full(len(piece.times_ms), np.nan))
        else:
            parts.append(_recoded(column, codes) if is_text else column.values)
    removed = sum((Counter(column.removed) for column in found), Counter())
    categories = tuple(codes) if is_text else None
    return replace(found[0], categories=categories, removed=dict(removed)), np.concatenate(parts)


def _recoded(column: Column, codes: dict[str, int]) -> Floats:
    """Each file numbers its texts as it meets them, and a status may be all numbers for a day."""
    valid, values = ~np.isnan(column.values), np.full(len(column.values), np.nan)
    distinct, which = np.unique(column.values[valid], return_inverse=True)
    texts = [column.categories[int(v)] if column.categories else f"{v:.15g}" for v in distinct]
    values[valid] = np.array([codes.setdefault(text, len(codes)) for text in texts])[which]
    return values


def _refuse_interleaving(old: Turbine, pieces: list[Turbine], options: ReadOptions) -> None:
    """Rows between the logged ones would double the record, and no value would seem to clash."""
    for piece in pieces if len(old.times_ms) > 1 and not options.duplicates else ():
        times_ms = piece.times_ms
        after = old.times_ms.searchsorted(times_ms).clip(1, len(old.times_ms) - 1)
        low, high = old.times_ms[after - 1], old.times_ms[after]
        covered = (low <= times_ms) & (times_ms <= high) & (high - low < 1500 * old.step_s)
        between = np.count_nonzero(covered & (low < times_ms) & (times_ms < high))
        if between > max(2, CLASHING_SHARE * covered.sum()):
            raise InputError(Note("additions.interleaved", rows=int(between)))


def _with_notes(old: tuple[str, ...], new: Sequence[str], files: Sequence[str]) -> tuple[str, ...]:
    fresh = [
        Note("additions.remark", files=few(files, 2) if files else "", note=note)
        for note in new
        if note not in old
    ]
    later = [note for note in dict.fromkeys((*old, *fresh)) if is_note(note, "additions.remark")]
    return (*(note for note in old if note not in later), *later[-_NOTES_KEPT:])
