"""The things that are tested, and the rule that makes a difference a change."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windash.stats.estimate import Estimate, holm
from windash.studies.compare.contrast import Contrast

POINT_COLUMNS = (
    *("quantity", "state", "wind_speed", "reference", "test"),
    *("percent", "percent_low", "percent_high"),
)
FALSE_ALARM_RATE = 0.05
# How that rate is shared out. The headline figures keep their own, however much else is tested.
_OWN_SHARE = {"energy": 0.7, "energy_since_onset": 0.1}
ENERGY_RATE = FALSE_ALARM_RATE * _OWN_SHARE["energy"]


@dataclass(frozen=True)
class Difference:
    """Test less reference: in `percent`, as the `log` of their ratio, or in their own `unit`.

    `matters` is the smallest difference worth reporting, on the same scale.
    """

    quantity: str
    reference: float
    test: float
    unit: str
    estimate: Estimate
    scale: Literal["percent", "log", "unit"]
    matters: float
    state: int = 0
    winds_m_s: tuple[float, float] = (math.nan, math.nan)
    state_below: int = 0  # of a boundary; `state` lies above it
    tries: float = 1  # the number of alternatives from which this one was picked
    verdict: bool | None = None  # where its own study has judged it, allowing for its own tests

    @classmethod
    def of_logs(
        cls, quantity: str, unit: str, found: Contrast, matters: float, state: int
    ) -> "Difference":
        """From a contrast of logarithms whose cells are wind speeds."""
        before, after = math.exp(found.reference), math.exp(found.test)
        winds = float(found.cells.min()), float(found.cells.max())
        return cls(quantity, before, after, unit, found.estimate, "log", matters, state, winds)

    def is_change(self, p_value: float) -> bool:
        if self.verdict is not None:
            return self.verdict
        return bool(p_value < FALSE_ALARM_RATE and abs(self.estimate.value) >= self.matters)

    def shown(self, value: float) -> float:
        return 100 * math.expm1(min(value, 50)) if self.scale == "log" else value


def point_row(
    quantity: str, state: int, wind_m_s: float, reference: float, test: float, change: Estimate
) -> tuple:
    """The `POINT_COLUMNS` at one wind speed, from logarithms."""
    percents = 100 * np.expm1(np.minimum([change.value, change.low, change.high], 50))
    return quantity, str(state or "all"), wind_m_s, math.exp(reference), math.exp(test), *percents


def judge(differences: Sequence[Difference]) -> pd.DataFrame:
    """One row for each difference, with `p_value` allowing for all the others.

    `changed` needs `significant` and a size that matters. The intervals are 95% one by one.
    """
    p_values = np.array([d.estimate.p_value * d.tries for d in differences])
    shares = np.array([_OWN_SHARE.get(d.quantity, 0) for d in differences])
    judged = np.array([d.verdict is not None for d in differences])
    others = (shares == 0) & ~judged
    p_values[others] = holm(p_values[others])
    shares = np.select([others, judged], [1 - sum(_OWN_SHARE.values()), 1], shares)
    p_values = np.minimum(p_values / shares, 1)
    rows = [
        {
            "quantity": d.quantity,
            "state": str(d.state or "all"),
            "state_below": d.state_below,
            "wind_speed_low": d.winds_m_s[0],
            "wind_speed_high": d.winds_m_s[1],
            "reference": d.reference,
            "test": d.test,
            "unit": d.unit,
            "difference": d.shown(d.estimate.value),
            "difference_low": d.shown(d.estimate.low),
            "difference_high": d.shown(d.estimate.high),
            "difference_unit": d.unit.replace("%", "points") if d.scale == "unit" else "%",
            "matters_from": abs(d.shown(math.copysign(d.matters, d.estimate.value))),
            "p_value": p_value,
            "significant": p_value < FALSE_ALARM_RATE,
            "changed": d.is_change(p_value),
        }
        for d, p_value in zip(differences, p_values, strict=True)
    ]
    return pd.DataFrame(rows)
