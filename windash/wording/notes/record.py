"""Notes on choosing channels, filtering rows and putting them on a grid."""

from datetime import datetime

import pandas as pd

from windash.scada.record import ROLES
from windash.wording.notes import Templates


def _no_column(name: str, **_: object) -> str:
    cause = "There is no column '{name}'."
    if name == "torque":
        cause = "Torque needs power and a generator or rotor speed."
    elif name in ROLES:
        flag = f"{{flag[column {name}=NAME]}}"
        cause = f"No {ROLES[name].label.lower()} column was found. Name it with {flag}."
    return cause + " The columns are: {columns:list}."


def _reset_clock(is_early: bool, limit: datetime, **_: object) -> str:
    side, setting = ("before", "start") if is_early else ("after", "end")
    return (
        f"{{rows:#row}}, dated from {{day:day}}, lie {{years:.1f}} years {side} the rest, as "
        "happens when a logger's clock is reset. They are analysed with these dates. To leave them "
        f"out, use {{flag[{setting} {limit:%Y-%m-%d}]}}."
    )


NOTES: Templates = {
    "no_column": _no_column,
    "no_numbers": lambda is_text, **_: (
        "The column '{column}' holds " + ("text, not numbers." if is_text else "no values.")
    ),
    "not_read": "The column '{column}' was not read as a channel of numbers.",
    "no_power": "There are no power values.",
    "empty_period": lambda start, end: (
        "No rows lie in the chosen period. The data run from "
        f"{pd.Timestamp(start):%Y-%m-%d %H:%M} to {pd.Timestamp(end):%Y-%m-%d %H:%M}."
    ),
    "empty_stretch": "This stretch of time holds no data. The record runs from "
    "{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}.",
    "outside_period": "outside the chosen period",
    "other_status": "not in the chosen values of {column}",
    "outside_range": "outside the range of {channel}",
    "all_filtered": "The filters leave no rows: all that remained are {reason}.",
    "status_is_numeric": "The values of '{column}' are numbers, so give numbers.",
    "no_status": lambda present, count, **_: (
        "No row has {column} = {wanted:list}. Its values are: "
        + ("{present:list}" if present else "none")
        + (f" and {count - len(present):,} more." if count > len(present) else ".")
    ),
    "step_too_fine": "A step of {step_s:duration} is finer than the file's own step of "
    "{own_s:duration}. Choose {own_s:duration} or more.",
    "too_many_steps": "At {step_s:duration} the record would have {steps:,} steps; the limit is "
    "{most:,}. Choose a longer step or a shorter period.",
    "reset_clock": _reset_clock,
    "torque_filled": "Torque is derived. Fill power or the shaft's speed in its place.",
    "filled": "{label}: {count:#sample} filled forward, for up to {limit_s:duration}.",
}
