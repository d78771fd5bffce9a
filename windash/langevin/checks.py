"""Does a Langevin equation describe these samples? Four checks, each with a verdict.

A fault is reported only if it is both large enough to matter and too large to be chance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import Floats, Ints, Note
from windash.langevin.refined import FASTEST_DECAY
from windash.langevin.residuals import Forecast
from windash.stats.blocks import GROUPS, leave_one_out, standard_error
from windash.stats.estimate import t_quantile

Outcome = Literal["passed", "failed", "unknown"]
LAGS = 10
MIN_CHECKED = 500  # samples
_MOST_CHECKED = 40_000
_SURE = 3  # standard errors
_NOISE_SHARE = 0.2  # of the mean squared step
MEMORY_LIMIT = 0.15  # averaging alone leaves up to 0.11 at lag 2
_MEMORY_OF_ONE_STEP = (-0.5, 0.35)  # sensor noise gives down to −0.5, averaging up to 0.25
_KURTOSIS, _SKEWNESS = 1.0, 0.5
_HELD_SHARE = 0.05


@dataclass(frozen=True)
class Check:
    outcome: Outcome
    verdict: Note
    table: pd.DataFrame  # the numbers to plot; empty where the outcome is unknown


def unknown(reason: Note | None = None) -> Check:
    return Check("unknown", reason or Note("checks.few_samples"), pd.DataFrame())


def check_dynamics(forecast: Forecast, state: int, step_s: float) -> tuple[Check, Check, Check]:
    """The moments against lag, and the memory and normality of the residuals, of one state."""
    samples = forecast.samples
    labels = samples.labels[: max(len(samples) - LAGS - 2, 0)]
    members = np.isfinite(samples.signal[: len(labels)]) & ((labels == state) | (state == 0))
    starts = np.flatnonzero(members)
    # Whole stretches, so that each residual serves every lag.
    starts = starts[np.arange(len(starts)) // 200 % (len(starts) // _MOST_CHECKED + 1) == 0]
    later = starts + np.arange(LAGS + 1)[:, None]
    needed = np.zeros(len(samples), bool)
    needed[later] = True
    index = np.flatnonzero(needed)
    mean, variance = forecast.at(index, state)
    with np.errstate(invalid="ignore", divide="ignore"):
        residuals = (samples.signal[index + 1] - samples.signal[index] - mean) / np.sqrt(variance)
        increments = samples.signal[later[1:]] - samples.signal[starts]
    in_state = (samples.labels[later] == state) | (state == 0)
    by_lag = np.where(in_state, residuals[np.searchsorted(index, later)], np.nan)
    return (
        check_moments(increments, forecast.at(starts, state, steady=True)[0], step_s),
        check_memory(by_lag, step_s),
        check_normality(by_lag[0]),
    )


def check_moments(increments: Floats, expected: Floats, step_s: float) -> Check:
    """From increments [lag − 1, sample] and the change that the drift leads one to expect.

    Relaxation with sensor noise has ⟨Δₘ²⟩ = offset + b(1 − rᵐ), and lags 1 to 3 fix the offset.
    """
    usable = np.isfinite(increments).all(axis=0) & np.isfinite(expected)
    if usable.sum() < MIN_CHECKED:
        return unknown()
    size = np.abs(np.where(usable, increments, 0)).max(axis=0)
    usable &= size <= np.quantile(size[usable], 0.995)  # a few stops would outweigh all the rest
    increments, direction = increments[:, usable], np.sign(expected[usable])
    first, second = _means(increments * direction), _means(increments**2)
    if not second[0].all():
        return unknown(Note("checks.constant"))
    growth = second[1] - second[0]
    with np.errstate(invalid="ignore", divide="ignore"):
        decay = np.clip(np.nan_to_num((second[2] - second[1]) / growth), FASTEST_DECAY, 1)
    offsets = 1 - growth / decay / second[0]
    offset, margin = offsets[0], _SURE * standard_error(offsets)
    lags = np.arange(LAGS + 1)
    table = pd.DataFrame(
        {
            "lag_s": lags * step_s,
            "first_moment": [np.nan, *first[:, 0]],
            "second_moment": [np.nan, *second[:, 0]],
            "fitted": offset * second[0, 0]
            + growth[0] / decay[0] * np.append(0, np.cumsum(decay[0] ** lags[:-1])),
        }
    )
    if growth[0] < FASTEST_DECAY * second[0, 0]:
        return Check("failed", Note("checks.no_growth"), table)
    if offset > max(_NOISE_SHARE, margin):
        return Check("failed", Note("checks.sensor_noise", share=offset), table)
    smooth = bool(-offset > np.maximum(_NOISE_SHARE, margin))
    return Check("passed", Note("checks.steady_growth", smooth=smooth), table)


def check_memory(residuals: Floats, step_s: float) -> Check:
    """From standardised residuals [lag, sample], with lag 0 first: their autocorrelation."""
    residuals = residuals[:, np.isfinite(residuals).all(axis=0)]
    if residuals.shape[1] < MIN_CHECKED:
        return unknown()
    residuals = np.clip(residuals, -4, 4)
    residuals = residuals - residuals.mean(axis=1, keepdims=True)
    squares = _means(residuals**2)
    if squares.min() < 1e-6:
        return unknown(Note("checks.constant"))
    replicates = _means(residuals[1:] * residuals[0]) / np.sqrt(squares[1:] * squares[0])
    correlation, error = replicates[:, 0], standard_error(replicates.T)
    lag_s = np.arange(1, len(residuals)) * step_s
    table = pd.DataFrame({"lag_s": lag_s, "correlation": correlation, "standard_error": error})
    table["margin"] = t_quantile(np.array(GROUPS - 1.0)) * error
    notable = np.abs(correlation) > np.maximum(MEMORY_LIMIT, _SURE * error)
    faulty = notable.copy()
    faulty[0] &= not _MEMORY_OF_ONE_STEP[0] <= correlation[0] <= _MEMORY_OF_ONE_STEP[1]
    if faulty.any():
        strongest = correlation[faulty][np.abs(correlation[faulty]).argmax()]
        verdict = Note("checks.memory", lasts_s=lag_s[faulty][-1], correlation=strongest)
        return Check("failed", verdict, table)
    if notable[0]:
        return Check("passed", Note("checks.one_step", correlation=correlation[0]), table)
    return Check("passed", Note("checks.no_memory"), table)


def check_normality(residuals: Floats) -> Check:
    """The density of the standardised residuals, their kurtosis and their skewness."""
    residuals = residuals[np.isfinite(residuals)]
    if len(residuals) < MIN_CHECKED:
        return unknown()
    if residuals.std() < 1e-3:
        return unknown(Note("checks.constant"))
    z = (residuals - residuals.mean()) / residuals.std()
    counts, edges = np.histogram(z, np.arange(-8.125, 8.2, 0.25))
    centres = edges[:-1] + 0.125
    table = pd.DataFrame(
        {
            "residual": centres,
            "density": counts / (0.25 * len(z)),
            "normal": np.exp(-0.5 * centres**2) / np.sqrt(2 * np.pi),
        }
    )
    skewness, kurtosis = np.mean(z**2 * z), np.mean((z**2) ** 2) - 3
    if kurtosis > _KURTOSIS:  # at MIN_CHECKED samples the limits are over 4 standard errors
        verdict = Note("checks.heavy_tails", kurtosis=kurtosis, beyond=np.mean(np.abs(z) > 4))
        return Check("failed", verdict, table)
    if kurtosis < -_KURTOSIS or abs(skewness) > _SKEWNESS:
        return Check("failed", Note("checks.lopsided", skewness=skewness, kurtosis=kurtosis), table)
    return Check("passed", Note("checks.normal"), table)


def held_shares(values: Floats, labels: Ints, states: int) -> Floats:
    """[state, (held, interpolated)]: samples that repeat the last, or continue a straight line.

    What rounding alone would give is taken off: the rate of the next larger differences.
    """
    starts = np.arange(0, max(len(values) - 2, 0), len(values) // 500_000 | 1)
    starts = starts[np.isfinite(values[starts] + values[starts + 1] + values[starts + 2])]
    steps = values[starts + 1] - values[starts]
    bends = np.abs(values[starts + 2] - values[starts + 1] - steps)
    steps = np.abs(steps)
    moves = steps[steps > 1e-12 * np.abs(values[starts]).max(initial=0)]
    quantum, usual = (moves.min(), np.median(moves)) if len(moves) else (1.0, 1.0)
    straight = max(1.5 * quantum, 1e-3 * usual)

    def excess(sizes: Floats, limit: float) -> Floats:
        return (sizes <= limit) - 0.5 * ((sizes > limit) & (sizes <= 3 * limit))

    marks = excess(steps, quantum / 2), excess(bends, straight) * (steps > 3 * straight)
    sums = np.array([np.bincount(labels[starts], of, states + 1) for of in (None, *marks)])
    sums[:, 0] = sums.sum(axis=1)
    return (np.maximum(sums[1:], 0) / np.where(sums[0] >= MIN_CHECKED, sums[0], np.nan)).T


def check_held(analysed: Mapping[str, Floats], logged: Mapping[str, Floats]) -> Check:
    """From `held_shares` of one state by channel name: on the grid, and in a faster file."""
    table = pd.DataFrame(
        [
            (name, where, kind, share)
            for where, shares in (("analysed", analysed), ("logged", logged))
            for name, pair in shares.items()
            for kind, share in zip(("held", "interpolated"), pair, strict=True)
            if np.isfinite(share)
        ],
        columns=["channel", "samples", "kind", "share"],
    )
    if not (table["samples"] == "analysed").any():
        return unknown()
    for row in table.sort_values(["samples", "share"], ascending=[True, False]).itertuples():
        if row.share > _HELD_SHARE:
            facts = {name: getattr(row, name) for name in table}
            outcome: Outcome = "failed" if row.samples == "analysed" else "passed"
            return Check(outcome, Note("checks.held", **facts), table)
    return Check("passed", Note("checks.not_held"), table)


def _means(values: Floats) -> Floats:
    """From [row, sample] to [row, replicate], leaving out one stretch of time after another."""
    starts = np.linspace(0, values.shape[1], GROUPS, endpoint=False).astype(np.int64)
    sizes = np.diff(starts, append=values.shape[1])[None].astype(np.float64)
    return leave_one_out(np.add.reduceat(values, starts, axis=1)) / leave_one_out(sizes)
