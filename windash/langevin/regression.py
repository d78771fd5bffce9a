"""Weighted least squares of the increments on (1, x − x₀, c − c₀), from kernel sums."""

from dataclasses import dataclass

import numpy as np

from windash.base import Floats
from windash.langevin.sums import Columns, Samples, Smoother, Term

# On the columns of `two_lags`.
TERMS = (
    *(Term(0), Term(0, 1, 0), Term(0, 0, 1), Term(0, 2, 0), Term(0, 1, 1), Term(0, 0, 2)),
    *(Term(1), Term(1, 1, 0), Term(1, 0, 1)),
    *(Term(2), Term(2, 1, 0), Term(2, 0, 1)),
    Term(3),
)
_RIDGE = 1e-4  # in node spacings: a spread below this is a constant


def two_lags(samples: Samples, count_only: bool = False) -> Columns:
    """1, Δ₁, Δ₂ and Δ₁², for the samples that have both increments."""

    def columns(run: slice) -> Floats:
        first, second = samples.increments(run, 1), samples.increments(run, 2)
        measured = np.isfinite(first) & np.isfinite(second)
        if count_only:
            return measured[None].astype(np.float64)
        result = np.array([measured, first, second, first * first])
        result[1:, ~measured] = 0
        return result

    return columns


@dataclass(frozen=True)
class LocalPlanes:
    """The fit at each node. Arrays have the shape of one term of the sums."""

    intercept: Floats  # a₁, in the signal's unit
    rho_1: Floats
    rho_2: Floats
    variance: Floats  # v₁
    signal_variance: Floats  # what the condition leaves of the signal's variance, in bandwidths²
    remoteness: Floats  # Mahalanobis distance of the node from its samples

    @classmethod
    def of(cls, sums: Floats, smoother: Smoother) -> "LocalPlanes":
        x, c, xx, xc, cc, d1, d1x, d1c, d2, d2x, d2c, d11 = sums[1:] / sums[0]
        bandwidth = smoother.signal.bandwidth
        x_step, c_step = smoother.signal.resolution, smoother.condition.resolution
        xx, xc, cc = np.maximum(xx - x * x, 0), xc - x * c, np.maximum(cc - c * c, 0)
        x_ridge, c_ridge = (_RIDGE * x_step) ** 2, (_RIDGE * c_step) ** 2
        x_on_c = xc / (cc + c_ridge)
        x_left = np.maximum(xx - x_on_c * xc, 0)

        def slopes(mean: Floats, with_x: Floats, with_c: Floats) -> tuple[Floats, Floats]:
            # The ridge pulls towards ρ = 0: a signal that never leaves a value is held there.
            with_x, with_c = with_x - mean * x, with_c - mean * c
            on_x = (with_x - x_on_c * with_c - bandwidth * x_ridge) / (x_left + x_ridge)
            return on_x, (with_c - on_x * xc) / (cc + c_ridge)

        on_x, on_c = slopes(d1, d1x, d1c)
        explained = on_x * (d1x - d1 * x) + on_c * (d1c - d1 * c)
        # The floors keep the next nodes of a tightly held signal, between which its fixed point is.
        wide_cc = cc + (c_step / 2) ** 2
        wide_on_c = xc / wide_cc
        wide_left = np.maximum(xx - wide_on_c * xc, 0) + (x_step / 2) ** 2
        return cls(
            intercept=d1 - on_x * x - on_c * c,
            rho_1=1 + on_x / bandwidth,
            rho_2=1 + slopes(d2, d2x, d2c)[0] / bandwidth,
            variance=np.maximum(d11 - d1 * d1 - explained, x_ridge * bandwidth**2),
            signal_variance=x_left + x_ridge,
            remoteness=np.sqrt(c * c / wide_cc + (x - wide_on_c * c) ** 2 / wide_left),
        )
