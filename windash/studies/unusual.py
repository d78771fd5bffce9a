"""Epochs of steady running that look like none of the record's states."""

import numpy as np
import pandas as pd

from windash.settings import STATE_FIELDS
from windash.states.regimes import Regime, epoch_regimes
from windash.studies.analysis import Analysis, stage
from windash.studies.states import epochs, states

_LEAST_DISTANCE = 1.0  # one correlation that is off by 0.7
_FENCE = 3  # interquartile ranges above the third quartile: Tukey's "far out"
_NOT_STEADY = (Regime.IDLING, Regime.STOPPED, Regime.STARTING)


@stage("Looking for unusual epochs", uses=STATE_FIELDS)
def unusual_epochs(analysis: Analysis) -> pd.DataFrame:
    """Most unusual first: start, state, distance, and the `pair` whose correlation is most off.

    `correlation` is that pair's, and `usual` its state's. Starts and stops are left out: they
    always look odd, and are counted as stops.
    """
    found, matrices = states(analysis), epochs(analysis)
    steady = ~np.isin(epoch_regimes(matrices.means, matrices.deviations), _NOT_STEADY)
    table = found.epochs.loc[steady & (found.labels > 0), ["start", "state", "distance"]]
    by_state = table.groupby("state")["distance"]
    low, high = (by_state.transform("quantile", share) for share in (0.25, 0.75))
    fence = (high + _FENCE * (high - low)).clip(lower=_LEAST_DISTANCE)
    nearest = found.distances[table.index].min(axis=1)
    table = table[nearest > fence].sort_values("distance", ascending=False)

    first, second = np.triu_indices(len(matrices.labels), 1)
    usual = found.centroids[table["state"].to_numpy(int) - 1][:, first, second]
    seen = matrices.correlations[table.index]
    worst, rows = np.abs(seen - usual).argmax(axis=1), np.arange(len(table))
    names = [f"{matrices.labels[first[i]]} and {matrices.labels[second[i]]}".lower() for i in worst]
    extra = {"pair": names, "correlation": seen[rows, worst], "usual": usual[rows, worst]}
    return table.assign(**extra).reset_index(drop=True)
