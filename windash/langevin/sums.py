"""Kernel-weighted sums at every node, for all states in one pass over the samples."""

import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windash.base import Bools, Floats, InputError, Ints, Note
from windash.langevin import _compiled
from windash.langevin._compiled import LANES
from windash.langevin.grid import MAX_GRID, NO_AXIS, Axis
from windash.langevin.kernels import NO_CELLS, Cells, Kernel
from windash.langevin.samples import Columns, Samples, read_only

_CHUNK = 16_384  # samples; the columns of one chunk stay in the processor's cache
_FIRST_BUCKETS = 2048
_MAX_CELLS = 2_000_000
_THREADS_FROM = 200_000  # samples
_NEARBY_WEIGHT = 0.1  # the Gaussian weight at 2.1 bandwidths


class Term(NamedTuple):
    """Σ weightᵃ · column · z_signalᵇ · z_conditionᶜ, with z = (sample − node) / bandwidth."""

    column: int
    signal_power: int = 0
    condition_power: int = 0
    weight_power: int = 1


@dataclass(frozen=True)
class Smoother:
    """A product kernel on a grid. Its arrays are [state, condition, signal]; state 0 is all."""

    signal: Axis
    condition: Axis = NO_AXIS
    kernel: Kernel = "epanechnikov"

    def __post_init__(self) -> None:
        if self.kernel not in ("epanechnikov", "gaussian", "rectangular"):
            raise InputError(Note("langevin.no_such_kernel", name=self.kernel), "kernel")
        if len(self.signal.nodes) * len(self.condition.nodes) > MAX_GRID:
            raise InputError(Note("langevin.grid_too_large", most=MAX_GRID), "bandwidth")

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
        result = np.empty((len(groups), len(terms), summation.nodes))

        def fill(group: int) -> None:
            summation.over(groups[group], result[group])

        threads = min(os.cpu_count() or 1, 4) if len(samples) >= _THREADS_FROM else 1
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill, range(len(groups))))
        return result.swapaxes(0, 1)

    def effective_samples(self, weights: Floats, squared_weights: Floats) -> Floats:
        """(Σw)² / Σw², or 0 where no sample has real weight."""
        real = squared_weights > 1e-9  # above the rounding error of samples on the kernel's rim
        if self.kernel == "gaussian":  # far tails have a large count and no information
            real &= squared_weights >= _NEARBY_WEIGHT * weights
        count = np.divide(weights**2, squared_weights, out=np.zeros_like(weights), where=real)
        return count.round(9)


class _Bundle:
    """Up to `LANES` columns that are summed side by side, to the degree that their terms need."""

    def __init__(
        self, columns: Ints, terms: Sequence[Term], x_cells: Cells, c_cells: Cells
    ) -> None:
        self.columns = columns
        self.terms = np.flatnonzero([term.column in columns for term in terms])
        own = [terms[i] for i in self.terms.tolist()]
        x_factors = [(term.weight_power, term.signal_power) for term in own]
        c_factors = [(term.weight_power, term.condition_power) for term in own]
        x_distinct, c_distinct = sorted(set(x_factors)), sorted(set(c_factors))
        self.x_polynomials = x_cells.polynomials(x_distinct)
        self.c_polynomials = c_cells.polynomials(c_distinct)
        pairs = np.column_stack(
            [[*map(x_distinct.index, x_factors)], [*map(c_distinct.index, c_factors)]]
        )
        self.pairs, self.pair_of_term = np.unique(pairs, axis=0, return_inverse=True)
        self.lane_of_term = np.array([list(columns).index(term.column) for term in own])

        self.x_terms, self.c_terms = self.x_polynomials.shape[3], self.c_polynomials.shape[3]
        # A single column would leave lanes idle. They take its powers along c instead.
        self.is_folded = len(columns) == 1 and self.c_terms <= LANES

    def table(self, buckets: int) -> Floats:
        return _lanes(buckets, self.x_terms, 1 if self.is_folded else self.c_terms)

    def unfolded(self, table: Floats) -> Floats:
        if not self.is_folded:
            return table
        full = _lanes(len(table), self.x_terms, self.c_terms)
        full[..., 0] = table[:, :, 0, : self.c_terms]
        return full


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
        lone = samples.condition is None and len(smoother.condition.nodes) > 1
        if lone or wanted.shape != smoother.shape(samples):
            raise ValueError("The samples or the wanted nodes do not match the grid")
        self.smoother, self.samples, self.columns = smoother, samples, columns
        self.c_cells = (
            NO_CELLS if samples.condition is None else Cells.of(smoother.condition, smoother.kernel)
        )
        self.x_cells = Cells.of(smoother.signal, smoother.kernel)
        if len(self.x_cells.reach) * len(self.c_cells.reach) > _MAX_CELLS:
            raise InputError(Note("langevin.too_many_cells"), "bandwidth")
        self.nodes = int(wanted.sum())
        self.rows = np.full(wanted.shape, -1, np.int32)
        self.rows[wanted] = np.arange(self.nodes)

        # Columns of high degree go together, as a bundle costs what its highest does.
        degree = np.zeros(max(term.column for term in terms) + 1)
        for column, x_power, c_power, weight_power in terms:
            degree[column] = max(degree[column], 2 * weight_power + x_power + c_power)
        order = np.argsort(-degree, kind="stable")[: np.count_nonzero(degree)]
        self.bundles = [
            _Bundle(order[first : first + LANES], terms, self.x_cells, self.c_cells)
            for first in range(0, len(order), LANES)
        ]
        self.column_count = len(degree)
        self.most_used = 0  # buckets, by any group so far: the next will need about as many

    def over(self, runs: Sequence[slice], result: Floats) -> None:
        """Write the sums over these runs of samples to result[term, node]."""
        c_reach, x_reach = self.c_cells.reach, self.x_cells.reach
        buckets = np.full((len(self.rows), len(c_reach), len(x_reach)), -1, np.int32)
        room = min(max(_FIRST_BUCKETS, self.most_used * 5 // 4), buckets.size)
        tables, used = [bundle.table(room) for bundle in self.bundles], 0
        rows, sorted_offsets = _lanes(_CHUNK + 1), np.zeros((_CHUNK + 1, 2))
        for run in _chunks(runs):
            cells, offsets = self._locate(run)
            found = np.empty(cells.shape[1], np.int32)
            labels = read_only(self.samples.labels[run])
            used = _compiled.assign_buckets(labels, cells, buckets, used, found)
            values = read_only(np.ascontiguousarray(self.columns(run), np.float64))
            if len(values) < self.column_count or values.shape[1:] != found.shape:
                raise ValueError("The columns do not match the terms and the samples")
            places = np.empty_like(found)
            ends = _compiled.sort_by_bucket(found, used, places)
            _compiled.arrange(places, read_only(offsets), np.arange(2), sorted_offsets)
            for index, bundle in enumerate(self.bundles):
                if used > len(smaller := tables[index]):
                    tables[index] = bundle.table(2 * used)
                    tables[index][: len(smaller)] = smaller
                _compiled.arrange(places, values, bundle.columns, rows)
                if bundle.is_folded:
                    _compiled.fold(sorted_offsets[: len(places)], rows)
                _compiled.accumulate(ends, sorted_offsets, rows, tables[index])
        self.most_used = max(self.most_used, used)
        for bundle, table in zip(self.bundles, tables, strict=True):
            sums = _lanes(self.nodes, len(bundle.pairs))
            axes = c_reach, bundle.c_polynomials, x_reach, bundle.x_polynomials
            _compiled.spread(
                bundle.unfolded(table[:used]), buckets, *axes, bundle.pairs, self.rows, sums
            )
            _compiled.pick(sums, bundle.pair_of_term, bundle.lane_of_term, bundle.terms, result)

    def _locate(self, run: slice) -> tuple[Ints, Floats]:
        """Each sample's cell and its offset in it, as [condition or signal, sample]."""
        signal, condition = self.samples.signal[run], self.samples.condition
        cells, offsets = np.empty((2, len(signal)), np.int32), np.empty((2, len(signal)))
        channels = np.zeros(len(signal)) if condition is None else condition[run], signal
        axes = (self.c_cells, self.smoother.condition), (self.x_cells, self.smoother.signal)
        for i, (cut, axis) in enumerate(axes):
            values, scale = read_only(channels[i]), 1 / axis.bandwidth
            _compiled.locate(values, cut.edges, cut.guess, scale, cells[i], offsets[i])
        return cells, offsets


def _lanes(*shape: int) -> Floats:
    """Zeros with a last axis of `LANES`, aligned so that each such vector is one cache line."""
    memory = np.zeros((math.prod(shape) + 1) * LANES)
    start = -memory.ctypes.data // memory.itemsize % LANES
    return memory[start : start - LANES].reshape(*shape, LANES)


def _chunks(runs: Sequence[slice]) -> Iterator[slice]:
    for run in runs:
        for start in range(run.start, run.stop, _CHUNK):
            yield slice(start, min(start + _CHUNK, run.stop))
