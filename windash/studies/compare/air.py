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
_LEVEL_DAYS = (
    30  # each such run of days has a level of its own, so that no step passes for a season
)
_PRIOR_KELVIN_DAYS = 30.0  # K² × days: with less variation than this, the slope stays near zero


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
    exposure = expected * (1 - expected / expected.max())  # nothing moves rated power
    warmth = celsius - celsius[records["running"]].mean()
    power = records["power"] - _slope_per_kelvin(records, exposure, warmth) * exposure * warmth
    return replace(turbine, records=records.assign(power=power)), "temperature"


def _filled(records: pd.DataFrame, name: str, periods: Sequence[Bools]) -> Floats | None:
    values, running = records[name].to_numpy(float), records["running"].to_numpy()
    known = np.isfinite(values)
    if any(known[p & running].sum() <= _LEAST_COVERAGE * (p & running).sum() for p in periods):
        return None
    times = records["time"].to_numpy().view(np.int64)
    return np.interp(times, times[known], values[known])


def _slope_per_kelvin(records: pd.DataFrame, exposure: Floats, warmth: Floats) -> float:
    """From how whole days differ within a month. The swing from day to night is another effect."""
    from sklearn.linear_model import Ridge

    sums = {"w": exposure, "x": exposure * warmth, "y": records["power"] - records["expected"]}
    days = pd.DataFrame(sums)[records["normal"]].groupby(records["time"].dt.floor("D")).sum()
    days = days[days["w"] > 0]
    if days.empty:
        return 0.0
    weight = (days["w"] / days["w"].mean()).clip(upper=1)
    means = days[["x", "y"]].div(days["w"], axis=0)
    month = (days.index - days.index[0]).days // _LEVEL_DAYS
    centres = means.mul(weight, axis=0).groupby(month).transform("sum")
    within = means - centres.div(weight.groupby(month).transform("sum"), axis=0)
    model = Ridge(_PRIOR_KELVIN_DAYS, fit_intercept=False)
    return float(model.fit(within[["x"]].to_numpy(), within["y"], weight).coef_[0])
