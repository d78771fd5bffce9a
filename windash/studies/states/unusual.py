"""Epochs of steady running that look like none of the record's states."""

import numpy as np
import pandas as pd

from windash.operation.modes import IDLE_MODES, Mode
from windash.settings import STATE_FIELDS
from windash.states.make_up import share_of
from windash.studies.analysis import Analysis, stage
from windash.studies.compare.unusual import departures
from windash.studies.compare.unusual import unusual_epochs as ranked
from windash.studies.states.model import build_model
from windash.studies.states.study import epochs, states

_LEAST_DEPARTURE = 1.0  # one correlation that is off by 0.7
_FENCE = 3  # interquartile ranges above the third quartile: Tukey's "far out"


@stage("Looking for unusual epochs", uses=STATE_FIELDS)
def unusual_epochs(analysis: Analysis) -> pd.DataFrame:
    """Most unusual first, with the `pair` whose `correlation` is furthest from the usual one.

    Starts and stops are left out: they always look odd, and are counted as stops.
    """
    found, matrices, model = states(analysis), epochs(analysis), build_model(analysis)
    steady = share_of(matrices.mode_shares, *IDLE_MODES, Mode.STARTING) == 0
    table = found.epochs[steady & (found.labels > 0)]
    offsets = departures(table, matrices, model)
    table = table.assign(departure=np.sqrt(2 * (offsets**2).sum(axis=1)))
    by_state = table.groupby("state")["departure"]
    low, high = (by_state.transform("quantile", share) for share in (0.25, 0.75))
    fence = (high + _FENCE * (high - low)).clip(lower=_LEAST_DEPARTURE)
    table = table.assign(score=table["departure"] / fence)
    return ranked(table, matrices, model, most=len(table))
