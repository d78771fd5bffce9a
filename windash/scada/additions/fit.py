"""Reading later files as their export was read, and refusing those that do not belong to it."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from windash.base import InputError, Note, Progress
from windash.scada import read_export, scan
from windash.scada.columns.units import known_unit
from windash.scada.export import Export
from windash.scada.layout import Layout
from windash.scada.options import ReadOptions
from windash.scada.record import is_coarser
from windash.scada.turbine import Turbine

_ORDERS = ("day-first", "month-first", "year-first")
_NUMBERED = re.compile(r"(?i)(?<![a-z0-9])(?:t|wt|wtg|wea|wec|turbine)[ _-]?0*(\d{1,3})(?!\d)")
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
    return options.replace(
        columns={role: old.columns[role] for role in same} | options.columns,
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
    for owner, piece in owners:
        if owner is not None:
            _check_alike(export.readings[owner], piece)
    return [(owner or piece.name, piece) for owner, piece in owners]


def _named_by_files(export: Export) -> bool:
    """Otherwise, the data themselves name their turbines."""
    layout = export.layout
    return layout.shape not in ("turbine column", "turbine prefix") and all(
        any(name in file for file in layout.files) for name in export.turbines
    )


def _owner(export: Export, new: Export, name: str) -> str | None:
    known = export.turbines
    if same := [old for old in known if old.casefold() == name.casefold()]:
        return same[0]
    one_has_no_name = _named_by_files(new) or (len(new.turbines) == 1 and _named_by_files(export))
    if not one_has_no_name:
        return None
    number = _number_in(name)
    if len(known) == 1:
        return known[0] if number is None or _number_in(known[0]) in (None, number) else None
    within = [old for old in known if _words(old) in _words(name)]
    found = within or [old for old in known if number is not None and _number_in(old) == number]
    return found[0] if len(found) == 1 else None


def _words(name: str) -> str:
    return re.sub(r"[\W_]+", " ", f" {name.casefold()} ")


def _number_in(name: str) -> int | None:
    """7 for `WT07 March`."""
    found = _NUMBERED.search(name)
    return int(found[1]) if found else None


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
