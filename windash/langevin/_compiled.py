"""The inner loops of the kernel sums. `sums.py` calls each with one signature only."""

import numpy as np
from numba import njit

from windash.base import Floats, Ints
from windash.langevin.kernels import Cells

_compile = njit(cache=True, nogil=True, fastmath={"contract", "reassoc"}, error_model="numpy")


@_compile
def locate(values: Floats, edges: Floats, guess: Ints, found: Ints) -> None:
    """The cell of each value; −1 where it is missing or off the axis."""
    low, high = edges[0], edges[-1]
    scale = (len(guess) - 1) / (high - low)
    for i in range(len(values)):
        value, cell = values[i], -1
        if low <= value < high:
            cell = guess[int((value - low) * scale)]
            while value >= edges[cell + 1]:
                cell += 1
            while value < edges[cell]:
                cell -= 1
        found[i] = cell


@_compile
def assign_slots(labels: Ints, c_cells: Ints, x_cells: Ints, slots: Ints, used: int) -> int:
    """Give each occupied (state, cell) a row of the table. Most cells are empty and get none."""
    for i in range(len(labels)):
        if c_cells[i] >= 0 and x_cells[i] >= 0 and slots[labels[i], c_cells[i], x_cells[i]] < 0:
            slots[labels[i], c_cells[i], x_cells[i]] = used
            used += 1
    return used


@_compile
def accumulate(
    labels: Ints,
    c_cells: Ints,
    x_cells: Ints,
    condition: Floats,
    signal: Floats,
    values: Floats,
    c_axis: Cells,
    x_axis: Cells,
    slots: Ints,
    table: Floats,
) -> None:
    """table[slot, p, (q, k)] += uᵖ · vᵠ · values[k], for the offsets u and v within the cell."""
    c_centres, x_centres = c_axis.centres, x_axis.centres
    c_scale, x_scale = 1 / c_axis.bandwidth, 1 / x_axis.bandwidth
    columns, width = values.shape[0], table.shape[2]
    c_terms = c_axis.polynomials.shape[3]
    row = np.zeros(width)
    for i in range(len(labels)):
        c_cell, x_cell = c_cells[i], x_cells[i]
        if c_cell < 0 or x_cell < 0:
            continue
        u = (signal[i] - x_centres[x_cell]) * x_scale
        v = (condition[i] - c_centres[c_cell]) * c_scale
        for k in range(columns):
            term = values[k, i]
            for q in range(c_terms):
                row[np.uint64(q * columns + k)] = term
                term *= v
        slot, power = np.uint64(slots[labels[i], c_cell, x_cell]), 1.0
        for p in range(table.shape[1]):
            for j in range(width):
                table[slot, p, j] += power * row[j]
            power *= u


@_compile
def spread(
    table: Floats,
    slots: Ints,
    c_axis: Cells,
    x_axis: Cells,
    columns: int,
    terms: Ints,
    rows: Ints,
    sums: Floats,
) -> None:
    """Combine the cells into the nodes that have a row in `sums`: along x, then along c."""
    x_polynomials, c_polynomials = x_axis.polynomials, c_axis.polynomials
    x_first, x_stop, c_first, c_stop = x_axis.first, x_axis.stop, c_axis.first, c_axis.stop
    factors, width = x_polynomials.shape[2], table.shape[2]
    line = np.zeros((rows.shape[2], factors, width))
    touched = np.zeros(rows.shape[2], np.bool_)
    for state in range(slots.shape[0]):
        for c_cell in range(slots.shape[1]):
            for x_cell in range(slots.shape[2]):
                slot = slots[state, c_cell, x_cell]
                if slot < 0:
                    continue
                for offset in range(x_stop[x_cell] - x_first[x_cell]):
                    x = np.uint64(x_first[x_cell] + offset)
                    touched[x] = True
                    for factor in range(factors):
                        for p in range(table.shape[1]):
                            weight = x_polynomials[x_cell, offset, factor, p]
                            if weight != 0:
                                for j in range(width):
                                    line[x, factor, j] += weight * table[np.uint64(slot), p, j]
            for node in range(len(touched)):
                if not touched[node]:
                    continue
                touched[node] = False
                for offset in range(c_stop[c_cell] - c_first[c_cell]):
                    overall = rows[0, c_first[c_cell] + offset, node]
                    own = rows[state, c_first[c_cell] + offset, node] if state else -1
                    if overall < 0 and own < 0:
                        continue
                    for term in range(len(terms)):
                        k, x_factor, c_factor = terms[term, 0], terms[term, 1], terms[term, 2]
                        total = 0.0
                        for q in range(c_polynomials.shape[3]):
                            total += (
                                c_polynomials[c_cell, offset, np.uint64(c_factor), q]
                                * line[node, np.uint64(x_factor), np.uint64(q * columns + k)]
                            )
                        if overall >= 0:
                            sums[overall, term] += total
                        if own >= 0:
                            sums[own, term] += total
                for factor in range(factors):
                    for j in range(width):
                        line[node, factor, j] = 0.0
