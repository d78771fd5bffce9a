"""Gathered columns to an `Export`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from windash.base import Bools, InputError, Progress
from windash.scada.channels import Draft, Raw, describe_losses, fill_long, fill_wide, wide_columns
from windash.scada.export import Export
from windash.scada.gather import MAX_TEXTS, Gathered
from windash.scada.grid import DEFAULT_STEP_S
from windash.scada.grouping import Group, group_rows
from windash.scada.layout import Layout, listed
from windash.scada.options import KEY_ROLES, MEASURED_ROLES
from windash.scada.plan import Extra, Plan, no_such_column, plan_fields
from windash.scada.stamps import Longs
from windash.scada.timeline import DUPLICATE, NO_VALID_TIME, build_timeline, merge, settle_step
from windash.scada.times import NO_TIME
from windash.scada.turbine import Turbine

_CLASHING_SHARE = 0.2  # of the times: more is not a logger's hiccup, but several records mixed up


def assemble(
    gathered: Gathered, extra: Extra, keep: Callable[[Any], Any], progress: Progress
) -> Export:
    """Split by turbine, order, clean. `keep` is handed each finished array."""
    if not gathered.rows:
        raise InputError("There are column names but no rows of data.")
    options, left_out = gathered.options, gathered.left_out
    rows_in_files = gathered.rows + left_out.total()
    progress("Ordering the rows", None)
    tags = _plan_tags(gathered, extra)
    plans = [tags[0]] if tags else [file.plan for file in gathered.files]
    _check_chosen_columns(gathered, plans)
    times, is_local = gathered.take_times(), gathered.is_local()

    def drafts_for(by_file: bool) -> tuple[str, list[Draft]]:
        shape, groups = group_rows(gathered, tags, by_file, left_out)
        drafts = [_draft(g, times, is_local, gathered, tags[1] if tags else None) for g in groups]
        return shape, [draft for draft in drafts if len(draft.line.times)]

    shape, drafts = drafts_for(by_file=options.several_files == "turbines")
    if not drafts:
        raise InputError("No row has a valid time. Check --date-format and --timezone.")
    if tags:
        times = times[:0]
        values = gathered.spool.take("value", gathered.rows)
        for done, draft in enumerate(drafts):
            progress("Checking the values", done / len(drafts))
            lead = fill_long(draft, *tags, values, gathered, keep)
            settle_step(draft.line, draft.line.times if lead is None else lead)
            _refuse_clash(draft, draft.conflicts, gathered)
    else:
        columns = wide_columns(gathered)
        first = [raw] if (raw := next(columns, None)) else []
        may_split = shape == "one turbine" and len(gathered.files) > 1 and not options.several_files
        if (
            raw
            and may_split
            and not options.duplicates
            and _clashes(drafts[0], _conflicts(drafts[0], raw))
        ):
            shape, drafts = drafts_for(by_file=True)
            gathered.notes.append(
                "The files have different readings at the same times, so each was taken as a "
                "turbine. To join them, give --several-files join and --duplicates."
            )
        times, raw = times[:0], None
        total = len({(f.turbine, f.channel.key) for plan in plans for f in plan.fields})
        for draft in drafts:
            settle_step(draft.line)
            if draft.line.slots is not None:
                draft.line.left_out[DUPLICATE] = len(draft.line.slots) - len(draft.line.times)
        for done, raw in enumerate(chain((first.pop() for _ in first[:]), columns)):
            progress("Checking the values", done / total)
            for draft in drafts:
                fill_wide(draft, raw, gathered, keep)
                _refuse_clash(draft, draft.conflicts, gathered)
            del raw
    layout = _layout(gathered, plans, shape, drafts, is_local)
    return _export(gathered, plans, drafts, layout, left_out, rows_in_files, keep)


def _plan_tags(gathered: Gathered, extra: Extra) -> tuple[Plan, np.ndarray] | None:
    is_long = {"tag" in file.plan.keys for file in gathered.files}
    if is_long == {False}:
        return None
    if len(is_long) > 1:
        raise InputError("Some files are in the long form and others not. Read them separately.")
    codes, names = gathered.take_codes("tag"), list(gathered.key_texts["tag"].codes)
    units: dict[str, str] = {}
    if "unit" in gathered.key_texts:
        pairs = np.unique(codes.astype(float) * MAX_TEXTS + gathered.take_codes("unit"))
        spelled = list(gathered.key_texts["unit"].codes)
        for tag, unit in (divmod(int(pair), MAX_TEXTS) for pair in pairs[~np.isnan(pairs)]):
            if units.setdefault(names[tag], spelled[unit]).lower() != spelled[unit].lower():
                both = f"{units[names[tag]]} and {spelled[unit]}"
                raise InputError(f"The tag '{names[tag]}' comes in two units, {both}. Use one.")
    keys = gathered.files[0].plan.keys
    plan = plan_fields(names, units, gathered.options, extra, may_split="turbine" not in keys)
    return replace(plan, keys=keys), codes


def _check_chosen_columns(gathered: Gathered, plans: list[Plan]) -> None:
    for role, name in gathered.options.columns.items():
        if name and role in MEASURED_ROLES and not any(role in plan.roles for plan in plans):
            raise no_such_column(role, name, plans[0].names)


def _draft(
    group: Group, times: Longs, is_local: Bools | bool, gathered: Gathered, tags: np.ndarray | None
) -> Draft:
    rows, undated = group.rows, 0
    own = times if rows is None else times[rows]
    if own.min() == NO_TIME:  # dates that do not exist in the order that was settled on
        valid = np.flatnonzero(own != NO_TIME)
        rows, own, undated = (
            valid if rows is None else rows[valid],
            own[valid],
            len(own) - len(valid),
        )
    starts = np.array([file.rows.start for file in gathered.files])

    def streams(positions: Longs) -> Longs:
        at = positions if rows is None else rows[positions]
        tag = 0 if tags is None else np.nan_to_num(tags[at], nan=-1).astype(np.int64)
        return starts.searchsorted(at, "right") * 100_000 + tag

    local = is_local if isinstance(is_local, bool) or rows is None else is_local[rows]
    line = build_timeline(own, rows, local, gathered.options.timezone, streams)
    line.left_out[NO_VALID_TIME] = undated
    return Draft(replace(group, rows=None), line)


def _conflicts(draft: Draft, raw: Raw) -> int:
    line = draft.line
    if line.slots is None:
        return 0
    return merge(line.pick(raw.values), line.slots, len(line.times), first_only=True)[1]


def _clashes(draft: Draft, conflicts: int) -> bool:
    return conflicts > max(2, _CLASHING_SHARE * len(draft.line.times))


def _refuse_clash(draft: Draft, conflicts: int, gathered: Gathered) -> None:
    if _clashes(draft, conflicts) and not gathered.options.duplicates:
        raise InputError(
            f"{conflicts:,} of {len(draft.line.times):,} times appear more than once, with "
            "different readings. If the rows are of several turbines, give --column turbine=NAME. "
            "If the times have lost their seconds, or are rightly equal, give --duplicates mean "
            "or first."
        )


def layout_of(table_layout: Layout, plans: list[Plan]) -> Layout:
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
        columns=keys | {role: item.channel.column or role for role, item in roles.items()},
        units={role: item.unit or "" for role, item in roles.items()},
    )


def _layout(
    gathered: Gathered, plans: list[Plan], shape: str, drafts: list[Draft], is_local: Bools | bool
) -> Layout:
    first = gathered.files[0]
    steps = Counter(draft.line.step_ms for draft in drafts if draft.line.step_ms)
    zone = gathered.options.timezone if np.any(is_local) else "UTC"
    if zone != "UTC" and zone:
        gathered.notes.append(f"Times were converted from {zone} to UTC.")
    elif zone and not first.clock.format.startswith("unix"):
        gathered.notes.append("Times are in UTC.")
    if first.clock.format == "day-number":
        gathered.notes.append(
            "The file counts days and has no dates; day 1 is shown as 2000-01-01."
        )
    return replace(
        layout_of(first.table.layout, plans),
        files=tuple(file.table.name for file in gathered.files),
        shape=shape,
        date_format=first.clock.format,
        timezone=zone,
        step_s=steps.most_common(1)[0][0] / 1000 if steps else None,
    )


def _export(
    gathered: Gathered,
    plans: list[Plan],
    drafts: list[Draft],
    layout: Layout,
    left_out: Counter[str],
    rows_in_files: int,
    keep: Callable[[Any], Any],
) -> Export:
    general = [note for file in gathered.files for note in file.table.notes]
    general += [note for plan in plans for note in plan.notes] + gathered.notes
    if crowded := [key for key, texts in gathered.texts.items() if texts.overflowed]:
        general.append(f"Not read, as they hold free text: {listed(crowded, 5)}.")
    for role in layout.units:
        names = list(
            dict.fromkeys(p.roles[role].channel.column or "" for p in plans if role in p.roles)
        )
        if len(names) > 1:
            general.append(
                f"The files name {role.replace('_', ' ')} differently: {listed(names, 5)}."
            )

    def notes(some: list[Draft]) -> tuple[tuple[str, ...], Counter[str]]:
        lost = sum((draft.line.left_out for draft in some), +left_out)
        own = [
            f"{draft.group.name}: {note}" if len(some) > 1 else note
            for draft in some
            for note in draft.line.notes
        ]
        return tuple(
            dict.fromkeys(general + own[:20] + describe_losses(some, lost, gathered))
        ), lost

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
            left_out=dict(lost),
            simulated=gathered.simulated,
        )
    return Export(readings, layout, rows_in_files, notes(drafts)[0])
