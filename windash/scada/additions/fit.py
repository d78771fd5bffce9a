"""Reading later files as their export was read, and refusing those that do not belong to it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from windash.base import InputError, Note, Progress, is_note
from windash.scada import read_export, scan
from windash.scada.columns.file_names import turbine_id
from windash.scada.columns.labels import label_key
from windash.scada.columns.units import known_unit
from windash.scada.export import Export
from windash.scada.layout import Layout
from windash.scada.options import MEASURED_ROLES, ReadOptions
from windash.scada.record import is_coarser
from windash.scada.turbine import Turbine

_ORDERS = ("day-first", "month-first", "year-first")
_FEWEST_ROWS = 10  # fewer show neither a step nor a power curve
_PARTIAL_LOAD_M_S = (5, 11)
# Units of power lie a factor of 1,000 apart, and wind explains a factor of 10 in that range.
_UNIT_FACTOR = 50


def read_addition(
    export: Export, files: Sequence[Path], options: ReadOptions, into: Path, progress: Progress
) -> Export:
    """The files' readings, in the folder `into`. `options` are those of `export`."""
    into.mkdir(parents=True)
    chosen = _as_before(options, export.layout, scan(files, options, scratch=into).layout)
    new = read_export(files, chosen, extra="all", into=into, progress=progress)
    for role in ("power", "wind_speed"):
        if role in export.layout.columns and role not in new.layout.columns:
            column = export.layout.columns[role]
            raise InputError(Note("additions.lacks", column=column, columns=new.layout.names))
    if not _keys(new) & _keys(export):
        raise InputError(Note("additions.other_columns", columns=new.layout.names))
    if bool(new.layout.timezone) != bool(export.layout.timezone):
        raise InputError(Note("additions.other_clock", in_utc=bool(export.layout.timezone)))
    if new.simulated != export.simulated:
        raise InputError(Note("additions.simulated", are_simulated=new.simulated))
    return new


def _keys(export: Export) -> set[str]:
    return {key for turbine in export.readings.values() for key in turbine.columns}


def _as_before(options: ReadOptions, old: Layout, new: Layout) -> ReadOptions:
    """One calm day may not show a unit, or the order of day and month. The earlier files did."""
    same = [role for role in old.units if old.columns[role] in new.names]
    keeps_order = new.date_format is None or (
        new.date_format in _ORDERS and new.header_signature == old.header_signature
    )
    order = old.date_format if keeps_order and old.date_format in _ORDERS else None
    units = {role: old.units[role] for role in same if known_unit(role, old.units[role])}
    if old.columns["time"] != new.columns.get("time") and old.columns["time"] in new.header:
        same.append("time")
    # A column that had no role gets none, also if a few rows or a later release would give it one.
    fresh = [name for name in new.names if name not in old.names]
    without = [role for role in MEASURED_ROLES if new.columns.get(role) not in fresh]
    roles = {role: None for role in without if role not in old.columns}
    return options.replace(
        columns=roles | {role: old.columns[role] for role in same} | options.columns,
        units=units | options.units,
        date_format=options.date_format or order,
        several_files=options.several_files or "turbines",  # `by_turbine` joins them
    )


def by_turbine(export: Export, new: Export) -> list[tuple[str, Turbine]]:
    """Each of the new records, with the name of the turbine that it continues or begins."""
    owners = [(_owner(export, new, name), piece) for name, piece in new.readings.items()]
    strangers = tuple(piece.name for owner, piece in owners if owner is None)
    # A farm can gain a turbine, but only in files that name it beside known ones.
    if strangers and (len(strangers) == len(owners) or _named_by_files(new)):
        raise InputError(Note("additions.other_turbine", new=strangers, known=export.turbines))
    pieces = []
    for owner, piece in owners:
        if owner is not None:
            piece = _signed_alike(export.readings[owner], piece)
            _check_alike(export.readings[owner], piece)
        pieces.append((owner or piece.name, piece))
    return pieces


def _named_by_files(export: Export) -> bool:
    """Otherwise, the data themselves name their turbines."""
    layout = export.layout
    return layout.shape not in ("turbine column", "turbine prefix") and all(
        any(name in file for file in layout.files) for name in export.turbines
    )


def _owner(export: Export, new: Export, name: str) -> str | None:
    known = export.turbines
    if same := [old for old in known if label_key(old) == label_key(name)]:
        return name if name in same else same[0]
    if not (_named_by_files(new) or (len(new.turbines) == 1 and _named_by_files(export))):
        return None
    label = _label_in(name)
    if len(known) == 1:
        return known[0] if label is None or _label_in(known[0]) in (None, label) else None
    if label and len(alike := [old for old in known if _label_in(old) == label]) == 1:
        return alike[0]
    with suppress(InputError):
        return export.turbine(name).name
    return None


def _label_in(name: str) -> str | None:
    """The same for `WT07 March` and `export_wt_7`."""
    found = turbine_id(name, gap="[ _-]?")
    return found and label_key(found)


def _signed_alike(old: Turbine, new: Turbine) -> Turbine:
    """The reader turns a sign on the evidence of one reading, which a calm night may not give."""
    columns, was_turned, is_turned = dict(new.columns), _turned(old), _turned(new)
    for key in was_turned.symmetric_difference(is_turned) & old.columns.keys() & columns.keys():
        usual, values = old.columns[key].mean or 0, columns[key].values
        # Files may also come with the sign mended, or the stored readings without.
        if not np.any(values > usual / 4) if key in was_turned else usual < 0:
            columns[key] = replace(columns[key], values=-values)
    return replace(new, columns=columns)


def _turned(turbine: Turbine) -> set[str]:
    notes: Any = turbine.notes
    names = {note.facts["column"] for note in notes if is_note(note, "columns.reversed")}
    return {key for key, column in turbine.columns.items() if column.channel.column in names}


def _check_alike(old: Turbine, new: Turbine) -> None:
    if min(len(old.times_ms), len(new.times_ms)) < _FEWEST_ROWS:
        return
    # Rows that are logged on change have no step to keep to.
    is_regular = np.isclose(np.diff(new.times_ms), 1000 * new.step_s, rtol=0.1).mean() > 0.5
    if is_regular and is_coarser(max(new.step_s, old.step_s), min(new.step_s, old.step_s)):
        raise InputError(Note("additions.other_step", new_s=new.step_s, old_s=old.step_s))
    before, now = _partial_load_kw(old), _partial_load_kw(new)
    if before and now and not 1 / _UNIT_FACTOR < now / before < _UNIT_FACTOR:
        raise InputError(Note("additions.other_unit", new_kw=now, old_kw=before))


def _partial_load_kw(turbine: Turbine) -> float | None:
    """The typical power in moderate wind, if it follows the wind as a running turbine's does."""
    if not turbine.columns.keys() >= {"power", "wind_speed"}:
        return None
    stride = max(len(turbine.times_ms) // 50_000, 1)
    power, wind = (turbine.columns[key].values[::stride] for key in ("power", "wind_speed"))
    rows = (power > 0) & (wind > _PARTIAL_LOAD_M_S[0]) & (wind < _PARTIAL_LOAD_M_S[1])
    power, wind = power[rows], wind[rows]
    if len(power) < _FEWEST_ROWS or not (np.ptp(power) and np.ptp(wind)):
        return None
    # Weighted by energy, so that the meter's noise during a long stop does not count.
    typical = float(np.average(power, weights=power))
    return typical if np.corrcoef(power, wind)[0, 1] > 0.6 else None
