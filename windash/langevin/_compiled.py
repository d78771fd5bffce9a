"""The inner loops of the kernel sums. `sums.py` calls each with one signature only."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from windash.base import Floats, Ints

LANES = 8  # columns that are summed side by side

_compile = njit(cache=True, nogil=True, error_model="numpy")


_intrinsic: Any = intrinsic  # its stubs do not drop the first argument, as the compiler does


@_intrinsic
def _add_scaled(_: Any, target: Any, at: Any, weight: Any, source: Any, start: Any) -> Any:
    """target.flat[at : at + LANES] += weight · source.flat[start : start + LANES], unchecked.

    Written as one vector operation, because LLVM leaves loops this short scalar: 5 times slower.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(array: int) -> Any:
            data = context.make_array(signature.args[array])(
                context, builder, arguments[array]
            ).data
            return builder.bitcast(builder.gep(data, [arguments[array + 1]]), vector.as_pointer())

        weights = ir.Constant(vector, None)
        for lane in range(LANES):
            weights = builder.insert_element(weights, arguments[2], ir.IntType(32)(lane))
        product = builder.fmul(weights, builder.load(address(3), align=8), flags=["contract"])
        total = builder.fadd(builder.load(address(0), align=8), product, flags=["contract"])
        builder.store(total, address(0), align=8)

    return types.void(target, types.intp, types.float64, source, types.intp), generate


@_compile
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


@_compile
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


@_compile
def accumulate(found: Ints, offsets: Floats, values: Floats, columns: Ints, table: Floats) -> None:
    """table[slot, p, q, k] += uᵖ · vᵠ · values[columns[k]], for the offsets v in c and u in x."""
    _, x_terms, c_terms, _ = table.shape
    batch = np.zeros((256, LANES))
    for first in range(0, len(found), len(batch)):
        count = min(len(batch), len(found) - first)
        for k in range(len(columns)):
            for j in range(count):
                batch[j, k] = values[np.uint64(columns[k]), np.uint64(first + j)]
        for j in range(count):
            i = np.uint64(first + j)
            if found[i] < 0:
                continue
            at, v, u = found[i] * x_terms * c_terms * LANES, offsets[0, i], offsets[1, i]
            u_power = 1.0
            for _ in range(x_terms):
                weight = u_power
                for _ in range(c_terms):
                    _add_scaled(table, at, weight, batch, j * LANES)
                    weight *= v
                    at += LANES
                u_power *= u


@_compile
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
                        at = (x * factors + factor) * width
                        for p in range(x_terms):
                            weight = x_polynomials[x_cell, offset, factor, p]
                            start = (slot * x_terms + p) * width
                            for j in range(0, width, LANES):
                                _add_scaled(line, at + j, weight, table, start + j)
            for x in range(len(touched)):
                if not touched[x]:
                    continue
                for offset in range(c_reach[c_cell, 1] - c_reach[c_cell, 0]):
                    for owner in range(2 if state else 1):  # all samples, then the state itself
                        row = rows[owner * state, c_reach[c_cell, 0] + offset, x]
                        for pair in range(len(pairs) if row >= 0 else 0):
                            at = (row * len(pairs) + pair) * LANES
                            start = (x * factors + pairs[pair, 0]) * width
                            for q in range(c_terms):
                                weight = c_polynomials[c_cell, offset, np.uint64(pairs[pair, 1]), q]
                                _add_scaled(sums, at, weight, line, start + q * LANES)
                touched[x] = False
                for j in range(line.shape[1]):
                    line[x, j] = 0.0
