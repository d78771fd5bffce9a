"""Plain names for states, from their centroids and their levels."""

import numpy as np
import pandas as pd

from windash.base import Floats, Ints


def name_states(
    labels: Ints,
    centroids: Floats,
    variables: tuple[str, ...],
    means: pd.DataFrame,
    deviations: pd.DataFrame,
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A distinct name and one sentence for each state."""
    states = range(1, len(centroids) + 1)
    return (
        tuple(f"Pattern {state}" for state in states),
        tuple(f"{np.count_nonzero(labels == state)} epochs." for state in states),
    )
