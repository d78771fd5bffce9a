"""The inner loops of the kernel sums. `sums.py` calls each with one signature only."""

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel
from windash.langevin._vectors import LANES, add_to, load, plus_scaled, zeros


@kernel()
def locate(
    values: Floats, edges: Floats, guess: Ints, scale: float, cells: Ints, offsets: Floats
) -> None:
    """The cell of each value, −1 if it has none, and its offset from the centre times `scale`."""
    low, high = edges[0], edges[-1]
    parts = (len(guess) - 1) / (high - low)
    for i in range(len(values)):
        value, cells[i] = values[i], -1
        if low <= value < high:
            cell = np.uint32(guess[np.uint32((value - low) * parts)])
            while value >= edges[cell + 1]:
                cell = np.uint32(cell + 1)
            while value < edges[cell]:
                cell = np.uint32(cell - 1)
            cells[i], offsets[i] = cell, (value - (edges[cell] + edges[cell + 1]) / 2) * scale


@kernel()
def assign_slots(labels: Ints, cells: Ints, slots: Ints, used: int, found: Ints) -> int:
    """Number the occupied (state, cell) pairs. Most cells are empty and take no memory."""
    for i in range(len(labels)):
        found[i] = -1
        if cells[0, i] >= 0 and cells[1, i] >= 0:
            key = np.uint32(labels[i]), np.uint32(cells[0, i]), np.uint32(cells[1, i])
            if slots[key] < 0:
                slots[key] = used
                used += 1
            found[i] = slots[key]
    return used


@kernel()
def sort_by_slot(found: Ints, used: int, places: Ints) -> Ints:
    """Write each sample's place in the order of the slots. Returns where each slot's places end.

    A slot's sums fill many cache lines, so fetching them for one sample costs more than the sums.
    """
    ends = np.zeros(used + 1, np.int32)
    for slot in found:
        if slot >= 0:
            ends[np.uint32(slot + 1)] += 1
    for slot in range(used):
        ends[slot + 1] += ends[slot]
    for i in range(len(found)):
        places[i] = len(found)  # a spare place, for those that have no slot
        if found[i] >= 0:
            slot = np.uint32(found[i])
            places[i] = ends[slot]
            ends[slot] += 1
    return ends[:used]


@kernel()
def arrange(places: Ints, values: Floats, columns: Ints, rows: Floats) -> None:
    """rows[places[i], k] = values[columns[k], i]"""
    for first in range(0, len(places), 64):
        for k in range(len(columns)):
            column = np.uint64(columns[k])
            for i in range(first, min(first + 64, len(places))):
                rows[np.uint32(places[np.uint64(i)]), k] = values[column, np.uint64(i)]


@kernel()
def fold(offsets: Floats, rows: Floats) -> None:
    """rows[i, q] = vᵠ · rows[i, 0], for each sample's offset v in c."""
    for i in range(len(offsets)):
        value = rows[i, 0]
        for q in range(1, LANES):
            value *= offsets[i, 0]
            rows[i, q] = value


@kernel()
def accumulate(ends: Ints, offsets: Floats, rows: Floats, table: Floats) -> None:
    """table[slot, p, q] += uᵖ · vᵠ · row, for each sample's offsets v in c and u in x."""
    _, x_terms, c_terms, _ = table.shape
    start = 0
    for slot in range(len(ends)):
        for i in range(start, ends[slot], 2):  # in pairs, which halves the writing
            j = min(i + 1, ends[slot] - 1)
            first, second = load(rows, i * LANES), load(rows, j * LANES)
            v_1, u_1 = offsets[np.uint64(i), 0], offsets[np.uint64(i), 1]
            v_2, u_2 = offsets[np.uint64(j), 0], offsets[np.uint64(j), 1]
            at, power_1, power_2 = slot * x_terms * c_terms * LANES, 1.0, 1.0 * (j > i)
            for _ in range(x_terms):
                weight_1, weight_2 = power_1, power_2
                for _ in range(c_terms):
                    both = plus_scaled(plus_scaled(zeros(), weight_1, first), weight_2, second)
                    add_to(table, at, both)
                    weight_1, weight_2, at = weight_1 * v_1, weight_2 * v_2, at + LANES
                power_1, power_2 = power_1 * u_1, power_2 * u_2
        start = ends[slot]


@kernel()
def spread(
    table: Floats,
    slots: Ints,
    c_reach: Ints,
    c_polynomials: Floats,
    x_reach: Ints,
    x_polynomials: Floats,
    pairs: Ints,
    rows: Ints,
    sums: Floats,
) -> None:
    """Combine the cells into sums[rows[state, c, x], pair]: first along x, then along c."""
    _, x_terms, c_terms, _ = table.shape
    factors, width = x_polynomials.shape[2], c_terms * LANES
    line = np.zeros((rows.shape[2], factors * width))
    touched = np.zeros(rows.shape[2], np.bool_)
    for state in range(slots.shape[0]):
        for c_cell in range(slots.shape[1]):
            for x_cell in range(slots.shape[2]):
                slot = slots[state, c_cell, x_cell]
                if slot < 0:
                    continue
                for offset in range(x_reach[x_cell, 1] - x_reach[x_cell, 0]):
                    x = x_reach[x_cell, 0] + offset
                    touched[x] = True
                    for factor in range(factors):
                        for j in range(0, width, LANES):
                            total = zeros()
                            for p in range(x_terms):
                                cell = load(table, (slot * x_terms + p) * width + j)
                                weight = x_polynomials[x_cell, offset, factor, p]
                                total = plus_scaled(total, weight, cell)
                            add_to(line, (x * factors + factor) * width + j, total)
            for x in range(len(touched)):
                if not touched[x]:
                    continue
                for offset in range(c_reach[c_cell, 1] - c_reach[c_cell, 0]):
                    c = c_reach[c_cell, 0] + offset
                    of_all, own = rows[0, c, x], rows[state, c, x] if state else -1
                    for pair in range(len(pairs) if max(of_all, own) >= 0 else 0):
                        total, start = zeros(), (x * factors + pairs[pair, 0]) * width
                        for q in range(c_terms):
                            weight = c_polynomials[c_cell, offset, np.uint64(pairs[pair, 1]), q]
                            total = plus_scaled(total, weight, load(line, start + q * LANES))
                        if of_all >= 0:
                            add_to(sums, (of_all * len(pairs) + pair) * LANES, total)
                        if own >= 0:
                            add_to(sums, (own * len(pairs) + pair) * LANES, total)
                touched[x] = False
                for j in range(line.shape[1]):
                    line[x, j] = 0.0


@kernel()
def pick(sums: Floats, pairs: Ints, lanes: Ints, terms: Ints, result: Floats) -> None:
    """result[terms[k], node] = sums[node, pairs[k], lanes[k]]"""
    for first in range(0, len(sums), 64):
        for k in range(len(terms)):
            for node in range(first, min(first + 64, len(sums))):
                result[terms[k], node] = sums[node, pairs[k], lanes[k]]
