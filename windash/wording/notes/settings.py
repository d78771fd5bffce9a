"""Why a setting cannot be used."""

from windash.wording.notes import Templates

_LIMITS = {"gt": "greater than", "ge": "greater than or equal to"}
_LIMITS |= {"lt": "less than", "le": "less than or equal to"}


def _beyond(limit: str, bound: float) -> str:
    """A tiny lower limit only keeps sums finite, so it reads as 0."""
    return f"it should be {_LIMITS[limit]} {round(bound, 6):,.12g}"


NOTES: Templates = {
    "unknown": "There is no such setting as '{name}'.",
    "invalid": "The setting '{name}' is not valid: {reason}.",
    "beyond": _beyond,
    "not_a_duration": "'{text}' is not a duration; write it like 10s, 30min or 6h",
    "not_a_date": "write a date such as 2025-03-31 or 2025-03-31T14:00",
    "bad_year": "the year must be from {years[0]} to {years[1]}",
    "not_pairs": "write each as NAME=VALUE",
    "not_a_range": "write a range as LOW:HIGH; either end may be empty",
    "one_variable": "A correlation needs at least two different variables.",
    "period_reversed": "The period must start before it ends.",
    "same_channel": "The signal and the condition must be different channels.",
    "no_status_column": "Status values need a status column.",
    "range_reversed": "The range of {name} starts above its end.",
}
