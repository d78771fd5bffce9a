"""The slow part of the wind, which neighbouring turbines share."""

import math
from dataclasses import dataclass

import numpy as np

from windash.base import Floats
from windash.compiled import kernel

NODE_S = 600
WEIBULL_SCALE_M_S = 10.8  # a good offshore site
WEIBULL_SHAPE = 2.6
TURBULENCE_INTENSITY = 0.075
DENSITY_SPREAD = 0.012  # about 3 K and 7 hPa from day to day


@dataclass(frozen=True)
class Weather:
    """At one turbine, every `NODE_S`. Only a `Site` has the last four."""

    wind: Floats  # m/s, at the hub
    deviation: Floats  # m/s, of its turbulence
    air_density: Floats
    rotor_share: Floats | None = None  # of the hub's wind
    anemometer_gain: Floats | None = None
    temperature: Floats | None = None  # °C
    direction: Floats | None = None  # °

    @property
    def air(self) -> Floats:
        """The rows that drive the rotor."""
        share = np.ones(len(self.wind)) if self.rotor_share is None else self.rotor_share
        return np.stack([self.wind, self.deviation, self.air_density, share])


def wander(nodes: int, seed: list[int], hours: float) -> Floats:
    """A series of unit variance that forgets its past over this time."""
    kicks = np.random.default_rng(seed).standard_normal(nodes)
    return _relax(kicks, math.exp(-NODE_S / (3600 * hours)))


def simulate_weather(nodes: int, seed: int) -> Floats:
    """Rows of mean wind (m/s), its turbulent deviation (m/s) and air density, every `NODE_S`."""

    def slow(stream: int, hours: float) -> Floats:
        return wander(nodes, [seed, 0, stream], hours)

    # Half the squared length of a standard normal vector is exponential, and its root Weibull.
    east, north = (0.96 * slow(axis, 30) + 0.28 * slow(axis + 2, 4) for axis in (0, 1))
    wind = WEIBULL_SCALE_M_S * ((east**2 + north**2) / 2) ** (1 / WEIBULL_SHAPE)
    deviation = TURBULENCE_INTENSITY * (0.8 * wind + 1.6) * np.exp(0.2 * slow(4, 8))
    density = 1.225 * (1 + DENSITY_SPREAD * slow(5, 36))
    return np.stack([wind, deviation, density])


@kernel()
def _relax(kicks: Floats, keep: float) -> Floats:
    """A stationary first-order autoregression of unit variance."""
    series = kicks.copy()
    for index in range(1, len(series)):
        series[index] = keep * series[index - 1] + math.sqrt(1 - keep * keep) * kicks[index]
    return series
