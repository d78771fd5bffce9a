"""The columns that say what a row is: its time, its turbine and, in the long form, its tag."""

import re
from collections.abc import Sequence

import numpy as np

from windash.base import InputError, Note
from windash.scada.clock.parts import CLOCK_PARTS, DATE_PARTS
from windash.scada.clock.stamps import parse_stamps
from windash.scada.clock.times import kind_of
from windash.scada.columns.key_vocabulary import PERIOD_END
from windash.scada.columns.names import candidates, rank
from windash.scada.formats.numbers import NumberReader, as_text, units_in_cells
from windash.scada.formats.table import RawTable
from windash.scada.options import KEY_ROLES, ReadOptions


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


def find_keys(table: RawTable, options: ReadOptions, rows_clash: bool = False) -> dict[str, str]:
    """The columns for time and its parts, turbine, tag, value, unit and simulated."""
    header, keys = table.layout.header, {}
    for role in KEY_ROLES:
        if name := options.columns.get(role):
            if (found := find_column(name, header)) is None:
                raise no_such_column(role, name, header)
            keys[role] = found
    named = {find_column(name, header) for name in options.columns.values() if name}

    def guess(role: str) -> str | None:
        free = [n for n in header if n not in named and n not in keys.values()]
        if role == "tag":  # InfluxDB's `_field` may only ever say "value"
            free = [n for n in candidates(role, free) if _first_cells(table, n) != {"value"}]
        return None if role in options.columns else next(iter(candidates(role, free)), None)

    _guess_time(table, options, keys, [name for name in header if name not in named])
    if turbine := guess("turbine"):
        keys["turbine"] = turbine
    tag, value = keys.get("tag") or guess("tag"), keys.get("value") or guess("value")
    is_asked = "tag" in keys or "value" in keys
    if tag and value and (is_asked or not candidates("power", header)):
        unit = guess("unit") or (units_in_cells(table.sample[value]) and value)
        keys |= {"tag": tag, "value": value} | ({"unit": unit} if unit else {})
    elif is_asked:
        raise InputError(Note("columns.half_long"))
    source = guess("source") if rows_clash and "turbine" not in keys else None
    if source and 2 * len(_first_cells(table, source)) <= len(table.sample[source]):
        keys["turbine"] = source
    if simulated := find_column("simulated", header):
        keys["simulated"] = simulated
    return keys


def _first_cells(table: RawTable, name: str) -> set[str]:
    return set(as_text(table.sample[name]).unique().to_pylist())


def _guess_time(
    table: RawTable, options: ReadOptions, keys: dict[str, str], free: list[str]
) -> None:
    by_name = candidates("time", free)
    looked_at = dict.fromkeys([*by_name[:20], *candidates("date", free)[:5], *free[:30]])
    kinds = {name: kind_of(table.sample[name]) for name in looked_at}
    is_whole = "date" in options.columns and "date" not in keys
    is_whole |= options.date_format in ("unix-s", "unix-ms", "seconds")
    parts = {} if is_whole else _time_parts(table, [*free, *filter(None, [keys.get("time")])])
    calendar = {part: parts[part] for part in DATE_PARTS if part in parts}
    if not ({"year", "month", "day"} <= set(calendar) or {"year", "day_of_year"} <= set(calendar)):
        calendar = {}
    days = [name for name in candidates("date", kinds) if kinds[name] == "number"]

    def first(*wanted: str) -> str | None:
        return next((name for name, kind in kinds.items() if kind in wanted), None)

    if "time" not in keys and "time" not in options.columns:
        stamps = [name for name, kind in kinds.items() if kind == "stamp"]
        stamps.sort(key=lambda name: _merit_as_time(table, name))
        numbers = [name for name in by_name if kinds.get(name) == "number"]
        hour = parts.get("hour") if calendar or days or first("date") or "date" in keys else None
        whole = [n for n in numbers if not rank("date", n) and n != hour]
        choices = [*stamps, first("clock"), *whole[:1], hour, *numbers[:1], first("date")]
        choices += [*reversed(calendar.values()), *by_name]
        if "date" in keys:
            choices = [first("clock"), hour, *choices]
        if time := next((name for name in choices if name), None):
            keys["time"] = time
    if "time" not in keys or is_whole:
        return
    time = keys["time"]
    kind = kind_of(table.sample[time])
    if kind == "date" and "hour" in parts and "date" not in keys:  # the user named the date
        keys["date"], keys["time"], time = time, parts["hour"], parts["hour"]
    kinds.pop(time, None)
    is_hour = time == parts.get("hour")
    if is_hour or kind == "clock" or (kind == "number" and _is_fraction(table, time)):
        date = keys.get("date") or first("date", "stamp")
        if date := date or (None if calendar else next(iter(days), None)):
            keys["date"] = date
    if "date" not in keys and (is_hour or kind == "clock" or time in calendar.values()):
        keys |= calendar
    if is_hour and ("date" in keys or calendar):
        keys |= {part: parts[part] for part in CLOCK_PARTS if part in parts}
    elif kind in ("stamp", "clock") and parts:
        # A written time may stop at the minute, and leave the seconds to another column.
        written = parse_stamps(as_text(table.sample[time])).clock_ms
        for part, (_, within_ms) in CLOCK_PARTS.items():
            if part in parts and part != "hour" and not (written % within_ms).any():
                keys |= {part: parts[part]} if len(table.sample[parts[part]].unique()) > 1 else {}


def _merit_as_time(table: RawTable, name: str) -> tuple[bool, ...]:
    """A full column is best. UTC is safer than local time, and a bin is labelled by its start."""
    cells = as_text(table.sample[name]).to_pylist()
    has_gaps = cells.count("") > 0.1 * len(cells)
    return has_gaps, "utc" not in name.lower(), bool(re.search(PERIOD_END, name))


def _is_fraction(table: RawTable, name: str) -> bool:
    cells = table.sample[name].to_pylist()
    return all(re.match(r"0([.,]\d+)?$|\d[.,]\d+[eE]-|None$|$", str(cell)) for cell in cells)


def _time_parts(table: RawTable, names: list[str]) -> dict[str, str]:
    """Columns of numbers that are named like a part of a time, and lie in its range."""
    tops = DATE_PARTS | {"hour": 2400, "minute": 59, "second": 61, "millisecond": 999}
    parts: dict[str, str] = {}
    for part, top in tops.items():
        found = candidates(part, names) or (candidates("month", names) if part == "minute" else [])
        for name in (n for n in names if n in found and n not in parts.values()):
            if kind_of(table.sample[name]) == "number":
                values = NumberReader(name, ".", True).read(table.sample[name])
                values = values[np.isfinite(values)]
                is_fraction = part == "hour" and 0 < values.max(initial=0) < 1
                if len(values) and 0 <= np.median(values) <= top and not is_fraction:
                    parts.setdefault(part, name)
    return parts
