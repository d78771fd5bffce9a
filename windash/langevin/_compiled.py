"""From samples to the sums of their cells. `sums.py` calls each with one signature only."""

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel

_BLOCK = 256  # samples; their arrays stay in the nearest cache
POWERS_AT_ONCE = 5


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


@kernel(fastmath={"contract"})
def accumulate_one(found: Ints, offsets: Floats, column: Floats, table: Floats) -> None:
    """`accumulate` for a single column, whose few sums do not repay sorting the samples."""
    for i in range(len(column)):
        if found[i] < 0:
            continue
        bucket, u, first = np.uint32(found[i]), offsets[1, i], column[i]
        for tile in range(table.shape[1] // POWERS_AT_ONCE):
            value = first
            for q in range(table.shape[2]):
                term = value
                for p in range(POWERS_AT_ONCE):
                    table[bucket, tile * POWERS_AT_ONCE + p, q] += term
                    term *= u
                value *= offsets[0, i]
            first *= u**POWERS_AT_ONCE


@kernel()
def sort_by_bucket(found: Ints, used: int, order: Ints) -> Ints:
    """Write the samples that have a bucket to `order`, by bucket. Returns where each one ends."""
    ends = np.zeros(used + 1, np.int32)
    for bucket in found:
        if bucket >= 0:
            ends[np.uint32(bucket + 1)] += 1
    for bucket in range(used):
        ends[bucket + 1] += ends[bucket]
    for i in range(len(found)):
        if found[i] >= 0:
            bucket = np.uint32(found[i])
            order[np.uint32(ends[bucket])] = i
            ends[bucket] += 1
    return ends[:used]


@kernel()
def pack(offsets: Floats, columns: Floats, rows: Floats) -> None:
    """A row for each sample, its offsets and then its columns: one fetch from memory brings all."""
    for i in range(offsets.shape[1]):
        rows[i, 0], rows[i, 1] = offsets[0, i], offsets[1, i]
        for k in range(rows.shape[1] - 2):
            rows[i, k + 2] = columns[k, i]


@kernel(fastmath={"reassoc", "contract"})
def accumulate(order: Ints, ends: Ints, rows: Floats, products: Ints, table: Floats) -> None:
    """table[bucket, p, start + q] += uᵖ · vᵠ · a · b, for a sample's offsets v in c and u in x.

    Each row of `products` holds the columns a and b (−1 for none), `start`, and its end. The
    innermost loops run over a cell's samples, since LLVM leaves shorter ones scalar.
    """
    own = np.ones((rows.shape[1] + 1, _BLOCK + 8))  # v, u, the columns, and 1
    u_powers = np.ones((table.shape[1], _BLOCK + 8))
    v_powers = np.ones(((products[:, 3] - products[:, 2]).max(), _BLOCK + 8))
    for bucket in range(len(ends)):
        for first in range(ends[bucket - 1] if bucket else 0, ends[bucket], _BLOCK):
            count = min(_BLOCK, ends[bucket] - first)
            for k in range(rows.shape[1]):
                for i in range(count):
                    own[k, i] = rows[np.uint32(order[np.uint64(first + i)]), k]
            n = -(-count // 8) * 8  # whole vectors; what is left over from before gets no weight
            for i in range(n):
                u_powers[0, i] = 1.0 if i < count else 0.0
            for p in range(len(u_powers) - 1):
                for i in range(n):
                    u_powers[p + 1, i] = u_powers[p, i] * own[1, i]
            for q in range(len(v_powers) - 1):
                for i in range(n):
                    v_powers[q + 1, i] = v_powers[q, i] * own[0, i]
            for k in range(len(products)):
                a = np.uint64(products[k, 0] + 2)
                b = np.uint64(products[k, 1] + 2 if products[k, 1] >= 0 else len(own) - 1)
                for q in range(products[k, 3] - products[k, 2]):
                    j = np.uint64(products[k, 2] + q)
                    for tile in range(len(u_powers) // POWERS_AT_ONCE):
                        p, s0, s1, s2, s3, s4 = tile * POWERS_AT_ONCE, 0.0, 0.0, 0.0, 0.0, 0.0
                        for i in range(n):
                            value = own[a, i] * own[b, i] * v_powers[q, i]
                            s0 += value * u_powers[p, i]
                            s1 += value * u_powers[p + 1, i]
                            s2 += value * u_powers[p + 2, i]
                            s3 += value * u_powers[p + 3, i]
                            s4 += value * u_powers[p + 4, i]
                        table[bucket, p, j] += s0
                        table[bucket, p + 1, j] += s1
                        table[bucket, p + 2, j] += s2
                        table[bucket, p + 3, j] += s3
                        table[bucket, p + 4, j] += s4
