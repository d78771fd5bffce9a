"""Drift and diffusion from local regressions of the increments at lags 1 and 2.

With ρₘ = 1 + the slope of lag m, a signal that relaxes at the rate γ has ρₘ = A · exp(−γ m Δt).
A is 1 for exact point samples, above 1 for interval averages and below 1 with sensor noise, and
it cancels in ρ₂/ρ₁. So γ = −ln(ρ₂/ρ₁)/Δt and A = ρ₁²/ρ₂. The measured variance is v₁/(1 − ρ₁²), A
times that is the signal's own, and the diffusion is γ times that.
"""

from collections.abc import Sequence

import numpy as np

from windash.base import Floats, Ints
from windash.langevin.fit import Fit
from windash.langevin.regression import LocalFit, Regression
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother
from windash.stats.blocks import degrees_of_freedom, standard_error

FASTEST_DECAY = float(np.exp(-2))  # per step: a relaxation time of half a step cannot be measured
_NODE_SCATTER = 0.2  # how far the log of a node's gain is expected to be from its column's
_COLUMN_SCATTER = 1.0  # and the column's from its one-lag value


def fit_refined(
    samples: Samples,
    smoother: Smoother,
    step_s: float,
    min_samples: float,
    groups: Sequence[Sequence[slice]],
) -> Fit:
    """drift = a₁ · γ/(1 − ρ₁) and diffusion = v₁ · γA/(1 − ρ₁²).

    a₁ and v₁ are the intercept and the residual variance at lag 1.
    """
    regression = Regression(samples, smoother)
    gathered = regression.gather(groups, min_samples)
    supported, counts = gathered.supported, gathered.counts
    local, dof = regression.replicates(gathered), degrees_of_freedom(gathered.weights)
    column = np.unique(np.flatnonzero(supported) // supported.shape[2], return_inverse=True)[1]
    drift_gain, diffusion_gain = _gains(local, column, counts, dof)
    return Fit(
        supported,
        counts,
        dof,
        pull=local.intercept,
        drift=local.intercept * drift_gain / step_s,
        diffusion=local.variance * diffusion_gain / step_s,
        memory=(local.rho_1, local.rho_2),
        mahalanobis=gathered.mahalanobis,
        spread=gathered.spread,
    )


def _gains(local: LocalFit, column: Ints, counts: Floats, dof: Floats) -> Floats:
    """The factors on a₁ and v₁, per step, as [which, replicate, node].

    A node's own ratio ρ₂/ρ₁ is noisy where data are thin or ρ₁ is near 0 or 1. As far as it is,
    the node takes that of all nodes with its state and condition, and they the one-lag value.
    """
    rho_1, rho_2 = local.rho_1, local.rho_2
    # Nodes that restore strongly say most; the sign lets barriers add to wells and not cancel them.
    weight = counts * local.signal_variance[0] * np.clip(1 - rho_1[0], -1, 1)
    total = np.bincount(column, np.abs(weight)) + 1e-300

    def pooled(rho: Floats) -> Floats:
        return 1 - np.array([np.bincount(column, weight * (1 - row)) for row in rho]) / total

    column_1, column_2 = pooled(rho_1), pooled(rho_2)
    most_dof = np.zeros(len(total))
    np.fmax.at(most_dof, column, dof)
    one_lag = _log_gains(column_1, np.maximum(column_1, 0) ** 2)
    of_column = _shrink(_log_gains(column_1, column_2), one_lag, _COLUMN_SCATTER, most_dof)
    own = _log_gains(rho_1, rho_2)
    return np.exp(_shrink(own, of_column[:, :, column], _NODE_SCATTER, dof))


def _log_gains(rho_1: Floats, rho_2: Floats) -> Floats:
    """ln of γΔt/(1 − ρ₁) and of γΔt·A/(1 − ρ₁²); NaN where the two lags contradict each other."""
    too_fast = rho_1 <= FASTEST_DECAY
    rho_1 = np.maximum(rho_1, FASTEST_DECAY)
    decay = np.where(too_fast, FASTEST_DECAY, np.maximum(rho_2 / rho_1, FASTEST_DECAY))
    drift = np.log(-np.log(decay) / (1 - rho_1))
    return np.array([drift, drift + np.log(rho_1 / decay / (1 + rho_1))])


def _shrink(own: Floats, fallback: Floats, scatter: float, dof: Floats) -> Floats:
    """Move from the fallback to the own value as far as its error allows."""
    error = standard_error(own[0])
    known = (dof > 0) & np.isfinite(error + own[0, 0])
    share = np.where(known, 1 / (1 + (error / scatter) ** 2), 0)
    return share * np.nan_to_num(own) + (1 - share) * np.nan_to_num(fallback)
