"""The largest jumps, as a list that opens the time series."""

import numpy as np
import pandas as pd

from windash.figures.blocks import Link, Table, show
from windash.figures.style import Palette
from windash.settings import format_duration
from windash.studies.jumps.study import LARGEST, Jumps

_STEPS_AROUND = 60  # shown to each side of a jump
_LONG_HOLD = 3  # steps


def largest_table(result: Jumps, state: str, palette: Palette) -> Table:
    """Each row opens the time series around that step."""
    rows = result.largest
    rows = (rows if state == "all" else rows[rows["state"] == state]).head(LARGEST)
    held = rows["held_s"] >= _LONG_HOLD * result.step_s
    remark = np.select(
        [rows["undone"], held],
        [
            "Undone at once: perhaps a faulty reading",
            "After " + rows["held_s"].map(show).astype(str) + " s unchanged",
        ],
        "",
    )
    names = [palette.name(number) if number else "No state" for number in rows["state"]]
    unit = f" ({result.signal.unit})" if result.signal.unit else ""
    columns = {"time": "Time", "size": f"Size{unit}", "before": f"From{unit}", "after": f"To{unit}"}
    if result.condition:
        columns[result.condition.key] = result.condition.title
    reach = pd.Timedelta(seconds=_STEPS_AROUND * result.step_s)
    spans = [((time - reach).isoformat(), (time + reach).isoformat()) for time in rows["time"]]
    return Table(
        "largest-jumps",
        f"The largest single steps in {result.signal.label.lower()}",
        f"The largest changes within {format_duration(result.step_s)}, one for each event. Any "
        "record has some, and they need not be jumps: look at the time series to tell a stop or a "
        "switch from a gust.",
        rows.assign(state=names, remark=remark),
        columns | {"state": "State"} | ({"remark": "Remark"} if any(remark) else {}),
        {"time": "%Y-%m-%d %H:%M:%S", "wind_speed": ".1f"},
        [Link("data", {"section": "signals", "from": start, "to": end}) for start, end in spans],
    )
