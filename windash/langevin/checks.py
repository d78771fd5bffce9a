"""Does a Langevin equation describe these samples? Four checks, each with a plain verdict.

A fault is reported only if it is both large enough to matter and too large to be chance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import Floats, Ints
from windash.langevin.refined import FASTEST_DECAY
from windash.langevin.residuals import Forecast
from windash.stats.blocks import GROUPS, leave_one_out, standard_error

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
    verdict: str
    table: pd.DataFrame  # the numbers to plot; empty where the outcome is unknown


def unknown(reason: str = "Too few samples to tell.") -> Check:
    return Check("unknown", reason, pd.DataFrame())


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
        return unknown("The signal hardly ever changes, so there is nothing to check.")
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
        return Check(
            "failed",
            "The changes hardly grow with the lag: the sampling is too slow for this signal, or "
            "sensor noise drowns it.",
            table,
        )
    if offset > max(_NOISE_SHARE, margin):
        verdict = f"About {offset:.0%} of the variance of one step is sensor noise or fast jitter."
        return Check("failed", verdict, table)
    verdict = (
        "The changes grow steadily with the lag: no sign of much sensor noise or slow sampling."
    )
    if -offset > np.maximum(_NOISE_SHARE, margin):
        verdict += " The first lag is smooth, as interval averages and inertia make it."
    return Check("passed", verdict, table)


def check_memory(residuals: Floats, step_s: float) -> Check:
    """From standardised residuals [lag, sample], with lag 0 first: their autocorrelation."""
    residuals = residuals[:, np.isfinite(residuals).all(axis=0)]
    if residuals.shape[1] < MIN_CHECKED:
        return unknown()
    residuals = np.clip(residuals, -4, 4)
    residuals = residuals - residuals.mean(axis=1, keepdims=True)
    squares = _means(residuals**2)
    if squares.min() < 1e-6:
        return unknown("The signal hardly ever changes, so there is nothing to check.")
    replicates = _means(residuals[1:] * residuals[0]) / np.sqrt(squares[1:] * squares[0])
    correlation, error = replicates[:, 0], standard_error(replicates.T)
    lag_s = np.arange(1, len(residuals)) * step_s
    table = pd.DataFrame({"lag_s": lag_s, "correlation": correlation, "standard_error": error})
    notable = np.abs(correlation) > np.maximum(MEMORY_LIMIT, _SURE * error)
    faulty = notable.copy()
    faulty[0] &= not _MEMORY_OF_ONE_STEP[0] <= correlation[0] <= _MEMORY_OF_ONE_STEP[1]
    if faulty.any():
        strongest = correlation[faulty][np.abs(correlation[faulty]).argmax()]
        return Check(
            "failed",
            f"The residuals keep memory for up to {lag_s[faulty][-1]:g} s (correlation "
            f"{strongest:.2f}): not Markov at this step, so take relaxation times as rough.",
            table,
        )
    if notable[0]:
        return Check(
            "passed",
            f"The memory lasts one step only (correlation {correlation[0]:.2f}), as averaging or "
            "sensor noise leaves it. Only the refined estimator allows for that.",
            table,
        )
    return Check(
        "passed", "No memory is left in the residuals: the Markov assumption holds.", table
    )


def check_normality(residuals: Floats) -> Check:
    """The density of the standardised residuals, their kurtosis and their skewness."""
    residuals = residuals[np.isfinite(residuals)]
    if len(residuals) < MIN_CHECKED:
        return unknown()
    if residuals.std() < 1e-3:
        return unknown("The signal hardly ever changes, so there is nothing to check.")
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
        return Check(
            "failed",
            f"Large changes are more common than normal noise allows (excess kurtosis "
            f"{kurtosis:,.1f}; {np.mean(np.abs(z) > 4):.2%} lie beyond 4 deviations, not 0.01%): "
            "jumps, stops or changing turbulence.",
            table,
        )
    if kurtosis < -_KURTOSIS or abs(skewness) > _SKEWNESS:
        shape = f"skewness {skewness:.1f}, excess kurtosis {kurtosis:.1f}"
        return Check("failed", f"The residuals are lopsided or flat, not normal ({shape}).", table)
    return Check("passed", "The residuals are close to normal, as the model assumes.", table)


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
        if row.share <= _HELD_SHARE:
            continue
        fault = "repeat the one before" if row.kind == "held" else "lie on interpolated lines"
        finding = f"{row.channel}: {row.share:.0%} of the {row.samples} samples {fault}"
        if row.samples == "analysed":
            return Check("failed", f"{finding}, which distorts drift and diffusion.", table)
        return Check("passed", f"{finding}, but few do after averaging to the step.", table)
    return Check("passed", "Hardly any samples are held or interpolated.", table)


def _means(values: Floats) -> Floats:
    """From [row, sample] to [row, replicate], leaving out one stretch of time after another."""
    starts = np.linspace(0, values.shape[1], GROUPS, endpoint=False).astype(np.int64)
    sizes = np.diff(starts, append=values.shape[1])[None].astype(np.float64)
    return leave_one_out(np.add.reduceat(values, starts, axis=1)) / leave_one_out(sizes)
