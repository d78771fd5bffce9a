"""Drift as the likeliest increment, not the mean one.

After Bette et al., "Dynamics of wind turbine operational states", arXiv:2310.06098, section 4.4.
Where two behaviours mix at one point, their mean belongs to neither. The peak of the density
follows the commoner one. All kernels are Gaussian, and the lag is one step.
"""

import math

import numpy as np

from windash.base import Floats
from windash.compiled import kernel
from windash.langevin.grid import Axis

_REACH = 6.0  # bandwidths; further out a weight is below 2e-8
_POINTS_PER_BANDWIDTH = 4
_DRAWN_POINTS = 300


def peak_drift(
    signal: Floats,
    condition: Floats,
    step: float,
    signal_axis: Axis,
    condition_nodes: Floats,
    condition_bandwidth: float,
) -> Floats:
    """The mode of the weighted density of the increments, over `step`, as [condition, signal].

    The density's own bandwidth is the signal's. A node with no sample in reach is NaN; whether
    the others have enough is for the caller to judge.
    """
    starts, conditions, increments = _increments(signal, condition)
    reach = _REACH * condition_bandwidth
    near = (conditions > condition_nodes[0] - reach) & (conditions < condition_nodes[-1] + reach)
    starts, conditions, increments = starts[near], conditions[near], increments[near]
    modes = np.full((len(condition_nodes), len(signal_axis.nodes)), np.nan)
    if len(starts):
        bandwidth, order = signal_axis.bandwidth, np.argsort(conditions)
        conditions = conditions[order] / condition_bandwidth
        centres = condition_nodes / condition_bandwidth
        grid = np.arange(
            math.floor(increments.min() / bandwidth * _POINTS_PER_BANDWIDTH) - 2,
            math.ceil(increments.max() / bandwidth * _POINTS_PER_BANDWIDTH) + 3,
        )
        _fill_modes(
            *_windows(starts[order] / bandwidth, signal_axis.nodes / bandwidth),
            *_windows(increments[order] / bandwidth, grid / _POINTS_PER_BANDWIDTH),
            conditions,
            centres,
            np.searchsorted(conditions, [centres - _REACH, centres + _REACH]),
            np.zeros((len(signal_axis.nodes), len(grid))),
            modes,
        )
        modes = (modes + grid[0]) * bandwidth / _POINTS_PER_BANDWIDTH
    return modes / step


def increment_density(
    signal: Floats,
    condition: Floats,
    point: tuple[float, float],
    bandwidths: tuple[float, float],
) -> tuple[Floats, Floats, float, float] | None:
    """The increments at one point: a grid, their density on it, their mean and effective count.

    `point` and `bandwidths` are (signal, condition). `None` if no sample is in reach.
    """
    starts, conditions, increments = _increments(signal, condition)
    squares = ((starts - point[0]) / bandwidths[0]) ** 2
    squares += ((conditions - point[1]) / bandwidths[1]) ** 2
    near = squares < _REACH**2
    if not near.any():
        return None
    weights, increments = np.exp(-squares[near] / 2), increments[near]
    weights /= weights.sum()
    width, telling = bandwidths[0], increments[weights > 1e-3 * weights.max()]
    grid = np.linspace(telling.min() - 4 * width, telling.max() + 4 * width, _DRAWN_POINTS)
    density = np.array([np.exp(-(((increments - x) / width) ** 2) / 2) @ weights for x in grid])
    density /= width * math.sqrt(2 * math.pi)
    return grid, density, float(weights @ increments), float(1 / (weights @ weights))


def warm_up() -> None:
    """Compile the kernel, or load it from numba's cache."""
    ramp = np.arange(3.0)
    peak_drift(ramp, ramp, 1, Axis(ramp, 1), ramp, 1)


def _increments(signal: Floats, condition: Floats) -> tuple[Floats, Floats, Floats]:
    increments = np.diff(signal)
    usable = np.isfinite(increments) & np.isfinite(condition[:-1])
    return signal[:-1][usable], condition[:-1][usable], increments[usable]


def _windows(values: Floats, nodes: Floats) -> tuple[np.ndarray, Floats]:
    """For each value, the first of the equally many nodes in its reach, and their weights."""
    first = np.searchsorted(nodes, values - _REACH)
    width = max(1, int((np.searchsorted(nodes, values + _REACH) - first).max()))
    first = np.minimum(first, len(nodes) - width)
    offsets = nodes[first[:, None] + np.arange(width)] - values[:, None]
    return first, np.where(np.abs(offsets) <= _REACH, np.exp(-(offsets**2) / 2), 0.0)


@kernel()
def _fill_modes(
    first_row: np.ndarray,
    row_weights: Floats,
    first_column: np.ndarray,
    column_weights: Floats,
    conditions: Floats,
    centres: Floats,
    in_reach: np.ndarray,
    density: Floats,
    modes: Floats,
) -> None:
    """Modes in steps of the grid. `density` is scratch space of zeros, [signal node, grid]."""
    for node in range(len(centres)):
        for i in range(in_reach[0, node], in_reach[1, node]):
            weight = math.exp(-0.5 * (conditions[i] - centres[node]) ** 2)
            bell = column_weights[i]
            for k in range(row_weights.shape[1]):
                height = weight * row_weights[i, k]
                target = density[first_row[i] + k, first_column[i] :]
                for j in range(len(bell)):
                    target[j] += height * bell[j]
        for row in range(len(density)):
            values, highest = density[row], -np.inf
            for j in range(1, len(values) - 1):
                if values[j] > values[j - 1] > 0 and values[j] >= values[j + 1] > 0:
                    # The logarithm of a Gaussian is a parabola, so three points place its top.
                    rise = math.log(values[j] / values[j - 1])
                    fall = math.log(values[j] / values[j + 1])
                    shift = 0.5 * (rise - fall) / (rise + fall)
                    top = math.log(values[j]) + 0.25 * (rise - fall) * shift
                    if top > highest:
                        highest, modes[node, row] = top, j + shift
            for j in range(len(values)):
                values[j] = 0.0
