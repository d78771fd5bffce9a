"""Notes on an export's times."""

from windash.wording.notes import Templates

_ORDERS = "{flag[date_format day-first]} or month-first"

NOTES: Templates = {
    "no_column": "No time column was found. Name it with {flag[column time=NAME]}. "
    "The columns are: {columns:list}.",
    "unreadable": "Most times in '{column}' cannot be read; it starts with '{example}'. Give "
    "{flag[date_format]}, or name the columns with {flag[column time=NAME]} and, where the date "
    "stands apart, {flag[column date=NAME]}. The columns are: {columns:list}.",
    "no_valid_time": "No row has a valid time. Check {flag[date_format]} and {flag[timezone]}.",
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
    "{other_s:duration} for about {share:.0%} of the time. A {flag[step]} below the longer one "
    "leaves gaps.",
    "clash": "{conflicts:,} of {times:,} times appear more than once, with different readings. If "
    "the rows are of several turbines, give {flag[column turbine=NAME]}. If the times have lost "
    "their seconds, or are rightly equal, give {flag[duplicates mean]} or first.",
    "conflicts": lambda first, **_: (
        "At {count:#time}, rows had different readings; "
        + ("the first was taken." if first else "they were averaged.")
    ),
}
