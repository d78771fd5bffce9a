"""Notes on an export's roles, units, turbines and values."""

from collections.abc import Callable

from windash.scada.record import ROLES
from windash.wording.notes import Templates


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
    "unusual_values": _of_role(
        "The values of '{column}' are unusual for {unit}, and were kept as they are. If they have "
        "another unit, give {flag[unit ROLE=UNIT]}."
    ),
    "half_long": "The long form needs both {flag[column tag=NAME]} and {flag[column value=NAME]}.",
    "some_long": "Some files are in the long form and others not. Read them separately.",
    "two_units": "The tag '{tag}' comes in two units, {one} and {other}. Use one.",
    "too_many_keys": lambda role, **_: (
        "The {role} column has more than {limit:,} different values, which is the limit. If it is "
        f"no such column, give {{flag[column {role}=none]}}."
    ),
    "some_name_turbines": "Some files name their turbines and others do not. Read them separately.",
    "file_per_turbine": "The files have different readings at the same times, so each was taken as "
    "a turbine. To join them, give {flag[several_files join]} and {flag[duplicates]}.",
    "which_turbine": "The data hold {count} turbines. Choose one with {flag[turbine]}: "
    "{turbines:list}.",
    "no_such_turbine": "There is no turbine '{turbine}'. Choose from: {turbines:list}.",
    "free_text": "Not read, as they hold free text: {columns}.",
    "empty": "The column '{column}' holds no values.",
    "made_missing": _made_missing,
    "made_missing_in_others": "Made missing in {columns} other columns: {cells:#cell} with an "
    "error code or without a number.",
}
