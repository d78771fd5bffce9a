"""Weighted least squares of the increments around each node, from kernel sums.

The regressors are x − x₀, c − c₀, (c − c₀)² and, given a driver u, its present and next two values
less c. At the node all are 0, so the intercept is the mean increment in a steady condition. Without
the driver, gusts within the window would make a turbine look several times faster than it is.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from windash.base import Bools, Floats
from windash.langevin.samples import Samples, ahead
from windash.langevin.sums import Smoother, Term
from windash.parallel import in_parallel
from windash.stats.blocks import leave_one_out

_CONSTANT = 1e-4  # in node spacings: a spread below this is none
_LEAST_SPREAD = 0.6  # in node spacings
_MIN_SHARE_AT_NODE = 0.2  # of `min_samples`, once the distance to the samples is allowed for
_CONDITION_REACH = 3  # standard deviations of the samples' condition
_NODES_AT_ONCE = 2000  # their arrays stay in the processor's cache
_SQUARED_WEIGHT = Term(0, weight_power=2, times=0)


class _Variable(NamedTuple):
    """A measured series, if any, times powers of the offsets from the node in bandwidths."""

    series: str = ""
    signal_power: int = 0
    condition_power: int = 0


_ONE, _X, _C, _CC = _Variable(), _Variable("", 1), _Variable("", 0, 1), _Variable("", 0, 2)
_STEP_1, _STEP_2 = _Variable("step 1"), _Variable("step 2")
GUST_LAGS = (0, 1, 2)
_GUSTS = tuple(_Variable(f"gust {lag}") for lag in GUST_LAGS)


class LocalFit(NamedTuple):
    """The regression at each node. Arrays have the shape of one term of the sums."""

    intercept: Floats  # a₁, in the signal's unit
    rho_1: Floats
    rho_2: Floats
    variance: Floats  # v₁
    signal_variance: Floats  # what the other regressors leave of it, in bandwidths²


class Regression:
    """Which kernel sums the regression needs, and its solution from them."""

    def __init__(self, samples: Samples, smoother: Smoother) -> None:
        self.samples, self.smoother = samples, smoother
        self.controls = [] if samples.condition is None else [_C, _CC]
        self.controls += [] if samples.driver is None else _GUSTS
        variables = [_ONE, *self.controls, _X, _STEP_1, _STEP_2]
        # The last two pairs, step 2 with either step, are not needed.
        pairs = list(combinations_with_replacement(variables, 2))[:-2]
        self.series = list(dict.fromkeys(variable.series for variable in variables))
        of_pair = {
            (a, b): Term(
                min(self.series.index(a.series), self.series.index(b.series)),
                a.signal_power + b.signal_power,
                a.condition_power + b.condition_power,
                times=max(self.series.index(a.series), self.series.index(b.series)),
            )
            for a, b in pairs
        }
        self.terms = sorted(set(of_pair.values()))  # the first is the sum of the weights
        self.index = {pair: self.terms.index(term) for pair, term in of_pair.items()}

    def gather(
        self, groups: Sequence[Sequence[slice]], min_samples: float
    ) -> tuple[Bools, Floats, Floats, Floats]:
        """The supported nodes, their effective counts, sums as [term, group, node], and totals."""
        samples, smoother = self.samples, self.smoother
        supported, terms = smoother.candidates(samples, min_samples), [*self.terms, _SQUARED_WEIGHT]
        by_group = smoother.sums_by_group(samples, self._columns, terms, groups, supported)
        totals = np.array(in_parallel(lambda sums: sums.sum(axis=0), by_group))
        counts = smoother.effective_samples(totals[0], totals[-1])
        near = counts >= min_samples
        mahalanobis = self.distance_and_spread(enough := totals[:, near])[0]
        is_near = counts[near] / (1 + mahalanobis**2) >= _MIN_SHARE_AT_NODE * min_samples
        near[near] = is_near & self._is_among_conditions(enough)
        supported[supported] = near
        kept = by_group[:-1, :, : near.sum()]

        def keep(term: int) -> None:  # in place: a year's sums are 100 MB
            kept[term] = by_group[term].compress(near, axis=1)

        in_parallel(keep, range(len(kept)))
        return supported, counts[near], kept, totals[:-1, near]

    def replicates(self, by_group: Floats, gusts: Floats | None = None) -> LocalFit:
        """The fit with all groups, and without each in turn, as [replicate, node].

        The intercept is for a steady condition. With `gusts`, [lag, case] in bandwidths, it is
        [case, replicate, node].
        """
        parts = np.array_split(by_group, by_group.shape[2] // _NODES_AT_ONCE + 1, axis=2)
        fits = in_parallel(lambda part: self._solve(leave_one_out(part), gusts), parts)
        return LocalFit(*(np.concatenate(arrays, axis=-1) for arrays in zip(*fits, strict=True)))

    def _columns(self, run: slice) -> Floats:
        """One for each of `series`, and 0 for the samples that lack any."""
        samples, columns = self.samples, np.empty((len(self.series), run.stop - run.start))
        named = dict(zip(self.series, columns, strict=True))
        columns[0] = 1
        with np.errstate(invalid="ignore"):
            for lag in (1, 2):
                later = ahead(samples.signal, run, lag)
                np.subtract(later, samples.signal[run], out=named[f"step {lag}"])
            if samples.driver is not None and samples.condition is not None:
                for lag in GUST_LAGS:
                    gust = named[f"gust {lag}"]
                    np.subtract(ahead(samples.driver, run, lag), samples.condition[run], out=gust)
                    gust *= 1 / self.smoother.condition.bandwidth
            columns[:, np.flatnonzero(~np.isfinite(columns.sum(axis=0)))] = 0
        return columns

    def _solve(self, sums: Floats, gusts: Floats | None) -> LocalFit:
        """By removing one regressor after another from the later ones (Frisch–Waugh–Lovell)."""
        later = [*self.controls, _X, _STEP_1, _STEP_2]
        # at_node: how far the node is from what the regressors removed so far predict there.
        at_node, covariance = self._centred(sums, later)
        for variable, value in zip(_GUSTS, () if gusts is None else gusts, strict=False):
            at_node[variable] = at_node[variable] + value[:, None, None]
        x_step, c_step = self.smoother.signal.resolution, self.smoother.condition.resolution
        for control in self.controls:
            # Curvature counts only where the samples span enough of the condition to show it.
            ridge = c_step**2 / 2 if control == _CC else _CONSTANT * c_step
            variance = np.maximum(covariance[control, control], 0) + ridge**2
            later = later[1:]
            for position, a in enumerate(later):
                slope = covariance[control, a] / variance
                at_node[a] = at_node[a] - slope * at_node[control]
                for b in later[position:]:
                    if (a, b) in covariance:
                        covariance[a, b] -= slope * covariance[control, b]

        # This ridge pulls towards ρ = 0: a signal that never leaves a value is held there.
        bandwidth, ridge = self.smoother.signal.bandwidth, (_CONSTANT * x_step) ** 2
        variance = np.maximum(covariance[_X, _X], 0) + ridge
        slope_1, slope_2 = (
            (covariance[_X, step] - bandwidth * ridge) / variance for step in (_STEP_1, _STEP_2)
        )
        residual = covariance[_STEP_1, _STEP_1] - slope_1 * covariance[_X, _STEP_1]
        return LocalFit(
            intercept=slope_1 * at_node[_X] - at_node[_STEP_1],
            rho_1=1 + slope_1 / bandwidth,
            rho_2=1 + slope_2 / bandwidth,
            variance=np.maximum(residual, ridge * bandwidth**2),
            signal_variance=variance,
        )

    def distance_and_spread(self, sums: Floats) -> tuple[Floats, Floats]:
        """The Mahalanobis distance of each node from its samples, and their spread in x.

        For the distance a spread counts as at least `_LEAST_SPREAD`, which keeps the two nodes
        around a tightly held signal.
        """
        at_node, covariance = self._centred(sums, [*self.controls[:1], _X])
        x, variance, squared = at_node[_X], covariance[_X, _X], np.zeros_like(sums[0])
        if self.controls:
            c_variance = (
                covariance[_C, _C] + (self.smoother.condition.resolution * _LEAST_SPREAD) ** 2
            )
            slope = covariance[_C, _X] / c_variance
            x, variance = x - slope * at_node[_C], variance - slope * covariance[_C, _X]
            squared = at_node[_C] ** 2 / c_variance
        floor = (self.smoother.signal.resolution * _LEAST_SPREAD) ** 2
        squared = squared + x**2 / (np.maximum(variance, 0) + floor)
        return np.sqrt(squared), np.sqrt(np.maximum(covariance[_X, _X], 0))

    def _is_among_conditions(self, sums: Floats) -> Bools:
        """False where the samples only come near the node's condition: a wind that never blew."""
        if not self.controls:
            return np.ones(sums.shape[1:], bool)
        at_node, covariance = self._centred(sums, [_C])
        reach = _CONDITION_REACH * np.sqrt(np.maximum(covariance[_C, _C], 0))
        return np.abs(at_node[_C]) <= reach + self.smoother.condition.resolution * _LEAST_SPREAD

    def _centred(
        self, sums: Floats, variables: list[_Variable]
    ) -> tuple[dict[_Variable, Floats], dict[tuple[_Variable, _Variable], Floats]]:
        """0 less the mean of each variable, and their covariances."""
        scale = 1 / sums[0]
        at_node = {a: -sums[self.index[_ONE, a]] * scale for a in variables}
        return at_node, {
            (a, b): sums[term] * scale - at_node[a] * at_node[b]
            for (a, b), term in self.index.items()
            if a in at_node and b in at_node
        }
