"""The zeros of the drift, with their intervals and whether the data bear them out."""

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.langevin.blocks import standard_error, t_quantile
from windash.langevin.fit import Fit
from windash.langevin.refined import FASTEST_DECAY

_MAX_REMOTENESS = 2.0  # further from its samples, a fixed point is an extrapolation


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
    freedom = np.minimum(fit.freedom[below], fit.freedom[above])
    t = t_quantile(freedom)

    # A bracket: two nodes whose drifts surely differ in sign, with none that is sure between them.
    sure = np.abs(pull) > t_quantile(fit.freedom) * standard_error(fit.pull)
    starts, ends = _sign_changes(sure, pull, stretch)
    significant, bracket = _one_per_bracket(starts, ends, below, stable, pull, samples)
    significant &= np.isfinite(t)
    if fit.remoteness is not None:
        significant &= at_point(fit.remoteness) <= _MAX_REMOTENESS

    # Over the whole bracket the slope is sure; between two neighbours it may be mostly noise.
    start, end = below.copy(), above.copy()
    start[significant], end[significant] = starts[bracket[significant]], ends[bracket[significant]]
    steepness = np.abs(pull[end] - pull[start]) / (position[end] - position[start])
    signal_error = np.where(np.isfinite(t), standard_error(at_point(fit.pull)) / steepness, np.nan)

    diffusion = at_point(fit.diffusion)
    log_error = np.where(np.isfinite(t), standard_error(np.log(diffusion)), np.nan)
    slope = (fit.drift[above] - fit.drift[below]) / width
    if fit.memory is None:
        rates = -(fit.pull[:, above] - fit.pull[:, below]) / width
        relaxation = _from_slope(rates, t, stable)
    else:
        relaxation = _from_memory(*map(at_point, fit.memory), t, stable, step_s)
        rate = relaxation.pop("rate")
        slope = np.where(rate * slope < 0, -rate, slope)
    too_fast = relaxation["faster_than_sampling"]
    return pd.DataFrame(
        {
            "state": state[below],
            "condition": condition_nodes[column[below]],
            "signal": signal,
            "stable": stable,
            "slope": slope,
            "relaxation_time_s": relaxation.pop("relaxation_time_s"),
            "diffusion": diffusion[0],
            "significant": significant,
            "signal_low": signal - t * signal_error,
            "signal_high": signal + t * signal_error,
            "signal_se": signal_error,
            **relaxation,
            "diffusion_low": diffusion[0] * np.exp(-t * log_error),
            "diffusion_high": np.where(too_fast, np.nan, diffusion[0] * np.exp(t * log_error)),
            "diffusion_se": np.where(too_fast, np.nan, diffusion[0] * log_error),
            "samples": samples,
            "degrees_of_freedom": freedom,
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


def _from_slope(rates: Floats, t: Floats, stable: Bools) -> dict[str, np.ndarray]:
    error = np.where(np.isfinite(t), standard_error(rates), np.nan)
    limits = rates[0] - t * error, rates[0] + t * error
    return _relaxation(rates[0], error, *limits, stable, np.zeros_like(stable))


def _from_memory(
    rho_1: Floats, rho_2: Floats, t: Floats, stable: Bools, step_s: float
) -> dict[str, np.ndarray]:
    """The rate −ln(ρ₂/ρ₁)/Δt, with the interval of the ratio carried through."""
    decays = rho_2 / rho_1
    decay, error = decays[0], np.where(np.isfinite(t), standard_error(decays), np.nan)
    lowest, highest = decay - t * error, decay + t * error
    rho_margin = t * standard_error(rho_1)
    has_memory = (rho_1[0] > FASTEST_DECAY) & ~(rho_1[0] <= rho_margin)
    within_step = np.exp(-1)
    too_fast = stable & np.where(
        has_memory,
        (decay <= FASTEST_DECAY) & (highest < within_step),
        rho_1[0] + rho_margin < within_step,
    )
    measurable = has_memory & (decay > FASTEST_DECAY)

    def rate(of: Floats) -> Floats:
        return np.where(measurable, -np.log(np.maximum(of, 0)) / step_s, np.nan)

    rate_error = np.where(measurable, error / decay / step_s, np.nan)
    times = _relaxation(rate(decay), rate_error, rate(highest), rate(lowest), stable, too_fast)
    return {"rate": rate(decay), **times}


def _relaxation(
    rate: Floats, error: Floats, slowest: Floats, fastest: Floats, stable: Bools, too_fast: Bools
) -> dict[str, np.ndarray]:
    """Times from rates. An interval that includes no relaxation at all has no upper end."""
    known = stable & (rate > 0)
    return {
        "relaxation_time_s": np.where(known, 1 / rate, np.nan),
        "relaxation_time_s_low": np.where(known, 1 / fastest, np.nan),
        "relaxation_time_s_high": np.where(known & (slowest > 0), 1 / slowest, np.nan),
        "relaxation_time_s_se": np.where(known, error / rate**2, np.nan),
        "faster_than_sampling": too_fast,
    }
