"""Which rows and which fields are whose."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from windash.base import InputError, Ints, Note
from windash.scada.clock.stamps import Longs
from windash.scada.clock.timeline import compact
from windash.scada.columns.file_names import Clashes, label_files, turbine_id
from windash.scada.columns.key_vocabulary import TURBINE_ID
from windash.scada.columns.labels import MACHINE_ROLES, farms_among, is_farm, label_key, shape_of
from windash.scada.columns.plan import ColumnPlan
from windash.scada.gather import File, Gathered
from windash.scada.notes import few

NO_TURBINE = "no_turbine"
Tags = tuple[ColumnPlan, np.ndarray]  # the long form's plan, and each row's tag


@dataclass
class Group:
    """A turbine's rows in file order (None: every row), their files, and its label in columns."""

    name: str
    rows: Ints | None
    files: list[File]
    prefix: str | None = None

    @property
    def signals(self) -> set[tuple[str, str | None]]:
        """Its roles, each with its column."""
        roles = (item for file in self.files for item in file.plan.roles.items())
        return {(role, item.channel.column) for role, item in roles}


def rows_by_code(codes: np.ndarray, count: int) -> list[Ints]:
    """For each code from 0, the positions that hold it, rising. NaN is no code."""
    small = np.nan_to_num(codes, nan=count).astype(np.uint16)
    order = compact(np.argsort(small, kind="stable"))
    return np.split(order, np.cumsum(np.bincount(small, minlength=count))[:count])[:count]


def group_rows(
    gathered: Gathered, times: Longs, tags: Tags | None, left_out: Counter[str]
) -> tuple[str, list[Group]]:
    """The shape of the data, and its turbines in natural order."""
    files = [file for file in gathered.files if file.rows.stop > file.rows.start]
    has_names = "turbine" in gathered.key_texts and gathered.key_texts["turbine"].codes
    keyed = [file for file in files if has_names and "turbine" in file.plan.keys]
    groups = _by_column(gathered, keyed, left_out) if keyed else []
    if tags and not keyed and (plan := tags[0]).prefixes:
        code_of = gathered.key_texts["tag"].codes
        for prefix in plan.prefixes:
            codes = [code_of[f.name] for f in plan.fields if f.turbine in (prefix, None)]
            groups.append(Group(prefix, np.flatnonzero(np.isin(tags[1], codes)), files, prefix))
    for prefix in dict.fromkeys(prefix for file in files for prefix in file.plan.prefixes):
        with_it = [file for file in files if prefix in file.plan.prefixes]
        groups.append(Group(prefix, _rows_of(with_it, files), with_it, prefix))
    shape = "turbine column" if keyed else "turbine prefix"
    if not groups:
        groups = _by_file(gathered, files, times, tags)
        shape = "file per turbine"
    elif plain := [
        f for f in files if f not in keyed and not f.plan.prefixes and (keyed or not tags)
    ]:
        own = [file for file in plain if _is_a_turbines(file)]
        if own and len(groups) == 1:
            raise InputError(Note("columns.some_name_turbines"))
        groups += _labelled(own, [_stated(file) or file.table.stem for file in own], files)
        if others := [file.table.name for file in plain if file not in own]:
            gathered.notes.append(Note("files.whole_farm", files=few(others)))
    groups = [group for group in groups if group.rows is None or len(group.rows)]
    if gathered.options.several_files != "turbines":
        groups = _less_strangers(groups, shape == "file per turbine", gathered.notes)
    if len({group.name for group in groups}) < len(groups):
        raise InputError(Note("columns.some_name_turbines"))
    if shape == "file per turbine" and len(groups) == 1:
        shape = "one turbine"
    return "long form" if tags else shape, sorted(groups, key=lambda g: _natural(g.name))


def _by_column(gathered: Gathered, files: list[File], left_out: Counter[str]) -> list[Group]:
    names = list(gathered.key_texts["turbine"].codes)
    if all(re.fullmatch(r"\w+=[^=]+", name) for name in names):  # InfluxDB's `turbine=T01`
        names = [name.partition("=")[2] for name in names]
    found = rows_by_code(gathered.take_codes("turbine"), len(names))
    edges = np.array([(file.rows.start, file.rows.stop) for file in files])
    left_out[NO_TURBINE] = int(np.diff(edges).sum()) - sum(map(len, found))
    groups: list[Group] = []
    spellings: dict[str, tuple[Group, Ints]] = {}
    for name, rows in zip(names, found, strict=True):
        own = [f for f, n in zip(files, np.diff(rows.searchsorted(edges)), strict=True) if n.any()]
        twin, before = spellings.get(label_key(name), (None, rows))
        # `T01` in one file is `T1` in the next; within a file, only the case may differ.
        if twin and (
            twin.name.casefold() == name.casefold() or not any(f in twin.files for f in own)
        ):
            twin.rows, twin.files = np.union1d(before, rows), twin.files + own
            spellings[label_key(name)] = twin, twin.rows
            gathered.notes.append(Note("columns.same_turbine", turbine=twin.name, spelling=name))
        else:
            groups.append(Group(name, rows, own))
            spellings.setdefault(label_key(name), (groups[-1], rows))
    return groups


def _stated(file: File) -> str | None:
    return file.table.turbine or turbine_id(file.table.name)


def _is_a_turbines(file: File) -> bool:
    """Of a table that names no turbine, among those that do."""
    roles = file.plan.roles
    is_machine = any(role in roles for role in MACHINE_ROLES) and not is_farm(file.table.stem)
    return "power" in roles and bool(is_machine or _stated(file))


def _by_file(gathered: Gathered, files: list[File], times: Longs, tags: Tags | None) -> list[Group]:
    """Files are one record, unless they name turbines or their readings contradict each other."""
    options, tables = gathered.options, [file.table for file in files]
    paths = [re.sub(r"(?i)(\.[a-z]{2,7})+(?=$|/)", "", table.name) for table in tables]
    stated = [_stated(file) or "" for file in files]
    labels = [min((table.stem for table in tables), key=_natural) or "turbine"] * len(files)
    if options.several_files == "join":
        return _labelled(files, labels, files)
    if all(table.turbine for table in tables):
        return _labelled(files, stated, files)
    if options.several_files == "turbines":
        stems = [table.stem for table in tables]
        is_plain = len(set(stems)) == len(stems)
        labels = stems if is_plain else label_files(paths, lambda way: len(set(way)) < len(way))
    elif len(files) > 1 and not options.duplicates:
        clash = _clashes(gathered, files, times, tags)
        if clash and clash(labels):
            labels = label_files(paths, clash)
        elif len({label_key(name) for name in stated if name}) > 1:
            labels = [name or table.stem for name, table in zip(stated, tables, strict=True)]
        if len(set(labels)) > 1:
            gathered.notes.append(Note("columns.file_per_turbine", turbines=few(sorted({*labels}))))
    return _labelled(files, labels, files)


def _clashes(
    gathered: Gathered, files: list[File], times: Longs, tags: Tags | None
) -> Clashes | None:
    """None where the files follow one another, or hold nothing to compare."""
    spans = np.array(sorted((times[file.rows].min(), times[file.rows].max()) for file in files))
    keys = [key for key in ("power", "wind_speed") if any(key in f.plan.roles for f in files)]
    keys += [item.channel.key for file in files for item in file.plan.fields[:1]]
    if (spans[1:, 0] > spans[:-1, 1]).all() or not (keys or tags):
        return None
    key = "value" if tags else (None, keys[0])
    values = gathered.spool.take(key, gathered.rows, leave=True)
    for file in files if not tags else ():
        values[file.rows] *= file.scale(keys[0])
    values[~np.isfinite(values)] = np.nan
    return Clashes(np.array([file.rows.start for file in files]), times, tags and tags[1], values)


def _labelled(own: list[File], labels: list[str], every: list[File]) -> list[Group]:
    owners: dict[str, tuple[str, list[File]]] = {}
    for file, label in zip(own, labels, strict=True):
        owners.setdefault(label_key(label), (label, []))[1].append(file)
    return [Group(label, _rows_of(files, every), files) for label, files in owners.values()]


def _less_strangers(groups: list[Group], are_files: bool, notes: list[str]) -> list[Group]:
    """Less the farm's total, a mast or a meter: named so, or with none of the turbines' columns."""
    signals = [group.signals for group in groups]
    full = (own for own in signals if {"power", "wind_speed"} <= {role for role, _ in own})
    usual = set().union(*full)
    names = [group.name for group in groups]
    farms = set(filter(is_farm, names)) if are_files else farms_among(names)
    if are_files and usual:  # a total may name its power as the turbines do, but has no wind
        windy = {n for n, own in zip(names, signals, strict=True) if "wind_speed" in dict(own)}
        farms |= {
            n for n in names if shape_of(n) not in {*map(shape_of, windy)} and not turbine_id(n)
        }
    kept = [
        group
        for group, own in zip(groups, signals, strict=True)
        if group.name not in farms or 2 * len(farms) > len(groups)
        if own & usual or not usual or group.prefix or re.fullmatch(TURBINE_ID, group.name)
    ]
    if strangers := [group.name for group in groups if not any(group is k for k in kept)]:
        notes.append(Note("columns.no_turbines", names=few(strangers)))
    return kept or groups


def _rows_of(own: list[File], every: list[File]) -> Ints | None:
    if len(own) == len(every):
        return None
    return np.concatenate([np.arange(file.rows.start, file.rows.stop) for file in own])


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())
