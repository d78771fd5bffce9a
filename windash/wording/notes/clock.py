"""Notes on an export's times."""

from windash.wording.notes import Templates
from windash.wording.setting_names import advised

_ORDERS = "{flag[date_format]}: day-first or month-first"
_END_EVIDENCE = {
    "name": "The name '{column}' says",
    "above": "The lines above the header say",
    "days": "The rows run from one step after midnight to midnight, which suggests",
}

NOTES: Templates = {
    "no_column": "No time column was found. Name it with {flag[column time=NAME]}. "
    "The columns are: {columns:list}.",
    "unreadable": advised(
        "Most times in '{column}' cannot be read; it starts with '{example}'. "
        "The columns are: {columns:list}.",
        date_format="Give their {flag[date_format]}.",
        column_time="If they are in another column, name it with {flag[column time=NAME]}.",
        column_date="If the date stands apart, name it with {flag[column date=NAME]}.",
    ),
    "no_valid_time": advised(
        "No row has a valid time.", date_format="Give the {flag[date_format]}."
    ),
    "turbines_without_times": "Left out, as none of their rows has a valid time: {turbines:list}.",
    "one_time": advised(
        "All {rows:,} rows have the same time in '{column}'.",
        column_time="Name the column that holds the time of day with {flag[column time=NAME]}.",
    ),
    "parts": "The times were put together from {columns:list}.",
    "end_stamps": lambda evidence, **_: (
        f"{_END_EVIDENCE[evidence]} that each row is stamped at the end of its period. The times "
        "were kept as they are, so events appear one step late."
    ),
    "merged": "Merged {rows:#row} with others at the same time.",
    "joined": "Joined {rows:#row} to others of the same time, as they hold further signals.",
    "unknown_numbers": "'{column}' holds numbers such as {example}, which are no date that is "
    "known. Give {flag[date_format seconds]}, unix-s, unix-ms or excel, or "
    "{flag[column time=NAME]}.",
    "bad_pattern": "The date format is not valid: {reason}.",
    "open_order": "In dates such as {example}, day and month could swap. Say which comes first "
    f"with {_ORDERS}.",
    "mixed_order": "The dates, such as {example}, fit neither day first nor month first "
    f"throughout. Choose one with {_ORDERS}; rows that do not fit are left out.",
    "order": lambda order: f"The dates were read {order.replace('-', ' ')}.",
    "dates_invented": "The file counts days and has no dates; day 1 is shown as 2000-01-01.",
    "converted": "Times were converted from {zone} to UTC.",
    "utc": "Times are in UTC.",
    "some_offsets": "Some times carry an offset and became UTC; others carry none and stay as they "
    "are. Give the zone of those with {flag[timezone]}.",
    "goes_back": "The clocks go back in this file. Give {flag[timezone]} to keep both hours.",
    "jitter": "Moved {count:#jittering time} onto the beat of {step_s:duration}.",
    "step_changes": "The step changes: it is {step_s:duration} in most rows, and "
    "{other_s:duration} for about {share:.0%} of the time. A shorter step than the "
    "longer of the two leaves gaps.",
    "clash": advised(
        "{conflicts:,} of {times:,} times appear more than once, with different readings.",
        column_turbine="If the rows are of several turbines, give {flag[column turbine=NAME]}.",
        duplicates="If the times have lost their seconds, or are rightly equal, give "
        "{flag[duplicates mean]}.",
    ),
    "conflicts": lambda first, **_: (
        "At {count:#time}, rows had different readings; "
        + ("the first was taken." if first else "they were averaged.")
    ),
}
