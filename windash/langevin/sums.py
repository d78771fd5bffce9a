"""Kernel-weighted sums at every node, for all states in one pass over the samples."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windash.base import Bools, Floats, InputError, Ints, Note
from windash.langevin import _compiled
from windash.langevin._candidates import may_have
from windash.langevin._compiled import TILE
from windash.langevin._spreading import Plan, Scratch, aligned, spread
from windash.langevin.grid import MAX_GRID, NO_AXIS, Axis
from windash.langevin.kernels import NEARBY_WEIGHT, NO_CELLS, Cells, Kernel
from windash.langevin.samples import Columns, Samples, read_only
from windash.parallel import in_parallel, threads_for

_CHUNK = 16_384  # samples; the columns of one chunk stay in the processor's cache
_BATCH = 262_144  # samples that are sorted together: the more share a cell, the less each costs
_MAX_CELLS = 2_000_000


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
        middle = len(samples) // 2 if threads_for(len(samples)) > 1 else 0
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
        threads = threads_for(len(samples))
        waiting = iter(list(enumerate(groups)))  # each thread takes the next
        in_parallel(lambda _: summation.work_off(waiting, result), range(threads))
        return result

    def candidates(self, samples: Samples, min_samples: float) -> Bools:
        """Every node that has so many `effective_samples`, and some that have not."""
        return may_have(samples, self.signal, self.condition, self.kernel, min_samples)

    def effective_samples(self, weights: Floats, squared_weights: Floats) -> Floats:
        """(Σw)² / Σw², or 0 where no sample has real weight."""
        real = squared_weights > 1e-9  # above the rounding error of samples on the kernel's rim
        if self.kernel == "gaussian":  # far tails have a large count and no information
            real &= squared_weights >= NEARBY_WEIGHT * weights
        count = np.divide(weights**2, squared_weights, out=np.zeros_like(weights), where=real)
        return count.round(9)


class _Layout:
    """A cell's sums are [power of its offset in x, product of columns and power of that in c]."""

    def __init__(self, terms: Sequence[Term], x_cells: Cells, c_cells: Cells, nodes: int) -> None:
        x_of, x_powers, along_x = _factors(x_cells, [t.signal_power for t in terms], terms)
        c_of, c_powers, along_c = _factors(c_cells, [t.condition_power for t in terms], terms)

        # Products with the higher factors come first, so that these need only a part of the table.
        pairs = [(term.column, term.times) for term in terms]
        distinct = list(dict.fromkeys(pairs[term] for term in np.argsort(-x_of, kind="stable")))
        product = np.array([distinct.index(pair) for pair in pairs])
        sizes = _whole_tiles([c_powers[c_of[product == k]].max() for k in range(len(distinct))])
        starts = (sizes.cumsum() - sizes)[product]
        ends = starts + c_powers[c_of]
        self.columns = int(np.max(distinct)) + 1
        tiles = {  # the two offsets come before the columns, and a column of ones after them
            (a + 2, (self.columns if b < 0 else b) + 2, p, q, start)
            for (a, b), x, c, start in zip(pairs, x_of, c_of, starts, strict=True)
            for p in range(0, x_powers[x], TILE)
            for q in range(0, c_powers[c], TILE)
        }

        strides = np.bincount(c_of)
        origins = (strides.cumsum() - strides) * nodes
        places = origins[c_of] + [np.sum(c_of[:term] == own) for term, own in enumerate(c_of)]
        self.plan = Plan(
            along_c,
            along_x,
            tiles=np.array(sorted(tiles)),
            widths=np.array([ends[x_of == k].max() for k in range(len(x_powers))]),
            terms=np.column_stack([x_of, starts, ends, places, strides[c_of]]),
            strips=np.column_stack([origins, strides, _whole_tiles(c_powers)]),
        )


def _factors(
    cells: Cells, z_powers: Sequence[int], terms: Sequence[Term]
) -> tuple[Ints, Ints, tuple[Ints, Floats]]:
    """Each term's factor on this axis; how many powers each factor has; the axis for `spread`."""
    of_terms = [(term.weight_power, power) for term, power in zip(terms, z_powers, strict=True)]
    factors = sorted(set(of_terms))
    polynomials = cells.polynomials(factors)
    used = np.asarray(polynomials.any(axis=(0, 1)))
    powers = np.array([np.flatnonzero(of).max(initial=0) + 1 for of in used])
    padded = np.pad(polynomials, [(0, 0)] * 3 + [(0, -polynomials.shape[3] % TILE)])
    return np.array([factors.index(of) for of in of_terms]), powers, (cells.reach, padded)


def _whole_tiles(powers: ArrayLike) -> Ints:
    return -(-np.asarray(powers, np.int64) // TILE) * TILE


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
        self.layout = _Layout(terms, self.x_cells, self.c_cells, wanted.shape[2])

    def work_off(self, groups: Iterator[tuple[int, Sequence[slice]]], result: Floats) -> None:
        """Write each group's sums to result[term, group]. Fresh memory is slow: it is reused."""
        layout, (states, c_nodes, x_nodes) = self.layout, self.rows.shape
        shape = states, len(self.c_cells.reach), len(self.x_cells.reach)
        scratch = Scratch.of(layout.plan, layout.columns, c_nodes, x_nodes)
        rows = aligned((min(_BATCH, len(self.samples)), layout.columns + 2))
        numbers, order = np.empty((2, len(rows)), np.int32)
        edges = np.empty(math.prod(shape) + 1, np.int32)
        for group, runs in groups:
            result[:, group], count = 0.0, 0
            for run in (chunks := list(_chunks(runs))):
                cells, offsets = self._locate(run)
                labels = read_only(self.samples.labels[run])
                _compiled.number_cells(labels, cells, shape, numbers[count:])
                values = read_only(np.ascontiguousarray(self.columns(run), np.float64))
                if len(values) < layout.columns or values.shape[1:] != labels.shape:
                    raise ValueError("The columns do not match the terms and the samples")
                _compiled.pack(offsets, values, rows[count:])
                count += len(labels)
                if count + _CHUNK > _BATCH or run is chunks[-1]:
                    _compiled.sort_by_cell(numbers[:count], edges, order)
                    batch = rows, order[: edges[-1]], edges
                    spread(*batch, layout.plan, scratch, self.rows, result, group)
                    count = 0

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
