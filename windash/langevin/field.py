"""Drift, diffusion, potential and fixed points of a signal, given a condition and a state."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Ints, Note
from windash.langevin.fixed_points import find_fixed_points
from windash.langevin.grid import MAX_GRID, MAX_NODES, NO_AXIS, Axis, round_nodes
from windash.langevin.kernels import Kernel
from windash.langevin.published import fit_published
from windash.langevin.refined import fit_refined
from windash.langevin.samples import Samples
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother
from windash.stats.blocks import deal_blocks, standard_error
from windash.stats.estimate import t_quantile

Estimator = Literal["refined", "published"]
MIN_SAMPLES = 50
BLOCK_S = 3600


@dataclass(frozen=True)
class Field:
    """dx/dt = drift + √(2 · diffusion) · noise, on a grid.

    The maps are [state, condition, signal], NaN where data are too few. State 0 is all samples.
    Without a condition there is one condition node, at 0.

    `fixed_points` has `state` (0 for all), `condition`, `signal`, `stable`, `slope`,
    `relaxation_time_s`, `diffusion`, `significant`, `faster_than_sampling` and `samples`. The
    signal, relaxation time and diffusion each have a 95% interval (`_low`, `_high`; NaN for an
    open end) and a standard error (`_se`, with `degrees_of_freedom`). Where the signal is faster
    than the sampling, slope and diffusion are only lower bounds in size.
    """

    signal_nodes: Floats
    condition_nodes: Floats
    drift: Floats  # unit/s
    diffusion: Floats  # unit²/s
    potential: Floats  # unit²/s; 0 at the lowest node of each supported stretch
    samples: Floats  # (Σw)² / Σw²
    drift_se: Floats
    fixed_points: pd.DataFrame
    drift_margin: Floats  # half the width of the 95% interval


def estimate(
    signal: Floats,
    condition: Floats | None,
    step_s: float,
    labels: Ints | None = None,
    *,
    bandwidth: float,
    condition_bandwidth: float | None = None,
    driver: Floats | None = None,
    estimator: Estimator = "refined",
    kernel: Kernel = "epanechnikov",
    lags: int = 3,
    states: int | None = None,
    min_samples: float = MIN_SAMPLES,
    signal_nodes: Floats | None = None,
    condition_nodes: Floats | None = None,
    intervals: bool = True,
    block_s: float = BLOCK_S,
) -> Field:
    """Estimate the Langevin equation of a signal that is sampled every `step_s`, NaN in its gaps.

    `labels` gives each sample's state, 1 to `states`, or 0 for none. `lags` and `intervals=False`
    (faster; no point is significant) apply to `published`: `refined` always uses lags 1 and 2 and
    needs its errors. These come from blocks of at least `block_s`. Rates are per unit of `step_s`.

    Give a `driver` where the condition moves the signal and not the reverse, as wind does power:
    it is the condition as measured, before any smoothing. `refined` then allows for its changes
    during each increment, which otherwise distort the relaxation time.
    """
    if estimator not in ("refined", "published"):
        raise InputError(Note("langevin.no_such_estimator", name=estimator), "estimator")
    if not (step_s > 0 and lags >= 1 and min_samples > 0):
        raise InputError(Note("langevin.not_positive"))
    samples = Samples.of(signal, condition, labels, states, driver)
    smoother = smoother_for(
        samples, bandwidth, condition_bandwidth, kernel, signal_nodes, condition_nodes, min_samples
    )
    groups = deal_blocks(len(samples), math.ceil(block_s / step_s))
    # Replicates of thin nodes divide by zero; such nodes end up without an interval.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if estimator == "refined":
            fit = fit_refined(samples, smoother, step_s, min_samples, groups)
        else:
            groups = groups if intervals else []
            fit = fit_published(samples, smoother, step_s, lags, min_samples, groups)
        x_nodes, c_nodes = smoother.signal.nodes, smoother.condition.nodes
        fixed_points = find_fixed_points(fit, x_nodes, c_nodes, step_s)
        drift_se = standard_error(fit.pull) * np.abs(fit.drift[0] / fit.pull[0])

    def on_grid(values: Floats) -> Floats:
        grid = np.full(fit.supported.shape, np.nan)
        grid[fit.supported] = values
        return grid

    drift = on_grid(fit.drift[0])
    return Field(
        x_nodes,
        c_nodes,
        drift,
        on_grid(fit.diffusion[0]),
        potential_of(drift, x_nodes),
        on_grid(fit.samples),
        on_grid(np.where(np.isfinite(fit.degrees_of_freedom), drift_se, np.nan)),
        fixed_points,
        on_grid(t_quantile(fit.degrees_of_freedom) * drift_se),
    )


def smoother_for(
    samples: Samples,
    bandwidth: float,
    condition_bandwidth: float | None,
    kernel: Kernel,
    signal_nodes: Floats | None = None,
    condition_nodes: Floats | None = None,
    min_samples: float = MIN_SAMPLES,
) -> Smoother:
    """The kernel on the given nodes, or on round ones that cover the samples."""
    outliers = int(min(min_samples, MIN_SAMPLES) // 5)
    condition = NO_AXIS
    if samples.condition is not None:
        if condition_bandwidth is None:
            raise InputError(Note("langevin.no_condition_bandwidth"))
        if condition_nodes is None:
            condition_nodes = round_nodes(
                samples.condition, condition_bandwidth, name="the condition", outliers=outliers
            )
        condition = Axis(np.array(condition_nodes, np.float64), condition_bandwidth)
    if signal_nodes is None:
        most = min(MAX_NODES, MAX_GRID // len(condition.nodes))
        signal_nodes = round_nodes(samples.signal, bandwidth, outliers=outliers, most=most)
    return Smoother(Axis(np.array(signal_nodes, np.float64), bandwidth), condition, kernel)


def potential_of(drift: Floats, signal_nodes: Floats) -> Floats:
    """−∫ drift along the last axis by trapezoids, from 0 at the minimum of each finite stretch."""
    steps = np.full(drift.shape, np.nan)
    steps[..., 1:] = -(drift[..., 1:] + drift[..., :-1]) / 2 * np.diff(signal_nodes)
    supported = np.isfinite(drift)
    potential = np.where(supported, np.nancumsum(steps, axis=-1), np.nan)
    starts = np.isnan(steps[supported])
    if starts.any():
        lowest = np.minimum.reduceat(potential[supported], np.flatnonzero(starts))
        potential[supported] -= lowest[np.cumsum(starts) - 1]
    return potential


def warm_up() -> None:
    """Compile the kernel sums, or load them from numba's cache, ahead of the first request."""
    estimate(np.arange(8.0), None, 1, bandwidth=4)
    centred_mean(np.zeros(3), 2)
