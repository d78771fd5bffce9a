"""Whether a file shows that its rows are stamped at the end of the period that they average."""

import re

from windash.scada.clock.stamps import Longs
from windash.scada.clock.times import DAY_MS
from windash.scada.columns.key_vocabulary import PERIOD_END

_PERIOD = "time ?stamp|interval|period|zeitstempel|averag"
_AT_END = "end(e|ing)? (of|des|der)|(at|is|are) (the )?end|(period|interval|time)[ -]end(ing)?"
_SAID = rf"(?im)^(?=.*({_PERIOD})).*\b({_AT_END})\b(?!\W*\d)"


def end_stamp_evidence(column: str, preamble: str, times: Longs, step_ms: int) -> str | None:
    """What shows it: the time column's `name`, the lines `above` the header, or whole `days`."""
    if re.search(PERIOD_END, column):
        return "name"
    if re.search(_SAID, preamble):
        return "above"
    # Whole days, stamped at the start of each period, would run from 00:00 to 23:50.
    is_mean = 60_000 <= step_ms < DAY_MS
    return "days" if is_mean and times[0] % DAY_MS == step_ms and not times[-1] % DAY_MS else None
