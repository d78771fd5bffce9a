"""The estimator of Wiedemann et al.: kernel-weighted moments of the increments, over the lag.

Section 4 of "Extension of the Langevin power curve analysis by separation per operational state".
"""

from collections.abc import Sequence

import numpy as np

from windash.base import Floats
from windash.langevin.fit import Fit
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother, Term
from windash.stats.blocks import degrees_of_freedom, leave_one_out


def fit_published(
    samples: Samples,
    smoother: Smoother,
    step_s: float,
    lags: int,
    min_samples: float,
    groups: Sequence[Sequence[slice]],
) -> Fit:
    """D⁽ⁿ⁾ = mean over m = 1…lags of ⟨(x[i+m] − x[i])ⁿ⟩ / (n! · m · step).

    Every lag must have `min_samples` effective samples. Without `groups` there are no errors.
    """
    each_lag = range(1, lags + 1)
    columns = samples.powers(each_lag, (0, 1, 2))
    moments = [Term(column) for column in range(3 * lags)]
    if groups:
        counting = [Term(lag, weight_power=power) for power in (1, 2) for lag in range(lags)]
        weights = smoother.sums(samples, samples.powers(each_lag, (0,)), counting)
        counts = smoother.effective_samples(weights[:lags], weights[lags:])
        supported = counts.min(axis=0) >= min_samples
        by_group = smoother.sums_by_group(samples, columns, moments, groups, supported)
        sums, dof = leave_one_out(by_group), degrees_of_freedom(by_group[0])
    else:
        squares = [Term(3 * lag, weight_power=2) for lag in range(lags)]
        everywhere = smoother.sums(samples, columns, moments + squares)
        counts = smoother.effective_samples(everywhere[: 3 * lags : 3], everywhere[3 * lags :])
        supported = counts.min(axis=0) >= min_samples
        sums = everywhere[: 3 * lags, None, supported]
        dof = np.full(sums.shape[-1], np.nan)
    lag_s = step_s * np.array(each_lag)[:, None, None]
    drift: Floats = (sums[1::3] / sums[::3] / lag_s).mean(axis=0)
    diffusion = np.maximum((sums[2::3] / sums[::3] / (2 * lag_s)).mean(axis=0), 0)
    return Fit(supported, counts[0, supported], dof, drift, drift, diffusion)
