"""The mean difference between two periods, cell by cell, with errors from blocks of days."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.stats.blocks import jackknife
from windash.stats.estimate import Estimate, combine

_RIDGE = 0.01  # a covariate whose variance is far below this says nothing


@dataclass(frozen=True)
class Contrast:
    """Each period's mean, over the cells that both have and at one value of the covariate."""

    reference: float
    test: float
    estimate: Estimate
    cells: Floats
    residuals: pd.Series  # of each row in those cells, against the reference


def contrast(
    rows: pd.DataFrame, block_days: tuple[float, float], least_error: float = 0.0
) -> Contrast | None:
    """Compare `value` within each `cell`, allowing for its dependence on a `covariate`.

    The rows also have `period` (0 for the reference, 1 for the test), `block` and `weight`.
    A cell counts if it has two blocks in each period; `None` if none does. The error is the
    jackknife's over blocks, so it takes in the slope's error and whatever the cells share.
    """
    period, block, weight, x, y = (
        rows[name].to_numpy() for name in ("period", "block", "weight", "covariate", "value")
    )
    cells, cell = np.unique(rows["cell"].to_numpy(), return_inverse=True)
    shape = 2, block.max(initial=0) + 1, len(cells)
    index = np.ravel_multi_index((period, block, cell), shape) if len(cell) else cell
    terms = weight, weight * x, weight * y, weight * x * x, weight * x * y
    sums = np.stack([np.bincount(index, of, math.prod(shape)).reshape(shape) for of in terms], -1)
    counted = np.count_nonzero(sums[..., 0], axis=1).min(axis=0) >= 2
    if not counted.any():
        return None
    sums, cells = sums[:, :, counted], cells[counted]
    totals = sums.sum(axis=1)
    shares = 1 / (1 / totals[..., 0]).sum(axis=0)
    shares /= shares.sum()

    parts = []
    for side, days in enumerate(block_days):
        used = sums[side][sums[side, :, :, 0].sum(axis=1) > 0]
        without = np.repeat(totals[None], len(used) + 1, axis=0)
        without[1:, side] -= used
        replicates = np.diff(_levels(without)[0] @ shares)[:, 0]
        found = jackknife(replicates, used[..., 0] / totals[side, :, 0] @ shares, days)
        parts.append((found.error**2, found.degrees_of_freedom))
    levels, slope, centres = _levels(totals)
    before, after = levels @ shares
    inside = counted[cell]
    cell = (np.cumsum(counted) - 1)[cell[inside]]
    residuals = y[inside] - levels[0, cell] - slope * (x[inside] - centres[cell])
    estimate = combine(after - before, parts, least_error)
    return Contrast(before, after, estimate, cells, pd.Series(residuals, rows.index[inside]))


def _levels(totals: Floats) -> tuple[Floats, Floats, Floats]:
    """The means as [..., period, cell] at each cell's mean covariate; the slope; those means."""
    weight, x, y, xx, xy = np.moveaxis(totals, -1, 0)
    spread = (xx - x * x / weight + _RIDGE * weight).sum(axis=(-2, -1), keepdims=True)
    slope = (xy - x * y / weight).sum(axis=(-2, -1), keepdims=True) / spread
    centres = x.sum(axis=-2, keepdims=True) / weight.sum(axis=-2, keepdims=True)
    return y / weight - slope * (x / weight - centres), slope[..., 0, 0], centres[..., 0, :]
