"""Which of a table's columns to read, and as what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from windash.base import InputError, Note
from windash.scada.clock.times import kind_of
from windash.scada.columns.names import (
    candidates,
    is_deviation_of,
    is_direction,
    is_foreign_unit,
    rank,
    split_turbines,
)
from windash.scada.columns.units import UNITS, bracketed, stated_unit
from windash.scada.formats.numbers import holds_text
from windash.scada.formats.table import RawTable
from windash.scada.notes import few
from windash.scada.options import KEY_ROLES, MEASURED_ROLES, ReadOptions
from windash.scada.record import ROLES, Channel

Extra = Sequence[str] | Literal["all"]
# Asked for by its column's name, one of these keeps that name in the results.
_ALSO_BY_NAME = ("wind_direction", "nacelle_direction", "wind_speed_std")


@dataclass(frozen=True)
class PlannedChannel:
    """A column, or a tag of the long form, that becomes a channel."""

    name: str  # in the file
    channel: Channel
    turbine: str | None = None  # from a prefix; None if it serves every turbine
    unit: str | None = None  # in the file, for a role


@dataclass
class ColumnPlan:
    """`keys` holds the columns for time, date, turbine, tag, value, unit and simulated."""

    keys: dict[str, str] = field(default_factory=dict)
    fields: list[PlannedChannel] = field(default_factory=list)
    names: tuple[str, ...] = ()  # less turbine prefixes
    notes: list[str] = field(default_factory=list)

    @property
    def roles(self) -> dict[str, PlannedChannel]:
        """The first field of each role."""
        found = {f.channel.key: f for f in reversed(self.fields) if f.unit}
        return {role: found[role] for role in MEASURED_ROLES if role in found}

    @property
    def prefixes(self) -> list[str]:
        """The turbines that have columns of their own."""
        return list(dict.fromkeys(f.turbine for f in self.fields if f.turbine))


def find_column(name: str, names: Sequence[str]) -> str | None:
    """The column of this name, in any case or spacing, or less its unit."""
    if name in names:
        return name
    wanted = " ".join(name.split()).casefold()
    for simplify in (str, lambda text: re.sub(r"\s*[(\[].*[)\]]$", "", text)):
        if len(found := [n for n in names if simplify(n).casefold() == wanted]) == 1:
            return found[0]
    return None


def no_such_column(role: str, name: str, names: Sequence[str]) -> InputError:
    """The refusal of a `--column` that names nothing."""
    return InputError(Note("columns.absent", column=name, role=role, columns=tuple(names)))


def plan_table(table: RawTable, options: ReadOptions, extra: Extra) -> ColumnPlan:
    """Guess whatever the options leave open. The long form's fields wait for its tags."""
    header, keys = table.layout.header, {}
    for role in KEY_ROLES:
        if name := options.columns.get(role):
            if (found := find_column(name, header)) is None:
                raise no_such_column(role, name, header)
            keys[role] = found
    named = {find_column(name, header) for name in options.columns.values() if name}

    def guess(role: str) -> str | None:
        free = [n for n in header if n not in named and n not in keys.values()]
        return None if role in options.columns else next(iter(candidates(role, free)), None)

    _guess_time(table, options, keys, [name for name in header if name not in named])
    if turbine := guess("turbine"):
        keys["turbine"] = turbine
    tag, value = keys.get("tag") or guess("tag"), keys.get("value") or guess("value")
    is_asked = "tag" in keys or "value" in keys
    if tag and value and (is_asked or not candidates("power", header)):
        keys |= {"tag": tag, "value": value} | ({"unit": u} if (u := guess("unit")) else {})
    elif is_asked:
        raise InputError(Note("columns.half_long"))
    if simulated := find_column("simulated", header):
        keys["simulated"] = simulated
    if "tag" in keys:
        return ColumnPlan(keys, names=header)
    free = [name for name in header if name not in keys.values()]
    plan = plan_fields(free, table.units, options, extra, may_split="turbine" not in keys)
    # A column whose name fits a role only loosely, and that holds words, is something else.
    wordy = [
        f.name
        for f in plan.fields
        if f.unit and f.channel.key not in ("power", "wind_speed", *options.columns)
        if rank(f.channel.key, f.channel.column or "") != (0, 0)
        and holds_text(table.sample[f.name])
    ]
    if wordy:
        plan = plan_fields(free, table.units, options, extra, "turbine" not in keys, wordy)
    return replace(
        plan, keys=keys, names=(*keys.values(), *plan.names) if plan.prefixes else header
    )


def _guess_time(
    table: RawTable, options: ReadOptions, keys: dict[str, str], free: list[str]
) -> None:
    by_name = candidates("time", free)
    looked_at = dict.fromkeys([*by_name[:20], *candidates("date", free)[:5], *free[:30]])
    kinds = {name: kind_of(table.sample[name]) for name in looked_at}

    def first(*wanted: str) -> str | None:
        return next((name for name, kind in kinds.items() if kind in wanted), None)

    if "time" not in keys and "time" not in options.columns:
        stamps = [name for name, kind in kinds.items() if kind == "stamp"]
        # Of several, UTC is safer than local time, and a bin is labelled by its start.
        stamps.sort(key=lambda n: ("utc" not in n.lower(), bool(re.search(r"(?i)end|stop", n))))
        numbers = [name for name in by_name if kinds.get(name) == "number"]
        numbers = [n for n in numbers if not rank("date", n)] + numbers
        choices = [*stamps, first("clock"), *numbers[:1], first("date"), *by_name]
        if "date" in keys:
            choices = [first("clock"), *choices]
        if time := next((name for name in choices if name), None):
            keys["time"] = time
    if "time" not in keys:
        return
    kind = kind_of(table.sample[keys["time"]])
    kinds.pop(keys["time"], None)
    if "date" in options.columns or options.date_format in ("unix-s", "unix-ms", "seconds"):
        return
    is_fraction = kind == "number" and all(
        re.match(r"0([.,]\d+)?$|\d[.,]\d+[eE]-|None$|$", str(cell))
        for cell in table.sample[keys["time"]].to_pylist()
    )
    if kind == "clock" or is_fraction:
        days = [name for name in candidates("date", kinds) if kinds[name] == "number"]
        if date := first("date", "stamp") or next(iter(days), None):
            keys["date"] = date


def plan_fields(
    names: Sequence[str],
    units: Mapping[str, str],
    options: ReadOptions,
    extra: Extra,
    may_split: bool,
    roleless: Sequence[str] = (),
) -> ColumnPlan:
    """The roles and the further channels among these columns or tags."""
    chosen = {role: name for role, name in options.columns.items() if role in MEASURED_ROLES}
    turbines: dict[str | None, dict[str, str]] = {}
    if may_split and options.columns.get("turbine", "") is not None:
        turbines.update(split_turbines(names).items())
    owned = {name for columns in turbines.values() for name in columns.values()}
    shared = {name: name for name in names if name not in owned}
    plan = ColumnPlan()
    for turbine, own in (turbines or {None: {}}).items():
        columns = own | {short: name for short, name in shared.items() if short not in own}
        plan.names = tuple(dict.fromkeys((*plan.names, *columns)))
        roles = {
            role: short
            for role, name in chosen.items()
            if name and (short := find_column(name, list(columns)) or _less_prefix(name, turbines))
            if short in columns
        }
        for role in (role for role in MEASURED_ROLES if role not in chosen):
            free = [s for s in columns if s not in roles.values() and columns[s] not in roleless]
            free = [s for s in free if not is_foreign_unit(role, units.get(columns[s], ""))]
            if role == "wind_speed_std":
                free = [s for s in free if is_deviation_of(s, roles.get("wind_speed", ""))]
            if found := candidates(role, [s for s in free if s in own]) or candidates(role, free):
                roles[role] = found[0]
                if len(found) > 1:
                    plan.notes.append(
                        Note("columns.rivals", role=role, column=found[0], others=few(found[1:], 3))
                    )
        for role, short in roles.items():
            unit = _unit(role, short, units.get(columns[short], ""), options, plan.notes)
            channel = replace(ROLES[role], column=short)
            plan.fields.append(
                PlannedChannel(columns[short], channel, turbine if short in own else None, unit)
            )
        wanted = columns if extra == "all" else [find_column(name, list(columns)) for name in extra]
        for short in dict.fromkeys(wanted):
            taken = [s for role, s in roles.items() if extra == "all" or role not in _ALSO_BY_NAME]
            if short is not None and short not in taken:
                channel = _other_channel(short, units.get(columns[short], ""))
                plan.fields.append(
                    PlannedChannel(columns[short], channel, turbine if short in own else None)
                )
    plan.fields = list(dict.fromkeys(plan.fields))
    return plan


def _less_prefix(name: str, turbines: Mapping[str | None, Mapping[str, str]]) -> str | None:
    return next((s for own in turbines.values() for s, full in own.items() if full == name), None)


def _unit(role: str, name: str, below: str, options: ReadOptions, notes: list[str]) -> str:
    ours = ROLES[role].unit
    unit = options.units.get(role) or stated_unit(role, name, below)
    written = bracketed(name) or below
    if unit is None and written and not re.fullmatch(r"(?i)avg|mean|smp|-|.*\d.*|.{12,}", written):
        notes.append(
            Note(
                "columns.unknown_unit", role=role, unit=written, column=name, units=(*UNITS[role],)
            )
        )
    if unit not in (None, ours):
        notes.append(Note("columns.converted", role=role, unit=unit, ours=ours))
    return unit or ours


def _other_channel(name: str, below: str) -> Channel:
    in_name = bracketed(name) if name.endswith((")", "]")) else ""
    label = re.sub(r"\s*[(\[][^(\[]*$", "", name) if in_name else name
    # A column may be called `power` or `torque` and yet not have that role.
    key = f"{name} (column)" if name in ROLES else name
    return Channel(
        key, label or name, in_name or below.strip("()[]")[:20], name, is_direction(name)
    )
