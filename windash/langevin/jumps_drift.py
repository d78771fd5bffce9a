"""The expected step from each place, and the sums over what is left of the steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windash.base import Bools, Floats, InputError, Ints, Note
from windash.langevin.grid import Axis
from windash.langevin.jumps_compiled import (
    PARTNER_REACH,
    TAIL_COLUMNS,
    Lattice,
    add_blurred,
    add_cell_moments,
    add_tail_sums,
)
from windash.langevin.kernels import Kernel, kernel_weight
from windash.langevin.samples import Samples, read_only
from windash.langevin.sums import Smoother

_CHUNK = 16_384
_REACHES = (8, 4, 2, 1)  # nodes to each side; the narrowest window with enough samples counts
_ENOUGH = 200
_FEWEST = 20
_RIDGE = 1e-6  # in node spacings squared: a spread below this is a constant
_CORRECTIONS = 3
_MEMORY = (float(np.exp(-3)), 1 - 1e-6)


@dataclass(frozen=True)
class MeanStep:
    """Local least-squares planes of the increment. Arrays are [state, condition, signal]."""

    lattice: Lattice
    counts: Floats  # of the increments that start nearest to each node
    planes: Floats  # [..., 3]: at the first node, and per node along the signal and the condition
    at_nodes: Floats  # the expected increment, to be interpolated between the nodes
    memory: Floats  # [state, condition]: the share of a disturbance that is left after one step

    @classmethod
    def of(cls, samples: Samples, smoother: Smoother) -> "MeanStep":
        """The windows are as narrow as the data allow: a bent curve must not pass for noise."""
        c_nodes, x_nodes = smoother.condition.nodes, smoother.signal.nodes
        lattice = lattice_of(c_nodes, x_nodes)
        cells = np.zeros((*smoother.shape(samples), 9))
        for start in range(0, len(samples), _CHUNK):
            add_cell_moments(*_arrays(samples, slice(start, start + _CHUNK + 1)), lattice, cells)
        cells[0] = cells.sum(axis=0)

        windows = _Windows.of(cells[..., :1])
        planes, spread = _planes(windows.sums(cells), lattice.x_scale)
        planes = np.where(np.isnan(planes), planes[0], planes)
        at_nodes = _at_nodes(planes, cells, windows)

        weights = cells[..., 0] * np.nan_to_num(spread)
        slopes = np.nan_to_num(planes[..., 1]) * lattice.x_scale
        pooled = np.stack([weights, weights * slopes], axis=-1).sum(axis=2, keepdims=True)
        total, slope = np.moveaxis(_blurred(pooled, _triangle(1), np.ones(1))[:, :, 0], -1, 0)
        slope /= np.where(total > 0, total, np.inf)
        return cls(lattice, cells[..., 0], planes, at_nodes, np.clip(1 + slope, *_MEMORY))

    def effective_samples(self, smoother: Smoother) -> Floats:
        """(Σw)² / Σw² at each node."""
        along_c, along_x = _kernels(smoother)
        counts = self.counts[..., None]
        weights, squares = (_blurred(counts, along_c**n, along_x**n)[..., 0] for n in (1, 2))
        return smoother.effective_samples(weights, squares)

    def tail_sums(
        self, samples: Samples, smoother: Smoother, groups: Sequence[Sequence[slice]], wanted: Bools
    ) -> Floats:
        """The kernel-weighted sums of `add_tail_sums`, as [term, group, wanted node]."""
        result, kernels = np.empty((TAIL_COLUMNS, len(groups), wanted.sum())), _kernels(smoother)
        for number, runs in enumerate(groups):
            cells = np.zeros((*wanted.shape, TAIL_COLUMNS))
            for run in runs:
                for start in range(run.start, run.stop, _CHUNK):
                    count = min(_CHUNK, run.stop - start)
                    before = float(samples.signal[start - 1]) if start else np.nan
                    arrays = _arrays(samples, slice(start, start + count + PARTNER_REACH + 1))
                    add_tail_sums(*arrays, before, count, self.lattice, self.planes, cells)
            cells[0] = cells.sum(axis=0)
            result[:, number] = _blurred(cells, *kernels)[wanted].T
        return result


@dataclass(frozen=True)
class _Windows:
    """Around each node, the narrowest triangular window that holds enough samples."""

    choices: list[tuple[Bools, Floats]]

    @classmethod
    def of(cls, counts: Floats) -> "_Windows":
        choices = []
        for reach in _REACHES:
            shape = _triangle(reach)
            needed = _FEWEST if reach == _REACHES[0] else _ENOUGH
            choices.append((_blurred(counts, shape, shape)[..., 0] >= needed, shape))
        return cls(choices)

    def sums(self, cells: Floats) -> Floats:
        result = np.zeros_like(cells)
        for enough, shape in self.choices:
            result[enough] = _blurred(cells, shape, shape)[enough]
        return result


def step_share(memory: Floats, order: int) -> Floats:
    """(1 − ρⁿ) / (−n ln ρ): what relaxation within a step leaves of the n-th cumulant."""
    exponent = order * np.log(memory)
    return np.expm1(exponent) / exponent


def lattice_of(condition_nodes: Floats, signal_nodes: Floats) -> Lattice:
    return Lattice(*_origin_and_scale(condition_nodes), *_origin_and_scale(signal_nodes))


def _origin_and_scale(nodes: Floats) -> tuple[float, float]:
    spacings = np.diff(nodes)
    if not np.allclose(spacings, spacings[:1], rtol=1e-6, atol=0):
        raise InputError(Note("langevin.uneven_nodes"))
    return float(nodes[0]), float(1 / spacings.mean()) if len(spacings) else 1.0


def _arrays(samples: Samples, run: slice) -> tuple[Floats, Floats, Ints]:
    signal = samples.signal[run]
    condition = np.zeros(len(signal)) if samples.condition is None else samples.condition[run]
    return read_only(signal), read_only(condition), read_only(samples.labels[run])


def _triangle(reach: int) -> Floats:
    return 1 - np.arange(reach + 1) / (reach + 0.5)


def _kernels(smoother: Smoother) -> tuple[Floats, Floats]:
    return _kernel(smoother.condition, smoother.kernel), _kernel(smoother.signal, smoother.kernel)


def _kernel(axis: Axis, kernel: Kernel) -> Floats:
    """The mean weight over the cell at each distance: far quicker than a weight per sample."""
    size = len(axis.nodes)
    offsets = np.arange(size)[:, None] + np.linspace(-0.475, 0.475, 20)
    spacing = axis.nodes[1] - axis.nodes[0] if size > 1 else 0
    weights = kernel_weight(kernel, offsets * spacing / axis.bandwidth).mean(axis=1)
    return weights[weights > 1e-12]


def _blurred(cells: Floats, along_condition: Floats, along_signal: Floats) -> Floats:
    """Smooth [state, condition, signal, term] with weights by distance. Term 0 is a count."""
    cells, terms = np.ascontiguousarray(cells), cells.shape[-1]
    once, twice = np.zeros_like(cells), np.zeros_like(cells)
    by_row = (-1, cells.shape[2], 1, terms)
    add_blurred(cells.reshape(by_row), along_signal, once.reshape(by_row))
    add_blurred(once, along_condition, twice)
    return twice


def _planes(sums: Floats, x_scale: float) -> tuple[Floats, Floats]:
    """The planes, and what the condition leaves of the signal's variance; NaN without samples."""
    count = np.where(sums[..., 0] > 0, sums[..., 0], np.nan)
    x, c, xx, xc, cc, step, step_x, step_c = np.moveaxis(sums[..., 1:], -1, 0) / count
    xx, xc, cc = xx - x * x, xc - x * c, np.maximum(cc - c * c, 0) + _RIDGE
    step_x, step_c = step_x - step * x, step_c - step * c
    spread = np.maximum(xx - xc * xc / cc, 0) + _RIDGE
    # The ridge pulls towards no memory: a signal that never leaves a value is held there.
    on_x = (step_x - xc / cc * step_c - _RIDGE / x_scale) / spread
    on_x = np.clip(on_x, -2 / x_scale, 1 / x_scale)  # steeper only by chance
    on_c = (step_c - on_x * xc) / cc
    return np.stack([step - on_x * x - on_c * c, on_x, on_c], axis=-1), spread


def _at_nodes(planes: Floats, cells: Floats, windows: _Windows) -> Floats:
    """The planes' values, corrected until interpolating them leaves no mean error in the samples.

    Smoothing and interpolating both cut across a bend. A slowly relaxing signal adds that small
    error up over many steps, and would settle at the wrong level in a simulation.
    """
    column, row = np.indices(planes.shape[1:3])
    values = planes[..., 0] + planes[..., 1] * row + planes[..., 2] * column
    count = cells[..., 0]
    x, c, xx, xc, cc, step = np.moveaxis(cells[..., 1:7], -1, 0) / np.maximum(count, 1)
    xx, xc, cc, x, c = xx - x * x, xc - x * c, cc - c * c, x - row, c - column
    # The mean distance from the node, exact for samples in one spot or all over the cell.
    x_far, c_far = (np.sqrt(np.abs(m * m + 0.75 * v)) for m, v in ((x, xx), (c, cc)))
    for _ in range(_CORRECTIONS):
        (x_slope, x_bend), (c_slope, c_bend) = _differences(values, 2), _differences(values, 1)
        expected = values + x * x_slope + x_far * x_bend + c * c_slope + c_far * c_bend
        expected += (xc + x * c) * _differences(x_slope, 1)[0]
        errors = np.stack([count, np.nan_to_num(count * (step - expected))], axis=-1)
        weight, error = np.moveaxis(windows.sums(errors), -1, 0)
        values = values + error / np.maximum(weight, 1)
    return values


def _differences(values: Floats, axis: int) -> tuple[Floats, Floats]:
    """The mean of the slopes to either side of each node, and half of their difference."""
    slopes = np.diff(values, axis=axis, prepend=np.nan, append=np.nan).swapaxes(0, axis)
    below, above = slopes[:-1].swapaxes(0, axis), slopes[1:].swapaxes(0, axis)
    below, above = np.where(np.isnan(below), above, below), np.where(np.isnan(above), below, above)
    return np.nan_to_num((above + below) / 2), np.nan_to_num((above - below) / 2)
