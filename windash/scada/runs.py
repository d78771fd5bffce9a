"""Stretches of consecutive samples."""

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools


def runs(mask: Bools) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each stretch of True starts, and where it ends (exclusive)."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]
