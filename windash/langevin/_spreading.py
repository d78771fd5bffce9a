"""From the sums of the cells to the kernel-weighted sums at the nodes."""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.compiled import kernel


@kernel(fastmath={"contract"})
def spread(
    table: Floats,
    buckets: Ints,
    along_c: tuple[Ints, Floats],
    along_x: tuple[Ints, Floats],
    widths: Ints,
    terms: Ints,
    rows: Ints,
    plane: Floats,
    result: Floats,
) -> None:
    """Combine the cells into result[term, rows[state, c, x]]: first along x, then along c.

    An axis is its cells' reach and polynomials. A row of `terms` holds its factors along x and c,
    and where it starts and ends in the table. `plane` is scratch space of zeros, [c, term, x].
    """
    line = np.zeros((rows.shape[2], len(widths), table.shape[2]))
    turned = np.empty((len(widths), table.shape[2], plane.shape[2]))
    reached = np.zeros((rows.shape[1], rows.shape[2] + 1), np.bool_)
    c_reach, c_polynomials = along_c
    for state in range(len(buckets)):
        for c_cell in range(buckets.shape[1]):
            runs = _along_signal(table, buckets[state, c_cell], along_x, widths, line, turned)
            for c in range(c_reach[c_cell, 0], c_reach[c_cell, 1]):
                weights = c_polynomials[c_cell, c - c_reach[c_cell, 0]]
                for run in range(len(runs)):
                    low, high = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
                    for x in range(low, high):
                        reached[c, x] = True
                    for term in range(len(terms)):
                        factor, start = np.uint64(terms[term, 0]), terms[term, 2]
                        for q in range(terms[term, 3] - start):
                            weight, j = weights[terms[term, 1], q], np.uint64(start + q)
                            for x in range(low, high):
                                plane[np.uint64(c), term, x] += weight * turned[factor, j, x]
        _move_to_nodes(plane, reached, rows, state, result)


@kernel(fastmath={"contract"})
def _along_signal(
    table: Floats,
    buckets: Ints,
    along_x: tuple[Ints, Floats],
    widths: Ints,
    line: Floats,
    turned: Floats,
) -> Ints:
    """One row of cells to turned[factor, :, x]. Returns the runs of nodes x that it reaches.

    A factor needs only its `widths` of the table. `line` is scratch space of zeros.
    """
    reach, polynomials = along_x
    runs, count = np.empty((len(buckets), 2), np.int64), 0
    for cell in range(len(buckets)):
        if buckets[cell] < 0:
            continue
        if count == 0 or reach[cell, 0] > runs[count - 1, 1]:
            runs[count, 0] = reach[cell, 0]
            count += 1
        runs[count - 1, 1], bucket = reach[cell, 1], np.uint64(buckets[cell])
        for offset in range(reach[cell, 1] - reach[cell, 0]):
            x = np.uint64(reach[cell, 0] + offset)
            for factor in range(len(widths)):
                for p in range(polynomials.shape[3]):
                    weight = polynomials[cell, offset, factor, p]
                    for j in range(widths[factor] if weight else 0):
                        line[x, factor, j] += weight * table[bucket, p, j]
    for run in range(count):
        for node in range(np.uint64(runs[run, 0]), np.uint64(runs[run, 1])):
            for factor in range(len(widths)):
                for j in range(widths[factor]):
                    turned[factor, j, node], line[node, factor, j] = line[node, factor, j], 0.0
    return runs[:count]


@kernel()
def _move_to_nodes(plane: Floats, reached: Bools, rows: Ints, state: int, result: Floats) -> None:
    """Add one state's sums to its own nodes and to those of all data, and clear them."""
    for c in range(len(reached)):
        low = 0
        for high in range(reached.shape[1]):
            if reached[c, high]:
                reached[c, high] = False
                continue
            for term in range(len(result) if high > low else 0):
                for x in range(np.uint64(low), np.uint64(high)):
                    value, plane[c, term, x] = plane[c, term, x], 0.0
                    if rows[0, c, x] >= 0:
                        result[term, np.uint32(rows[0, c, x])] += value
                    if state and rows[state, c, x] >= 0:
                        result[term, np.uint32(rows[state, c, x])] += value
            low = high + 1
