"""Kernel-weighted sums at every node, for all states in one pass over the samples."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Ints
from windash.langevin import _compiled
from windash.langevin.grid import MAX_GRID, NO_AXIS, Axis
from windash.langevin.kernels import Kernel, cut_cells

_CHUNK = 16_384  # samples; the columns of one chunk stay in the processor's cache
_MAX_CELLS = 2_000_000
_THREADS_FROM = 200_000  # samples
_LANES = 8  # rows of the table are padded to whole vectors
_NEARBY_WEIGHT = 0.1  # the Gaussian weight at 2.1 bandwidths

# The quantities to sum for a run of samples, as [column, sample]: finite, and 0 to leave one out.
Columns = Callable[[slice], Floats]


class Term(NamedTuple):
    """Σ weightᵃ · column · z_signalᵇ · z_conditionᶜ, with z = (sample − node) / bandwidth."""

    column: int
    signal_power: int = 0
    condition_power: int = 0
    weight_power: int = 1


@dataclass(frozen=True)
class Samples:
    """A signal on a regular time grid, NaN where it was not measured, with what it depends on."""

    signal: Floats
    condition: Floats | None
    labels: NDArray[np.int8]  # 0 for no state
    states: int

    @classmethod
    def of(
        cls,
        signal: Floats,
        condition: Floats | None = None,
        labels: Ints | None = None,
        states: int | None = None,
    ) -> "Samples":
        """Check and convert. `states` defaults to the highest label."""
        labels = np.zeros(len(signal), np.int8) if labels is None else np.asarray(labels)
        others = [labels] if condition is None else [labels, condition]
        if np.ndim(signal) != 1 or any(np.shape(other) != np.shape(signal) for other in others):
            raise InputError("The signal, the condition and the labels must be equally long.")
        highest = int(labels.max(initial=0))
        states = highest if states is None else states
        if labels.min(initial=0) < 0 or not highest <= states <= 100:
            raise InputError("Labels run from 0, for no state, to the number of states.")
        return cls(
            np.ascontiguousarray(signal, np.float64),
            None if condition is None else np.ascontiguousarray(condition, np.float64),
            np.ascontiguousarray(labels, np.int8),
            states,
        )

    def __len__(self) -> int:
        return len(self.signal)

    def increments(self, run: slice, lag: int) -> Floats:
        """x[i + lag] − x[i] for the samples of a run; not finite unless both were measured."""
        later = self.signal[run.start + lag : run.stop + lag]
        result = np.empty(run.stop - run.start)
        with np.errstate(invalid="ignore"):
            np.subtract(later, self.signal[run][: len(later)], out=result[: len(later)])
        result[len(later) :] = np.nan
        return result

    def powers(self, lags: Sequence[int], orders: Sequence[int]) -> Columns:
        """The columns (x[i + lag] − x[i])^order, by lag and then by order. Order 0 counts."""

        def columns(run: slice) -> Floats:
            result = np.empty((len(lags), len(orders), run.stop - run.start))
            for of_lag, lag in zip(result, lags, strict=True):
                increments = self.increments(run, lag)
                measured = np.isfinite(increments)
                increments[~measured] = 0
                for column, order in zip(of_lag, orders, strict=True):
                    column[:] = increments if order else measured
                    for _ in range(order - 1):
                        column *= increments
            return result.reshape(-1, result.shape[-1])

        return columns


@dataclass(frozen=True)
class Smoother:
    """A product kernel on a grid. Its arrays are [state, condition, signal]; state 0 is all."""

    signal: Axis
    condition: Axis = NO_AXIS
    kernel: Kernel = "epanechnikov"

    def __post_init__(self) -> None:
        if self.kernel not in ("epanechnikov", "gaussian", "rectangular"):
            raise InputError(f"There is no kernel called {self.kernel!r}.")
        if len(self.signal.nodes) * len(self.condition.nodes) > MAX_GRID:
            raise InputError(
                f"These bandwidths need over {MAX_GRID:,} grid points. Choose larger ones."
            )

    def shape(self, samples: Samples) -> tuple[int, int, int]:
        return samples.states + 1, len(self.condition.nodes), len(self.signal.nodes)

    def sums(self, samples: Samples, columns: Columns, terms: Sequence[Term]) -> Floats:
        """The terms at every node, as [term, state, condition, signal]."""
        everywhere = np.ones(self.shape(samples), bool)
        middle = len(samples) // 2 if len(samples) >= _THREADS_FROM else 0
        halves = [[run] for run in (slice(0, middle), slice(middle, len(samples))) if run.stop]
        parts = self.sums_by_group(samples, columns, terms, halves, everywhere)
        return parts.sum(axis=1).reshape(len(terms), *everywhere.shape)

    def sums_by_group(
        self,
        samples: Samples,
        columns: Columns,
        terms: Sequence[Term],
        groups: Sequence[Sequence[slice]],
        wanted: Bools,
    ) -> Floats:
        """The terms at the `wanted` nodes for each group of runs, as [term, group, node]."""
        summation = _Summation(self, samples, columns, terms, wanted)
        result = np.empty((len(terms), len(groups), summation.nodes))

        def fill(group: int) -> None:
            result[:, group] = summation.over(groups[group]).T

        threads = min(os.cpu_count() or 1, 4) if len(samples) >= _THREADS_FROM else 1
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, range(len(groups))))
        return result

    def effective_samples(self, weights: Floats, squared_weights: Floats) -> Floats:
        """(Σw)² / Σw², or 0 where no sample has real weight."""
        real = squared_weights > 1e-9  # above the rounding error of samples on the kernel's rim
        if self.kernel == "gaussian":  # far tails have a large count and no information
            real &= squared_weights >= _NEARBY_WEIGHT * weights
        count = np.divide(weights**2, squared_weights, out=np.zeros_like(weights), where=real)
        return np.round(count, 9)


class _Summation:
    """What the groups of one request share."""

    def __init__(
        self,
        smoother: Smoother,
        samples: Samples,
        columns: Columns,
        terms: Sequence[Term],
        wanted: Bools,
    ) -> None:
        self.samples, self.columns = samples, columns
        x_factors = [(term.weight_power, term.signal_power) for term in terms]
        c_factors = [(term.weight_power, term.condition_power) for term in terms]
        x_distinct, c_distinct = sorted(set(x_factors)), sorted(set(c_factors))
        c_kernel: Kernel = "rectangular" if samples.condition is None else smoother.kernel
        self.x_axis = cut_cells(smoother.signal, smoother.kernel, x_distinct)
        self.c_axis = cut_cells(smoother.condition, c_kernel, c_distinct)
        if len(self.x_axis.centres) * len(self.c_axis.centres) > _MAX_CELLS:
            raise InputError("These bandwidths are too small for the nodes. Choose larger ones.")
        self.terms = np.array(
            [
                (term.column, x_distinct.index(x), c_distinct.index(c))
                for term, x, c in zip(terms, x_factors, c_factors, strict=True)
            ],
            np.int64,
        )
        self.nodes = int(wanted.sum())
        self.rows = np.full(wanted.shape, -1, np.int32)
        self.rows[wanted] = np.arange(self.nodes)

    def over(self, runs: Sequence[slice]) -> Floats:
        """The sums over these runs of samples, as [node, term]."""
        samples, x_axis, c_axis = self.samples, self.x_axis, self.c_axis
        count = int(self.terms[:, 0].max()) + 1
        width = -(-count * c_axis.polynomials.shape[3] // _LANES) * _LANES
        table = np.zeros((1024, x_axis.polynomials.shape[3], width))
        slots = np.full((len(self.rows), len(c_axis.first), len(x_axis.first)), -1, np.int32)
        used = 0
        for run in _chunks(runs):
            labels, signal = _read_only(samples.labels[run]), _read_only(samples.signal[run])
            condition = _read_only(
                np.zeros(len(signal)) if samples.condition is None else samples.condition[run]
            )
            c_cells, x_cells = np.empty((2, len(signal)), np.int32)
            _compiled.locate(condition, c_axis.edges, c_axis.guess, c_cells)
            _compiled.locate(signal, x_axis.edges, x_axis.guess, x_cells)
            used = _compiled.assign_slots(labels, c_cells, x_cells, slots, used)
            if used > len(table):
                table, smaller = np.zeros((2 * used, *table.shape[1:])), table
                table[: len(smaller)] = smaller
            values = _read_only(np.ascontiguousarray(self.columns(run)[:count], np.float64))
            if values.shape != (count, len(signal)):
                raise ValueError("The columns do not match the terms and the samples")
            _compiled.accumulate(
                labels, c_cells, x_cells, condition, signal, values, c_axis, x_axis, slots, table
            )
        sums = np.zeros((self.nodes, len(self.terms)))
        _compiled.spread(table, slots, c_axis, x_axis, count, self.terms, self.rows, sums)
        return sums


def _chunks(runs: Sequence[slice]) -> Iterator[slice]:
    for run in runs:
        for start in range(run.start, run.stop, _CHUNK):
            yield slice(start, min(start + _CHUNK, run.stop))


def _read_only(array: NDArray) -> NDArray:
    """Numba compiles anew for read-only arrays, as memory-mapped records are: make all alike."""
    view = array.view()
    view.flags.writeable = False
    return view
