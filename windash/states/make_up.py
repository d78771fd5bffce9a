"""What epochs and states are made up of: the share of their time in each mode of operation."""

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, Ints
from windash.operation.modes import IDLE_MODES, Mode, mode_counts

# Summed over the modes. Epochs that differ by less are all alike: a turbine's have 0.3 or more.
_LEAST_VARIANCE = 0.05


def mode_shares(modes: NDArray[np.int8], edges: Ints, fewest: Ints) -> Floats:
    """[epoch, mode], of the samples that have a mode.

    Where those are fewer than `fewest`, as without a power signal, the rest is `NO_DATA`.
    """
    counts = mode_counts(modes, edges)
    counts[:, Mode.NO_DATA] = 0
    counts[:, Mode.NO_DATA] = np.maximum(np.maximum(fewest, 1) - counts.sum(axis=1), 0)
    return counts / counts.sum(axis=1, keepdims=True)


def share_of(shares: Floats, *modes: Mode) -> Floats:
    """In any of these modes, which run along the last axis."""
    return shares[..., list(modes)].sum(axis=-1)


def is_standing(shares: Floats) -> np.ndarray:
    """Without power for at least half of the time, in a calm or in a stop."""
    return share_of(shares, *IDLE_MODES) >= 0.5


def explained_share(shares: Floats, labels: Ints) -> float:
    """How much of the variance of the epochs' make-up lies between the states: 0 to 1."""
    offsets = shares - shares.mean(axis=0)
    total = float((offsets**2).sum())
    parts = (offsets[labels == state] for state in np.unique(labels))
    between = sum(len(part) * float((part.mean(axis=0) ** 2).sum()) for part in parts)
    return between / max(total, _LEAST_VARIANCE * len(shares))
