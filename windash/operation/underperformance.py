"""Spells far below the turbine's own curve, which no stop or limit explains."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windash.base import Bools, Floats
from windash.operation.normal_curve import Usual
from windash.operation.spells import bridged, holding
from windash.stats.missing import known_median

_TELLING_SHARE = 0.06  # of the highest power: in lighter wind a shortfall is mostly noise
_HOUR = 6  # records
_CLEAR, _STILL_LOW = 3.5, 1.5  # times the scatter of a record, over an hour
_PLUNGE = 6.0  # the same, for one record
_LEAST_SHARE = 0.15  # of the expected power


def underperforming(power: Floats, usual: Usual, top_kw: float, unexplained: Bools) -> Bools:
    expected = usual.expected_kw
    judged = unexplained & (expected > _TELLING_SHARE * top_kw) & ~usual.in_storm
    shortfall = np.where(judged, expected - power, np.nan)
    # Each record's score is limited, so that one deep dip does not make a bad hour.
    score = shortfall / np.maximum(usual.scatter_kw, _LEAST_SHARE / _CLEAR * expected)
    hourly = _hourly_median(score)
    plunge = (score > _PLUNGE) & (shortfall > _LEAST_SHARE * top_kw)
    low = judged & ((hourly > _STILL_LOW) & (score > 0) | (score > _CLEAR))
    spells = bridged(bridged(low, 1, unexplained), 2 * _HOUR, unexplained & ~judged)
    return holding(spells, judged & (hourly > _CLEAR), 3) | holding(low, plunge)


def _hourly_median(score: Floats) -> Floats:
    """Of the known scores around each record, if they are three or more and any of them is low."""
    padded = np.pad(score, _HOUR // 2, constant_values=np.nan)
    of_interest = np.convolve(padded > _STILL_LOW, np.ones(_HOUR + 1), "valid") > 0
    medians = np.full(len(score), np.nan)
    medians[of_interest] = known_median(sliding_window_view(padded, _HOUR + 1)[of_interest], 3)
    return medians
