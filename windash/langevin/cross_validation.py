"""How well a pair of bandwidths forecasts blocks of time that the fit has not seen."""

import numpy as np

from windash.base import Floats, InputError, Note
from windash.langevin.field import Estimator
from windash.langevin.grid import Axis
from windash.langevin.residuals import Forecast
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother
from windash.stats.blocks import deal_blocks

FOLDS = 7
MOST_SAMPLES = 160_000
_MOST_SCORED = 100_000
_FEWEST_NODES = 30
_STRETCHES = 200


def thin_out(samples: Samples) -> Samples:
    """Evenly spread stretches of a long record, `MOST_SAMPLES` in all, with gaps between them."""
    if len(samples) <= MOST_SAMPLES:
        return samples
    length = MOST_SAMPLES // _STRETCHES
    starts = np.linspace(0, len(samples) - length, _STRETCHES).astype(np.int64)
    index = (starts[:, None] + np.arange(length)).ravel()
    signal = samples.signal[index]
    signal[length - 1 :: length] = np.nan
    condition, driver = (
        of if of is None else of[index] for of in (samples.condition, samples.driver)
    )
    return Samples.of(signal, condition, samples.labels[index], samples.states, driver)


class Folds:
    """Whole blocks are held out: a single sample would be forecast from its own neighbours."""

    def __init__(self, samples: Samples, block_samples: int) -> None:
        self.samples, self.groups = samples, deal_blocks(len(samples), block_samples, FOLDS)
        fold = np.empty(len(samples), np.int64)
        for number, runs in enumerate(self.groups):
            for run in runs:
                fold[run] = number
        increments = samples.increments(slice(0, max(len(samples) - 2, 0)), 1)
        index = np.flatnonzero(np.isfinite(increments))
        self.index = index[:: len(index) // _MOST_SCORED + 1]
        self.fold, self.increments = fold[self.index], increments[self.index]
        if len(np.unique(self.fold)) < FOLDS:
            raise InputError(Note("langevin.too_few_folds", hours=FOLDS))
        if not self.increments.any():
            raise InputError(Note("langevin.never_changes"))

    def score(self, smoother: Smoother, estimator: Estimator) -> tuple[Floats, float]:
        """Each fold's squared error, and the share of its samples that got a forecast.

        Each sample is forecast by its own state's map, or as no change where that is blank. The
        errors' mean is 1 for always forecasting no change.
        """
        coarse = Smoother(_coarse(smoother.signal), _coarse(smoother.condition), smoother.kernel)
        forecast = Forecast.fit(self.samples, coarse, self.groups, estimator)
        mean = forecast.at(self.index, self.samples.labels[self.index], self.fold + 1)[0]
        covered = np.isfinite(mean)
        errors = np.bincount(self.fold, (self.increments - np.where(covered, mean, 0)) ** 2)
        return errors * FOLDS / (self.increments**2).sum(), float(covered.mean())


def _coarse(axis: Axis) -> Axis:
    """Two nodes to a bandwidth hold all that a kernel can resolve."""
    spacing = np.diff(axis.nodes).min(initial=np.inf)
    stride = int(min(axis.bandwidth / 2 / spacing + 1e-9, len(axis.nodes) / _FEWEST_NODES))
    return Axis(axis.nodes[:: max(stride, 1)], axis.bandwidth)
