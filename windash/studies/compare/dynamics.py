"""Stable points, relaxation times and diffusion of both periods, at equal wind speed and state.

Each block of days gets a Langevin estimate of its own, and the blocks' scatter gives the errors.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.langevin import estimate
from windash.langevin.grid import Axis, round_nodes, thinned
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother
from windash.settings import Settings
from windash.stats.blocks import FEWEST_BLOCKS, LONGEST_BLOCK_DAYS
from windash.stats.estimate import LARGEST_RELATIVE_ERROR
from windash.studies.compare.contrast import contrast
from windash.studies.compare.differences import Difference, point_row
from windash.studies.compare.levels import Bends
from windash.studies.compare.running import Running
from windash.studies.series import default_bandwidth

# By quantity: its column among the fixed points, its unit, and the ratio that matters.
QUANTITIES = {
    "stable_point": ("signal", "kW", 1.03),
    "relaxation_time": ("relaxation_time_s", "s", 1.3),
    "diffusion": ("diffusion", "kW²/s", 1.5),
}
WIND_NODES = np.arange(3.0, 31.0)
_MOST_BLOCKS = 10
_GROUPS = 8  # within a block, whose own errors only sort out the useless points
# Blocks differ by their weather far more than by chance, so a long one need not be used whole.
_MOST_SAMPLES_A_BLOCK = 40_000
_RUN_S = 6300  # no divisor of a day, so that the runs that are kept see all its hours


def common_smoother(periods: Sequence[Running], settings: Settings) -> Smoother:
    """One kernel and one grid for both periods, with a node at every whole wind speed."""
    powers = np.concatenate([thinned(period.power.ravel()) for period in periods])
    bandwidth = settings.bandwidth("power") or default_bandwidth("power", powers)
    nodes = round_nodes(powers, bandwidth, name="'Power'")
    wind = Axis(WIND_NODES, settings.bandwidth("wind_speed") or 1.0)
    return Smoother(Axis(nodes, bandwidth), wind, settings.kernel)


def compare_dynamics(
    periods: Sequence[Running],
    states: int,
    smoother: Smoother,
    window_s: float,
    weather: tuple[float, float],
    bends: Bends,
) -> tuple[list[Difference], list[tuple]]:
    """For each quantity and state the mean ratio over wind speeds, and each wind speed's own."""
    # Estimates from little data are a little biased, so both periods get blocks of like length.
    days = [len(period.running_days) for period in periods]
    length = min(max(min(days) / FEWEST_BLOCKS, 1), LONGEST_BLOCK_DAYS)
    blocks = [
        period.blocks(min(round(count / length), _MOST_BLOCKS))
        for period, count in zip(periods, days, strict=True)
    ]
    rows = pd.concat(
        _estimates(period, slice(first, end), states, smoother, window_s).assign(
            period=side, block=numbers[first]
        )
        for side, (period, (numbers, _)) in enumerate(zip(periods, blocks, strict=True))
        for first, end in pairwise(np.flatnonzero(np.diff(numbers, prepend=-1, append=-1)))
    )
    block_days = blocks[0][1], blocks[1][1]

    differences, points = [], []
    for (quantity, state), own in rows.groupby(["quantity", "state"]):
        _, unit, ratio = QUANTITIES[quantity]
        least_error, excused = weather if quantity == "stable_point" else (0.0, 0.0)
        for wind, at_wind in own.groupby("cell"):
            if found := contrast(at_wind, block_days):
                levels = found.reference, found.test
                points.append(point_row(quantity, state, wind, *levels, found.estimate))
        tested = own if quantity == "stable_point" else own[bends.clear_of(own["cell"])]
        if (state or not states) and (found := contrast(tested, block_days, least_error)):
            matters = math.log(ratio) + excused
            differences.append(Difference.of_logs(quantity, unit, found, matters, state))
    return differences, points


def _estimates(
    period: Running, records: slice, states: int, smoother: Smoother, window_s: float
) -> pd.DataFrame:
    """For each quantity, the rows that `contrast` needs, from these records."""
    power, wind = period.power[records].ravel(), period.wind[records].ravel()
    labels = period.labels[records].ravel()
    mean_wind = centred_mean(wind, window_s / period.step_s)
    if (every := math.ceil(len(power) / _MOST_SAMPLES_A_BLOCK - 0.5)) > 1:
        run = math.ceil(_RUN_S / period.step_s)
        kept = (np.arange(0, len(power), every * run)[:, None] + np.arange(run)).ravel()
        kept = kept[kept < len(power)]
        power, wind, mean_wind, labels = power[kept], wind[kept], mean_wind[kept], labels[kept]
        power[::run] = np.nan
    points = estimate(
        power,
        mean_wind,
        period.step_s,
        labels,
        bandwidth=smoother.signal.bandwidth,
        condition_bandwidth=smoother.condition.bandwidth,
        signal_nodes=smoother.signal.nodes,
        condition_nodes=WIND_NODES,
        driver=wind,
        states=states,
        kernel=smoother.kernel,
        block_s=len(power) * period.step_s / _GROUPS,
    ).fixed_points
    points = points[points["stable"] & points["significant"]].sort_values("samples")
    points = points.drop_duplicates(["state", "condition"], keep="last")
    found = {name: column.to_numpy() for name, column in points.items()}
    turbulence = _turbulence(np.where(np.isfinite(power), wind, np.nan), mean_wind)
    at_points = turbulence[np.searchsorted(WIND_NODES, found["condition"])]
    # A signal that settles within about a step gives erratic rates.
    resolved = found["relaxation_time_s"] > period.step_s
    tables = []
    for quantity, (name, _, _) in QUANTITIES.items():
        covariate = at_points if quantity == "diffusion" else np.zeros(len(points))
        usable = found[f"{name}_se"] < LARGEST_RELATIVE_ERROR * found[name]
        usable &= (resolved | (quantity == "stable_point")) & np.isfinite(covariate)
        tables.append(
            {
                "quantity": np.full(usable.sum(), quantity, object),
                "state": found["state"][usable],
                "cell": found["condition"][usable],
                "value": np.log(found[name][usable]),
                "weight": found["samples"][usable],
                "covariate": covariate[usable],
            }
        )
    return pd.DataFrame({name: np.concatenate([of[name] for of in tables]) for name in tables[0]})


def _turbulence(wind: Floats, mean_wind: Floats) -> Floats:
    """The log of the wind's mean squared step at each node; NaN where the wind never was."""
    steps, column = np.diff(wind) ** 2, np.round(mean_wind[:-1] - WIND_NODES[0])
    usable = np.isfinite(steps) & (column >= 0) & (column < len(WIND_NODES))
    columns = column[usable].astype(int)
    sums, counts = (np.bincount(columns, w, len(WIND_NODES)) for w in (steps[usable], None))
    return np.log(sums / np.where(counts > 0, counts, np.nan) + 1e-6)
