"""What `refined` asks before it calls heavy tails jumps.

A diffusion whose strength changes within a few steps has heavy tails too. A turbine has two such
places: bursts of ramps where its controller changes loops, and dips from a level that it holds.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from windash.base import Bools, Floats, Ints

MIN_KURTOSIS = 0.4
MIN_CONTRAST = 3.0  # a jump's variance over that of an ordinary step
MIN_JUMPS = 10
_NORMAL_KURTOSIS_VARIANCE = 30  # times the number of samples, for overlapping triples
_LANDING_REACH = 2  # standard deviations of the jumps


@dataclass(frozen=True)
class JumpCriteria:
    signal_nodes: Floats
    ordinary_variance: Floats  # of a step at each signal node, over all states and conditions
    step_s: float

    @classmethod
    def of(
        cls, sums: Floats, state: Ints, row: Ints, signal_nodes: Floats, step_s: float
    ) -> "JumpCriteria":
        """From `add_tail_sums` as [term, node]. Products of two steps hardly feel a jump."""
        count, products = (
            np.bincount(row, sums[term] * (state == 0), len(signal_nodes)) for term in (2, 6)
        )
        return cls(signal_nodes, np.nan_to_num(np.pi / 2 * products / count), step_s)

    def are_met(
        self, found: Mapping[str, Floats], isolation: Floats, triples: Floats, levels: Floats
    ) -> Bools:
        """For each estimate, from so many `triples` of steps near this level of the signal.

        `isolation` is the variance of the large steps over that of the steps just beside them.
        """
        variance = found["jump_variance"]
        by_chance = 3 * np.sqrt(_NORMAL_KURTOSIS_VARIANCE / triples)
        reach = _LANDING_REACH * np.sqrt(variance)
        landing = np.abs(self.signal_nodes - levels[:, None]) <= reach[:, None]
        return (
            (found["excess_kurtosis_low"] > MIN_KURTOSIS)
            & (found["excess_kurtosis"] > MIN_KURTOSIS + by_chance)
            & (found["jump_rate_low"] > 0)
            & (found["jump_rate"] * self.step_s * triples >= MIN_JUMPS)
            # Larger than the steps at its own level, at its own time, and where it lands.
            & (variance >= MIN_CONTRAST * 2 * found["diffusion"] * self.step_s)
            & (isolation >= MIN_CONTRAST)
            & (variance >= MIN_CONTRAST * (landing * self.ordinary_variance).max(axis=1))
        )
