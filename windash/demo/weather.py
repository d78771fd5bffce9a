"""The slow part of the wind, which neighbouring turbines share."""

import math

import numpy as np

from windash.base import Floats
from windash.compiled import kernel

NODE_S = 600
WEIBULL_SCALE_M_S = 10.8  # a good offshore site
WEIBULL_SHAPE = 2.6
TURBULENCE_INTENSITY = 0.075
DENSITY_SPREAD = 0.012  # about 3 K and 7 hPa from day to day; there are no seasons


def simulate_weather(nodes: int, seed: int) -> Floats:
    """Rows of mean wind (m/s), its turbulent deviation (m/s) and air density, every `NODE_S`."""

    def wander(stream: int, hours: float) -> Floats:
        kicks = np.random.default_rng([seed, 0, stream]).standard_normal(nodes)
        return _relax(kicks, math.exp(-NODE_S / (3600 * hours)))

    # Half the squared length of a standard normal vector is exponential, and its root Weibull.
    east, north = (0.96 * wander(axis, 30) + 0.28 * wander(axis + 2, 4) for axis in (0, 1))
    wind = WEIBULL_SCALE_M_S * ((east**2 + north**2) / 2) ** (1 / WEIBULL_SHAPE)
    deviation = TURBULENCE_INTENSITY * (0.8 * wind + 1.6) * np.exp(0.2 * wander(4, 8))
    density = 1.225 * (1 + DENSITY_SPREAD * wander(5, 36))
    return np.stack([wind, deviation, density])


@kernel()
def _relax(kicks: Floats, keep: float) -> Floats:
    """A stationary first-order autoregression of unit variance."""
    series = kicks.copy()
    for index in range(1, len(series)):
        series[index] = keep * series[index - 1] + math.sqrt(1 - keep * keep) * kicks[index]
    return series
