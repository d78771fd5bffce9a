"""Which rows and which fields are whose."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from windash.base import InputError, Ints, Note
from windash.scada.clock.timeline import compact
from windash.scada.columns.plan import ColumnPlan
from windash.scada.gather import File, Gathered

NO_TURBINE = "no_turbine"


@dataclass
class Group:
    """A turbine's rows in file order (None: every row), and the prefix of its fields."""

    name: str
    rows: Ints | None
    prefix: str | None = None


def rows_by_code(codes: np.ndarray, count: int) -> list[Ints]:
    """For each code from 0, the positions that hold it, rising. NaN is no code."""
    small = np.nan_to_num(codes, nan=count).astype(np.uint16)
    order = compact(np.argsort(small, kind="stable"))
    return np.split(order, np.cumsum(np.bincount(small, minlength=count))[:count])[:count]


def group_rows(
    gathered: Gathered,
    tags: tuple[ColumnPlan, np.ndarray] | None,
    by_file: bool,
    left_out: Counter[str],
) -> tuple[str, list[Group]]:
    """The shape of the data, and its turbines in natural order."""
    files = [file for file in gathered.files if file.rows.stop > file.rows.start]
    shapes = {(bool(file.plan.prefixes), "turbine" in file.plan.keys) for file in files}
    if len(shapes) > 1:
        raise InputError(Note("columns.some_name_turbines"))
    if "turbine" in files[0].plan.keys and (names := list(gathered.key_texts["turbine"].codes)):
        found = rows_by_code(gathered.take_codes("turbine"), len(names))
        left_out[NO_TURBINE] = gathered.rows - sum(map(len, found))
        shape, groups = "turbine column", [Group(*pair) for pair in zip(names, found, strict=True)]
    elif tags and tags[0].prefixes:
        plan, codes = tags
        code_of = gathered.key_texts["tag"].codes
        shape, groups = "turbine prefix", []
        for prefix in plan.prefixes:
            own = [code_of[f.name] for f in plan.fields if f.turbine in (prefix, None)]
            groups.append(Group(prefix, np.flatnonzero(np.isin(codes, own)), prefix))
    elif files[0].plan.prefixes:
        prefixes = dict.fromkeys(prefix for file in files for prefix in file.plan.prefixes)
        shape = "turbine prefix"
        groups = [
            Group(p, _rows_of([file for file in files if p in file.plan.prefixes], files), p)
            for p in prefixes
        ]
    else:
        owners = _owners(files, by_file, gathered.options.several_files == "join")
        groups = [Group(name, _rows_of(own, files)) for name, own in owners.items()]
        shape = "file per turbine" if len(groups) > 1 else "one turbine"
    groups = [group for group in groups if group.rows is None or len(group.rows)]
    return "long form" if tags else shape, sorted(groups, key=lambda g: _natural(g.name))


def _owners(files: list[File], by_file: bool, joined: bool) -> dict[str, list[File]]:
    stems = Counter(file.table.stem for file in files)
    stated = all(file.table.turbine for file in files) and not joined
    owners: dict[str, list[File]] = {}
    for number, file in enumerate(files, 1):
        table = file.table
        if stated and table.turbine:
            name = table.turbine
        elif by_file:
            name = table.stem if stems[table.stem] == 1 else table.name
            name = f"{name} #{number}" if name in owners else name
        else:
            name = min(stems, key=_natural)
        owners.setdefault(name or "turbine", []).append(file)
    return owners


def _rows_of(own: list[File], every: list[File]) -> Ints | None:
    if len(own) == len(every):
        return None
    return np.concatenate([np.arange(file.rows.start, file.rows.stop) for file in own])


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
