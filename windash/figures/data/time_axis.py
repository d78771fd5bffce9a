"""A time axis that skips long gaps, so that the data on either side stay readable."""

from typing import Any

import numpy as np

from windash.figures.style import MUTED, rule


def skipping(gaps: np.ndarray) -> dict[str, Any]:
    """An axis's options, from rows of (from, until)."""
    breaks = [{"bounds": np.datetime_as_string(gap, "s").tolist()} for gap in gaps]
    return {"rangebreaks": breaks} if breaks else {}


def skip_marks(gaps: np.ndarray) -> list[dict[str, Any]]:
    """A dashed line at each."""
    return [rule(x=str(gap[0]), colour=MUTED, dash="dash") for gap in gaps]


def skip_caption(gaps: np.ndarray) -> str:
    return " At a dashed line the axis skips a long gap." if len(gaps) else ""
