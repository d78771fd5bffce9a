"""The expected step from each place, which has to go before the tails of the steps are judged."""

from dataclasses import dataclass

import numpy as np

from windash.base import Bools, Floats, InputError
from windash.langevin.jumps_compiled import (
    PARTNER_REACH,
    Lattice,
    add_cell_moments,
    frozen,
    tail_columns,
)
from windash.langevin.sums import Samples, Smoother

_CHUNK = 65_536
_REACHES = (8, 4, 2, 1)  # nodes to each side; the narrowest window with enough samples counts
_ENOUGH = 200
_FEWEST = 20
_RIDGE = 1e-8  # in node spacings squared: a spread below this is a constant
_MEMORY = (float(np.exp(-3)), 1 - 1e-6)


@dataclass(frozen=True)
class MeanStep:
    """Local least-squares planes of the increment. Arrays are [state, condition, signal]."""

    lattice: Lattice
    planes: Floats  # [..., 3]: at the first node, and per node along the signal and the condition
    memory: Floats  # [state, condition]: the share of a disturbance that is left after one step

    @classmethod
    def of(cls, samples: Samples, smoother: Smoother) -> "MeanStep":
        """The windows are as narrow as the data allow: a bent curve must not pass for noise."""
        c_nodes, x_nodes = smoother.condition.nodes, smoother.signal.nodes
        lattice = Lattice(*_origin_and_scale(c_nodes), *_origin_and_scale(x_nodes))
        cells = np.zeros((*smoother.shape(samples), 9))
        for start in range(0, len(samples), _CHUNK):
            add_cell_moments(*_arrays(samples, slice(start, start + _CHUNK + 1)), lattice, cells)
        cells[0] = cells.sum(axis=0)

        sums = np.zeros_like(cells)
        for reach in _REACHES:
            window = _blurred(cells, reach)
            enough: Bools = window[..., 0] >= (_FEWEST if reach == _REACHES[0] else _ENOUGH)
            sums[enough] = window[enough]
        planes, spread = _planes(sums, lattice.x_scale)
        planes = np.where(np.isnan(planes), planes[0], planes)

        weights = cells[..., 0] * np.nan_to_num(spread)
        slopes = np.nan_to_num(planes[..., 1]) * lattice.x_scale
        along = _triangle(len(c_nodes), 1)
        total = weights.sum(axis=2) @ along
        slope = (weights * slopes).sum(axis=2) @ along / np.where(total > 0, total, np.inf)
        return cls(lattice, planes, np.clip(1 + slope, *_MEMORY))

    @property
    def at_nodes(self) -> Floats:
        """The expected increment at each node."""
        column, row = np.indices(self.planes.shape[1:3])
        return self.planes[..., 0] + self.planes[..., 1] * row + self.planes[..., 2] * column

    def tail_columns(self, samples: Samples, run: slice) -> Floats:
        """The columns of `jumps_compiled.tail_columns` for a run of samples."""
        columns = np.zeros((6, run.stop - run.start))
        before = float(samples.signal[run.start - 1]) if run.start else np.nan
        ahead = slice(run.start, run.stop + PARTNER_REACH + 1)
        tail_columns(*_arrays(samples, ahead), before, self.lattice, self.planes, columns)
        return columns


def step_share(memory: Floats, order: int) -> Floats:
    """(1 − ρⁿ) / (−n ln ρ): what relaxation within a step leaves of the n-th cumulant."""
    exponent = order * np.log(memory)
    return np.expm1(exponent) / exponent


def _origin_and_scale(nodes: Floats) -> tuple[float, float]:
    spacings = np.diff(nodes)
    if not np.allclose(spacings, spacings[:1], rtol=1e-6, atol=0):
        raise InputError("Jumps need evenly spaced nodes.")
    return float(nodes[0]), float(1 / spacings.mean()) if len(spacings) else 1.0


def _arrays(samples: Samples, run: slice) -> tuple[Floats, Floats, Floats]:
    signal = samples.signal[run]
    condition = np.zeros(len(signal)) if samples.condition is None else samples.condition[run]
    return frozen(signal), frozen(condition), frozen(samples.labels[run])


def _triangle(size: int, reach: int) -> Floats:
    distance = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    return np.maximum(1 - distance / (reach + 0.5), 0)


def _blurred(cells: Floats, reach: int) -> Floats:
    states, columns, rows, _ = cells.shape
    along_signal = _triangle(rows, reach) @ cells
    return (_triangle(columns, reach) @ along_signal.reshape(states, columns, -1)).reshape(
        cells.shape
    )


def _planes(sums: Floats, x_scale: float) -> tuple[Floats, Floats]:
    """The planes, and what the condition leaves of the signal's variance; NaN without samples."""
    count = np.where(sums[..., 0] > 0, sums[..., 0], np.nan)
    x, c, xx, xc, cc, step, step_x, step_c = np.moveaxis(sums[..., 1:], -1, 0) / count
    xx, xc, cc = xx - x * x, xc - x * c, np.maximum(cc - c * c, 0) + _RIDGE
    step_x, step_c = step_x - step * x, step_c - step * c
    spread = np.maximum(xx - xc * xc / cc, 0) + _RIDGE
    # The ridge pulls towards no memory: a signal that never leaves a value is held there.
    on_x = (step_x - xc / cc * step_c - _RIDGE / x_scale) / spread
    on_c = (step_c - on_x * xc) / cc
    return np.stack([step - on_x * x - on_c * c, on_x, on_c], axis=-1), spread
