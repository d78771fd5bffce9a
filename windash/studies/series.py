"""The signal, its condition and its states, as every Langevin study takes them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats, InputError, Note
from windash.langevin.field import MIN_SAMPLES
from windash.langevin.grid import (
    MAX_GRID,
    MAX_NODES,
    NO_AXIS,
    Axis,
    robust_range,
    round_nodes,
    round_step,
)
from windash.langevin.kernels import Kernel
from windash.langevin.samples import Samples
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother
from windash.scada.physics import high_level
from windash.scada.record import Channel
from windash.settings import NO_CONDITION
from windash.studies.analysis import Analysis
from windash.studies.density import channel_values
from windash.studies.states.study import states

# Signal and condition of the curves that the papers study.
PRESETS = {
    "Power curve": ("power", "wind_speed"),
    "Torque curve": ("torque", "generator_speed"),
    "Rotor speed alone": ("rotor_speed", NO_CONDITION),
}
SLOWEST_STEP_S = 60
# Single steps are binned by, and simulated from, a wind that still has its gusts.
GUST_WINDOW_S = 60.0
_COARSE_STEP_S = 20
_WIND_BANDWIDTH = 1.0  # m/s, as in Wiedemann et al.
_WIND_SPACING = 0.25
_ROUND_BANDWIDTHS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10)
# These follow the wind within a minute or two. Others, such as temperatures, may take hours.
_FAST_ROLES = (
    "power",
    "current",
    "rotor_speed",
    "generator_speed",
    "torque",
    "pitch",
    "wind_speed",
)


@dataclass(frozen=True)
class Series:
    """Raw rows on the record's grid, so never a stage's result."""

    signal: Channel
    condition: Channel | None
    signal_values: Floats
    condition_values: Floats | None
    driver: Floats | None  # the wind before its window, where that is the condition
    labels: NDArray[np.int8]  # 0 for no state
    state_count: int
    step_s: float
    bandwidths: dict[str, float]  # by channel key: the user's, or else the default
    window_s: float  # over which the condition was averaged; 0 if it was not
    notes: tuple[str, ...]

    @property
    def samples(self) -> Samples:
        return Samples.of(
            self.signal_values, self.condition_values, self.labels, self.state_count, self.driver
        )

    def smoother(self, kernel: Kernel, bandwidths: dict[str, float] | None = None) -> Smoother:
        """The kernel on round nodes that cover the data."""
        bandwidths = bandwidths or self.bandwidths
        condition = NO_AXIS
        if self.condition and self.condition_values is not None:
            condition = _axis(self.condition, self.condition_values, bandwidths, MAX_NODES // 2)
        most = min(MAX_NODES, MAX_GRID // len(condition.nodes))
        return Smoother(_axis(self.signal, self.signal_values, bandwidths, most), condition, kernel)


def series(
    analysis: Analysis, smooth_wind: bool | None = None, longest_window_s: float = math.inf
) -> Series:
    """Depends on `SERIES_FIELDS`, on the bandwidths and, by default, on the estimator.

    Wind speed as the condition is averaged over the wind window if `smooth_wind`, which by
    default holds for `refined` alone. The window is cut to `longest_window_s`.
    """
    settings, record = analysis.settings, analysis.record
    signal, condition = channels_of(analysis)
    chosen = [signal, condition] if condition else [signal]
    values = {channel.key: channel_values(analysis, channel.key) for channel in chosen}
    for channel in chosen:
        if not any(np.isfinite(part).any() for part in np.array_split(values[channel.key], 50)):
            raise InputError(Note("series.no_values", channel=channel.label))
    by_user = {analysis.source.key_of(name): value for name, value in settings.bandwidths}
    bandwidths = {key: by_user.get(key) or default_bandwidth(key, values[key]) for key in values}

    notes, window_s = [], 0.0
    if settings.normalise_density and "wind_speed" in values:
        notes.append(Note("series.normalised"))
    smooth_wind = settings.estimator == "refined" if smooth_wind is None else smooth_wind
    on_wind = condition is not None and condition.key == "wind_speed"
    driver = values["wind_speed"] if on_wind else None
    asked_s = min(settings.wind_window_s, longest_window_s)
    if smooth_wind and driver is not None and asked_s > record.step_s:
        values["wind_speed"], window_s = _mean_wind(driver, asked_s, record.step_s)
    if window_s:
        notes.append(Note("series.wind_window", window_s=window_s))
    if record.step_s > _COARSE_STEP_S and signal.key in _FAST_ROLES:
        notes.append(Note("series.coarse_step", step_s=record.step_s))
    notes += [Note("series.angle", channel=of.label) for of in chosen if of.is_angle]
    found = states(analysis)
    return Series(
        signal,
        condition,
        values[signal.key],
        values[condition.key] if condition else None,
        driver,
        found.sample_labels(record),
        found.count,
        record.step_s,
        bandwidths,
        window_s,
        tuple(notes),
    )


def _mean_wind(wind: Floats, window_s: float, step_s: float) -> tuple[Floats, float]:
    """And its window. That is shorter for data in bursts, most of which a long one would drop."""
    mean = centred_mean(wind, window_s / step_s)
    kept = np.count_nonzero(np.isfinite(mean))
    may_lack = window_s > GUST_WINDOW_S and 2 * kept < len(wind)
    if may_lack and 2 * kept < np.count_nonzero(np.isfinite(wind)):
        return _mean_wind(wind, GUST_WINDOW_S, step_s)
    if not kept:
        raise InputError(Note("series.sparse_wind", window_s=window_s), "step")
    return mean, window_s * (window_s > step_s)


def channels_of(analysis: Analysis) -> tuple[Channel, Channel | None]:
    """The signal and the condition, if any. Reads no data.

    Where generator speed is asked for and absent, rotor speed stands in as torque's condition.
    """
    source, settings = analysis.source, analysis.settings
    signal = source.channels[source.key_of(settings.signal)]
    if settings.condition == NO_CONDITION:
        return signal, None
    name = settings.condition
    if (signal.key, name) == PRESETS["Torque curve"] and name not in source.channels:
        name = "rotor_speed"
    condition = source.channels[source.key_of(name)]
    if condition == signal:
        raise InputError(Note("series.same_channel"), "condition")
    return signal, condition


def default_bandwidth(key: str, values: Floats) -> float:
    """1 m/s for wind; else a thirtieth of rated power, or of the channel's range, rounded."""
    if key == "wind_speed":
        return _WIND_BANDWIDTH
    low, high = robust_range(values)
    extent = high_level(values) if key == "power" else 0
    if extent < (high - low) / 4:  # also a turbine that hardly ever ran
        extent = high - low
    return round_step((extent or abs(high) or 30) / 30, _ROUND_BANDWIDTHS)


def too_slow(analysis: Analysis) -> Note | None:
    """Why the samples cannot show the signal's dynamics, if they cannot. Reads no data."""
    file_step_s = analysis.source.step_s
    step_s = max(analysis.settings.step_s or 0, file_step_s)
    if step_s <= SLOWEST_STEP_S or channels_of(analysis)[0].key not in _FAST_ROLES:
        return None
    return Note("series.too_slow", step_s=step_s, file_is_faster=file_step_s <= SLOWEST_STEP_S)


def power_too_slow(analysis: Analysis) -> Note | None:
    """The same for power on wind speed, whichever signal is chosen."""
    return too_slow(analysis.using(signal="power", condition="wind_speed"))


def state_names(numbers: NDArray[np.integer]) -> NDArray[np.str_]:
    """`all` for 0, else the number as text: the `state` column of every table."""
    return np.array(["all", *map(str, range(1, int(numbers.max(initial=0)) + 1))])[numbers]


def named(table: pd.DataFrame, signal: Channel, condition: Channel | None) -> pd.DataFrame:
    """`keyed`, and with states as text."""
    states = {name: state_names(table[name].to_numpy()) for name in table if "state" in name}
    return keyed(table.assign(**states), signal, condition)


def keyed(table: pd.DataFrame, signal: Channel, condition: Channel | None) -> pd.DataFrame:
    """With channel keys in place of `signal` and `condition`. A clash of names is refused."""
    if condition is None:
        table = table.drop(columns=[name for name in table if name.startswith("condition")])
    keys = {"signal": signal.key, "condition": condition.key if condition else ""}
    names = {}
    for name in table:
        role = name.partition("_")[0]
        if role in keys:
            names[name] = keys[role] + name.removeprefix(role)
    table = table.rename(columns=names)
    if table.columns.has_duplicates:
        taken = table.columns[table.columns.duplicated()][0]
        raise InputError(Note("series.name_taken", name=str(taken)))
    return table


def _axis(channel: Channel, values: Floats, bandwidths: dict[str, float], most: int) -> Axis:
    bandwidth, spacing = bandwidths[channel.key], None
    if channel.key == "wind_speed":  # every half m/s is a node, as in the binned curve
        spacing = _WIND_SPACING / 2 ** max(0, math.ceil(math.log2(_WIND_SPACING / bandwidth)))
    name, outliers = f"'{channel.label}'", MIN_SAMPLES // 5
    nodes = round_nodes(values, bandwidth, spacing, name=name, outliers=outliers, most=most)
    return Axis(nodes, bandwidth)
