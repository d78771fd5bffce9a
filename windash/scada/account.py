"""The account of a reading: its layout, and notes on what was guessed, converted or left out."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from windash.base import Bools, Note
from windash.scada.clock.period_end import end_stamp_evidence
from windash.scada.clock.timeline import DUPLICATE
from windash.scada.columns.channels import Draft
from windash.scada.columns.checks import correction_notes
from windash.scada.columns.plan import ColumnPlan, PlannedChannel
from windash.scada.columns.units import UNITS
from windash.scada.export import Export
from windash.scada.gather import MAX_TEXTS, Gathered
from windash.scada.grid import DEFAULT_STEP_S
from windash.scada.layout import Layout
from windash.scada.notes import few
from windash.scada.options import KEY_ROLES, MEASURED_ROLES
from windash.scada.record import NOT_A_NUMBER, SENTINEL, SPIKE
from windash.scada.turbine import Turbine


def layout_of(table_layout: Layout, plans: list[ColumnPlan]) -> Layout:
    """A table's format, with the roles and units that these plans found."""
    roles = {role: item for plan in reversed(plans) for role, item in plan.roles.items()}
    roles = {role: roles[role] for role in MEASURED_ROLES if role in roles}
    keys = {role: plans[0].keys[role] for role in KEY_ROLES if role in plans[0].keys}
    is_text = table_layout.container == "text"
    return replace(
        table_layout,
        encoding=table_layout.encoding if is_text else None,
        separator=table_layout.separator if is_text else None,
        names=tuple(dict.fromkeys(name for plan in plans for name in plan.names)),
        columns=keys | {role: _as_written(item) for role, item in roles.items()},
        units={role: item.unit or "" for role, item in roles.items()},
        unused=tuple(dict.fromkeys(name for plan in plans for name in plan.unused)),
        proposed=plans[0].proposed,
    )


def _as_written(item: PlannedChannel) -> str:
    """A column less its turbine. A number inside the name leaves a star: `pow_*`."""
    if item.turbine and item.turbine.isdigit() and not item.name[0].isdigit():
        places = [*re.finditer(rf"(?<!\d){item.turbine}(?!\d)", item.name)]
        if len(places) == 1:
            return item.name[: places[0].start()] + "*" + item.name[places[0].end() :]
    return item.channel.column or item.channel.key


def describe_layout(
    gathered: Gathered,
    plans: list[ColumnPlan],
    shape: str,
    drafts: list[Draft],
    is_local: Bools | bool,
) -> Layout:
    """What was understood, with a note on what became of the clock."""
    first = gathered.files[0]
    steps = Counter(draft.line.step_ms for draft in drafts if draft.line.step_ms)
    zone = gathered.options.timezone if np.any(is_local) else "UTC"
    if zone != "UTC" and zone:
        gathered.notes.append(Note("clock.converted", zone=zone))
    elif zone and not first.clock.format.startswith("unix"):
        gathered.notes.append(Note("clock.utc"))
    if first.clock.format == "day-number":
        gathered.notes.append(Note("clock.dates_invented"))
    if parts := first.clock.parts:
        columns = dict.fromkeys(filter(None, (first.clock.date, *parts.values(), first.clock.time)))
        gathered.notes.append(Note("clock.parts", columns=tuple(columns)))
    line = drafts[0].line
    shown = end_stamp_evidence(first.clock.time, first.table.preamble, line.times, line.step_ms)
    if shown:
        gathered.notes.append(Note("clock.end_stamps", evidence=shown, column=first.clock.time))
    return replace(
        layout_of(first.table.layout, plans),
        files=tuple(file.table.name for file in gathered.files),
        shape=shape,
        date_format=first.clock.format,
        timezone=zone,
        step_s=steps.most_common(1)[0][0] / 1000 if steps else None,
    )


def build_export(
    gathered: Gathered,
    plans: list[ColumnPlan],
    drafts: list[Draft],
    layout: Layout,
    left_out: Counter[str],
    rows_in_files: int,
    keep: Callable[[Any], Any],
) -> Export:
    """Each turbine gets the notes that concern it, and the export those of all."""
    general = [note for file in gathered.files for note in file.table.notes]
    general += [note for plan in plans for note in plan.notes] + gathered.notes
    general += correction_notes(gathered.corrections, plans)
    general += [
        Note("columns.proposed", role=r, column=name) for r, name in layout.proposed.items()
    ]
    crowded = [key for key, texts in gathered.texts.items() if texts.overflowed]
    general += [Note("columns.too_many_texts", column=key, limit=MAX_TEXTS) for key in crowded]
    if layout.unused:
        general.append(Note("columns.unused", count=len(layout.unused), columns=few(layout.unused)))
    for draft in drafts:
        draft.line.left_out[DUPLICATE] = draft.duplicates
        reversed_roles = [
            r for r in draft.probes if (draft.group.name, r) in gathered.corrections.reversed
        ]
        draft.line.notes += [
            Note("columns.reversed", column=draft.role_columns[r]) for r in reversed_roles
        ]
    for role in layout.units:
        names = list(
            dict.fromkeys(p.roles[role].channel.column or "" for p in plans if role in p.roles)
        )
        if len(names) > 1:
            general.append(Note("columns.named_differently", role=role, columns=few(names)))

    def notes(some: list[Draft]) -> tuple[tuple[str, ...], dict[str, int]]:
        counts = sum((draft.line.left_out for draft in some), +left_out)
        lost: dict[str, int] = {
            Note("reading.why_left_out", reason=r): n for r, n in counts.items()
        }
        own = [
            Note("reading.of_turbine", turbine=draft.group.name, note=note)
            if len(some) > 1
            else note
            for draft in some
            for note in draft.line.notes
        ]
        return tuple(dict.fromkeys(general + own[:20] + _losses(some, counts, gathered))), lost

    readings = {}
    for draft in drafts:
        own_notes, lost = notes([draft])
        readings[draft.group.name] = Turbine(
            name=draft.group.name,
            times_ms=keep(draft.line.times),
            step_s=draft.line.step_ms / 1000 or layout.step_s or DEFAULT_STEP_S,
            columns=draft.columns,
            header=layout.names,
            notes=own_notes,
            left_out=lost,
            simulated=gathered.simulated,
        )
    return Export(readings, layout, rows_in_files, notes(drafts)[0])


def _losses(drafts: list[Draft], left_out: Counter[str], gathered: Gathered) -> list[str]:
    """What these turbines lost, with counts."""
    conflicts, first = sum(d.conflicts for d in drafts), gathered.options.duplicates == "first"
    notes: list[str] = [
        Note("clock.merged", rows=rows)
        if reason == DUPLICATE and conflicts and not first
        else Note("reading.left_out", rows=rows, why=Note("reading.why_left_out", reason=reason))
        for reason, rows in left_out.items()
    ]
    joined = sum(len(draft.line.repeats) - draft.duplicates for draft in drafts)
    if joined and "tag" not in gathered.files[0].plan.keys:
        notes.append(Note("clock.joined", rows=joined))
    if conflicts:
        notes.append(Note("clock.conflicts", count=conflicts, first=first))
    removed: dict[str, Counter[str]] = {}
    names, filled = {}, set()
    for draft in drafts:
        for key, column in draft.columns.items():
            removed.setdefault(key, Counter()).update(column.removed)
            names[key] = column.channel.column
            filled |= {key} if column.count else set()
    others = [key for key, counts in removed.items() if counts and key not in UNITS]
    for key, counts in removed.items():
        if counts and (key in UNITS or len(others) <= 3):
            codes = tuple(sorted(gathered.codes_seen.get(key, ())))
            lost = {"sentinels": counts[SENTINEL], "spikes": counts[SPIKE], "codes": codes}
            words = counts[NOT_A_NUMBER]
            notes.append(Note("columns.made_missing", column=names[key], words=words, **lost))
        if key in UNITS and key not in filled:
            notes.append(Note("columns.empty", column=names[key]))
    for role in ("power", "wind_speed"):
        lacking = [
            d.group.name for d in drafts if role not in d.columns or not d.columns[role].count
        ]
        if lacking and role in filled:
            notes.append(Note("columns.turbines_without", role=role, turbines=few(lacking)))
    if len(others) > 3:
        total = sum(removed[key].total() for key in others)
        notes.append(Note("columns.made_missing_in_others", columns=len(others), cells=total))
    return notes
