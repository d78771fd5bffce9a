"""How often one state follows another, and how long each lasts. Label 0 is a dropped epoch."""

import numpy as np

from windash.base import Floats, Ints
from windash.scada.runs import runs


def transition_counts(labels: Ints, count: int) -> Ints:
    """[from, to] over neighbouring epochs that both have a state."""
    pairs = labels[:-1].astype(np.int64) * (count + 1) + labels[1:]
    return np.bincount(pairs, minlength=(count + 1) ** 2).reshape(count + 1, -1)[1:, 1:]


def stays(labels: Ints, state: int) -> tuple[Ints, np.ndarray, np.ndarray]:
    """Each run of the state: its epochs, whether its start was seen, and whether its end was."""
    padded = np.pad(labels, 1)
    first, stop = runs(labels == state)
    return stop - first, padded[first] > 0, padded[stop + 1] > 0


def survival(labels: Ints, state: int) -> Floats:
    """Entry `n`: the share of stays that last longer than `n` epochs (Kaplan and Meier).

    A stay cut short by a gap counts as lasting at least that long; dropping it would lose the
    long ones. A stay whose start was not seen is left out. Empty if there is no other.
    """
    lengths, started, ended = stays(labels, state)
    lengths, ended = lengths[started], ended[started]
    if not len(lengths):
        return np.empty(0)
    # What followed the last epoch of an unfinished stay is unknown.
    observed = np.bincount(np.where(ended, lengths, lengths - 1))
    at_risk = np.cumsum(observed[::-1])[::-1]
    return np.cumprod(
        1 - np.bincount(lengths[ended], minlength=len(observed)) / at_risk, dtype=float
    )
