"""From the sums of the cells to the kernel-weighted sums at the nodes.

Short loops cost more than their arithmetic. So each takes `TILE` powers at once, and the terms with
one factor along c lie side by side, node after node, where a single loop reaches them all.
"""

import math
from typing import NamedTuple

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.compiled import kernel
from windash.langevin._compiled import TILE, WINDOW, accumulate, gather


class Plan(NamedTuple):
    """Where each sum is kept on its way. An axis is its cells' reach and polynomials."""

    along_c: tuple[Ints, Floats]
    along_x: tuple[Ints, Floats]
    tiles: Ints  # see `accumulate`
    widths: Ints  # how much of the table each factor along x needs
    terms: Ints  # a row each: factor along x, start and end in the table, origin and stride
    strips: Ints  # a row for each factor along c: origin and stride in the plane, and powers


class Scratch(NamedTuple):
    """One thread's sums on their way, in this order. `spread` leaves them cleared."""

    own: Floats  # [v, u, the columns and 1; sample]
    corners: Floats
    table: Floats  # of one cell
    line: Floats  # of the nodes in x, for one cell in c
    turned: Floats
    plane: Floats  # of one state's nodes
    reached: Bools  # which of those hold anything

    @classmethod
    def of(cls, plan: Plan, columns: int, c_nodes: int, x_nodes: int) -> "Scratch":
        x_tiles, c_tiles = plan.tiles[:, 2:4].max(axis=0) // TILE + 1
        table_width = -(-(plan.tiles[:, 3:].sum(axis=1).max() + TILE) // 8) * 8
        plane_width = len(plan.terms) * x_nodes | 8  # rows of 2ⁿ clash in the cache
        return cls(
            own=aligned((columns + 3, WINDOW + 8), 1.0),
            corners=aligned((x_tiles, c_tiles, WINDOW + 8), 1.0),
            table=aligned((plan.along_x[1].shape[3], table_width), 0.0),
            line=aligned((x_nodes, len(plan.widths), table_width), 0.0),
            turned=np.zeros((plan.along_c[1].shape[3], plane_width)),
            plane=np.zeros((c_nodes, plane_width)),
            reached=np.zeros((c_nodes, x_nodes + 1), bool),
        )


def aligned(shape: tuple[int, ...], fill: float | None = None) -> Floats:
    """An array that starts a line of the cache, so that eight values take one and not two."""
    size = math.prod(shape)
    memory = np.empty(size + 8) if fill is None else np.full(size + 8, fill)
    return memory[-memory.ctypes.data // 8 % 8 :][:size].reshape(shape)


@kernel()
def spread(
    rows: Floats,
    order: Ints,
    edges: Ints,
    plan: Plan,
    scratch: Scratch,
    nodes: Ints,
    result: Floats,
    group: int,
) -> None:
    """Add sorted samples to result[term, group, nodes[state, c, x]]: by cell, along x, along c."""
    along_c, along_x, tiles, widths, terms, strips = plan
    own, corners, table, line, turned, plane, reached = scratch
    c_reach, x_reach = along_c[0], along_x[0]
    cell, window = 0, -WINDOW  # the place in `order` of the first sample in `own`
    for state in range(len(nodes)):
        for c_cell in range(len(c_reach)):
            low = high = 0  # the run of nodes that the line holds
            for x_cell in range(len(x_reach) + 1):
                is_end = x_cell == len(x_reach)
                if not is_end and edges[cell + x_cell] == edges[cell + x_cell + 1]:
                    continue
                if high > low and (is_end or x_reach[x_cell, 0] > high):
                    _turn(line, low, high, terms, turned)
                    _along_condition(turned, low, high, along_c, c_cell, strips, plane)
                    reached[c_reach[c_cell, 0] : c_reach[c_cell, 1], low:high] = True
                if is_end:
                    break
                low = x_reach[x_cell, 0] if x_reach[x_cell, 0] > high else low
                high = x_reach[x_cell, 1]
                first, end = edges[cell + x_cell], edges[cell + x_cell + 1]
                while first < end:
                    if first == window + WINDOW:
                        window = first
                        gather(order, window, rows, own, corners)
                    stop = min(end, window + WINDOW)
                    accumulate(own, corners, first - window, stop - window, tiles, table)
                    first = stop
                _along_signal(table, along_x, x_cell, widths, line)
            cell += len(x_reach)
        _move_to_nodes(plane, reached, terms, nodes, state, result, group)


@kernel(fastmath={"contract"})
def _along_signal(
    table: Floats, along_x: tuple[Ints, Floats], cell: int, widths: Ints, line: Floats
) -> None:
    """Move one cell's sums to line[x, factor]. A factor needs only its `widths` of the table."""
    reach, polynomials = along_x
    for factor in range(len(widths)):
        for tile in range(len(table) // TILE):
            p = tile * TILE
            for offset in range(reach[cell, 1] - reach[cell, 0]):
                x = np.uint64(reach[cell, 0] + offset)
                w0 = polynomials[cell, offset, factor, p]
                w1 = polynomials[cell, offset, factor, p + 1]
                w2 = polynomials[cell, offset, factor, p + 2]
                for j in range(widths[factor] if w0 or w1 or w2 else 0):
                    line[x, factor, j] += (
                        w0 * table[p, j] + w1 * table[p + 1, j] + w2 * table[p + 2, j]
                    )
    for p in range(len(table)):
        for j in range(table.shape[1]):
            table[p, j] = 0.0


@kernel(fastmath={"contract"})
def _along_condition(
    turned: Floats,
    low: int,
    high: int,
    along_c: tuple[Ints, Floats],
    cell: int,
    strips: Ints,
    plane: Floats,
) -> None:
    """Add the nodes `low` to `high` of one cell in c to the rows of the plane that it reaches."""
    reach, polynomials = along_c
    for factor in range(len(strips)):
        first = np.uint64(strips[factor, 0] + low * strips[factor, 1])
        end = np.uint64(strips[factor, 0] + high * strips[factor, 1])
        for tile in range(strips[factor, 2] // TILE):
            q = tile * TILE
            for offset in range(reach[cell, 1] - reach[cell, 0]):
                c = np.uint64(reach[cell, 0] + offset)
                w0 = polynomials[cell, offset, factor, q]
                w1 = polynomials[cell, offset, factor, q + 1]
                w2 = polynomials[cell, offset, factor, q + 2]
                for i in range(first, end):
                    plane[c, i] += w0 * turned[q, i] + w1 * turned[q + 1, i] + w2 * turned[q + 2, i]


@kernel()
def _turn(line: Floats, low: int, high: int, terms: Ints, turned: Floats) -> None:
    """Move these nodes of the line to turned[power of the offset in c, place in the plane]."""
    for term in range(len(terms)):
        factor, origin, stride = np.uint64(terms[term, 0]), terms[term, 3], terms[term, 4]
        for q in range(terms[term, 2] - terms[term, 1]):
            j = np.uint64(terms[term, 1] + q)
            for x in range(low, high):
                turned[q, np.uint64(origin + x * stride)] = line[np.uint64(x), factor, j]
    line[low:high].reshape(-1)[:] = 0.0


@kernel()
def _move_to_nodes(
    plane: Floats, reached: Bools, terms: Ints, rows: Ints, state: int, result: Floats, group: int
) -> None:
    """Add one state's sums to its own nodes and to those of all data, and clear them."""
    for c in range(len(reached)):
        low = 0
        for high in range(reached.shape[1]):
            if reached[c, high]:
                reached[c, high] = False
                continue
            for term in range(len(result) if high > low else 0):
                origin, stride = np.uint64(terms[term, 3]), np.uint64(terms[term, 4])
                for x in range(np.uint64(low), np.uint64(high)):
                    value, plane[c, origin + x * stride] = plane[c, origin + x * stride], 0.0
                    if rows[0, c, x] >= 0:
                        result[term, np.uint64(group), np.uint32(rows[0, c, x])] += value
                    if state and rows[state, c, x] >= 0:
                        result[term, np.uint64(group), np.uint32(rows[state, c, x])] += value
            low = high + 1
