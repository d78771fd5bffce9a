"""Notes on an export's roles, units, turbines and values."""

from collections.abc import Callable

from windash.scada.record import ROLES
from windash.wording.notes import Templates

_FAULTS = {
    "counter": "it only rises, like a counter",
    "not_following": "power and wind speed would not rise together",
    "constant": "it never changes",
    "empty": "it holds no values",
    "not_air": "its values are not those of the outside air",
    "relative": "it stays near zero, like an angle that is measured from the nacelle",
}


def _of_role(template: str) -> Callable[..., str]:
    """`ROLE` and `LABEL` stand for the key and the label of the fact `role`."""
    return lambda role, **_: template.replace("ROLE", role).replace("LABEL", ROLES[role].label)


def _made_missing(column: str, sentinels: int, codes: tuple[float], spikes: int, words: int) -> str:
    parts = (
        sentinels and f"{{sentinels:#error code}} ({', '.join(f'{code:g}' for code in codes)})",
        spikes and "{spikes:#spike} or impossible value" + "s" * (spikes > 1),
        words and "{words:#cell} without a number",
    )
    return f"Made missing in '{{column}}': {', '.join(part for part in parts if part)}."


NOTES: Templates = {
    "absent": "There is no column '{column}' for {role}. The columns are: {columns:list}.",
    "rivals": _of_role(
        "LABEL is '{column}'. It could also be {others}; {flag[column ROLE=NAME]} changes it."
    ),
    "named_differently": lambda role, **_: (
        f"The files name {role.replace('_', ' ')} differently: {{columns}}."
    ),
    "converted": _of_role("LABEL was converted from {unit} to {ours}."),
    "unknown_unit": _of_role(
        "'{unit}' is no known unit for '{column}', so {units[0]} is assumed. "
        "{flag[unit ROLE=UNIT]} takes {units:list}."
    ),
    "unusual_values": lambda role, given=(), **_: (
        "The values of '{column}' are unusual for {unit}, and were kept as they are."
        + f" If they have another unit, give {{flag[unit {role}=UNIT]}}."
        * (f"unit {role}" not in given)
    ),
    "passed_over": lambda role, fault, **_: (
        f"'{{column}}' was not taken for {ROLES[role].label.lower()}, as {_FAULTS[fault]}. To take "
        f"it all the same, give {{flag[column {role}=NAME]}}."
    ),
    "not_following": "'{column}' was taken for power, but it does not rise with the wind speed. "
    "Check both columns.",
    "reversed": "The sign of '{column}' was reversed, as the file counts it below zero. "
    "{flag[keep_implausible]} keeps it as it is.",
    "proposed": lambda role, **_: (
        f"No column is named like {ROLES[role].label.lower()}, but the values of '{{column}}' look "
        f"like it. To use them, give {{flag[column {role}=NAME]}}."
    ),
    "unused": "Not used: {count:#column} of numbers ({columns}).",
    "signal_from_file": "The signal was taken from the file's name for {files}.",
    "nobodys_power": "No turbine's name was found in these columns of power: {columns}.",
    "same_turbine": "'{spelling}' was taken to be the turbine '{turbine}'.",
    "no_turbines": "Skipped, as they seem to be the whole farm, a mast or a meter, and no turbine: "
    "{names}.",
    "turbines_without": lambda role, **_: (
        f"These turbines have no values of {ROLES[role].label.lower()}: {{turbines}}."
    ),
    "half_long": "The long form needs both {flag[column tag=NAME]} and {flag[column value=NAME]}.",
    "some_long": "Some files are in the long form and others not. Read them separately.",
    "two_units": "The tag '{tag}' comes in two units, {one} and {other}. Use one.",
    "too_many_keys": lambda role, **_: (
        "The {role} column has more than {limit:,} different values, which is the limit. If it is "
        f"no such column, give {{flag[column {role}=none]}}."
    ),
    "some_name_turbines": "Some files name their turbines and others do not. Read them separately.",
    "file_per_turbine": "Going by their names and readings, the files are of several turbines: "
    "{turbines}. If they are one turbine's, give {flag[several_files join]}.",
    "which_turbine": "The data hold {count} turbines. Choose one with {flag[turbine]}: "
    "{turbines:list}.",
    "no_such_turbine": "There is no turbine '{turbine}'. Choose from: {turbines:list}.",
    "too_many_texts": "The column '{column}' was not read: it has more than {limit:,} different "
    "texts, which is the limit.",
    "empty": "The column '{column}' holds no values.",
    "made_missing": _made_missing,
    "made_missing_in_others": "Made missing in {columns} other columns: {cells:#cell} with an "
    "error code or without a number.",
}
