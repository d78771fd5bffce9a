"""The plans of all tables together, since turbines and signals are spread over files."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from windash.base import Floats, Note
from windash.scada.columns.checks import is_relative
from windash.scada.columns.file_names import signal_in, turbine_id
from windash.scada.columns.labels import is_farm, label_key
from windash.scada.columns.names import candidates, rank
from windash.scada.columns.plan import ColumnPlan, Planner, Turbines
from windash.scada.columns.proposals import propose
from windash.scada.columns.turbines import split_turbines
from windash.scada.formats.numbers import NumberReader, as_text, holds_text, units_in_cells
from windash.scada.formats.table import RawTable
from windash.scada.notes import few
from windash.scada.options import MEASURED_ROLES


@dataclass(eq=False)
class Surveyed:
    """A table with a time column. `named` is False if it was only found in a folder or archive."""

    table: RawTable
    keys: dict[str, str]
    named: bool
    plan: ColumnPlan = field(default_factory=ColumnPlan)
    barred: set[tuple[str, str]] = field(default_factory=set)  # a role, and a column
    outranked: list[tuple[str, str]] = field(default_factory=list)  # the same, of other tables

    @cached_property
    def names(self) -> dict[str, str]:
        """The columns that are no keys, by all that is known of their signal and turbine."""
        header = () if "tag" in self.keys else self.table.layout.header
        return {name: name for name in header if name not in self.keys.values()}

    @cached_property
    def first_rows(self) -> set[tuple[str, ...]]:
        """Whose and when the first rows are, as written."""
        columns = [self.keys[key] for key in ("turbine", "date", "time") if key in self.keys]
        cells = (as_text(self.table.sample[name]).to_pylist() for name in columns)
        return set(zip(*cells, strict=True))

    @property
    def is_complete(self) -> bool:
        return "tag" in self.keys or {"power", "wind_speed"} <= self.plan.roles.keys()

    def numbers(self, name: str) -> Floats:
        """A column's first values."""
        values = NumberReader(name, self.table.layout.decimal, True).read(self.table.sample[name])
        return np.where(np.isfinite(values), values, np.nan)


def survey(found: Sequence[Surveyed], planner: Planner, notes: list[str]) -> list[Surveyed]:
    """Plan each table, and return those that are to be read."""
    turbines = _find_turbines(found, planner, notes)
    for one in found:
        _plan(one, planner, turbines)
    for one in _lose_contested_roles(found, planner):
        _plan(one, planner, turbines)
    for one in found:
        for role, column in one.outranked:
            one.plan.candidates.setdefault(role, []).append(column)
    useful = [one for one in found if one.named or one.plan.roles or "tag" in one.keys]
    if any("tag" in one.keys for one in useful):  # beside the long form, a farm's table is wide
        useful = [one for one in useful if "tag" in one.keys or not is_farm(one.table.stem)]
    useful += [one for one in found if one not in useful and _adds_signals(one, useful)]
    if useful and (idle := [one.table.name for one in found if one not in useful]):
        notes.append(Note("files.no_signals", files=few(idle)))
    kept = [one for one in found if one in useful or not useful]
    is_text: dict[str, bool] = {}
    for one in kept:
        if "tag" not in one.keys:
            for name in set(one.plan.unused) - is_text.keys():
                cells = one.table.sample[name]
                is_text[name] = holds_text(cells) or not any(as_text(cells).to_pylist())
            one.plan.unused = tuple(name for name in one.plan.unused if not is_text[name])
    _propose(kept, planner)
    return kept


def _find_turbines(found: Sequence[Surveyed], planner: Planner, notes: list[str]) -> Turbines:
    """Where a file is named for a signal and its columns are not, they get that signal's name."""

    def split() -> Turbines:
        if planner.options.columns.get("turbine", "") is None:
            return {}
        names = (name for one in found if "turbine" not in one.keys for name in one.names)
        return split_turbines(tuple(dict.fromkeys(names)))

    def owned() -> set[str]:
        return {name for own in split().values() for name in own.values()}

    known = owned()
    signals = {o: signal_in(o.table.stem) for o in found if o.names and known.isdisjoint(o.names)}
    alike: dict[frozenset[str], set[str]] = defaultdict(set)
    for one, signal in signals.items():
        alike[frozenset(one.names)] |= {role for role in MEASURED_ROLES if rank(role, signal)}
    plain = {one: one.names for one in signals}
    for one, signal in signals.items():
        roles = alike[frozenset(one.names)]
        has_roles = any(candidates(role, one.names) for role in MEASURED_ROLES)
        if signal and (len(roles) > 1 or (not has_roles and (roles or len(found) > 1))):
            one.names = {_with_signal(name, signal): name for name in one.names}
    turbines, known = split(), owned()
    renamed = [one for one in plain if one.names is not plain[one]]
    for one in renamed:
        has_value = any(rank("value", name) for name in plain[one])
        is_single = len(one.names) == 1 and len(alike[frozenset(plain[one])]) > 1
        if known.isdisjoint(one.names) and not has_value and not is_single:
            one.names = plain[one]
    if files := [one.table.name for one in renamed if one.names is not plain[one]]:
        notes.append(Note("columns.signal_from_file", files=few(files)))
    return turbines


def _with_signal(name: str, signal: str) -> str:
    """`T01 (kW)` in power.csv is `T01 power (kW)`, and `value` is `power`."""
    bare, unit = re.split(r"(?=\s[(\[])|$", name, maxsplit=1)
    return signal + unit if rank("value", bare) else f"{bare} {signal}{unit}"


def _plan(one: Surveyed, planner: Planner, turbines: Turbines) -> None:
    table, chosen = one.table, planner.options.columns
    if "tag" in one.keys:
        one.plan = ColumnPlan(one.keys, names=table.layout.header)
        return
    units, looked_at = dict(table.units), set()
    while True:
        plan = planner.plan(one.names, units, {} if "turbine" in one.keys else turbines, one.barred)
        before = (len(one.barred), len(planner.corrections.unfit), dict(units))
        for item in (item for item in plan.fields if item not in looked_at):
            role, column, cells = item.channel.key, item.channel.column, table.sample[item.name]
            if unit := units_in_cells(cells):
                units[item.name] = unit
            if not item.unit or role in (*chosen, "power", "wind_speed"):
                continue
            # A column whose name fits a role only loosely, and that holds words, is something else.
            if rank(role, column) != (0, 0) and holds_text(cells):
                one.barred.add((role, item.name))
            elif item.channel.is_angle and is_relative(one.numbers(item.name)):
                planner.corrections.unfit[role, column or ""] = "relative"
        looked_at |= set(plan.fields)
        if before == (len(one.barred), len(planner.corrections.unfit), units):
            break
    is_plain = not plan.prefixes and one.names.keys() <= set(table.layout.header)
    plan.names = table.layout.header if is_plain else (*one.keys.values(), *plan.names)
    one.plan, plan.keys = plan, one.keys


def _lose_contested_roles(found: Sequence[Surveyed], planner: Planner) -> list[Surveyed]:
    """Tables that hold different signals of the same rows must not both give one role."""
    losers = []
    for role in MEASURED_ROLES:
        columns = {one: f.channel.column or "" for one in found if (f := one.plan.roles.get(role))}
        if len(set(columns.values())) < 2:
            continue
        doubted = planner.corrections.doubted
        merit = {
            one: ((role, name) in doubted, not one.is_complete, rank(role, name) or (9, 9), name)
            for one, name in columns.items()
        }
        for one in (one for one in columns if not one.is_complete):
            for other in sorted(columns, key=merit.__getitem__):
                is_better = merit[other] < merit[one] and columns[other] != columns[one]
                is_total = is_farm(other.table.stem) > is_farm(one.table.stem)
                if is_better and not is_total and _same_rows(one, other):
                    one.barred |= {(role, name) for name in one.names.values()}
                    other.outranked.append((role, columns[one]))
                    losers.append(one)
                    break
    return list(dict.fromkeys(losers))


def _same_rows(one: Surveyed, other: Surveyed) -> bool:
    def whose(table: Surveyed) -> tuple[set[str], str]:
        named = "" if "turbine" in table.keys else turbine_id(table.table.name) or ""
        return set(table.plan.prefixes), label_key(table.table.turbine or named)

    common = one.first_rows & other.first_rows
    return whose(one) == whose(other) and 2 * len(common) >= len(one.first_rows) > 0


def _adds_signals(one: Surveyed, useful: Sequence[Surveyed]) -> bool:
    """A table of temperatures does; a log of alarms, with times of its own, does not."""
    return bool(one.plan.prefixes) or any(_same_rows(one, other) for other in useful)


def _propose(kept: Sequence[Surveyed], planner: Planner) -> None:
    known = {role for one in kept for role in one.plan.roles} | planner.options.columns.keys()
    one = kept[0]
    if "tag" in one.keys or one.plan.prefixes or {"power", "wind_speed"} <= known:
        return
    roles = {item.name: role for role, item in one.plan.roles.items()}
    faulty = {name for _, name in planner.corrections.unfit}
    free = [name for name in one.names.values() if name not in roles and name not in faulty][:100]
    given = {role: one.numbers(name) for name, role in roles.items()}
    found = propose({name: one.numbers(name) for name in free}, given)
    one.plan.proposed = {role: name for role, name in found.items() if role not in known}
