"""Where two states settle at different levels under the same condition."""

import numpy as np
import pandas as pd

from windash.base import Floats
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
    usable = fixed_points["stable"] & fixed_points["significant"] & (fixed_points["state"] > 0)
    points = fixed_points.loc[
        usable, ["state", "condition", "signal", "signal_se", "degrees_of_freedom"]
    ]
    pairs = points.merge(
        points.add_prefix("other_"), left_on="condition", right_on="other_condition"
    )
    pairs = pairs[pairs["state"] < pairs["other_state"]]
    pairs["gap"] = pairs["other_signal"] - pairs["signal"]
    keys = ["state", "other_state", "condition"]
    pairs = pairs.sort_values("gap", key=abs).drop_duplicates(keys).sort_values(keys)

    own, other = pairs["signal_se"] ** 2 + 1e-30, pairs["other_signal_se"] ** 2 + 1e-30
    dof = (own + other) ** 2 / (  # Welch
        own**2 / pairs["degrees_of_freedom"] + other**2 / pairs["other_degrees_of_freedom"]
    )
    pairs["error"] = np.sqrt(own + other)
    margin = t_quantile(dof.to_numpy()) * pairs["error"]
    pairs["gap_low"], pairs["gap_high"] = pairs["gap"] - margin, pairs["gap"] + margin
    strict = t_quantile(dof.to_numpy(), 1 - _FALSE_ALARMS / max(len(pairs), 1))
    pairs["proven"] = pairs["gap"].abs() - strict * pairs["error"] > tolerance

    # A range spreads from a proven gap over the neighbouring nodes that are significant alone.
    pairs = pairs[pairs["gap"].abs() - margin > tolerance]
    node = pd.Series(np.searchsorted(condition_nodes, pairs["condition"]), pairs.index)
    same = pairs[["state", "other_state"]].assign(rising=pairs["gap"] > 0)
    ranges = pairs.groupby(((node.diff() != 1) | (same != same.shift()).any(axis=1)).cumsum())
    pairs["condition_low"] = ranges["condition"].transform("min")
    pairs["condition_high"] = ranges["condition"].transform("max")
    best = ranges["error"].idxmin()[ranges["proven"].any()]
    return pairs.loc[best, COLUMNS].reset_index(drop=True)
