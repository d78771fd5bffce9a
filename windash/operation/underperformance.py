"""Spells far below the turbine's own curve, which no stop or limit explains."""

import numpy as np
import pandas as pd

from windash.base import Bools
from windash.operation.normal_curve import NormalCurve
from windash.operation.spells import bridged, holding

_TELLING_SHARE = 0.06  # of the highest power: in lighter wind a shortfall is mostly noise
_HOUR = 6  # records
_CLEAR, _STILL_LOW = 3.5, 1.5  # times the scatter of a record, over an hour
_PLUNGE = 6.0  # the same, for one record
_LEAST_SHARE = 0.15  # of the expected power


def underperforming(
    records: pd.DataFrame, curve: NormalCurve, top_kw: float, unexplained: Bools
) -> Bools:
    power, wind = records["power"].to_numpy(), records["equivalent_wind"].to_numpy()
    expected = curve.expected_kw(wind)
    judged = unexplained & (expected > _TELLING_SHARE * top_kw) & (wind < curve.storm_m_s)
    shortfall = np.where(judged, expected - power, np.nan)
    scatter = curve.scatter_at(wind)
    # Each record's score is limited, so that one deep dip does not make a bad hour.
    score = shortfall / np.maximum(scatter, _LEAST_SHARE / _CLEAR * expected)
    hourly = pd.Series(score).rolling(_HOUR + 1, center=True, min_periods=3).median().to_numpy()
    plunge = (score > _PLUNGE) & (shortfall > _LEAST_SHARE * top_kw)
    low = judged & ((hourly > _STILL_LOW) & (score > 0) | (score > _CLEAR))
    spells = bridged(bridged(low, 1, unexplained), 2 * _HOUR, unexplained & ~judged)
    return holding(spells, judged & (hourly > _CLEAR), 3) | holding(low, plunge)
