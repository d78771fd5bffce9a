"""From samples to the sums of their cells. Each is called with one signature only."""

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel

WINDOW = 256  # samples; their arrays stay in the nearest cache
TILE = 3  # powers that a loop takes at once: those of the Epanechnikov kernel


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
def number_cells(labels: Ints, cells: Ints, shape: tuple[int, int, int], numbers: Ints) -> None:
    """Each sample's place in the flattened [state, cell in c, cell in x]; −1 if it has none."""
    for i in range(len(labels)):
        number = (labels[i] * shape[1] + cells[0, i]) * shape[2] + cells[1, i]
        numbers[i] = number if (cells[0, i] >= 0) & (cells[1, i] >= 0) else -1


@kernel()
def sort_by_cell(numbers: Ints, edges: Ints, order: Ints) -> None:
    """Cell k gets the samples order[edges[k] : edges[k + 1]]."""
    edges[:] = 0
    for number in numbers:
        if number >= 0:
            edges[np.uint32(number)] += 1
    for cell in range(len(edges) - 1):
        edges[cell + 1] += edges[cell]
    for i in range(len(numbers) - 1, -1, -1):
        if numbers[i] >= 0:
            own = np.uint32(numbers[i])
            edges[own] -= 1
            order[np.uint32(edges[own])] = i


@kernel()
def pack(offsets: Floats, columns: Floats, rows: Floats) -> None:
    """A row for each sample, its offsets and then its columns: one fetch from memory brings all."""
    for i in range(offsets.shape[1]):
        rows[i, 0], rows[i, 1] = offsets[0, i], offsets[1, i]
        for k in range(rows.shape[1] - 2):
            rows[i, k + 2] = columns[k, i]


@kernel()
def gather(order: Ints, first: int, rows: Floats, own: Floats, corners: Floats) -> None:
    """The next rows from order[first] on, as own[column, sample], and uᵖ · vᵠ at tiles' corners."""
    count = min(WINDOW, len(order) - first)
    for k in range(rows.shape[1]):
        for i in range(count):
            own[k, i] = rows[np.uint32(order[np.uint64(first + i)]), k]
    for q in range(corners.shape[1] - 1):
        for i in range(count):
            corners[0, q + 1, i] = corners[0, q, i] * own[0, i] ** TILE
    for p in range(len(corners) - 1):
        for q in range(corners.shape[1]):
            for i in range(count):
                corners[p + 1, q, i] = corners[p, q, i] * own[1, i] ** TILE


@kernel(fastmath={"reassoc", "contract"})
def accumulate(
    own: Floats, corners: Floats, first: int, end: int, tiles: Ints, table: Floats
) -> None:
    """table[p, start + q] += uᵖ · vᵠ · a · b, for a sample's offsets v in c and u in x.

    Each row of `tiles` holds the columns a and b, the lowest p and q of a `TILE` by `TILE` block,
    and `start`. A block's sums stay in registers while the samples pass.
    """
    for tile in range(len(tiles)):
        a, b = np.uint64(tiles[tile, 0]), np.uint64(tiles[tile, 1])
        p, q = np.uint64(tiles[tile, 2]), np.uint64(tiles[tile, 3])
        of_u, of_v = p // np.uint64(TILE), q // np.uint64(TILE)
        s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = 0.0
        for i in range(np.uint64(first), np.uint64(end)):
            v, u, w0 = own[0, i], own[1, i], own[a, i] * own[b, i] * corners[of_u, of_v, i]
            w1, uu = w0 * v, u * u
            w2 = w1 * v
            s00, s01, s02 = s00 + w0, s01 + w1, s02 + w2
            s10, s11, s12 = s10 + u * w0, s11 + u * w1, s12 + u * w2
            s20, s21, s22 = s20 + uu * w0, s21 + uu * w1, s22 + uu * w2
        j, one, two = np.uint64(tiles[tile, 4]) + q, np.uint64(1), np.uint64(2)
        table[p, j] += s00
        table[p, j + one] += s01
        table[p, j + two] += s02
        table[p + one, j] += s10
        table[p + one, j + one] += s11
        table[p + one, j + two] += s12
        table[p + two, j] += s20
        table[p + two, j + one] += s21
        table[p + two, j + two] += s22
