"""Weighted least squares of the increments around each node, from kernel sums.

The regressors are x − x₀, c − c₀, (c − c₀)² and, given a driver u, its present and next two values
less c. At the node all are 0, so the intercept is the mean increment in a steady condition. Without
the driver, gusts within the window would make a turbine look several times faster than it is.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.langevin._elimination import eliminate
from windash.langevin.samples import Samples, ahead
from windash.langevin.sums import Smoother, Term
from windash.parallel import in_parallel

_CONSTANT = 1e-4  # in node spacings: a spread below this is none
_LEAST_SPREAD = 0.6  # in node spacings
_MIN_SHARE_AT_NODE = 0.2  # of `min_samples`, once the distance to the samples is allowed for
_CONDITION_REACH = 3  # standard deviations of the samples' condition
_NODES_A_THREAD = 2048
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
_Offsets = dict[_Variable, Floats]
_Covariances = dict[tuple[_Variable, _Variable], Floats]


class Gathered(NamedTuple):
    """The supported nodes, with an entry for each in `counts`, `mahalanobis` and `spread`."""

    supported: Bools  # [state, condition, signal]
    counts: Floats  # the effective samples
    mahalanobis: Floats  # the node's distance from them
    spread: Floats  # their deviation in the signal, in bandwidths
    by_group: Floats  # [term, group, candidate]: a year's are 100 MB, and so are not copied
    nodes: Ints  # the candidates that are supported

    @property
    def weights(self) -> Floats:
        """As [group, node]."""
        return self.by_group[0][:, self.nodes]


class LocalFit(NamedTuple):
    """The regression at each node. Arrays are [replicate, node]."""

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

    def gather(self, groups: Sequence[Sequence[slice]], min_samples: float) -> Gathered:
        """The sums by group, and the nodes that have enough samples close to them."""
        samples, smoother = self.samples, self.smoother
        supported, terms = smoother.candidates(samples, min_samples), [*self.terms, _SQUARED_WEIGHT]
        by_group = smoother.sums_by_group(samples, self._columns, terms, groups, supported)
        counts = smoother.effective_samples(by_group[0].sum(axis=0), by_group[-1].sum(axis=0))
        nodes = np.flatnonzero(counts >= min_samples)
        at_node, covariance = self._centred(by_group, nodes)
        mahalanobis = self._mahalanobis(at_node, covariance)
        near = counts[nodes] / (1 + mahalanobis**2) >= _MIN_SHARE_AT_NODE * min_samples
        if self.controls:  # samples may only come near a node's condition: a wind that never blew
            reach = _CONDITION_REACH * np.sqrt(np.maximum(covariance[_C, _C], 0))
            near &= np.abs(at_node[_C]) <= reach + smoother.condition.resolution * _LEAST_SPREAD
        nodes, spread = nodes[near], np.sqrt(np.maximum(covariance[_X, _X], 0))
        supported[supported] = np.isin(np.arange(len(counts)), nodes)
        return Gathered(supported, counts[nodes], mahalanobis[near], spread[near], by_group, nodes)

    def replicates(self, gathered: Gathered, gusts: Floats | None = None) -> LocalFit:
        """The fit with all groups, and without each in turn, as [replicate, node].

        The intercept is for a steady condition. With `gusts`, [lag, case] in bandwidths, it is
        [case, replicate, node].
        """
        (x, step_1), ((xx, x_step_1, x_step_2), (_, squares, _)) = self._controlled(gathered, gusts)
        # This ridge pulls towards ρ = 0: a signal that never leaves a value is held there.
        signal = self.smoother.signal
        bandwidth, ridge = signal.bandwidth, (_CONSTANT * signal.resolution) ** 2
        variance = np.maximum(xx, 0) + ridge
        slope_1, slope_2 = ((of - bandwidth * ridge) / variance for of in (x_step_1, x_step_2))
        return LocalFit(
            intercept=slope_1 * x - step_1,
            rho_1=1 + slope_1 / bandwidth,
            rho_2=1 + slope_2 / bandwidth,
            variance=np.maximum(squares - slope_1 * x_step_1, ridge * bandwidth**2),
            signal_variance=variance,
        )

    def _controlled(self, gathered: Gathered, gusts: Floats | None) -> tuple[Floats, Floats]:
        """Without the controls' part: x and step 1 at the node, and their covariances."""
        variables = [_ONE, *self.controls, _X, _STEP_1, _STEP_2]
        terms = np.array([[self.index.get((a, b), -1) for b in variables] for a in variables])
        # Curvature counts only where the samples span enough of the condition to show it.
        step = self.smoother.condition.resolution
        ridges = np.array([step**2 / 2 if c == _CC else _CONSTANT * step for c in self.controls])
        cases = np.zeros((1 if gusts is None else gusts.shape[1], len(variables)))
        if gusts is not None:
            cases[:, [variables.index(gust) for gust in _GUSTS]] = gusts.T
        by_group, nodes = gathered.by_group, gathered.nodes
        shape = by_group.shape[1] + 1, len(nodes)
        at_node, covariances = np.empty((len(cases), 2, *shape)), np.empty((2, 3, *shape))

        def solve(first: int) -> None:
            end = min(first + _NODES_A_THREAD, len(nodes))
            eliminate(by_group, nodes, terms, ridges, cases, at_node, covariances, first, end)

        in_parallel(solve, range(0, len(nodes) or 1, _NODES_A_THREAD))
        return at_node[0] if gusts is None else at_node.swapaxes(0, 1), covariances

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

    def _mahalanobis(self, at_node: _Offsets, covariance: _Covariances) -> Floats:
        """The distance of each node from its samples.

        A spread counts as at least `_LEAST_SPREAD`, which keeps the two nodes around a tightly held
        signal.
        """
        x, variance, squared = at_node[_X], covariance[_X, _X], np.zeros_like(at_node[_X])
        if self.controls:
            c_variance = (
                covariance[_C, _C] + (self.smoother.condition.resolution * _LEAST_SPREAD) ** 2
            )
            slope = covariance[_C, _X] / c_variance
            x, variance = x - slope * at_node[_C], variance - slope * covariance[_C, _X]
            squared = at_node[_C] ** 2 / c_variance
        floor = (self.smoother.signal.resolution * _LEAST_SPREAD) ** 2
        return np.sqrt(squared + x**2 / (np.maximum(variance, 0) + floor))

    def _centred(self, by_group: Floats, nodes: Ints) -> tuple[_Offsets, _Covariances]:
        """0 less the means of the condition and the signal, and their covariances."""
        variables, weights = [*self.controls[:1], _X], by_group[0].sum(axis=0)[nodes]

        def mean(a: _Variable, b: _Variable) -> Floats:
            return by_group[self.index[a, b]].sum(axis=0)[nodes] / weights

        at_node = {a: -mean(_ONE, a) for a in variables}
        pairs = combinations_with_replacement(variables, 2)
        return at_node, {(a, b): mean(a, b) - at_node[a] * at_node[b] for a, b in pairs}
