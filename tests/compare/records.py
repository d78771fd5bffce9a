"""Records whose truth is known, and which owe nothing to the demo's physics."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windash.scada import ReadOptions
from windash.settings import Settings
from windash.studies.loading import open_analysis


def analyse(table, **settings):
    return open_analysis(table, Settings.of(**settings), ReadOptions())


def wander(rng, length, memory):
    """A stationary autoregression of unit variance that forgets in `memory` steps."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=length), zi=[rng.normal()])[
        0
    ]


def curve_kw(wind):
    return np.minimum(1.7 * wind**3, 3000)


def toy_record(
    days,
    seed,
    *,
    start="2024-01-01",
    step_s=60,
    mean_wind=8.0,
    gustiness=0.08,
    factor=1.0,
    relaxation_s=1.0,
    noise_kw=10.0,
):
    """Power is `factor` times a curve of the wind, plus noise that relaxes in `relaxation_s`."""
    rng, length = np.random.default_rng(seed), days * 86_400 // step_s
    level = mean_wind * np.exp(0.3 * wander(rng, length, 20_000 / step_s))
    level = pd.Series(level).rolling(3600 // step_s, min_periods=1).mean().to_numpy()
    wind = level * (1 + gustiness * wander(rng, length, 60 / step_s))
    noise = noise_kw * wander(rng, length, relaxation_s / step_s)
    times = pd.date_range(start, periods=length, freq=f"{step_s}s")
    return pd.DataFrame(
        {"time": times, "power": factor * curve_kw(wind) + noise, "wind_speed": wind}
    )


def row_of(comparison, quantity):
    """The clearest difference in this quantity."""
    table = comparison.differences
    return table[table["quantity"] == quantity].sort_values("p_value").iloc[0]


def text_of(comparison):
    return " ".join(map(str, comparison.findings))


def toy_farm(days, seed=0, turbines="ABCD", season_kelvin=10):
    """Ten-minute records. Below rated power, warm air costs 0.8% a kelvin: twice its density.

    The turbines share their weather. Each has a wake in a sector of its own, and days of its own.
    """
    rng, length = np.random.default_rng(seed), days * 144
    times = pd.date_range("2024-01-01", periods=length, freq="10min")
    season = -season_kelvin * np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365)
    celsius = 10 + season + 3 * wander(rng, length, 400)
    free = 7.5 * np.exp(0.3 * wander(rng, length, 50))
    direction = (240 + 90 * wander(rng, length, 150)) % 360
    air = 1 - 0.008 * (celsius - 10) + 0.015 * wander(rng, length, 300)
    tables = []
    for number, name in enumerate(turbines):
        waked = np.abs(direction - 150 - 40 * number) < 15
        wind = free * (1 - 0.1 * waked) * (1 + 0.03 * rng.normal(size=length))
        own = 1 + 0.01 * wander(rng, length, 150) + 0.03 * rng.normal(size=length)
        power = curve_kw(wind * np.cbrt(air * own)) + rng.normal(0, 2, length)
        columns = {"power": power, "wind_speed": wind, "temperature": celsius}
        tables.append(
            pd.DataFrame({"time": times, "turbine": name, **columns, "wind_direction": direction})
        )
    return pd.concat(tables, ignore_index=True)


def altered(farm, turbine, since, **factors):
    """With one turbine's columns scaled from a day on."""
    rows = (farm["turbine"] == turbine) & (farm["time"] >= since)
    return farm.assign(**{name: farm[name] * np.where(rows, by, 1) for name, by in factors.items()})
