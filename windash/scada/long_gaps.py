"""Gaps so long that a grid across them would cost more than the data themselves."""

import numpy as np
from numpy.typing import NDArray

from windash.base import Note
from windash.settings import DAY_S

_DAY_MS = DAY_S * 1000
_MARGIN_STEPS = 30  # or a day, if that is longer: empty samples that stay on each side of a cut
_RESET_GAP_MS = 365 * _DAY_MS
_RESET_SHARE = 0.1  # of the rows


def find_cuts(
    times_ms: NDArray[np.int64], start_ms: int, step_ms: int, fill_s: float = 0
) -> tuple[tuple[int, int], ...]:
    """A `Record`'s cuts, which spare `fill_s` after a reading. None unless they halve the grid."""
    span_ms = int(times_ms[-1] - times_ms[0])
    margin_ms = max(_DAY_MS, _MARGIN_STEPS * step_ms)
    lead_ms = margin_ms + round(fill_s * 1000)
    rows = _rows_before_gaps(times_ms, lead_ms + margin_ms + _DAY_MS)
    days = (times_ms[rows + 1] - times_ms[rows] - lead_ms - margin_ms) // _DAY_MS
    if 2 * days.sum() * _DAY_MS <= span_ms:
        return ()
    steps = days * _DAY_MS // step_ms
    after = (times_ms[rows] + lead_ms - start_ms) // step_ms + 1 - (np.cumsum(steps) - steps)
    return tuple(zip(after.tolist(), steps.tolist(), strict=True))


def reset_clock_notes(times_ms: NDArray[np.int64]) -> list[Note]:
    """Rows over a year from the rest: few of them, or from New Year's Day, where clocks restart."""
    parts = np.split(times_ms.view("M8[ms]"), _rows_before_gaps(times_ms, _RESET_GAP_MS) + 1)
    main, notes = max(parts, key=len), []
    for part in parts:
        from_new_year = part[0].astype("M8[D]") == part[0].astype("M8[Y]") and part[0] < main[0]
        if part is not main and (from_new_year or len(part) < _RESET_SHARE * len(times_ms)):
            is_early = bool(part[0] < main[0])
            apart = main[0] - part[-1] if is_early else part[0] - main[-1]
            limit = main[0] if is_early else main[-1] + np.timedelta64(1, "D")
            facts = {"rows": len(part), "day": part[0].item(), "limit": limit.item()}
            years = float(apart / np.timedelta64(1, "D")) / 365.25
            notes.append(Note("record.reset_clock", years=years, is_early=is_early, **facts))
    return notes


def _rows_before_gaps(times_ms: NDArray[np.int64], shortest_ms: int) -> NDArray[np.intp]:
    """Each such gap holds a mark, so only the rows at the marks need be read."""
    marks = np.arange(times_ms[0], times_ms[-1], shortest_ms)
    rows = np.unique(times_ms.searchsorted(marks, "right")) - 1
    return rows[times_ms[rows + 1] - times_ms[rows] >= shortest_ms]
