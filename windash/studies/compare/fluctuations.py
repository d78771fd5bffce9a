"""How much power and speed move within ten minutes, at equal wind, turbulence and state.

These need no model, so they still work where the power settles faster than it is sampled, which
is where a controller's tuning shows most.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.operation.ten_minutes import COMPLETE_SHARE
from windash.operation.wind_bins import BIN_M_S, wind_bin
from windash.stats.missing import known_totals
from windash.studies.compare.contrast import contrast
from windash.studies.compare.differences import Difference
from windash.studies.compare.levels import Bends
from windash.studies.compare.running import Running

POWER_STEPS, SPEED_SPREAD = "power_steps", "speed_spread"
_UNITS = {POWER_STEPS: "kW", SPEED_SPREAD: "rpm"}
RATIO_THAT_MATTERS = 1.3
_HALF_WEIGHT_RECORDS = 18
_FLOOR = 1e-4  # of a signal's level: a signal that is held exactly still has a logarithm


def compare_fluctuations(
    periods: Sequence[Running], states: int, bends: Bends
) -> tuple[list[Difference], list[pd.DataFrame]]:
    """For each measure and state a difference, and its days as `Output.daily` has them."""
    blocks = [period.blocks() for period in periods]
    records = pd.concat(
        [
            _records(period).assign(period=side, block=numbers)
            for side, (period, (numbers, _)) in enumerate(zip(periods, blocks, strict=True))
        ],
        ignore_index=True,
    )
    records = records[bends.clear_of(records["cell"]) & ((records["state"] > 0) | (not states))]
    differences, daily = [], []
    for state, own in records.groupby("state"):
        for quantity in _UNITS.keys() & set(own.columns):
            rows = own.assign(value=own[quantity]).dropna(subset=["value", "covariate"])
            if not (found := contrast(rows, (blocks[0][1], blocks[1][1]))):
                continue
            unit, matters = _UNITS[quantity], math.log(RATIO_THAT_MATTERS)
            differences.append(Difference.of_logs(quantity, unit, found, matters, state))
            days = found.residuals.groupby([rows["period"], rows["day"]]).agg(["mean", "size"])
            table = {
                "percent": 100 * np.expm1(days["mean"]),
                "weight": days["size"] / (days["size"] + _HALF_WEIGHT_RECORDS),
            }
            days = (
                pd.DataFrame(table)
                .reset_index()
                .assign(measure=quantity, state=str(state or "all"))
            )
            daily.append(days.assign(period=np.where(days["period"], "test", "reference")))
    return sorted(differences, key=lambda d: (d.quantity, d.state)), daily


def _records(period: Running) -> pd.DataFrame:
    """One row a ten-minute record. Sizes are the logarithms of root mean squares."""
    mean_wind, mean_power = _mean(period.wind), _mean(period.power)
    table = {
        "day": period.days,
        "state": period.labels[:, period.labels.shape[1] // 2].astype(int),
        "cell": wind_bin(mean_wind) * BIN_M_S,
        "weight": 1.0,
        "covariate": _log_size(period.wind - mean_wind[:, None], mean_wind),
        POWER_STEPS: _log_size(np.diff(period.power), mean_power),
    }
    if period.speed is not None:
        level = np.where(np.isfinite(mean_power), _mean(period.speed), np.nan)
        table[SPEED_SPREAD] = _log_size(period.speed - level[:, None], level)
    return pd.DataFrame(table)


def _mean(values: Floats) -> Floats:
    if not values.size:
        return np.full(len(values), np.nan)
    sums, counts = known_totals(values.ravel(), np.arange(0, values.size, values.shape[1]))
    return sums / np.where(counts >= COMPLETE_SHARE * values.shape[1], counts, np.nan)


def _log_size(moves: Floats, level: Floats) -> Floats:
    return np.log(_mean(moves * moves) + (_FLOOR * level) ** 2 + 1e-12) / 2
