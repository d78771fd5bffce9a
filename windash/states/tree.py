"""Bisecting k-means (Bette, Jungblut and Guhr, section 3.2)."""

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats

MAX_STATES = 8
RESTARTS = 12
_MAX_ROUNDS = 300
_RESTART_SAMPLE = 20_000  # larger clusters try their restarts on a sample, then refine the best
_IDENTICAL = 1e-7  # a mean distance this small is rounding error


def bisect(points: Floats, max_clusters: int = MAX_STATES, seed: int = 0) -> NDArray[np.int8]:
    """Row `n - 1` holds each point's cluster, from 0, in the solution with `n` clusters.

    Each step splits the cluster with the largest mean distance to its centroid (eq. 7); one half
    keeps its number. There are fewer rows if only clusters of identical points are left.
    """
    rng = np.random.default_rng(seed)
    solutions = [np.zeros(len(points), np.int8)]
    spreads = [_mean_distance(points)]
    while len(solutions) < max_clusters and max(spreads) > _IDENTICAL:
        widest = int(np.argmax(spreads))
        members = np.flatnonzero(solutions[-1] == widest)
        leaving = two_means(points[members], rng)
        labels = solutions[-1].copy()
        labels[members[leaving]] = len(solutions)
        solutions.append(labels)
        spreads[widest] = _mean_distance(points[members[~leaving]])
        spreads.append(_mean_distance(points[members[leaving]]))
    return np.array(solutions)


def two_means(points: Floats, rng: np.random.Generator) -> Bools:
    """One half of the best of several runs of Lloyd's algorithm, from k-means++ starts.

    scikit-learn finds the same split, but importing it takes longer than clustering a year.
    """
    points = points - points.mean(axis=0)
    sample = points
    if len(points) > _RESTART_SAMPLE:
        # The farthest point goes in too, so that the sample is never all identical.
        farthest = np.einsum("ij,ij->i", points, points).argmax()
        sample = points[np.append(rng.choice(len(points), _RESTART_SAMPLE, False), farthest)]
    squares = np.einsum("ij,ij->i", sample, sample)
    columns = np.ascontiguousarray(sample.T)
    runs = []
    for _ in range(RESTARTS):
        first = sample[rng.integers(len(sample))]
        weights = np.cumsum(np.maximum(squares - 2 * (first @ columns) + first @ first, 0))
        second = sample[np.searchsorted(weights, rng.random() * weights[-1])]
        runs.append(_lloyd(columns, first, second))
    _, first, second, half = max(runs, key=lambda run: run[0])
    return half if sample is points else _lloyd(np.ascontiguousarray(points.T), first, second)[3]


def _lloyd(columns: Floats, first: Floats, second: Floats) -> tuple[float, Floats, Floats, Bools]:
    """The sum of squares between the halves, their centres and the second half's members."""
    size, total = columns.shape[1], columns.sum(axis=1)
    half, second_sum, second_size = np.zeros(size, np.bool_), np.zeros(len(columns)), 0
    for _ in range(_MAX_ROUNDS):
        nearer = (second - first) @ columns > (second @ second - first @ first) / 2
        moved = np.flatnonzero(nearer != half)
        if not len(moved) or not 0 < np.count_nonzero(nearer) < size:
            break
        half, second_size = nearer, int(np.count_nonzero(nearer))
        second_sum += columns[:, moved] @ np.where(half[moved], 1.0, -1.0)
        first, second = (total - second_sum) / (size - second_size), second_sum / second_size
    between = second_size * (size - second_size) / size * float(np.sum((second - first) ** 2))
    return between, first, second, half


def _mean_distance(points: Floats) -> float:
    offsets = points - points.mean(axis=0)
    return float(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)).mean())
