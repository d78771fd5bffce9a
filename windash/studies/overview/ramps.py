"""How much the power changes from one sample to the next."""

import numpy as np
import pandas as pd

from windash.operation.wind_bins import BIN_M_S
from windash.settings import RECORD_FIELDS
from windash.stats.blocks import block_estimate
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import ten_minutes

_FEWEST_DAYS, _FEWEST_RECORDS = 4, 18  # behind a figure for one wind bin


@stage("Measuring how much the power moves", uses=(*RECORD_FIELDS, "normalise_density"))
def mean_ramps(analysis: Analysis) -> pd.DataFrame:
    """By `wind_speed`: the mean absolute ramp of power while running, `step_kw`, `low` to `high`.

    It needs no model, so it holds where the power settles faster than it is sampled. The 95%
    interval treats days as independent.
    """
    periods, table = ten_minutes(analysis)
    steps = np.abs(np.diff(periods.rows(analysis.record["power"])))
    table["step_kw"] = steps.mean(axis=1) if steps.shape[1] else np.nan
    rows = []
    for number, own in table[table["running"]].dropna().groupby("bin"):
        if own["day"].nunique() >= _FEWEST_DAYS and len(own) >= _FEWEST_RECORDS:
            mean = block_estimate(np.mean, own["step_kw"].to_numpy(), own["day"].to_numpy())
            rows.append((number * BIN_M_S, mean.value, max(mean.low, 0), mean.high))
    return pd.DataFrame(rows, columns=["wind_speed", "step_kw", "low", "high"])
