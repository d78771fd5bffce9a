"""Columns whose names say nothing, but whose values draw a power curve. Never adopted unasked."""

from collections.abc import Mapping

import numpy as np

from windash.base import Floats
from windash.scada.columns.checks import is_counter, rank_correlation

_CLOSE = 0.7  # rank correlation


def propose(columns: Mapping[str, Floats], known: Mapping[str, Floats]) -> dict[str, str]:
    """The likely columns for power and wind speed, of which `known` may hold one by its role."""
    varied = {n: v for n, v in columns.items() if _distinct(v) >= 8 and not is_counter(v)}
    winds = {n: v for n, v in varied.items() if _could_be_wind(v)}
    winds = {"": known["wind_speed"]} if "wind_speed" in known else winds
    powers = {"": known["power"]} if "power" in known else varied
    # Power grows with the cube of the wind, and a shaft's speed at most in step with it.
    pairs = [
        (power, wind)
        for wind, speeds in winds.items()
        for power, values in powers.items()
        if _spread(values) > 1.4 * _spread(speeds) and rank_correlation(values, speeds) > _CLOSE
    ]
    if not pairs:
        return {}

    def merit(pair: tuple[str, str]) -> tuple[float, ...]:
        """Unlike a shaft's speed, the wind has no plateaus; unlike a current, power is closest."""
        power, wind = powers[pair[0]], winds[pair[1]]
        return round(_spread(power), 1), _spread(wind), rank_correlation(power, wind)

    best = zip(("power", "wind_speed"), max(pairs, key=merit), strict=True)
    return {role: name for role, name in best if name}


def _distinct(values: Floats) -> int:
    return len(np.unique(values[~np.isnan(values)]))


def _could_be_wind(values: Floats) -> bool:
    low, middle, high = np.nanquantile(values, (0.05, 0.5, 0.95))
    return bool(low >= 0 and 1 < middle < 20 and high < 40)


def _spread(values: Floats) -> float:
    """The range of most values, as a share of their middle."""
    if np.isnan(values).all():
        return np.nan
    low, high = np.nanquantile(values, (0.1, 0.9))
    return float((high - low) / max(abs(high) + abs(low), 1e-9))
