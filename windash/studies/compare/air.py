"""Takes the air out of a turbine's records: its density, and what else comes with temperature.

Warm air is thinner, and on real sites it also brings other shear and turbulence. That second effect
is as large as the first, differs from site to site, and is therefore fitted.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.studies.compare.performance import Performance

Air = Literal["temperature", "density"] | None

_STANDARD_KELVIN, _ZERO_CELSIUS = 288.15, 273.15
_LEAST_COVERAGE = 0.8
_WEEK = 7
_OUTLIER_MEDIANS = 4.5  # three standard deviations
_PRIOR_KELVIN_DAYS = 15.0  # K² × days: with less variation than this, the slope stays near zero


def in_standard_air(turbine: Performance, periods: Sequence[Bools]) -> tuple[Performance, Air]:
    """The records as they would be in one kind of air, and what was known of the air.

    A channel is used only if it covers each of the `periods`, which choose records.
    """
    records = turbine.records
    celsius, factor = (_filled(records, n, periods) for n in ("temperature", "density_factor"))
    if factor is None:
        if celsius is None:
            return turbine, None
        factor = np.cbrt(_STANDARD_KELVIN / (celsius + _ZERO_CELSIUS))
    turbine = turbine.refitted(records.assign(wind_speed=records["wind_speed"] * factor))
    if celsius is None:
        return turbine, "density"
    records = turbine.records
    expected = records["expected"].to_numpy(float).clip(0)
    warmth = celsius - celsius[records["running"]].mean()
    warmth *= 1 - expected / expected.max()  # nothing moves rated power
    power = records["power"] * np.exp(-_slope_per_kelvin(records, warmth) * warmth)
    return replace(turbine, records=records.assign(power=power)), "temperature"


def _filled(records: pd.DataFrame, name: str, periods: Sequence[Bools]) -> Floats | None:
    values, running = records[name].to_numpy(float), records["running"].to_numpy()
    known = np.isfinite(values)
    if any(known[p & running].sum() <= _LEAST_COVERAGE * (p & running).sum() for p in periods):
        return None
    times = records["time"].to_numpy().view(np.int64)
    return np.interp(times, times[known], values[known])


def _slope_per_kelvin(records: pd.DataFrame, warmth: Floats) -> float:
    """From how whole days differ within a week, so that no fault passes for a season.

    Whole days, because the swing from day to night is another effect.
    """
    sums = records[["power", "expected"]].assign(warmth=records["expected"] * warmth)
    days = sums[records["normal"]].groupby(records["time"].dt.floor("D")).sum()
    days = days[(days["power"] > 0) & (days["expected"] > 0)]
    if len(days) < 2:
        return 0.0
    power, expected, warm = days.to_numpy(float).T
    weights = np.minimum(expected / expected.mean(), 1)
    first, second = np.concatenate(
        [np.arange(len(days) - lag) + np.array([[0], [lag]]) for lag in range(1, _WEEK + 1)], axis=1
    )
    x, y = (
        values[second] - values[first] for values in (warm / expected, np.log(power / expected))
    )
    weight = np.minimum(weights[first], weights[second]) / (2 * _WEEK)  # each day is in 14 pairs
    slope = 0.0
    for _ in range(2):  # without the pairs that a step or a spell of ice parts
        off = np.abs(y - slope * x)
        usual = off <= _OUTLIER_MEDIANS * np.median(off)
        slope = ridge_slope(x[usual], y[usual], weight[usual], _PRIOR_KELVIN_DAYS)
    return slope


def ridge_slope(x: Floats, y: Floats, weight: Floats, penalty: float) -> float:
    """scikit-learn's `Ridge` through the origin. Importing that takes longer than a comparison."""
    return float((weight * x) @ y / ((weight * x) @ x + penalty))
