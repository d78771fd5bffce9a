"""The inner loops of the kernel sums. `sums.py` calls each with one signature only."""

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel

LANES = 8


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
def assign_buckets(labels: Ints, cells: Ints, buckets: Ints, used: int, found: Ints) -> int:
    """Number the occupied (state, cell) pairs. Most cells are empty and take no memory."""
    for i in range(len(labels)):
        found[i] = -1
        if cells[0, i] >= 0 and cells[1, i] >= 0:
            key = np.uint32(labels[i]), np.uint32(cells[0, i]), np.uint32(cells[1, i])
            if buckets[key] < 0:
                buckets[key] = used
                used += 1
            found[i] = buckets[key]
    return used


@kernel()
def sort_by_bucket(found: Ints, used: int, places: Ints) -> Ints:
    """Write each sample's place in the order of the buckets. Returns where each bucket ends.

    A bucket's sums fill many cache lines, so fetching them for one sample costs more than the sums.
    """
    ends = np.zeros(used + 1, np.int32)
    for bucket in found:
        if bucket >= 0:
            ends[np.uint32(bucket + 1)] += 1
    for bucket in range(used):
        ends[bucket + 1] += ends[bucket]
    for i in range(len(found)):
        places[i] = len(found)  # a spare place, for those that have no bucket
        if found[i] >= 0:
            bucket = np.uint32(found[i])
            places[i] = ends[bucket]
            ends[bucket] += 1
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


@kernel(fastmath={"contract"})
def accumulate(ends: Ints, offsets: Floats, rows: Floats, table: Floats) -> None:
    """table[bucket, p, q] += uᵖ · vᵠ · row, for each sample's offsets v in c and u in x."""
    _, x_terms, c_terms, _ = table.shape
    width = np.uint64(c_terms * LANES)
    flat, lines, start = table.reshape(-1), np.zeros((4, width)), 0
    for bucket in range(len(ends)):
        for first in range(start, ends[bucket], 4):  # four at once, which saves most of the writing
            last = ends[bucket] - 1
            for k in range(4):
                i = np.uint64(min(first + k, last))
                power, v = 1.0 * (first + k <= last), offsets[i, 0]
                r0, r1, r2, r3 = rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3]
                r4, r5, r6, r7 = rows[i, 4], rows[i, 5], rows[i, 6], rows[i, 7]
                for q in range(c_terms):
                    at = np.uint64(q * LANES)
                    for lane, r in enumerate((r0, r1, r2, r3, r4, r5, r6, r7)):
                        lines[k, at + np.uint64(lane)] = power * r
                    power *= v
            u_0, u_1 = offsets[first, 1], offsets[min(first + 1, last), 1]
            u_2, u_3 = offsets[min(first + 2, last), 1], offsets[min(first + 3, last), 1]
            a = b = c = d = 1.0
            for p in range(x_terms):
                at = np.uint64(bucket * x_terms + p) * width
                for j in range(width):
                    flat[at + j] += (
                        a * lines[0, j] + b * lines[1, j] + c * lines[2, j] + d * lines[3, j]
                    )
                a, b, c, d = a * u_0, b * u_1, c * u_2, d * u_3
        start = ends[bucket]


@kernel(fastmath={"contract"})
def spread(
    table: Floats,
    buckets: Ints,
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
    factors, width = x_polynomials.shape[2], np.uint64(c_terms * LANES)
    cells = table.reshape(-1)
    line = np.zeros(rows.shape[2] * factors * c_terms * LANES)
    touched = np.zeros(rows.shape[2], np.bool_)
    for state in range(buckets.shape[0]):
        for c_cell in range(buckets.shape[1]):
            for x_cell in range(buckets.shape[2]):
                bucket = buckets[state, c_cell, x_cell]
                if bucket < 0:
                    continue
                for offset in range(x_reach[x_cell, 1] - x_reach[x_cell, 0]):
                    x = x_reach[x_cell, 0] + offset
                    touched[x] = True
                    for factor in range(factors):
                        to = np.uint64(x * factors + factor) * width
                        for p in range(x_terms):
                            weight = x_polynomials[x_cell, offset, factor, p]
                            at = np.uint64(bucket * x_terms + p) * width
                            for j in range(width):
                                line[to + j] += weight * cells[at + j]
            for x in range(len(touched)):
                if not touched[x]:
                    continue
                for offset in range(c_reach[c_cell, 1] - c_reach[c_cell, 0]):
                    c = c_reach[c_cell, 0] + offset
                    of_all, own = rows[0, c, x], rows[state, c, x] if state else -1
                    for pair in range(len(pairs) if max(of_all, own) >= 0 else 0):
                        t0 = t1 = t2 = t3 = t4 = t5 = t6 = t7 = 0.0
                        start = (x * factors + pairs[pair, 0]) * c_terms * LANES
                        for q in range(c_terms):
                            w = c_polynomials[c_cell, offset, np.uint64(pairs[pair, 1]), q]
                            at = np.uint64(start + q * LANES)
                            t0 += w * line[at]
                            t1 += w * line[at + np.uint64(1)]
                            t2 += w * line[at + np.uint64(2)]
                            t3 += w * line[at + np.uint64(3)]
                            t4 += w * line[at + np.uint64(4)]
                            t5 += w * line[at + np.uint64(5)]
                            t6 += w * line[at + np.uint64(6)]
                            t7 += w * line[at + np.uint64(7)]
                        for node in (np.int64(of_all), np.int64(own)):
                            if node >= 0:
                                for lane, t in enumerate((t0, t1, t2, t3, t4, t5, t6, t7)):
                                    sums[np.uint64(node), pair, lane] += t
                touched[x] = False
                to = np.uint64(x * factors) * width
                for j in range(np.uint64(factors) * width):
                    line[to + j] = 0.0


@kernel()
def pick(sums: Floats, pairs: Ints, lanes: Ints, terms: Ints, result: Floats) -> None:
    """result[terms[k], node] = sums[node, pairs[k], lanes[k]]"""
    for first in range(0, len(sums), 64):
        for k in range(len(terms)):
            for node in range(first, min(first + 64, len(sums))):
                result[terms[k], node] = sums[node, pairs[k], lanes[k]]
