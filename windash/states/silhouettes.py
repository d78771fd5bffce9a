"""Silhouette coefficients (Bette, Jungblut and Guhr, eq. 9 to 12) of all solutions of a tree."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel
from windash.parallel import THREADS

EXACT_LIMIT = 30_000  # epochs; the cost grows with their square
REFERENCES_PER_LEAF = 1000
_SLABS = 30
_TILE = 512  # two tiles and their distances stay in the processor's first cache


class _Tile(NamedTuple):
    leaf: int
    members: Ints
    columns: Floats  # one row per coordinate, so that the kernel's inner loop is contiguous


def silhouettes(points: Floats, solutions: Ints, exact_limit: int = EXACT_LIMIT) -> Floats:
    """One row per row of `solutions`, which must be nested, with the finest last.

    Every cluster is a union of the finest solution's, so distance sums to those leaves serve all
    solutions. With more than `exact_limit` points, each point's sums are estimated from a seeded
    sample of every leaf. A solution with one cluster has no silhouettes: its row is NaN.
    """
    leaves = solutions[-1]
    members: list[Ints] = [np.flatnonzero(leaves == leaf) for leaf in range(int(leaves.max()) + 1)]
    sum_distances = _exact_sums if len(points) <= exact_limit else _sampled_sums
    result = np.full(solutions.shape, np.nan)
    if len(members) > 1:
        sums = sum_distances(points, members)
        for row, labels in enumerate(solutions):
            if labels.max() > 0:
                result[row] = _from_sums(sums, labels[[m[0] for m in members]], labels)
    return result


def _from_sums(leaf_sums: Floats, cluster_of_leaf: Ints, labels: Ints) -> Floats:
    sizes, everyone = np.bincount(labels), np.arange(len(labels))
    sums = np.array([leaf_sums[cluster_of_leaf == c].sum(axis=0) for c in range(len(sizes))])
    own = sums[labels, everyone] / np.maximum(sizes[labels] - 1, 1)
    means = sums / sizes[:, None]
    means[labels, everyone] = np.inf
    nearest = means.min(axis=0)
    larger = np.maximum(np.maximum(nearest, own), np.finfo(float).tiny)
    return np.where(sizes[labels] > 1, (nearest - own) / larger, 0.0)


def _exact_sums(points: Floats, members: list[Ints]) -> Floats:
    """Each point's (columns) summed distance to each leaf (rows). Visits each pair once."""
    tiles = _tiles(points, members)

    def with_later_tiles(position: int) -> list[tuple[Floats, Floats]]:
        return [_pair_sums(tiles[position], other) for other in tiles[position:]]

    sums = np.zeros((len(members), len(points)))
    with ThreadPoolExecutor(THREADS) as pool:
        for position, results in enumerate(pool.map(with_later_tiles, range(len(tiles)))):
            tile = tiles[position]
            for other, (to_other, to_tile) in zip(tiles[position:], results, strict=True):
                sums[other.leaf, tile.members] += to_other
                if other is not tile:
                    sums[tile.leaf, other.members] += to_tile
    return sums


def _sampled_sums(points: Floats, members: list[Ints]) -> Floats:
    rng = np.random.default_rng(0)
    chosen = [m[_even_sample(points[m], rng)] for m in members]
    references, tiles = _tiles(points, chosen), _tiles(points, members)

    def to_references(tile: _Tile) -> Floats:
        sums = np.zeros((len(members), len(tile.members)))
        for other in references:
            sums[other.leaf] += _pair_sums(tile, other)[0]
        return sums

    sums = np.zeros((len(members), len(points)))
    with ThreadPoolExecutor(THREADS) as pool:
        for tile, result in zip(tiles, pool.map(to_references, tiles), strict=True):
            sums[:, tile.members] = result
    return sums * np.array([[len(m) / len(c)] for m, c in zip(members, chosen, strict=True)])


def _even_sample(points: Floats, rng: np.random.Generator) -> Ints:
    """Evenly spaced along the two longest axes, which errs far less than a plain random draw."""
    if len(points) <= REFERENCES_PER_LEAF:
        return np.arange(len(points))
    offsets = points - points.mean(axis=0)
    along = offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, -2:]
    slab = np.argsort(np.argsort(along[:, -1])) * _SLABS // len(points)
    picks = (np.arange(REFERENCES_PER_LEAF) + rng.random()) / REFERENCES_PER_LEAF * len(points)
    return np.lexsort((along[:, 0], slab))[picks.astype(int)]


def _tiles(points: Floats, members: list[Ints]) -> list[_Tile]:
    return [
        _Tile(leaf, part, np.array(points[part].T, np.float64, order="C"))
        for leaf, indices in enumerate(members)
        for part in np.array_split(indices, math.ceil(len(indices) / _TILE))
    ]


def _pair_sums(left: _Tile, right: _Tile) -> tuple[Floats, Floats]:
    to_right, to_left = np.zeros(len(left.members)), np.zeros(len(right.members))
    _add_distances(left.columns, right.columns, to_right, to_left, np.zeros(len(right.members)))
    return to_right, to_left


@kernel(fastmath=True)
def _add_distances(
    left: Floats, right: Floats, to_right: Floats, to_left: Floats, squares: Floats
) -> None:
    """`squares` is scratch space of zeros."""
    size, grouped = len(squares), len(left) // 3 * 3
    for i in range(left.shape[1]):
        # Three coordinates a sweep: storing `squares` costs more than the arithmetic.
        for k in range(0, grouped, 3):
            a, b, c = left[k, i], left[k + 1, i], left[k + 2, i]
            xs, ys, zs = right[k], right[k + 1], right[k + 2]
            for j in range(size):
                x, y, z = xs[j] - a, ys[j] - b, zs[j] - c
                squares[j] += x * x + y * y + z * z
        for k in range(grouped, len(left)):
            a, xs = left[k, i], right[k]
            for j in range(size):
                squares[j] += (xs[j] - a) * (xs[j] - a)
        total = 0.0
        for j in range(size):
            distance = math.sqrt(squares[j])
            squares[j] = 0.0
            to_left[j] += distance
            total += distance
        to_right[i] = total
