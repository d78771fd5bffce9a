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
from windash.langevin._spreading import spread
from windash.langevin.grid import MAX_GRID, NO_AXIS, Axis
from windash.langevin.kernels import NO_CELLS, Cells, Kernel
from windash.langevin.samples import Columns, Samples, read_only

_CHUNK = 16_384  # samples; the columns of one chunk stay in the processor's cache
_BATCH = 262_144  # samples that are sorted together: the more share a cell, the less each costs
_FIRST_BUCKETS = 8192  # memory that is never touched costs nothing
_MAX_CELLS = 2_000_000
_THREADS_FROM = 200_000  # samples
_NEARBY_WEIGHT = 0.1  # the Gaussian weight at 2.1 bandwidths


class Term(NamedTuple):
    """Σ weightᵃ · column · z_signalᵇ · z_conditionᶜ, with z = (sample − node) / bandwidth.

    The column is multiplied by the column `times`, unless that is −1.
    """

    column: int
    signal_power: int = 0
    condition_power: int = 0
    weight_power: int = 1
    times: int = -1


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
        result = np.zeros((len(groups), len(terms), summation.nodes))
        threads = min(os.cpu_count() or 1, 4) if len(samples) >= _THREADS_FROM else 1
        waiting = iter(list(zip(groups, result, strict=True)))  # each thread takes the next
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(summation.work_off, [waiting] * threads))
        return result.swapaxes(0, 1)

    def effective_samples(self, weights: Floats, squared_weights: Floats) -> Floats:
        """(Σw)² / Σw², or 0 where no sample has real weight."""
        real = squared_weights > 1e-9  # above the rounding error of samples on the kernel's rim
        if self.kernel == "gaussian":  # far tails have a large count and no information
            real &= squared_weights >= _NEARBY_WEIGHT * weights
        count = np.divide(weights**2, squared_weights, out=np.zeros_like(weights), where=real)
        return count.round(9)


class _Layout:
    """A cell's sums are [power of its offset in x, product of columns and power of that in c]."""

    def __init__(self, terms: Sequence[Term], x_cells: Cells, c_cells: Cells) -> None:
        x_factors = sorted({(term.weight_power, term.signal_power) for term in terms})
        c_factors = sorted({(term.weight_power, term.condition_power) for term in terms})
        self.along_x = x_cells.reach, x_cells.polynomials(x_factors)
        self.along_c = c_cells.reach, c_cells.polynomials(c_factors)
        x_of = np.array([x_factors.index((t.weight_power, t.signal_power)) for t in terms])
        c_of = np.array([c_factors.index((t.weight_power, t.condition_power)) for t in terms])
        is_used = np.asarray(self.along_c[1].any(axis=(0, 1)))
        c_terms = [np.flatnonzero(of).max(initial=0) + 1 for of in is_used]
        lengths = np.take(c_terms, c_of)

        # Products with the higher factors come first, so that these need only a part of the table.
        pairs = [(term.column, term.times) for term in terms]
        distinct = list(dict.fromkeys(pairs[term] for term in np.argsort(-x_of, kind="stable")))
        product = np.array([distinct.index(pair) for pair in pairs])
        sizes = np.array([lengths[product == k].max() for k in range(len(distinct))])
        starts = sizes.cumsum() - sizes
        self.products = np.column_stack([distinct, starts, starts + sizes])
        self.terms = np.column_stack([x_of, c_of, starts[product], starts[product] + lengths])
        self.widths = np.array([self.terms[x_of == k, 3].max() for k in range(len(x_factors))])
        self.columns, self.is_one_column = int(np.max(distinct)) + 1, distinct == [(0, -1)]
        tiles = math.ceil(self.along_x[1].shape[3] / _compiled.POWERS_AT_ONCE)
        self.shape = tiles * _compiled.POWERS_AT_ONCE, int(sizes.sum())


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
        self.layout = _Layout(terms, self.x_cells, self.c_cells)

    def work_off(self, groups: Iterator[tuple[Sequence[slice], Floats]]) -> None:
        """Add each group's sums to its result[term, node]. Fresh memory is slow: it is reused."""
        layout, (states, c_nodes, x_nodes) = self.layout, self.rows.shape
        table = np.zeros((_FIRST_BUCKETS, *layout.shape))
        plane = np.zeros((c_nodes, len(layout.terms), x_nodes | 8))  # rows of 2ⁿ clash in the cache
        rows = np.empty((_BATCH, layout.columns + 2))
        found, order = np.empty((2, _BATCH), np.int32)
        for runs, result in groups:
            shape = states, len(self.c_cells.reach), len(self.x_cells.reach)
            buckets, used, count = np.full(shape, -1, np.int32), 0, 0
            for run in (chunks := list(_chunks(runs))):
                cells, offsets = self._locate(run)
                labels = read_only(self.samples.labels[run])
                used = _compiled.assign_buckets(labels, cells, buckets, used, found[count:])
                values = read_only(np.ascontiguousarray(self.columns(run), np.float64))
                if len(values) < layout.columns or values.shape[1:] != labels.shape:
                    raise ValueError("The columns do not match the terms and the samples")
                if used > len(table):
                    table = np.pad(table, ((0, 2 * used - len(table)), (0, 0), (0, 0)))
                if layout.is_one_column:
                    _compiled.accumulate_one(found, offsets, values[0], table)
                    continue
                _compiled.pack(offsets, values, rows[count:])
                count += len(labels)
                if count + _CHUNK > _BATCH or run is chunks[-1]:
                    ends, count = _compiled.sort_by_bucket(found[:count], used, order), 0
                    _compiled.accumulate(order, ends, rows, layout.products, table)
            axes = layout.along_c, layout.along_x, layout.widths
            spread(table, buckets, *axes, layout.terms, self.rows, plane, result)
            table[:used] = 0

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


def _chunks(runs: Sequence[slice]) -> Iterator[slice]:
    for run in runs:
        for start in range(run.start, run.stop, _CHUNK):
            yield slice(start, min(start + _CHUNK, run.stop))
