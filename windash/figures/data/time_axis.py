"""A time axis that skips long gaps, so that the data on either side stay readable."""

from typing import Any

import numpy as np

from windash.figures.style import MUTED, rule
from windash.wording.formats import day_text

_TICKS = 7


def skipping(gaps: np.ndarray, times: np.ndarray | None = None) -> dict[str, Any]:
    """An axis's options, from rows of (from, until). Its ticks are spread over the `times`."""
    if not len(gaps):
        return {}
    breaks = [{"bounds": np.datetime_as_string(gap, "s").tolist()} for gap in gaps]
    if times is None:
        return {"rangebreaks": breaks}
    # Plotly would space them over the whole calendar, and so give only years.
    days = np.unique(times[:: 1 + len(times) // _TICKS].astype("M8[D]"))
    ticks = np.datetime_as_string(times[times.searchsorted(days)], "s").tolist()
    return {"rangebreaks": breaks, "tickvals": ticks, "ticktext": [*map(day_text, days.tolist())]}


def skip_marks(gaps: np.ndarray) -> list[dict[str, Any]]:
    """A dashed line at each."""
    return [rule(x=str(gap[0]), colour=MUTED, dash="dash") for gap in gaps]


def skip_caption(gaps: np.ndarray) -> str:
    return " At a dashed line the axis skips a long gap." if len(gaps) else ""
