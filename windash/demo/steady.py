"""The simulated turbine in steady wind: its true curve and response, and quick ten-minute means."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from windash.base import Floats
from windash.demo import physics
from windash.demo.physics import MODE, OUTPUTS, POWER, WIND, WIND_STD, TrueMode
from windash.demo.scenario import HEALTHY
from windash.demo.turbine import Turbine
from windash.demo.weather import NODE_S

if TYPE_CHECKING:
    import pandas as pd

_SETTLING_S = 6 * NODE_S
_STEP_M_S = 0.2
_WINDS = np.arange(0, 40, 0.2)
_GUSTS = ndtri((np.arange(9) + 0.5) / 9)  # equally likely
# Standard deviations under Kaimal turbulence near 9 m/s, as shares of that at a point.
_ROTOR_WITHIN, _ANEMOMETER_WITHIN, _ROTOR_BETWEEN, _ANEMOMETER_BETWEEN = 0.65, 0.93, 0.3, 0.15


def _run(turbine: Turbine, state: np.ndarray, wind_m_s: float, step_s: int) -> Floats:
    nodes = _SETTLING_S // NODE_S + 1
    air = np.repeat([[wind_m_s], [0.0], [physics.STANDARD_DENSITY], [1.0]], nodes, axis=1)
    free = np.stack([np.ones(nodes), np.zeros(nodes)])
    means, unused = np.empty((OUTPUTS, _SETTLING_S // step_s)), np.random.default_rng(0)
    parameters, weights = physics.as_record(turbine), physics.IDEAL_GUSTS
    physics.advance(parameters, state, air, free, weights, 0, step_s, means, unused)
    return means


def true_response(winds_m_s: Iterable[float], turbine: Turbine = HEALTHY) -> "pd.DataFrame":
    """`power` (kW) in each steady `wind_speed`, and `response_time_s`.

    That is the mean delay of the power after a step of 0.2 m/s across that wind, and NaN where the
    power does not follow. Within the controller's hysteresis, both are for a rising wind.
    """
    import pandas as pd

    rows = []
    for wind in winds_m_s:
        power = _run(turbine, physics.at_rest(wind), wind, NODE_S)[POWER, -1]
        state = physics.at_rest(wind - _STEP_M_S / 2)
        before = _run(turbine, state, wind - _STEP_M_S / 2, NODE_S)[POWER, -1]
        rise = _run(turbine, state, wind + _STEP_M_S / 2, 1)[POWER] - before
        follows = rise[-1] > 1e-4 * turbine.rated_power_kw
        rows.append((wind, power, (1 - rise / rise[-1]).sum() if follows else np.nan))
    return pd.DataFrame(rows, columns=["wind_speed", "power", "response_time_s"])


@lru_cache(64)
def _steady_table(turbine: Turbine) -> Floats:
    """The outputs at each of `_WINDS`."""
    return np.stack([_run(turbine, physics.at_rest(u), u, NODE_S)[:, -1] for u in _WINDS], axis=1)


def ten_minute_means(
    turbine: Turbine, air: Floats, limits: Floats, random: np.random.Generator
) -> Floats:
    """What `physics.advance` gives for these nodes, from steady states averaged over the gusts.

    It knows no inertia, hysteresis or starting, and takes air density as IEC 61400-12-1 does.
    """
    level, spread, density, rotor_share = air
    noise = random.standard_normal((len(level), 3)).T
    wind = np.abs(level + _ROTOR_BETWEEN * spread * noise[0])
    within = spread * np.exp(0.12 * noise[1])
    gusts = (wind + np.outer(_GUSTS, _ROTOR_WITHIN * within)) * rotor_share
    gusts *= np.cbrt(density / physics.STANDARD_DENSITY)
    # The supervisor goes by the mean wind, in the middle of its dead bands.
    calm, storm = wind < turbine.cut_in_m_s - 0.3, wind > turbine.cut_out_m_s - 1.5
    always_on = replace(turbine, cut_in_m_s=1.0)
    gusts = np.clip(gusts, 2.0, turbine.cut_out_m_s - 2 * _WINDS[1])
    limits = np.where(calm | storm, 0, np.minimum(limits, turbine.power_limit))

    means = np.empty((OUTPUTS, len(level)))
    means[:] = _steady_table(always_on)[:, :1]
    means[MODE] = np.where(calm, TrueMode.CALM, TrueMode.STOPPED)
    for limit in np.unique(limits[limits > 0]):
        table, nodes = _steady_table(replace(always_on, power_limit=float(limit))), limits == limit
        for output in (POWER, physics.SPEED, physics.PITCH):
            means[output, nodes] = np.interp(gusts[:, nodes], _WINDS, table[output]).mean(axis=0)
        means[MODE, nodes] = table[MODE, np.searchsorted(_WINDS, gusts[len(_GUSTS) // 2, nodes])]
    means[WIND] = np.abs(wind + _ANEMOMETER_BETWEEN * spread * noise[2]) * turbine.anemometer_gain
    means[WIND_STD] = _ANEMOMETER_WITHIN * within * turbine.anemometer_gain
    return means
