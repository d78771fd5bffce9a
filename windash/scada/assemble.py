"""Gathered columns to an `Export`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from windash.base import Bools, InputError, Note, Progress
from windash.scada.account import build_export, describe_layout
from windash.scada.clock.duplicates import merge_repeats
from windash.scada.clock.stamps import Longs
from windash.scada.clock.timeline import (
    DUPLICATE,
    NO_VALID_TIME,
    Timeline,
    build_timeline,
    settle_step,
)
from windash.scada.clock.times import NO_TIME
from windash.scada.columns.channels import Draft, fill_long, fill_wide, read_column, wide_fields
from windash.scada.columns.grouping import Group, group_rows
from windash.scada.columns.plan import ColumnPlan, Extra, no_such_column, plan_fields
from windash.scada.export import Export
from windash.scada.gather import MAX_TEXTS, Gathered
from windash.scada.options import MEASURED_ROLES

_CLASHING_SHARE = 0.2  # of the times: more is not a logger's hiccup, but several records mixed up


def assemble(
    gathered: Gathered, extra: Extra, keep: Callable[[Any], Any], progress: Progress
) -> Export:
    """Split by turbine, order, clean. `keep` is handed each finished array."""
    if not gathered.rows:
        raise InputError(Note("files.no_rows"))
    left_out = gathered.left_out
    rows_in_files = gathered.rows + left_out.total()
    progress("Ordering the rows", None)
    tags = _plan_tags(gathered, extra)
    plans = [tags[0]] if tags else [file.plan for file in gathered.files]
    _check_chosen_columns(gathered, plans)
    is_local = gathered.is_local()
    if tags:
        shape, drafts = _drafts(gathered, gathered.take_times(), is_local, tags, left_out)
        values = gathered.spool.take("value", gathered.rows)
        for done, draft in enumerate(drafts):
            progress("Checking the values", done / len(drafts))
            lead = fill_long(draft, *tags, values, gathered, keep)
            settle_step(draft.line, draft.line.times if lead is None else lead)
            _refuse_clash(draft, gathered)
    else:
        shape, drafts = _wide_drafts(gathered, is_local, left_out)
        for draft in drafts:
            settle_step(draft.line)
            draft.line.left_out[DUPLICATE] = len(draft.line.repeats)
        fields = wide_fields(gathered)
        for done, item in enumerate(fields):
            progress("Checking the values", done / len(fields))
            fill_wide(drafts, item, gathered, keep)
            for draft in drafts:
                _refuse_clash(draft, gathered)
    layout = describe_layout(gathered, plans, shape, drafts, is_local)
    return build_export(gathered, plans, drafts, layout, left_out, rows_in_files, keep)


def _drafts(
    gathered: Gathered,
    times: Longs,
    is_local: Bools | bool,
    tags: tuple[ColumnPlan, np.ndarray] | None,
    left_out: Counter[str],
    by_file: bool = False,
) -> tuple[str, list[Draft]]:
    by_file = by_file or gathered.options.several_files == "turbines"
    shape, groups = group_rows(gathered, tags, by_file, left_out)
    drafts = [_draft(g, times, is_local, gathered, tags[1] if tags else None) for g in groups]
    if not (drafts := [draft for draft in drafts if len(draft.line.times)]):
        raise InputError(Note("clock.no_valid_time"))
    return shape, drafts


def _wide_drafts(
    gathered: Gathered, is_local: Bools | bool, left_out: Counter[str]
) -> tuple[str, list[Draft]]:
    """Files that name no turbine are one record, unless their readings contradict each other."""
    options, times = gathered.options, gathered.take_times()
    shape, drafts = _drafts(gathered, times, is_local, None, left_out)
    is_open = len(gathered.files) > 1 and not options.several_files and not options.duplicates
    line, fields = drafts[0].line, wide_fields(gathered)
    if not (is_open and shape == "one turbine" and fields and _is_clash(len(line.repeats), line)):
        return shape, drafts
    lead = line.pick(read_column(fields[0], gathered, leave=True).values)
    if not _is_clash(merge_repeats(lead, line.repeats, first_only=True)[1], line):
        return shape, drafts
    del lead, line, drafts
    gathered.notes.append(Note("columns.file_per_turbine"))
    return _drafts(gathered, times, is_local, None, left_out, by_file=True)


def _plan_tags(gathered: Gathered, extra: Extra) -> tuple[ColumnPlan, np.ndarray] | None:
    is_long = {"tag" in file.plan.keys for file in gathered.files}
    if is_long == {False}:
        return None
    if len(is_long) > 1:
        raise InputError(Note("columns.some_long"))
    codes, names = gathered.take_codes("tag"), list(gathered.key_texts["tag"].codes)
    units: dict[str, str] = {}
    if "unit" in gathered.key_texts:
        pairs = np.unique(codes.astype(float) * MAX_TEXTS + gathered.take_codes("unit"))
        spelled = list(gathered.key_texts["unit"].codes)
        for tag, unit in (divmod(int(pair), MAX_TEXTS) for pair in pairs[~np.isnan(pairs)]):
            if units.setdefault(names[tag], spelled[unit]).lower() != spelled[unit].lower():
                both = {"one": units[names[tag]], "other": spelled[unit]}
                raise InputError(Note("columns.two_units", tag=names[tag], **both))
    keys = gathered.files[0].plan.keys
    plan = plan_fields(names, units, gathered.options, extra, may_split="turbine" not in keys)
    return replace(plan, keys=keys), codes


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


def _is_clash(conflicts: int, line: Timeline) -> bool:
    return conflicts > max(2, _CLASHING_SHARE * len(line.times))


def _refuse_clash(draft: Draft, gathered: Gathered) -> None:
    if _is_clash(conflicts := draft.conflicts, draft.line) and not gathered.options.duplicates:
        raise InputError(Note("clock.clash", conflicts=conflicts, times=len(draft.line.times)))
