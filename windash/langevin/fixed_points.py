"""The zeros of the drift, with their intervals and whether the data bear them out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.langevin.fit import Fit
from windash.langevin.refined import FASTEST_DECAY
from windash.stats.blocks import standard_error
from windash.stats.estimate import t_quantile

_MAX_MAHALANOBIS = 2.0  # further from its samples, a fixed point is an extrapolation
_ONE_STEP_DECAY = float(np.exp(-1))
_MIN_BARRIER_SPREAD = 0.3  # bandwidths; evenly spread samples have 0.45 or more


def find_fixed_points(
    fit: Fit, signal_nodes: Floats, condition_nodes: Floats, step_s: float
) -> pd.DataFrame:
    """Sign changes between neighbouring supported nodes, interpolated. See `Field`."""
    state, column, row = np.nonzero(fit.supported)
    position, pull = signal_nodes[row], fit.pull[0]
    new_stretch = np.ones(len(row), bool)
    new_stretch[1:] = (np.diff(row) != 1) | (np.diff(column) != 0) | (np.diff(state) != 0)
    stretch = np.cumsum(new_stretch)

    below, above = _sign_changes(pull != 0, pull, stretch)
    share = pull[below] / (pull[below] - pull[above])
    width = position[above] - position[below]
    stable = pull[below] > 0

    def at_point(values: Floats) -> Floats:
        return (1 - share) * values[..., below] + share * values[..., above]

    signal, samples = at_point(position), at_point(fit.samples)
    dof = np.minimum(fit.degrees_of_freedom[below], fit.degrees_of_freedom[above])
    t = t_quantile(dof)

    # A bracket: two nodes whose drifts surely differ in sign, with none that is sure between them.
    sure = np.abs(pull) > t_quantile(fit.degrees_of_freedom) * standard_error(fit.pull)
    starts, ends = _sign_changes(sure, pull, stretch)
    significant, bracket = _one_per_bracket(starts, ends, below, stable, pull, samples)
    significant &= np.isfinite(t)
    if fit.mahalanobis is not None and fit.spread is not None:
        significant &= at_point(fit.mahalanobis) <= _MAX_MAHALANOBIS
        # Samples do not gather on a barrier: that is a parked signal, in a well too narrow to see.
        significant &= stable | (at_point(fit.spread) >= _MIN_BARRIER_SPREAD)

    # Over the whole bracket the slope is sure; between two neighbours it may be mostly noise.
    start, end = below.copy(), above.copy()
    start[significant], end[significant] = starts[bracket[significant]], ends[bracket[significant]]
    steepness = np.abs(pull[end] - pull[start]) / (position[end] - position[start])
    signal_error = np.where(np.isfinite(t), standard_error(at_point(fit.pull)) / steepness, np.nan)

    diffusion = at_point(fit.diffusion)
    log_error = np.where(np.isfinite(t), standard_error(np.log(diffusion)), np.nan)
    slopes = (fit.drift[:, above] - fit.drift[:, below]) / width
    rate = _Rate.of(-slopes, t)
    too_fast = np.zeros_like(stable)
    if fit.memory is not None:
        rate, too_fast = _from_memory(at_point(fit.memory[0]), at_point(fit.memory[1]), t, step_s)
        too_fast &= stable
        # Where the ratio at the point is too noisy to tell the sign, the map around it still can.
        wide = (fit.drift[:, start] - fit.drift[:, end]) / (position[end] - position[start])
        unsure = np.where(stable, rate.low <= 0, rate.high >= 0) | ((rate.value > 0) != stable)
        rate = _Rate(*np.where(unsure & np.isfinite(rate.value), _Rate.of(wide, t), rate))
    known = stable & (rate.value > 0)
    return pd.DataFrame(
        {
            "state": state[below],
            "condition": condition_nodes[column[below]],
            "signal": signal,
            "stable": stable,
            "slope": np.where(np.isfinite(rate.value), -rate.value, slopes[0]),
            "relaxation_time_s": np.where(known, 1 / rate.value, np.nan),
            "diffusion": diffusion[0],
            "significant": significant,
            "signal_low": signal - t * signal_error,
            "signal_high": signal + t * signal_error,
            "signal_se": signal_error,
            "relaxation_time_s_low": np.where(known, 1 / rate.high, np.nan),
            "relaxation_time_s_high": np.where(known & (rate.low > 0), 1 / rate.low, np.nan),
            "relaxation_time_s_se": np.where(known, rate.error / rate.value**2, np.nan),
            "faster_than_sampling": too_fast,
            "diffusion_low": diffusion[0] * np.exp(-t * log_error),
            "diffusion_high": np.where(too_fast, np.nan, diffusion[0] * np.exp(t * log_error)),
            "diffusion_se": np.where(too_fast, np.nan, diffusion[0] * log_error),
            "samples": samples,
            "degrees_of_freedom": dof,
        }
    )


def _sign_changes(counted: Bools, pull: Floats, stretch: Ints) -> tuple[Ints, Ints]:
    """The pairs of successive `counted` nodes of one stretch that differ in sign."""
    nodes = np.flatnonzero(counted)
    below, above = nodes[:-1], nodes[1:]
    changes = (stretch[below] == stretch[above]) & ((pull[below] > 0) != (pull[above] > 0))
    return below[changes], above[changes]


def _one_per_bracket(
    starts: Ints, ends: Ints, below: Ints, stable: Bools, pull: Floats, samples: Floats
) -> tuple[Bools, Ints]:
    """A bracket proves one zero, however often noise crosses within it: the best supported."""
    bracket = np.searchsorted(starts, below, "right") - 1
    significant = np.zeros(len(below), bool)
    if len(starts):
        inside = (bracket >= 0) & (below < ends[bracket]) & (stable == (pull[starts[bracket]] > 0))
        candidates = np.flatnonzero(inside)
        candidates = candidates[np.argsort(-samples[candidates], kind="stable")]
        significant[candidates[np.unique(bracket[candidates], return_index=True)[1]]] = True
    return significant, bracket


class _Rate(NamedTuple):
    """A relaxation rate per second, with its standard error and 95% interval."""

    value: Floats
    error: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, replicates: Floats, t: Floats) -> "_Rate":
        value, error = replicates[0], np.where(np.isfinite(t), standard_error(replicates), np.nan)
        return cls(value, error, value - t * error, value + t * error)


def _from_memory(rho_1: Floats, rho_2: Floats, t: Floats, step_s: float) -> tuple[_Rate, Bools]:
    """The rate −ln(ρ₂/ρ₁)/Δt where it can be measured, and where it is surely too fast for that."""
    decay, first = _Rate.of(rho_2 / rho_1, t), _Rate.of(rho_1, t)
    has_memory = (first.value > FASTEST_DECAY) & ~(first.low <= 0)
    measurable = has_memory & (decay.value > FASTEST_DECAY)
    too_fast = ~measurable & (np.where(has_memory, decay.high, first.high) < _ONE_STEP_DECAY)
    value, low, high = (
        -np.log(np.maximum(of, 0)) / step_s for of in (decay.value, decay.high, decay.low)
    )
    error = decay.error / decay.value / step_s
    return _Rate(*np.where(measurable, [value, error, low, high], np.nan)), too_fast
