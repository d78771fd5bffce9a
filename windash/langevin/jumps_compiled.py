"""The inner loops of the jump estimator. Each is called with one signature only."""

from typing import NamedTuple

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel

# Partners are two steps apart, because averaging spreads one jump over two increments.
PARTNER_GAP = 2
PARTNER_REACH = 16  # steps; beyond this the turbulence may have changed
TAIL_COLUMNS = 9
_THIRD = 1 / 3


class Lattice(NamedTuple):
    """Evenly spaced nodes: where they begin, and how many there are per unit."""

    c_first: float
    c_scale: float
    x_first: float
    x_scale: float


@kernel()
def add_cell_moments(
    signal: Floats, condition: Floats, labels: Ints, lattice: Lattice, table: Floats
) -> None:
    """Sum 1, x, c, x², xc, c², Δ, Δx, Δc at each sample's nearest node; x and c count nodes.

    `signal` holds one sample more than the others, for the last increment.
    """
    for i in range(len(signal) - 1):
        step = signal[i + 1] - signal[i]
        x = (signal[i] - lattice.x_first) * lattice.x_scale
        c = (condition[i] - lattice.c_first) * lattice.c_scale
        if -0.5 < c < table.shape[1] - 0.5 and -0.5 < x < table.shape[2] - 0.5 and step - step == 0:
            state, column, row = np.uint64(labels[i]), np.uint64(c + 0.5), np.uint64(x + 0.5)
            terms = (1.0, x, c, x * x, x * c, c * c, step, step * x, step * c)
            for k in range(9):
                table[state, column, row, k] += terms[k]


@kernel()
def add_tail_sums(
    signal: Floats,
    condition: Floats,
    labels: Ints,
    before: float,
    count: int,
    lattice: Lattice,
    planes: Floats,
    table: Floats,
) -> None:
    """Sum, at each sample's nearest node, 1 and a² for its residual a; then 1, κ₂, κ₄, κ₆,
    |a·b|, |a⁵| and |a⁴b| from a and two later partners b and c.

    Products of different residuals stand in for powers of a moment (a²b² for m₂²). Their mean is
    the cumulant at the diffusion of that very time, however this differs between times.
    The arrays run on past their first `count` samples; `before` is the value ahead of them.
    """
    length = len(signal) - 1
    _, columns, rows, _ = table.shape
    flat_planes, sums = planes.reshape(-1, 3), table.reshape(-1, TAIL_COLUMNS)
    residuals, cells = np.empty(length), np.full(length, -1)
    # The next increment that is neither a held value nor the catching up after one.
    fresh = np.full(length + PARTNER_GAP + 1, length)
    for i in range(length - 1, -1, -1):
        step = signal[i + 1] - signal[i]
        x = (signal[i] - lattice.x_first) * lattice.x_scale
        c = (condition[i] - lattice.c_first) * lattice.c_scale
        fresh[i] = fresh[i + 1]
        if -0.5 < c < columns - 0.5 and -0.5 < x < rows - 0.5:
            cell = np.uint64((labels[i] * columns + int(c + 0.5)) * rows + int(x + 0.5))
            slopes = flat_planes[cell, 1] * x + flat_planes[cell, 2] * c
            residuals[i] = step - flat_planes[cell, 0] - slopes
            if np.isfinite(residuals[i]):
                cells[i] = cell
                if step != 0 and signal[i] != (signal[i - 1] if i else before):
                    fresh[i] = i

    for i in range(min(count, length)):
        if cells[i] < 0:
            continue
        a, cell = residuals[i], np.uint64(cells[i])
        aa = a * a
        sums[cell, 0] += 1
        sums[cell, 1] += aa
        second = fresh[i + PARTNER_GAP]
        third = fresh[second + PARTNER_GAP]
        if fresh[i] != i or third >= length or third > i + PARTNER_REACH:
            continue
        b, c = residuals[second], residuals[third]
        bb, cc = b * b, c * c
        squares, fourths = aa + bb + cc, aa * aa + bb * bb + cc * cc
        sixths = aa * aa * aa + bb * bb * bb + cc * cc * cc
        cubes = aa * a * (bb * b + cc * c) + bb * b * cc * c
        mixed = fourths * squares - sixths
        sums[cell, 2] += 1
        sums[cell, 3] += squares * _THIRD
        sums[cell, 4] += fourths * _THIRD - (aa * (bb + cc) + bb * cc)
        sums[cell, 5] += (sixths - 10 * cubes) * _THIRD - 2.5 * mixed + 30 * aa * bb * cc
        sums[cell, 6] += (abs(a * b) + abs(b * c) + abs(a * c)) * _THIRD
        sums[cell, 7] += aa * aa * abs(a) + bb * bb * abs(b)
        sums[cell, 8] += aa * aa * abs(b) + bb * bb * abs(a)


@kernel()
def add_blurred(cells: Floats, weights: Floats, result: Floats) -> None:
    """Spread [outer, axis, inner, term] along the axis, by `weights[distance]`.

    Most cells are empty, which their first term tells.
    """
    outers, size, inners, terms = cells.shape
    for outer in range(outers):
        for place in range(size):
            first, stop = max(place - len(weights) + 1, 0), min(place + len(weights), size)
            for inner in range(inners):
                if cells[outer, place, inner, 0] == 0:
                    continue
                for near in range(first, stop):
                    weight, target = weights[abs(near - place)], np.uint64(near)
                    for k in range(terms):
                        result[outer, target, inner, k] += weight * cells[outer, place, inner, k]
