"""Columns in file order to each turbine's cleaned channels, one column in memory at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from windash.base import Bools, Floats
from windash.scada.cleaning import find_sentinels, find_spikes
from windash.scada.gather import Gathered
from windash.scada.grouping import Group, rows_by_code
from windash.scada.layout import counted
from windash.scada.plan import Field, Plan
from windash.scada.record import NOT_A_NUMBER, SENTINEL, SPIKE, Channel
from windash.scada.stamps import Longs
from windash.scada.timeline import Timeline, merge
from windash.scada.turbine import Column
from windash.scada.units import OFFSETS, UNITS

_LARGEST = 1e100  # beyond it, as at infinity, sums and squares are no longer numbers


@dataclass
class Draft:
    """A turbine while its columns arrive."""

    group: Group
    line: Timeline
    columns: dict[str, Column] = field(default_factory=dict)
    conflicts: int = 0  # times at which readings differ, in the channel that has the most


@dataclass
class Raw:
    """A column in our unit, and where its values were made missing."""

    item: Field
    values: Floats
    faults: dict[str, Bools]


def convert(
    item: Field, values: Floats, units: list[tuple[slice, str | None]], gathered: Gathered
) -> Raw:
    """Remove what is no number and the error codes, then convert each stretch from its unit."""
    raw, key = Raw(item, values, {}), item.channel.key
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


def wide_columns(gathered: Gathered) -> Iterator[Raw]:
    """Every field of the files: roles first, power before all."""
    units: dict[tuple[str | None, str], list[tuple[slice, str | None]]] = {}
    items: dict[tuple[str | None, str], Field] = {}
    for file in gathered.files:
        for item in file.plan.fields:
            items.setdefault((item.turbine, item.channel.key), item)
            units.setdefault((item.turbine, item.channel.key), []).append((file.rows, item.unit))
    # A turbine's own column outranks a shared one, so shared ones come last.
    for key in sorted(items, key=lambda k: (k[0] is None, k[1] != "power", not items[k].unit)):
        yield convert(items[key], gathered.spool.take(key, gathered.rows), units[key], gathered)


def fill_wide(draft: Draft, raw: Raw, gathered: Gathered, keep: Callable[[Floats], Floats]) -> None:
    """Give a turbine its share of a column."""
    line = draft.line
    if raw.item.turbine in (None, draft.group.prefix) and raw.item.channel.key not in draft.columns:
        removed = {
            reason: int(np.count_nonzero(mask if line.rows is None else mask[line.rows]))
            for reason, mask in raw.faults.items()
        }
        values = line.pick(raw.values)
        _add(draft, raw.item.channel, values, line.slots, removed, gathered, keep)


def fill_long(
    draft: Draft,
    plan: Plan,
    tags: np.ndarray,
    values: Floats,
    gathered: Gathered,
    keep: Callable[[Floats], Floats],
) -> Longs | None:
    """Give a turbine each of its tags as a column. Returns the times of its leading tag."""
    line, code_of, lead = draft.line, gathered.key_texts["tag"].codes, None
    places = rows_by_code(line.pick(tags), len(code_of))
    for item in sorted(plan.fields, key=lambda f: (f.turbine is None, f.channel.key != "power")):
        own = places[code_of[item.name]]
        if item.turbine not in (None, draft.group.prefix) or item.channel.key in draft.columns:
            continue
        picked = values[own if line.rows is None else line.rows[own]]
        raw = convert(item, picked, [(slice(None), item.unit)], gathered)
        slots = own if line.slots is None else line.slots[own]
        removed = {reason: int(mask.sum()) for reason, mask in raw.faults.items()}
        _add(draft, item.channel, raw.values, slots, removed, gathered, keep)
        if lead is None and len(slots) > 1:
            lead = line.times[np.unique(slots)]
    return lead


def _add(
    draft: Draft,
    channel: Channel,
    values: Floats,
    slots: Longs | None,
    removed: dict[str, int],
    gathered: Gathered,
    keep: Callable[[Floats], Floats],
) -> None:
    key, options, texts = channel.key, gathered.options, gathered.texts.get(channel.key)
    if texts and texts.overflowed:
        return
    if key in UNITS and len(values) and not options.keep_implausible:
        spikes, wrong_unit = find_spikes(values, key)
        if spikes is not None:
            removed[SPIKE] = int(np.count_nonzero(spikes))
            values[spikes] = np.nan
        if wrong_unit:
            gathered.notes.append(
                f"The values of '{channel.column}' are unusual for {channel.unit}, and were kept "
                f"as they are. If they have another unit, give --unit {key}=UNIT."
            )
    if slots is not None:
        first_only = bool(texts) or options.duplicates == "first"
        count = len(draft.line.times)
        values, conflicts = merge(
            values, slots, count, first_only=first_only, is_angle=channel.is_angle
        )
        if key in UNITS or not draft.columns:
            draft.conflicts = max(draft.conflicts, conflicts)
    total, count = float(values.sum()), len(values)
    if np.isnan(total):
        valid = ~np.isnan(values)
        total, count = float(values.sum(where=valid)), int(np.count_nonzero(valid))
    draft.columns[key] = Column(
        channel,
        keep(values),
        count,
        total / count if count and not texts else None,
        tuple(texts.codes) if texts else None,
        {reason: number for reason, number in removed.items() if number},
    )


def describe_losses(drafts: list[Draft], left_out: Counter[str], gathered: Gathered) -> list[str]:
    """Sentences on what these turbines lost, with counts."""
    notes = [f"Left out {counted(n, 'row')} {reason}." for reason, n in left_out.items() if n]
    if conflicts := sum(draft.conflicts for draft in drafts):
        taken = (
            "the first was taken"
            if gathered.options.duplicates == "first"
            else "they were averaged"
        )
        notes.append(f"At {counted(conflicts, 'time')}, rows had different readings; {taken}.")
    removed: dict[str, Counter[str]] = {}
    names, filled = {}, set()
    for draft in drafts:
        for key, column in draft.columns.items():
            removed.setdefault(key, Counter()).update(column.removed)
            names[key] = column.channel.column
            filled |= {key} if column.count else set()
    others = [key for key, counts in removed.items() if counts and key not in UNITS]
    for key, counts in removed.items():
        codes = ", ".join(f"{code:g}" for code in sorted(gathered.codes_seen.get(key, ())))
        parts = {
            SENTINEL: f"{counted(counts[SENTINEL], 'error code')} ({codes})",
            SPIKE: counted(counts[SPIKE], "spike")
            + " or impossible "
            + ("value" if counts[SPIKE] == 1 else "values"),
            NOT_A_NUMBER: counted(counts[NOT_A_NUMBER], "cell") + " without a number",
        }
        if counts and (key in UNITS or len(others) <= 3):
            lost = ", ".join(text for reason, text in parts.items() if counts[reason])
            notes.append(f"Made missing in '{names[key]}': {lost}.")
        if key in UNITS and key not in filled:
            notes.append(f"The column '{names[key]}' holds no values.")
    if len(others) > 3:
        total = sum(removed[key].total() for key in others)
        notes.append(
            f"Made missing in {len(others)} other columns: {counted(total, 'cell')} with an error "
            "code or without a number."
        )
    return notes
