"""Columns in file order to each turbine's cleaned channels, one column in memory at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from windash.base import Bools, Floats, Note
from windash.scada.clock.duplicates import merge_repeats, spread
from windash.scada.clock.stamps import Longs
from windash.scada.clock.timeline import Timeline
from windash.scada.columns.checks import PROBE_ROWS
from windash.scada.columns.cleaning import find_spikes
from windash.scada.columns.codes import find_sentinels
from windash.scada.columns.grouping import Group, rows_by_code
from windash.scada.columns.plan import ColumnPlan, PlannedChannel
from windash.scada.columns.units import OFFSETS, UNITS
from windash.scada.gather import Gathered
from windash.scada.logged import Column
from windash.scada.record import NOT_A_NUMBER, SENTINEL, SPIKE, Channel

_LARGEST = 1e100  # beyond it, as at infinity, sums and squares are no longer numbers


@dataclass
class Draft:
    """A turbine while its columns arrive."""

    group: Group
    line: Timeline
    columns: dict[str, Column] = field(default_factory=dict)
    conflicts: int = 0  # times at which readings differ, in the channel that has the most
    surplus: int = 0  # readings at a time that had one already, in the channel that has the most
    probes: dict[str, Floats] = field(default_factory=dict)  # see `checks`

    @property
    def duplicates(self) -> int:
        """The rows that repeat another. The other rows of a repeated time add further signals."""
        repeats, files = len(self.line.repeats), self.group.files
        is_alike = "tag" not in files[0].plan.keys and len({frozenset(f.units) for f in files}) == 1
        return repeats if is_alike and 2 * self.surplus >= repeats else self.surplus

    @property
    def role_columns(self) -> dict[str, str]:
        return {role: self.columns[role].channel.column or role for role in self.probes}


@dataclass
class Raw:
    """A column in our unit, and where its values were made missing."""

    values: Floats
    faults: dict[str, Bools]


def convert(
    item: PlannedChannel, values: Floats, units: list[tuple[slice, str | None]], gathered: Gathered
) -> Raw:
    """Remove what is no number and the error codes, then convert each stretch from its unit."""
    raw, key = Raw(values, {}), item.channel.key
    if key in gathered.texts:
        return raw
    if (unreadable := (values > _LARGEST) | (values < -_LARGEST)).any():
        values[unreadable] = np.nan
        raw.faults[NOT_A_NUMBER] = unreadable
    if len({unit for _, unit in units}) == 1:
        units = [(slice(None), units[0][1])]
    for rows, unit in units:
        part = values[rows]
        if len(part) and not gathered.options.keep_implausible:
            found, codes = find_sentinels(part, key if unit else None)
            if found is not None:
                part[found] = np.nan
                raw.faults.setdefault(SENTINEL, np.zeros(len(values), dtype=bool))[rows] = found
                gathered.codes_seen.setdefault(key, set()).update(codes)
        if unit and (UNITS[key][unit] != 1 or unit in OFFSETS):
            part *= UNITS[key][unit]
            part += OFFSETS.get(unit, 0)
    return raw


def wide_fields(gathered: Gathered) -> list[PlannedChannel]:
    """One field for each column of the spool: power first, and a turbine's own before shared."""
    files = reversed(gathered.files)
    items = {(f.turbine, f.channel.key): f for file in files for f in file.plan.fields}
    return sorted(
        items.values(), key=lambda f: (not f.turbine, f.channel.key != "power", not f.unit)
    )


def _read_column(item: PlannedChannel, gathered: Gathered) -> Raw:
    """A field's column over all files, each of which may have its own unit."""
    key = (item.turbine, item.channel.key)
    units = [(file.rows, file.units[key]) for file in gathered.files if key in file.units]
    return convert(item, gathered.spool.take(key, gathered.rows), units, gathered)


def fill_wide(
    drafts: list[Draft], item: PlannedChannel, gathered: Gathered, keep: Callable[[Floats], Floats]
) -> None:
    """Give each turbine its share of a column."""
    raw = _read_column(item, gathered)
    owners = [d for d in drafts if item.turbine in (None, d.group.prefix)]
    key = (item.turbine, item.channel.key)
    for draft in (d for d in owners if item.channel.key not in d.columns):
        line, files = draft.line, [file for file in draft.group.files if key in file.units]
        if not files:
            continue
        own = next(f for f in files[0].plan.fields if (f.turbine, f.channel.key) == key)
        removed = {
            reason: int(np.count_nonzero(mask if line.rows is None else mask[line.rows]))
            for reason, mask in raw.faults.items()
        }
        is_shared = line.rows is None and len(owners) > 1  # cleaning changes the array
        values = raw.values.copy() if is_shared else line.pick(raw.values)
        _add(draft, own.channel, values, line.repeats, removed, gathered, keep)


def fill_long(
    draft: Draft,
    plan: ColumnPlan,
    tags: np.ndarray,
    values: Floats,
    gathered: Gathered,
    keep: Callable[[Floats], Floats],
) -> Longs | None:
    """Give a turbine each of its tags as a column. Returns the times of its leading tag."""
    line, code_of, lead = draft.line, gathered.key_texts["tag"].codes, None
    rows_of_tag = rows_by_code(line.pick(tags), len(code_of))
    for item in sorted(plan.fields, key=lambda f: (f.turbine is None, f.channel.key != "power")):
        own = rows_of_tag[code_of[item.name]]
        # Beside a turbine column, tags may repeat the turbine: its own are those that it has.
        is_own = item.turbine in (None, draft.group.prefix) or (not draft.group.prefix and len(own))
        if not is_own or item.channel.key in draft.columns:
            continue
        picked = values[own if line.rows is None else line.rows[own]]
        raw = convert(item, picked, [(slice(None), item.unit)], gathered)
        places = own.astype(np.int64)
        further = places >= len(line.times)
        places[further] = line.repeats[places[further] - len(line.times)]
        removed = {reason: int(mask.sum()) for reason, mask in raw.faults.items()}
        _add(
            draft,
            item.channel,
            *spread(raw.values, places, len(line.times)),
            removed,
            gathered,
            keep,
        )
        if lead is None and len(places) > 1:
            lead = line.times[np.unique(places)]
    return lead


def _add(
    draft: Draft,
    channel: Channel,
    values: Floats,
    repeats: Longs,
    removed: dict[str, int],
    gathered: Gathered,
    keep: Callable[[Floats], Floats],
) -> None:
    key, options, texts = channel.key, gathered.options, gathered.texts.get(channel.key)
    if texts and texts.overflowed:
        return
    if (draft.group.name, key) in gathered.corrections.reversed:
        values = 0 - values
    if key in UNITS and len(values) and not options.keep_implausible:
        spikes, wrong_unit = find_spikes(values, key)
        if spikes is not None:
            removed[SPIKE] = int(np.count_nonzero(spikes))
            values[spikes] = np.nan
        if wrong_unit:
            facts = {"column": channel.column, "unit": channel.unit, "given": options.given}
            gathered.notes.append(Note("columns.unusual_values", role=key, **facts))
    first_only = bool(texts) or options.duplicates == "first"
    readings = np.count_nonzero(~np.isnan(values)) if len(repeats) else 0
    values, conflicts = merge_repeats(
        values, repeats, first_only=first_only, is_angle=channel.is_angle
    )
    if key in UNITS or not draft.columns:
        draft.conflicts = max(draft.conflicts, conflicts)
    total, count = float(values.sum()), len(values)
    if np.isnan(total):
        valid = ~np.isnan(values)
        total, count = float(values.sum(where=valid)), int(np.count_nonzero(valid))
    if key in UNITS or not draft.columns:
        draft.surplus = max(draft.surplus, int(readings) - count)
    if key in UNITS:
        draft.probes[key] = values[:: len(values) // PROBE_ROWS | 1].copy()
    draft.columns[key] = Column(
        channel,
        keep(values),
        count,
        total / count if count and not texts else None,
        tuple(texts.codes) if texts else None,
        {reason: number for reason, number in removed.items() if number},
    )
