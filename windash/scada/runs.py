"""Stretches of consecutive samples."""

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools


def runs(mask: Bools) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each stretch of True starts, and where it ends (exclusive)."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]
