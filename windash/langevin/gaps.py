"""Where two states settle at different levels under the same condition."""

from itertools import permutations

import numpy as np
import pandas as pd

from windash.base import Floats, Ints
from windash.stats.estimate import t_quantile

COLUMNS = ["state", "other_state", "condition_low", "condition_high", "condition"]
COLUMNS += ["gap", "gap_low", "gap_high"]
GAP_TOLERANCE = 0.25  # of the signal's bandwidth: the kernel's own bias can reach that far
_FALSE_ALARMS = 0.05


def state_gaps(
    fixed_points: pd.DataFrame, condition_nodes: Floats, tolerance: float
) -> pd.DataFrame:
    """The ranges of the condition in which two states have significantly different stable points.

    A gap must exceed `tolerance` by more than chance, allowing for the number of gaps that were
    tested. `gap` is the level of `other_state` less that of `state`, with its 95% interval, at
    `condition`: the node of the range where it is best known. Of several stable points the two
    closest are compared, so states that share one do not differ.
    """
    points = {name: column.to_numpy() for name, column in fixed_points.items()}
    own, other = _closest_pairs(points)
    state, condition = points["state"], points["condition"][own]
    gap = points["signal"][other] - points["signal"][own]
    variances = points["signal_se"][[own, other]] ** 2 + 1e-30
    error = np.sqrt(variances.sum(axis=0))
    dofs = points["degrees_of_freedom"][[own, other]]
    dof = error**4 / (variances**2 / dofs).sum(axis=0)  # Welch
    margin = t_quantile(dof) * error
    proven = np.abs(gap) - t_quantile(dof, 1 - _FALSE_ALARMS / max(len(gap), 1)) * error > tolerance

    # A range spreads from a proven gap over the neighbouring nodes that are significant alone.
    clear = np.flatnonzero(np.abs(gap) - margin > tolerance)
    node = np.searchsorted(condition_nodes, condition[clear]) - np.arange(len(clear))
    same = np.array([state[own][clear], state[other][clear], gap[clear] > 0, node])
    ranges = np.split(clear, np.flatnonzero(np.diff(same).any(axis=0)) + 1)
    ends = [(of[0], of[-1], of[error[of].argmin()]) for of in ranges if proven[of].any()]
    low, high, best = np.array(ends, np.int64).reshape(-1, 3).T
    columns = [state[own[best]], state[other[best]], condition[low], condition[high]]
    columns += [condition[best], gap[best], (gap - margin)[best], (gap + margin)[best]]
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def _closest_pairs(points: dict[str, np.ndarray]) -> Ints:
    """Two rows for each two states at each condition, in that order."""
    state, condition, signal = points["state"], points["condition"], points["signal"]
    usable = np.flatnonzero(points["stable"] & points["significant"] & (state > 0))
    usable = usable[np.argsort(condition[usable], kind="stable")]
    alike = np.split(usable, np.flatnonzero(np.diff(condition[usable])) + 1)
    closest = {}
    pairs = [pair for rows in alike for pair in permutations(rows.tolist(), 2)]
    for own, other in sorted(pairs, key=lambda pair: -abs(signal[pair[0]] - signal[pair[1]])):
        if state[own] < state[other]:
            closest[state[own], state[other], condition[own]] = own, other
    return np.array([closest[key] for key in sorted(closest)], np.int64).reshape(-1, 2).T
