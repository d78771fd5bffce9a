"""The power curve in steady wind.

An anemometer's reading is a noisy measure of the rotor's wind, while power is measured well. So the
samples are binned by power, and the wind is averaged in each bin. Binning by wind would flatten the
curve, and ten-minute means would round it.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.operation.modes import NORMAL_MODES
from windash.operation.wind_bins import BIN_M_S
from windash.scada.physics import high_level
from windash.scada.record import is_coarser
from windash.settings import RECORD_FIELDS
from windash.stats.blocks import (
    GROUPS,
    MIN_GROUPS,
    degrees_of_freedom,
    jackknife,
    leave_one_out,
    standard_error,
)
from windash.stats.estimate import Estimate, t_quantile
from windash.studies.analysis import Analysis, stage
from windash.studies.controller.groups import group_numbers
from windash.studies.operation import operation, power_and_wind, sample_modes, set_points

MEAN_S = 30  # long beside a rotor's response, and short beside the large gusts
SLOWEST_STEP_S = 60
COLUMNS = ["wind_speed", "power", "power_low", "power_high"]
_POWER_BINS = 40  # from zero to rated power
_FEWEST_MEANS = 6
_SMOOTHING = 0.15  # of the power, to either side
_BLOCK_S = 3 * 3600  # an anemometer's errors last for hours
_BELOW_THE_KNEE = (0.7, 0.9)  # of rated power. Above, a mean mixes in time at rated power
_LEAST_WIND_ERROR = 0.004  # the method's own, as a share of the wind


@dataclass(frozen=True)
class SteadyCurve:
    """`table` has `COLUMNS`, at multiples of 0.5 m/s; `refusal` says why it is empty, if it is.

    `rated_wind` is where the curve's upper part, continued, meets rated power. Slow data give that
    too, though their means round the curve and so raise it.
    """

    table: pd.DataFrame
    rated_wind: Estimate = field(default_factory=Estimate)
    refusal: Note | None = None


@stage("Finding the curve in steady wind", uses=(*RECORD_FIELDS, "normalise_density"))
def steady_curve(analysis: Analysis) -> SteadyCurve:
    """Data that cannot show it get no rows, and no error."""
    empty = pd.DataFrame(columns=COLUMNS, dtype=float)
    try:
        power, wind, span_s = _normal_means(analysis)
    except InputError as error:
        return SteadyCurve(empty, refusal=Note("controller.no_curve", cause=error.cause))
    rated_kw = set_points(analysis).rated_power_kw
    winds, powers, counts = _by_power(power, wind, rated_kw, math.ceil(_BLOCK_S / span_s))
    if counts.shape[1] < 3 or not winds[0, -1] > winds[0, 0] + BIN_M_S:
        return SteadyCurve(empty, refusal=Note("controller.few_means"))

    rated_winds, rated_wind = _rated_winds(winds, powers, rated_kw), Estimate()
    if np.isfinite(rated_winds).all():
        found = jackknife(rated_winds, counts[:, -3:].sum(axis=1))
        least = _LEAST_WIND_ERROR * found.value
        rated_wind = Estimate(found.value, found.error, found.degrees_of_freedom, least)
        strongest = max(high_level(wind), rated_winds.max())
        winds = np.column_stack([winds, rated_winds, np.full(len(winds), strongest)])
        powers = np.pad(powers, ((0, 0), (0, 2)), constant_values=rated_kw)
        counts = np.pad(counts, ((0, 0), (0, 2)), mode="edge")
    if is_coarser(span_s, SLOWEST_STEP_S):
        too_slow = Note("controller.curve_too_slow", step_s=span_s, most_s=SLOWEST_STEP_S)
        return SteadyCurve(empty, rated_wind, too_slow)
    return SteadyCurve(_at_round_winds(winds, powers, counts), rated_wind)


def _normal_means(analysis: Analysis) -> tuple[Floats, Floats, float]:
    """Power and wind over about `MEAN_S`, NaN outside normal running; and that span."""
    power, wind = power_and_wind(analysis)
    normal = np.isin(sample_modes(analysis), NORMAL_MODES, kind="table") & np.isfinite(wind)
    if (found := operation(analysis)).fault:
        raise InputError(found.fault)
    normal &= found.periods.to_samples(found.records["normal"].to_numpy())
    size = max(round(MEAN_S / analysis.record.step_s), 1)
    starts = np.arange(0, len(power), size)
    counts = np.add.reduceat(normal, starts, dtype=np.int32)
    counts = np.where(counts >= 0.6 * size, counts, np.nan)
    power, wind = (
        np.add.reduceat(np.where(normal, of, 0), starts) / counts for of in (power, wind)
    )
    return power, wind, size * analysis.record.step_s


def _by_power(
    power: Floats, wind: Floats, rated_kw: float, block: int
) -> tuple[Floats, Floats, Floats]:
    """Mean wind and power as [replicate, bin], and the counts as [group, bin]."""
    top_kw = rated_kw * _BELOW_THE_KNEE[1] if rated_kw > 0 else high_level(power)
    kept = np.flatnonzero((power > 0) & (power < top_kw))
    bins = (power[kept] * (_POWER_BINS / np.fmax(rated_kw, top_kw))).astype(int)
    cells = group_numbers(len(kept), block) * _POWER_BINS + bins
    terms = (None, wind[kept], power[kept])
    flat = np.stack([np.bincount(cells, term, GROUPS * _POWER_BINS) for term in terms])
    sums = flat.reshape(3, GROUPS, _POWER_BINS).astype(float)
    filled = (sums[0].sum(axis=0) >= _FEWEST_MEANS) & ((sums[0] > 0).sum(axis=0) >= MIN_GROUPS)
    sums = sums[:, sums[0].any(axis=1)][:, :, filled]
    counts, winds, powers = leave_one_out(sums)
    winds = _smoothed(winds / counts, powers[0] / counts[0], counts[0])
    return np.maximum.accumulate(winds, axis=1), powers / counts, sums[0]


def _smoothed(winds: Floats, powers: Floats, counts: Floats) -> Floats:
    """At each bin, a power law through the bins around it. High bins are narrow, and so noisy."""
    smoothed, logs = winds.copy(), np.log(np.maximum(winds, 0.01))
    for index, power in enumerate(powers):
        apart = np.log(powers / power)
        weights = counts * np.maximum(1 - (apart / _SMOOTHING) ** 2, 0)
        if np.count_nonzero(weights) >= 3:
            smoothed[:, index] = np.exp(np.polyfit(apart, logs.T, 1, w=np.sqrt(weights))[1])
    return smoothed


def _rated_winds(winds: Floats, powers: Floats, rated_kw: float) -> Floats:
    """A power law through the bins below the knee, for each replicate."""
    upper = powers[0] >= _BELOW_THE_KNEE[0] * rated_kw
    if upper.sum() < 4:
        return np.full(len(winds), np.nan)
    shares = np.log(powers[0, upper] / rated_kw)
    return np.maximum(np.exp(np.polyfit(shares, np.log(winds[:, upper]).T, 1)[1]), winds[:, -1])


def _at_round_winds(winds: Floats, powers: Floats, counts: Floats) -> pd.DataFrame:
    nodes = BIN_M_S * np.arange(np.ceil(winds[0, 0] / BIN_M_S), winds[0, -1] // BIN_M_S + 1)
    curves = np.array([np.interp(nodes, *pair) for pair in zip(winds, powers, strict=True)])
    degrees = degrees_of_freedom(counts[:, np.searchsorted(winds[0], nodes)])
    shifted = np.interp(nodes * (1 - 2 * _LEAST_WIND_ERROR), winds[0], powers[0])
    margin = np.hypot(t_quantile(np.fmax(degrees, 1)) * standard_error(curves), curves[0] - shifted)
    low, high = np.maximum(curves[0] - margin, 0), curves[0] + margin
    return pd.DataFrame(dict(zip(COLUMNS, (nodes, curves[0], low, high), strict=True)))
