"""A site with what misleads an analysis of real turbines: seasons, wakes and poor anemometers."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from windash.base import Floats, InputError, Note
from windash.demo.weather import NODE_S, TURBULENCE_INTENSITY, Weather, simulate_weather, wander
from windash.settings import DAY_S

_YEAR_S = 365.25 * DAY_S
_SPACING_DIAMETERS = 5.0
_WAKE_WIDTH_DEG = 8.0
_WAKE_GROWTH = 0.075  # Jensen's constant on land
_USUAL_SHEAR = 0.16
# The rotor's wind against the hub's, per unit of the shear exponent. It stands for veer too, and
# is sized so that energy at equal measured wind moves by 2 to 3% from month to month.
_LOSS_BY_SHEAR = 0.15
_DRY_AIR_CONSTANT = 287.05  # J/(kg·K)


@dataclass(frozen=True)
class Site:
    """Where a turbine stands. Any site has Kaimal turbulence, and logs temperature and directions.

    Parameters
    ----------
    wind_factor : on the mean wind, whose yearly mean is otherwise 9.6 m/s.
    turbulence_intensity : at 8 m/s, outside wakes.
    seasons : the strength of the yearly and daily cycles and of the changes in shear. 0 is none.
    wakes : the bearing (°) and distance (rotor diameters) of each neighbour.
    anemometer_error : a lasting share by which the anemometer reads high.
    anemometer_drift_per_year : the share that is added to it in each year of the record.
    anemometer_wander : the standard deviation of a further share, which lasts for hours. A third
        as much lasts for a month.
    """

    wind_factor: float = 1.0
    turbulence_intensity: float = 0.10
    seasons: float = 1.0
    wakes: tuple[tuple[float, float], ...] = ()
    anemometer_error: float = 0.0
    anemometer_drift_per_year: float = 0.0
    anemometer_wander: float = 0.012

    def __post_init__(self) -> None:
        limits = {
            "wind_factor": (0.1, 3),
            "turbulence_intensity": (0, 0.5),
            "seasons": (0, 3),
            "anemometer_error": (-0.5, 0.5),
            "anemometer_drift_per_year": (-0.5, 0.5),
            "anemometer_wander": (0, 0.1),
        }
        for name, (low, high) in limits.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(Note("demo.site", name=name, low=low, high=high))

    def weather(self, nodes: int, first: datetime, weather_seed: int, seed: int) -> Weather:
        """From `first` on. Neighbours share all that comes from `weather_seed`."""

        def shared(stream: int, hours: float) -> Floats:
            return wander(nodes, [weather_seed, 2, stream], hours)

        def own(stream: int, hours: float) -> Floats:
            return wander(nodes, [seed, 3, stream], hours)

        elapsed_s = NODE_S * np.arange(nodes)
        clock_s = (first - datetime(2001, 1, 20, 14)).total_seconds() + elapsed_s
        winter, afternoon = (
            self.seasons * np.cos(2 * np.pi * clock_s / period) for period in (_YEAR_S, DAY_S)
        )
        free, deviation, _ = simulate_weather(nodes, weather_seed)
        scale = self.wind_factor * (1 + 0.1 * winter + 0.03 * afternoon)
        intensity = self.turbulence_intensity / TURBULENCE_INTENSITY * (1 + 0.15 * afternoon)
        direction = np.degrees(np.arctan2(shared(0, 30) - 0.6, shared(1, 30) - 0.4))
        direction += 4 * shared(2, 1) + 2 * own(0, 0.5)
        temperature = 12 - 8 * winter + 3 * afternoon + 3 * shared(3, 48)
        pascal = 100_500 + 700 * shared(4, 36)
        shear = _USUAL_SHEAR + 0.05 * winter - 0.06 * afternoon
        shear += 0.03 * self.seasons * (shared(5, 6) + shared(6, 20 * 24))

        wind = free * scale * (1 + 0.025 * own(1, 1))
        deficit = self._wake_deficit(wind, direction)
        error = self.anemometer_error + self.anemometer_drift_per_year * elapsed_s / _YEAR_S
        error += self.anemometer_wander * (own(2, 3) + own(3, 30 * 24) / 3)
        return Weather(
            wind * (1 - deficit),
            np.hypot(deviation * scale * intensity, 0.4 * deficit * wind),
            pascal / (_DRY_AIR_CONSTANT * (temperature + 273.15)),
            # A wake is deepest on its axis, so the rotor's mean loses less than the hub.
            rotor_share=1 - _LOSS_BY_SHEAR * (shear - _USUAL_SHEAR) + 0.1 * deficit,
            anemometer_gain=1 + error,
            temperature=temperature,
            direction=direction,
        )

    def _wake_deficit(self, wind: Floats, direction: Floats) -> Floats:
        """Jensen's wakes with a bell-shaped edge, added in squares. The neighbours always run."""
        thrust = 0.8 * (10.5 / np.maximum(wind, 10.5)) ** 3
        squares = np.zeros(len(wind))
        for bearing, diameters in self.wakes:
            off = ((direction - bearing + 180) % 360 - 180) / _WAKE_WIDTH_DEG
            squares += np.exp(-np.minimum(off**2, 50)) / (1 + 2 * _WAKE_GROWTH * diameters) ** 4
        return (1 - np.sqrt(1 - thrust)) * np.sqrt(squares)


def farm_sites(turbines: int, seed: int = 0, anemometer_spread: float = 0.015) -> list[Site]:
    """The places of a square farm, five diameters apart, each with its own anemometer error.

    The lasting errors have the standard deviation `anemometer_spread`, and their drifts a fifth of
    it a year.
    """
    columns = math.ceil(math.sqrt(turbines))
    places = [complex(*divmod(number, columns)) for number in range(turbines)]
    draws = np.random.default_rng([seed, 4]).standard_normal((turbines, 2)) * anemometer_spread
    return [
        Site(
            wakes=tuple(
                (float(np.angle(other - place, deg=True)), _SPACING_DIAMETERS * abs(other - place))
                for other in places
                if 0 < abs(other - place) < 2.1
            ),
            anemometer_error=float(error),
            anemometer_drift_per_year=float(drift / 5),
        )
        for place, (error, drift) in zip(places, draws, strict=True)
    ]
