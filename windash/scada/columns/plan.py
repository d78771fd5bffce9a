"""Which of a table's columns to read, and as what."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from windash.base import Note
from windash.scada.columns.keys import find_column
from windash.scada.columns.names import (
    candidates,
    is_deviation_of,
    is_direction,
    is_foreign_unit,
    mentions,
)
from windash.scada.columns.units import UNITS, bracketed, stated_unit
from windash.scada.notes import few
from windash.scada.options import MEASURED_ROLES, ReadOptions
from windash.scada.record import ROLES, Channel

Extra = Sequence[str] | Literal["all"]
Turbines = Mapping[str, Mapping[str, str]]  # by label: each column, by its name less the label
# Asked for by its column's name, one of these keeps that name in the results.
_ALSO_BY_NAME = ("wind_direction", "nacelle_direction", "wind_speed_std")
# A column that is no turbine's own can serve them all only for the weather.
_WEATHER = ("wind_speed", "air_density", "temperature", "pressure", "wind_direction")
_MOST_TRIED = 4


@dataclass
class Corrections:
    """What the values have shown about the names; see `checks`."""

    unfit: dict[tuple[str, str], str] = field(default_factory=dict)  # by role and column, the fault
    doubted: dict[tuple[str, str], str] = field(default_factory=dict)  # taken if none is better
    reversed: set[tuple[str, str]] = field(default_factory=set)  # turbine and role
    rows_clash: bool = False  # so that a column such as `host` must be the turbine's

    def pick(self, role: str, names: Sequence[str]) -> str | None:
        """Of a role's candidates, best name first, the one to read."""
        names = [name for name in names[:_MOST_TRIED] if (role, name) not in self.unfit]
        return next((n for n in names if (role, n) not in self.doubted), next(iter(names), None))


@dataclass(frozen=True)
class PlannedChannel:
    """A column, or a tag of the long form, that becomes a channel."""

    name: str  # in the file
    channel: Channel
    turbine: str | None = None  # from its name; None if it serves every turbine
    unit: str | None = None  # in the file, for a role


@dataclass
class ColumnPlan:
    """`keys` are those of `find_keys`. The long form's fields wait for its tags."""

    keys: dict[str, str] = field(default_factory=dict)
    fields: list[PlannedChannel] = field(default_factory=list)
    names: tuple[str, ...] = ()  # less the turbines' labels
    prefixes: tuple[str, ...] = ()  # the turbines that have columns of their own
    candidates: dict[str, list[str]] = field(default_factory=dict)  # by guessed role, best first
    unused: tuple[str, ...] = ()  # columns of numbers that are not read, less the labels
    proposed: dict[str, str] = field(default_factory=dict)  # by role, going by values alone
    notes: list[str] = field(default_factory=list)

    @property
    def roles(self) -> dict[str, PlannedChannel]:
        """The first field of each role."""
        found = {f.channel.key: f for f in reversed(self.fields) if f.unit}
        return {role: found[role] for role in MEASURED_ROLES if role in found}


@dataclass(frozen=True)
class Planner:
    """Makes the plans of one reading."""

    options: ReadOptions
    extra: Extra
    corrections: Corrections

    def plan(
        self,
        names: Mapping[str, str],
        units: Mapping[str, str],
        turbines: Turbines,
        barred: Collection[tuple[str, str]] = (),
    ) -> ColumnPlan:
        """The roles and the further channels among these columns or tags.

        `names` holds each one's name in the file, by the name that `turbines` knows. `barred` are
        the pairs of a role and a name in the file that are ruled out.
        """
        owners = {
            label: own
            for label, columns in turbines.items()
            if (own := {short: names[name] for short, name in columns.items() if name in names})
        }
        owned = {name for own in owners.values() for name in own.values()}
        shared = {short: name for short, name in names.items() if name not in owned}
        plan = ColumnPlan(prefixes=tuple(owners))
        if owners and (orphans := [short for short in shared if mentions("power", short)]):
            plan.notes.append(Note("columns.nobodys_power", columns=few(orphans)))
        everyone: dict[str | None, dict[str, str]] = {**owners} or {None: {}}  # type: ignore[dict-item]
        shorts: dict[str, str] = {}
        for turbine, own in everyone.items():
            columns = shared | own
            shorts |= {name: short for short, name in (own | columns).items()}
            roles = self._roles(plan, own, columns, owners, units, barred)
            for role, short in roles.items():
                unit = self._unit(role, short, units.get(columns[short], ""), plan)
                channel = replace(ROLES[role], column=short)
                owner = turbine if short in own else None
                plan.fields.append(PlannedChannel(columns[short], channel, owner, unit))
            is_all = self.extra == "all"
            taken = [short for role, short in roles.items() if is_all or role not in _ALSO_BY_NAME]
            wanted = own | columns if is_all else [find_column(n, [*columns]) for n in self.extra]
            for short in (s for s in dict.fromkeys(wanted) if s is not None and s not in taken):
                channel = _other_channel(short, units.get(columns[short], ""))
                owner = turbine if short in own else None
                plan.fields.append(PlannedChannel(columns[short], channel, owner))
        plan.fields = list(dict.fromkeys(plan.fields))
        plan.names = tuple(dict.fromkeys(shorts.values()))
        read = {item.name for item in plan.fields}
        plan.unused = tuple(name for name in names.values() if name not in read)
        return plan

    def _roles(
        self,
        plan: ColumnPlan,
        own: Mapping[str, str],
        columns: Mapping[str, str],
        owners: Turbines,
        units: Mapping[str, str],
        barred: Collection[tuple[str, str]],
    ) -> dict[str, str]:
        chosen = {role: n for role, n in self.options.columns.items() if role in MEASURED_ROLES}
        roles = {
            role: short
            for role, name in chosen.items()
            if name and (short := find_column(name, [*columns]) or _less_label(name, owners))
            if short in columns
        }
        for role in (role for role in MEASURED_ROLES if role not in chosen):
            free = [
                short
                for short in candidates(role, columns)
                if short not in roles.values() and (role, columns[short]) not in barred
                if not is_foreign_unit(role, units.get(columns[short], ""))
                if role != "wind_speed_std" or is_deviation_of(short, roles.get("wind_speed", ""))
            ]
            if own and (role not in _WEATHER or not own.keys().isdisjoint(free)):
                free = [short for short in free if short in own]
            if free:
                plan.candidates.setdefault(role, free)
            if (short := self.corrections.pick(role, free)) is None:
                continue
            roles[role] = short
            faulty = self.corrections.unfit | self.corrections.doubted
            if others := [n for n in free if n != short and (role, n) not in faulty]:
                plan.notes.append(
                    Note("columns.rivals", role=role, column=short, others=few(others, 3))
                )
        return roles

    def _unit(self, role: str, name: str, below: str, plan: ColumnPlan) -> str:
        ours = ROLES[role].unit
        unit = self.options.units.get(role) or stated_unit(role, name, below)
        if role == "wind_speed_std" and not unit and "wind_speed" in plan.roles:
            unit = plan.roles["wind_speed"].unit
        written = bracketed(name) or below
        if not unit and not re.fullmatch(r"(?i)|avg|mean|smp|ref|-|.*\d.*|.{12,}", written):
            units = (*UNITS[role],)
            plan.notes.append(
                Note("columns.unknown_unit", role=role, unit=written, column=name, units=units)
            )
        if unit not in (None, ours):
            plan.notes.append(Note("columns.converted", role=role, unit=unit, ours=ours))
        return unit or ours


def _less_label(name: str, turbines: Turbines) -> str | None:
    """The signal in one turbine's column, or in a pattern such as `pow_*`."""
    pattern = re.escape(name).replace(r"\*", r"\d+")
    pairs = (pair for own in turbines.values() for pair in own.items())
    return next((short for short, full in pairs if re.fullmatch(pattern, full)), None)


def _other_channel(name: str, below: str) -> Channel:
    in_name = bracketed(name) if name.endswith((")", "]")) else ""
    label = re.sub(r"\s*[(\[][^(\[]*$", "", name) if in_name else name
    # A column may be called `power` or `torque` and yet not have that role.
    key = f"{name} (column)" if name in ROLES else name
    return Channel(
        key, label or name, in_name or below.strip("()[]")[:20], name, is_direction(name)
    )
