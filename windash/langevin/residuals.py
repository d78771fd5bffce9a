"""The fitted model's forecast of each next sample, to judge the model and its bandwidths by."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.langevin.field import MIN_SAMPLES, Estimator
from windash.langevin.published import fit_published
from windash.langevin.regression import GUST_LAGS, Regression
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother
from windash.stats.blocks import leave_one_out


@dataclass(frozen=True)
class Forecast:
    """The mean and variance of the next increment at the nodes, with all data or less one group."""

    samples: Samples
    smoother: Smoother
    rows: Ints  # [state, condition, signal]: the node's place in `maps`; −1 if unsupported
    maps: Floats  # [replicate, node, (variance, mean, the response to each gust)]

    @classmethod
    def fit(
        cls,
        samples: Samples,
        smoother: Smoother,
        groups: Sequence[Sequence[slice]],
        estimator: Estimator = "refined",
    ) -> "Forecast":
        with np.errstate(divide="ignore", invalid="ignore"):
            if estimator == "published":
                fit = fit_published(samples, smoother, 1, 1, MIN_SAMPLES, groups)
                supported, maps = fit.supported, [2 * fit.diffusion - fit.drift**2, fit.drift]
            else:
                regression = Regression(samples, smoother)
                gathered = regression.gather(groups, MIN_SAMPLES)
                supported, counts = gathered.supported, gathered.counts
                gusts = np.eye(len(GUST_LAGS) + 1)[1:]  # a steady wind, then each gust alone
                local = regression.replicates(gathered, None if samples.driver is None else gusts)
                steady, *gusty = np.array(local.intercept, ndmin=3)
                maps = [local.variance, steady, *(mean - steady for mean in gusty)]
                # Without a group that held most of its samples, a node's fit can be wild.
                weights = leave_one_out(gathered.weights[None])[0]
                is_thin = counts * (weights / weights[0]) < MIN_SAMPLES
                maps = [np.where(is_thin, np.nan, of) for of in maps]
        table = np.stack(maps, axis=-1)
        table = np.pad(table, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)  # row −1
        return cls(samples, smoother, _rows(supported), table)

    def at(
        self, index: Ints, state: Ints | int, replicate: Ints | int = 0, steady: bool = False
    ) -> tuple[Floats, Floats]:
        """Mean and variance for these samples, interpolated; NaN beside an unsupported node.

        The two samples after each must lie within the record. `steady` leaves out the gusts.
        """
        samples, condition_axis = self.samples, self.smoother.condition
        along_x = _neighbours(samples.signal[index], self.smoother.signal.nodes)
        along_c: list[tuple[Ints, Floats]] = [(np.zeros(len(index), np.int64), np.ones(len(index)))]
        if samples.condition is not None:
            along_c = _neighbours(samples.condition[index], condition_axis.nodes)
        values = np.zeros((len(index), self.maps.shape[2]))
        for (c, c_share), (x, x_share) in product(along_c, along_x):
            values += (c_share * x_share)[:, None] * self.maps[replicate, self.rows[state, c, x]]
        variance, mean, *responses = values.T
        if samples.driver is not None and samples.condition is not None and not steady:
            for lag, response in zip(GUST_LAGS, responses, strict=False):
                gust = samples.driver[index + lag] - samples.condition[index]
                mean = mean + response * gust / condition_axis.bandwidth
        return mean, variance


def _rows(supported: Bools) -> Ints:
    return np.where(supported, supported.cumsum().reshape(supported.shape) - 1, -1)


def _neighbours(values: Floats, nodes: Floats) -> list[tuple[Ints, Floats]]:
    """The nodes below and above each value, with their shares: NaN off the axis."""
    place = np.interp(values, nodes, np.arange(len(nodes)), left=np.nan, right=np.nan)
    known = np.nan_to_num(place)
    below, above = np.floor(known).astype(np.int64), np.ceil(known).astype(np.int64)
    return [(below, 1 - (place - below)), (above, place - below)]
