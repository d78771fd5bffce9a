"""Notes on a reading as a whole: its options, its rows and its stored form."""

from windash.wording.notes import Templates

_WHY_LEFT_OUT = {
    "cut_short": "cut short at the end of a file",
    "too_wide": "with more fields than the header",
    "no_time": "without a valid time",
    "no_turbine": "without a turbine's name",
    "skipped_hour": "at a clock time that the zone skips in spring",
    "twin_hour": "in the second pass of a repeated autumn hour",
    "stray": "with a stray time far from all the others",
    "duplicate": "at the same time as another row",
}

NOTES: Templates = {
    "few": lambda more, **_: "{names:list}" + " and {more:,} more" * bool(more),
    "of_turbine": "{turbine}: {note}",
    "why_left_out": lambda reason: _WHY_LEFT_OUT[reason],
    "left_out": "Left out {rows:#row} {why}.",
    "cannot_store": "The data cannot be stored: {reason}.",
    "other_version": "These data were stored in format {found}, and this windash reads formats up "
    "to {newest}. Import the files again.",
    "damaged": "The stored data are missing or damaged. Import them again.",
    "not_pairs": "write each as ROLE=VALUE",
    "bad_role": "{role!r} is not a role; the roles are {roles:list}",
    "bad_unit": "{role} can be in {units:list}, not in {unit!r}",
    "bad_zone": "{zone!r} is not a time zone; write it like Europe/Berlin or +01:00",
    "bad_date_format": "use one of {formats:list}, or a pattern like %d.%m.%Y",
    "bad_separator": "use one of {separators:list}, or one punctuation mark",
    "bad_encoding": "{encoding!r} is not a text encoding",
}
