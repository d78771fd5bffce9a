"""Changes in the level of the power curve: in all, below rated wind, at rated power, and caps."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS
from windash.studies.compare.differences import Difference
from windash.studies.compare.energy import EnergyChange

ENERGY_MATTERS_PERCENT = 1.0
BELOW_RATED_MATTERS_PERCENT = 2.0  # what 0.7% on the anemometer, or 6 K of air, would do
BELOW_RATED, AT_RATED = "energy_below_rated", "energy_at_rated"
_FLAT = 0.015  # a plateau stays within this share of its top
_PLATEAU_BINS = 3
_GUST_REACH_M_S = 2.0
_CAP_DEPTH = 0.05  # a shallower cap cannot be told from a general loss


@dataclass(frozen=True)
class Cap:
    """The test's power stops rising at `power_kw`, where the reference's goes on."""

    power_kw: float
    from_m_s: float
    reference_kw: float


@dataclass(frozen=True)
class Bends:
    """Where the power curves bend. A shift in level changes the dynamics there by itself."""

    rated_m_s: float
    cap_m_s: float

    def clear_of(self, winds: Any) -> Any:
        """Which of these wind speeds are below a cap and away from the bend at rated wind."""
        below_cap = winds < self.cap_m_s - _GUST_REACH_M_S
        return below_cap & (abs(winds - self.rated_m_s) > _GUST_REACH_M_S)


def plateau_start(summary: WindSummary) -> float:
    """The wind from which the power curve is flat at its top; infinite if it is still rising."""
    power_kw = _plain_curve(summary)
    top = power_kw.nlargest(_PLATEAU_BINS)
    if len(top) < _PLATEAU_BINS or top.min() < (1 - _FLAT) * top.max():
        return math.inf
    return float(power_kw.index[power_kw >= (1 - _FLAT) * top.median()].min())


def find_cap(reference: WindSummary, test: WindSummary) -> Cap | None:
    """A limit on the test's power, if its curve shows one."""
    start = plateau_start(test)
    before, after = _plain_curve(reference).align(_plain_curve(test), join="inner")
    flat = after.index >= start
    level, most = after[flat].median(), before[flat].max()
    if not flat.any() or level > (1 - _CAP_DEPTH) * most:
        return None
    # A loss at every wind speed lowers the plateau too, and is no cap. The seasons blur that loss.
    if not flat.all() and 1 - (after / before)[~flat].median() > (1 - level / most) / 2:
        return None
    return Cap(float(level), start, float(most))


def _plain_curve(summary: WindSummary) -> pd.Series:
    """Mean power by wind speed, without the slopes that a comparison shares between periods."""
    totals = summary.table.groupby(summary.table["bin"] * BIN_M_S)[["power", "count"]].sum()
    return (totals["power"] / totals["count"])[totals["count"] >= FEWEST_RECORDS]


def energy_difference(
    change: EnergyChange, quantity: str, matters: float, tries: float = 1
) -> Difference:
    winds = change.bins["wind_speed"]
    return Difference(
        quantity,
        reference=change.reference_kw,
        test=change.reference_kw * (1 + change.percent.value / 100),
        unit="kW",
        estimate=change.percent,
        scale="percent",
        matters=max(matters, change.season_percent),
        winds_m_s=(winds.min(), winds.max()),
        tries=tries,
    )


def bands(
    rated_wind_m_s: float, neighbours: tuple[str, ...]
) -> dict[str, tuple[tuple[float, float], tuple[str, ...]]]:
    """Each band's winds and neighbours. No weather moves rated power, so that needs none."""
    edge = rated_wind_m_s - BIN_M_S / 2
    below = {BELOW_RATED: ((0.0, edge), neighbours)}
    return below if math.isinf(edge) else below | {AT_RATED: ((edge, math.inf), ())}
