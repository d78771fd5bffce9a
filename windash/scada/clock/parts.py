"""Times whose year, month, day, hour, minute and second stand in columns of their own."""

from collections.abc import Mapping

import numpy as np

from windash.base import Bools, Floats
from windash.scada.clock.stamps import Longs, days_since_1970, full_year

DATE_PARTS = {"year": 2200, "month": 12, "day": 31, "day_of_year": 366}  # the greatest of each
CLOCK_PARTS = {  # in milliseconds: its unit, and the span that it counts through
    "hour": (3_600_000, 86_400_000),
    "minute": (60_000, 3_600_000),
    "second": (1000, 60_000),
    "millisecond": (1, 1000),
}


def clock_of(parts: Mapping[str, Floats], digits: int) -> tuple[Longs, Bools]:
    """Milliseconds since midnight, and if they are valid. An hour of 4 `digits` is HHMM."""
    parts = dict(parts)
    for part in ("second", "minute")[(6 - digits) // 2 :]:
        parts["hour"], parts[part] = np.divmod(np.nan_to_num(parts["hour"], neginf=-1, nan=-1), 100)
    total, valid = np.zeros(1), np.ones(1, dtype=bool)
    for part, (unit_ms, within_ms) in CLOCK_PARTS.items():
        if part in parts:
            valid = valid & (parts[part] >= 0) & (parts[part] <= within_ms / unit_ms)
            total = total + np.where(valid, parts[part], 0) * unit_ms
    return np.round(total).astype(np.int64), valid


def days_of(parts: Mapping[str, Floats]) -> tuple[Longs, Bools]:
    """Days since 1970, and whether there is such a day."""

    def whole(part: str) -> Longs:
        return np.where(np.abs(parts[part]) < 1e4, parts[part], -1).astype(np.int64)

    year = whole("year")
    year = np.where((year >= 0) & (year < 100), full_year(year), year)
    if "month" in parts and "day" in parts:
        return days_since_1970(year, whole("month"), whole("day"))
    first, exists = days_since_1970(year, np.ones_like(year), np.ones_like(year))
    number = whole("day_of_year")
    return first + number - 1, exists & (number >= 1) & (number <= 366)
