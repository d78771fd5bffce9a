"""Wind speed normalised to standard air density, as IEC 61400-12-1 does for pitched turbines."""

import math

import numpy as np

from windash.base import Floats, InputError, Note
from windash.stats.missing import known_totals
from windash.studies.analysis import Analysis

STANDARD_DENSITY = 1.225  # kg/m³
_DRY_AIR_CONSTANT = 287.05  # J/(kg·K)
_PLAUSIBLE_DENSITY = (0.6, 1.7)  # a hot day at 5000 m; −60 °C at sea level
_AVERAGING_S = 3600


def why_no_density(analysis: Analysis) -> Note | None:
    """Why this file cannot be normalised, if it cannot. Reads no data."""
    channels = analysis.source.channels
    missing = [key for key in ("temperature", "pressure") if key not in channels]
    if "air_density" in channels or not missing:
        return None
    return Note("operation.no_density", missing=tuple(missing))


def channel_values(analysis: Analysis, key: str) -> Floats:
    """A channel on the grid, with wind speed normalised for air density if that is asked for."""
    if key == "wind_speed" and analysis.settings.normalise_density:
        return normalised_wind(analysis)
    return analysis.record[key]


def normalised_wind(analysis: Analysis) -> Floats:
    """u · (ρ / 1.225)^⅓, with ρ measured or from p / RT for dry air.

    ρ is taken by the hour, because weather channels are often logged far less often than the wind.
    """
    if reason := why_no_density(analysis):
        raise InputError(reason, "normalise_density")
    record = analysis.record
    hour = math.ceil(_AVERAGING_S / record.step_s)
    if "air_density" in analysis.source.channels:
        density = block_means(record["air_density"], hour)
    else:
        kelvin = block_means(record["temperature"], hour) + 273.15
        pascal = block_means(record["pressure"], hour) * 100
        density = pascal / (_DRY_AIR_CONSTANT * np.where(kelvin > 0, kelvin, np.nan))
    plausible = (density >= _PLAUSIBLE_DENSITY[0]) & (density <= _PLAUSIBLE_DENSITY[1])
    if not plausible.any():
        raise InputError(Note("operation.implausible_density", limits=_PLAUSIBLE_DENSITY))
    factor = np.cbrt(np.where(plausible, density, np.nan) / STANDARD_DENSITY)
    return record["wind_speed"] * np.repeat(factor, hour)[: record.length]


def block_means(values: Floats, size: int) -> Floats:
    """The mean of the measured values in each run of `size` samples."""
    sums, counts = known_totals(values, np.arange(0, len(values), size))
    return sums / np.where(counts, counts, np.nan)
