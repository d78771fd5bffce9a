"""The power that a turbine makes in each wind when nothing is wrong, and how much that scatters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS, wind_bin

_UPPER_QUARTILE = 0.6745  # of a normal distribution, in standard deviations
_LEAST_SCATTER = 0.003  # of the highest power
STORM_M_S = 20.0  # few turbines shut down or turn down for less, and those show it
_LOWEST_STORM_M_S = 14.0


@dataclass(frozen=True)
class NormalCurve:
    """One point for each wind bin with enough records. It is empty if the turbine never ran."""

    wind_m_s: Floats
    power_kw: Floats
    scatter_kw: Floats  # of a ten-minute record
    storm_m_s: float = STORM_M_S  # from which the turbine turns its power down by design

    @classmethod
    def of(cls, wind: Floats, power: Floats, normal: Bools, robust: bool = False) -> "NormalCurve":
        """From the `normal` ten-minute records. A `robust` curve shrugs off faults among them."""
        table = pd.DataFrame({"wind": wind, "power": power})[normal].dropna()
        table["bin"] = wind_bin(table["wind"].to_numpy())
        table = table[table.groupby("bin")["wind"].transform("size") >= FEWEST_RECORDS]
        if table.empty:
            return cls(np.empty(0), np.empty(0), np.empty(0))
        storm_m_s = _storm_wind(table.groupby("bin")["power"].quantile(0.9))
        points = table.groupby("bin").agg("median" if robust else "mean")
        winds, levels = points["wind"].to_numpy(), points["power"].to_numpy()
        if robust:  # only in a storm does a healthy turbine make less of more wind
            levels = np.where(winds < storm_m_s, np.maximum.accumulate(levels), levels)
        # Faults lie below the curve, so the upper half tells the scatter.
        excess = (table["power"] - np.interp(table["wind"], winds, levels)).groupby(table["bin"])
        scatter = (excess.quantile(0.75) - excess.median()) / _UPPER_QUARTILE
        scatter = np.maximum(scatter, scatter.rolling(3, center=True, min_periods=1).mean())
        if (sloping := (levels > 0.15 * levels.max()) & (levels < 0.85 * levels.max())).any():
            scatter = scatter.clip(upper=2 * scatter[sloping].median())  # a bin full of faults
        scatter = np.maximum(scatter.to_numpy(), _LEAST_SCATTER * levels.max())
        return cls(winds, levels, scatter, storm_m_s)

    def __len__(self) -> int:
        return len(self.wind_m_s)

    def expected_kw(self, wind_m_s: Floats) -> Floats:
        """A stop can take all of the strongest wind, so that gets the power of the highest bin.

        Below the lowest bin, no power is claimed.
        """
        if not len(self):
            return wind_m_s * np.nan
        covered = wind_m_s >= self.wind_m_s[0] - BIN_M_S / 2
        return covered * np.interp(wind_m_s, self.wind_m_s, self.power_kw)

    def scatter_at(self, wind_m_s: Floats) -> Floats:
        if not len(self):
            return wind_m_s * np.nan
        return np.interp(wind_m_s, self.wind_m_s, self.scatter_kw)

    def wind_for(self, share: float) -> float:
        """The wind in which it makes this share of its highest power."""
        if not len(self):
            return np.nan
        rising = np.maximum.accumulate(self.power_kw)
        return float(np.interp(share * rising[-1], rising, self.wind_m_s))


def _storm_wind(best_by_bin: pd.Series) -> float:
    """Where even the best records begin to fall, bin after bin. A limit would leave them flat."""
    below = best_by_bin[::-1].cummax()[::-1] < 0.985 * best_by_bin.max()
    falling = best_by_bin[below]
    if len(falling) < 4 or (falling.diff() < -0.01 * best_by_bin.max()).mean() < 0.6:
        return STORM_M_S
    return float(np.clip((falling.index[0] - 1.5) * BIN_M_S, _LOWEST_STORM_M_S, STORM_M_S))
