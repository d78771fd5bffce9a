"""The power's jumps in both periods, at equal wind speed and state.

Rate and size exist only where there are jumps, so they cannot show jumps that come or go. The
kurtosis of the increments can: it is 3 for diffusion alone and grows with the jumps.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.langevin.jumps import estimate_jumps
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Samples, Smoother
from windash.stats.blocks import FEWEST_BLOCKS, persistence
from windash.stats.estimate import LARGEST_RELATIVE_ERROR, Estimate, combine
from windash.studies.compare.differences import Difference, point_row
from windash.studies.compare.levels import Bends
from windash.studies.compare.running import Running

RATIO_THAT_MATTERS = 1.5
_NORMAL_KURTOSIS = 3


def compare_jumps(
    periods: Sequence[Running],
    state_count: int,
    smoother: Smoother,
    window_s: float,
    bends: Bends,
) -> tuple[list[Difference], list[tuple]]:
    """For each state, the kurtosis over the winds at which either period has significant jumps.

    Also each wind speed's kurtosis, and its jump rate and variance where both periods have them.
    """
    tables = [_medians(period, state_count, smoother, window_s) for period in periods]
    common = tables[0].index.intersection(tables[1].index)
    tables = [table.loc[common] for table in tables]
    states, winds = (common.get_level_values(level).to_numpy() for level in (0, 1))
    weights = 1 / (1 / tables[0]["samples"] + 1 / tables[1]["samples"]).to_numpy()
    logs = {name: _logs(tables, name) for name in ("kurtosis", "jump_rate", "jump_variance")}
    points = [
        point_row(name, states[row], winds[row], *_ratio(values[..., [row]], np.ones(1)))
        for name, values in logs.items()
        for row in np.flatnonzero(np.isfinite(values).all(axis=(0, 1)))
    ]

    jumpy = (tables[0]["significant"] | tables[1]["significant"]).to_numpy()
    tested = jumpy & np.isfinite(logs["kurtosis"]).all(axis=(0, 1)) & bends.clear_of(winds)
    # Above rated wind, rare lulls pass for jumps, and a short period may have had none.
    tested &= winds < bends.rated_m_s
    differences = []
    for state in range(1, state_count + 1) if state_count else [0]:
        if (own := tested & (states == state)).any():
            before, after, estimate = _ratio(logs["kurtosis"][..., own], weights[own])
            span, matters = (winds[own].min(), winds[own].max()), math.log(RATIO_THAT_MATTERS)
            levels = math.exp(before), math.exp(after)
            differences.append(
                Difference("kurtosis", *levels, "", estimate, "log", matters, state, span)
            )
    return differences, points


def _medians(period: Running, states: int, smoother: Smoother, window_s: float) -> pd.DataFrame:
    wind = centred_mean(period.wind.ravel(), window_s / period.step_s)
    samples = Samples.of(period.power.ravel(), wind, period.labels.ravel(), states)
    table = estimate_jumps(samples, smoother, period.step_s, jump_maps=False).medians
    table["kurtosis"] = table["excess_kurtosis"] + _NORMAL_KURTOSIS
    table["kurtosis_se"] = table["excess_kurtosis_se"]
    return table.set_index(["state", "condition"])


def _logs(tables: Sequence[pd.DataFrame], name: str) -> Floats:
    """The logarithms and their standard errors, as [which, period, row]."""
    values, errors = (np.array([t[column] for t in tables]) for column in (name, f"{name}_se"))
    values = np.where((errors > 0) & (errors < LARGEST_RELATIVE_ERROR * values), values, np.nan)
    return np.array([np.log(values), errors / values])


def _ratio(logs: Floats, weights: Floats) -> tuple[float, float, Estimate]:
    """Each period's mean logarithm, and their difference."""
    (before, after), errors = logs @ weights / weights.sum()
    # The errors come from blocks of hours, and neighbouring wind speeds share their samples. So
    # they are widened as for single days, and added as if the wind speeds moved as one.
    parts = [(error**2 * persistence(1), FEWEST_BLOCKS - 1) for error in errors]
    return before, after, combine(after - before, parts)
