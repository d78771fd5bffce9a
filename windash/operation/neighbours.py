"""A turbine's wind, from its neighbours' anemometers, for the times when it has none of its own."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

_MOST_NEIGHBOURS = 4
_FEWEST_SHARED = 144  # records
_TRACKS = 0.6  # the least correlation of the two winds
_QUANTILES = np.linspace(0.01, 0.99, 50)


def borrowed_wind(
    own: pd.Series, others: Mapping[str, pd.Series]
) -> tuple[pd.Series, tuple[str, ...]]:
    """Ten-minute wind speeds by time, on the scale of `own`; and the neighbours that gave them.

    Each neighbour's wind is mapped by its quantiles, which keeps the energy of the shared time.
    """
    own, mapped, ties = own.dropna(), {}, {}
    for name, wind in others.items():
        wind = wind.dropna()
        theirs, mine = wind.align(own, join="inner")
        if len(mine) < _FEWEST_SHARED or not (np.ptp(mine) and np.ptp(theirs)):
            if len(own) < _FEWEST_SHARED and len(wind):  # nothing to scale it to
                mapped[name], ties[name] = wind, 0.0
        elif (tie := mine.corr(theirs)) >= _TRACKS:
            before, after = np.quantile(theirs, _QUANTILES), np.quantile(mine, _QUANTILES)
            scale = np.interp(wind, before, after / np.maximum(before, 0.1))
            mapped[name], ties[name] = wind * scale, tie
    best = tuple(sorted(ties, key=ties.__getitem__, reverse=True)[:_MOST_NEIGHBOURS])
    if not best:
        return own.iloc[:0], ()
    return pd.concat([mapped[name] for name in best], axis=1, sort=True).median(axis=1), best
