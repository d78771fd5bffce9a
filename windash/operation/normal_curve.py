"""The power that a turbine makes in each wind when nothing is wrong, and how much that scatters."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windash.base import Bools, Floats
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS, wind_bin

_UPPER_QUARTILE = 0.6745  # of a normal distribution, in standard deviations
_LEAST_SCATTER = 0.003  # of the highest power
STORM_M_S = 20.0  # few turbines shut down or turn down for less, and those show it
_LOWEST_STORM_M_S = 14.0
_HIGHEST_BIN = np.iinfo(np.int16).max  # such small integers sort quickest


class Usual(NamedTuple):
    """What the curve says of each record's wind; NaN if it is empty."""

    expected_kw: Floats
    scatter_kw: Floats
    in_storm: Bools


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
        known = normal & np.isfinite(wind) & np.isfinite(power)
        wind, power = wind[known], power[known]
        bins = wind_bin(wind)
        order = np.argsort(bins.clip(-1, _HIGHEST_BIN).astype(np.int16), kind="stable")
        wind, power, bins = wind[order], power[order], bins[order]
        edges = np.flatnonzero(np.diff(bins, prepend=-np.inf, append=np.inf))
        groups = [slice(*ends) for ends in pairwise(edges) if ends[1] - ends[0] >= FEWEST_RECORDS]
        if not groups:
            return cls(np.empty(0), np.empty(0), np.empty(0))
        ranked = [np.sort(power[group]) for group in groups]
        if robust:
            winds = np.array([_median(np.sort(wind[group])) for group in groups])
            levels = np.array([_median(powers) for powers in ranked])
        else:
            means = np.add.reduceat([wind, power], edges[:-1], axis=1) / np.diff(edges)
            winds, levels = means[:, np.diff(edges) >= FEWEST_RECORDS]
        best = np.array([_quantile(powers, 0.9) for powers in ranked])
        storm_m_s = _storm_wind(bins[[group.start for group in groups]] * BIN_M_S, best)
        if robust:  # only in a storm does a healthy turbine make less of more wind
            levels = np.where(winds < storm_m_s, np.maximum.accumulate(levels), levels)
        excess = power - np.interp(wind, winds, levels)
        scatter = _scatter([np.sort(excess[group]) for group in groups], levels)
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

    def at(self, wind_m_s: Floats) -> Usual:
        scatter_kw = wind_m_s * np.nan
        if len(self):
            scatter_kw = np.interp(wind_m_s, self.wind_m_s, self.scatter_kw)
        return Usual(self.expected_kw(wind_m_s), scatter_kw, wind_m_s >= self.storm_m_s)

    def wind_for(self, share: float) -> float:
        """The wind in which it makes this share of its highest power."""
        if not len(self):
            return np.nan
        rising = np.maximum.accumulate(self.power_kw)
        return float(np.interp(share * rising[-1], rising, self.wind_m_s))


def _quantile(ranked: Floats, share: float) -> float:
    return float(ranked[round(share * (len(ranked) - 1))])


def _median(ranked: Floats) -> float:
    return float(ranked[(len(ranked) - 1) // 2] + ranked[len(ranked) // 2]) / 2


def _scatter(excess_by_bin: list[Floats], levels: Floats) -> Floats:
    """Faults lie below the curve, so the upper half of each bin tells it. Each is sorted."""
    scatter = np.array([_quantile(e, 0.75) - _quantile(e, 0.5) for e in excess_by_bin])
    beside = np.convolve(np.pad(scatter, 1, "edge"), np.full(3, 1 / 3), "valid")
    scatter = np.maximum(scatter, beside) / _UPPER_QUARTILE
    if (sloping := (levels > 0.15 * levels.max()) & (levels < 0.85 * levels.max())).any():
        scatter = np.minimum(scatter, 2 * np.median(scatter[sloping]))  # a bin full of faults
    return np.maximum(scatter, max(_LEAST_SCATTER * levels.max(), 1e-9))


def _storm_wind(winds: Floats, best_kw: Floats) -> float:
    """Where even the best records begin to fall, bin after bin. A limit would leave them flat."""
    below = np.maximum.accumulate(best_kw[::-1])[::-1] < 0.985 * best_kw.max()
    if below.sum() < 4 or np.mean(np.diff(best_kw[below]) < -0.01 * best_kw.max()) < 0.6:
        return STORM_M_S
    return float(np.clip(winds[below][0] - 1.5 * BIN_M_S, _LOWEST_STORM_M_S, STORM_M_S))
