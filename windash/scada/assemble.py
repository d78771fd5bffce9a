"""Gathered columns to an `Export`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from windash.base import Bools, InputError, Note, Progress
from windash.scada.account import build_export, describe_layout
from windash.scada.clock.stamps import Longs
from windash.scada.clock.timeline import NO_VALID_TIME, build_timeline, settle_step
from windash.scada.clock.times import NO_TIME
from windash.scada.columns.channels import Draft, fill_long, fill_wide, wide_fields
from windash.scada.columns.checks import revise
from windash.scada.columns.file_names import CLASHING_SHARE
from windash.scada.columns.grouping import Group, Tags, group_rows
from windash.scada.columns.keys import no_such_column
from windash.scada.columns.names import candidates
from windash.scada.columns.plan import ColumnPlan
from windash.scada.columns.turbines import split_turbines
from windash.scada.export import Export
from windash.scada.gather import MAX_TEXTS, Gathered
from windash.scada.options import MEASURED_ROLES


def assemble(gathered: Gathered, keep: Callable[[Any], Any], progress: Progress) -> Export | None:
    """Split by turbine, order, clean. `keep` is handed each finished array.

    None if the values overruled a name, so that the files must be read again.
    """
    if not gathered.rows:
        raise InputError(Note("files.no_rows"))
    left_out = gathered.left_out
    rows_in_files = gathered.rows + left_out.total()
    progress("Ordering the rows", None)
    tags, is_local = _plan_tags(gathered), gathered.is_local()
    shape, drafts = _drafts(gathered, is_local, tags, left_out)
    used = {file for draft in drafts for file in draft.group.files}
    gathered.files = [file for file in gathered.files if file in used]
    plans = [tags[0]] if tags else [file.plan for file in gathered.files]
    _check_chosen_columns(gathered, plans)
    if tags:
        values = gathered.spool.take("value", gathered.rows)
        for done, draft in enumerate(drafts):
            progress("Checking the values", done / len(drafts))
            lead = fill_long(draft, *tags, values, gathered, keep)
            settle_step(draft.line, draft.line.times if lead is None else lead)
            if _clashes(draft, gathered):
                return None
    else:
        for draft in drafts:
            settle_step(draft.line)
        fields = wide_fields(gathered)
        for done, item in enumerate(fields):
            progress("Checking the values", done / len(fields))
            fill_wide(drafts, item, gathered, keep)
            if any(_clashes(draft, gathered) for draft in drafts):
                return None
        for draft in drafts:
            _refuse_one_time(draft, gathered)
    probes = {draft.group.name: (draft.role_columns, draft.probes) for draft in drafts}
    if not gathered.is_last and revise(gathered.corrections, probes, plans, gathered.options):
        return None
    layout = describe_layout(gathered, plans, shape, drafts, is_local)
    return build_export(gathered, plans, drafts, layout, left_out, rows_in_files, keep)


def _drafts(
    gathered: Gathered, is_local: Bools | bool, tags: Tags | None, left_out: Counter[str]
) -> tuple[str, list[Draft]]:
    times = gathered.take_times()
    shape, groups = group_rows(gathered, times, tags, left_out)
    drafts = [_draft(g, times, is_local, gathered, tags[1] if tags else None) for g in groups]
    if lost := [draft.group.name for draft in drafts if not len(draft.line.times)]:
        if len(lost) == len(drafts):
            raise InputError(Note("clock.no_valid_time", given=gathered.options.given))
        gathered.notes.append(Note("clock.turbines_without_times", turbines=tuple(lost)))
    return shape, [draft for draft in drafts if len(draft.line.times)]


def _plan_tags(gathered: Gathered) -> Tags | None:
    is_long = {"tag" in file.plan.keys for file in gathered.files}
    if is_long == {False}:
        return None
    if len(is_long) > 1:
        raise InputError(Note("columns.some_long"))
    codes, names = gathered.take_codes("tag"), tuple(gathered.key_texts["tag"].codes)
    units: dict[str, str] = {}
    if "unit" in gathered.key_texts:
        pairs = np.unique(codes.astype(float) * MAX_TEXTS + gathered.take_codes("unit"))
        spelled = list(gathered.key_texts["unit"].codes)
        for tag, unit in (divmod(int(pair), MAX_TEXTS) for pair in pairs[~np.isnan(pairs)]):
            if units.setdefault(names[tag], spelled[unit]).lower() != spelled[unit].lower():
                both = {"one": units[names[tag]], "other": spelled[unit]}
                raise InputError(Note("columns.two_units", tag=names[tag], **both))
    may_split = gathered.options.columns.get("turbine", "") is not None
    turbines = split_turbines(names) if may_split else {}
    plan = gathered.planner.plan({name: name for name in names}, units, turbines)
    return replace(plan, keys=gathered.files[0].plan.keys), codes


def _check_chosen_columns(gathered: Gathered, plans: list[ColumnPlan]) -> None:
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


def _clashes(draft: Draft, gathered: Gathered) -> bool:
    """Refuses rows that contradict each other, unless a column may yet tell whose they are."""
    times, options = len(draft.line.times), gathered.options
    is_folded = draft.surplus > 3 * times  # a record's rows, on the few dates that they have
    if options.duplicates or draft.conflicts <= max(0 if is_folded else 2, CLASHING_SHARE * times):
        return False
    is_open = not gathered.corrections.rows_clash and "turbine" not in options.columns
    header = draft.group.files[0].table.layout.header
    if is_open and not gathered.is_last and candidates("source", header):
        gathered.corrections.rows_clash = True
        return True
    raise InputError(
        Note("clock.clash", conflicts=draft.conflicts, times=times, given=options.given)
    )


def _refuse_one_time(draft: Draft, gathered: Gathered) -> None:
    rows = len(draft.line.repeats) + 1
    if len(draft.line.times) == 1 and rows > 2 * len(draft.group.files):
        column = draft.group.files[0].plan.keys["time"]
        raise InputError(
            Note("clock.one_time", rows=rows, column=column, given=gathered.options.given)
        )
