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
