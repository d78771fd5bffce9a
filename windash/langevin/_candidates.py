"""Which nodes can have enough samples, from a histogram. It is far quicker than the exact count."""

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.compiled import kernel
from windash.langevin.grid import Axis
from windash.langevin.kernels import NEARBY_WEIGHT, Kernel, kernel_weight
from windash.langevin.samples import Samples, read_only
from windash.parallel import in_parallel, threads_for

_BINS_A_NODE = 2


def may_have(samples: Samples, signal: Axis, condition: Axis, kind: Kernel, count: float) -> Bools:
    """As [state, condition, signal]: true wherever `effective_samples` reaches `count`.

    Those are never more than the samples that have any weight, nor than Σw over `NEARBY_WEIGHT`.
    """
    c_edges, x_edges = _edges(condition), _edges(signal)
    x, labels = read_only(samples.signal), read_only(samples.labels)
    c = read_only(np.zeros(len(x)) if samples.condition is None else samples.condition)
    size = len(x) // threads_for(len(x)) + 1

    def histogram(first: int) -> Floats:
        counts = np.zeros((samples.states + 1, len(c_edges) + 1, len(x_edges) + 1))
        run = slice(first, first + size)
        _count(labels[run], c[run], x[run], c_edges, x_edges, counts)
        return counts

    counts = np.sum(in_parallel(histogram, range(0, max(len(x), 1), size)), axis=0)
    counts[0] = counts.sum(axis=0)
    x_weights = np.ascontiguousarray(_most_weight(signal, x_edges, kind).T)
    c_weights = _most_weight(condition, c_edges, kind)
    most = np.array([_product(c_weights, _product(own, x_weights)) for own in counts])
    return most >= count * (NEARBY_WEIGHT if kind == "gaussian" else 1) * (1 - 1e-6)


def _edges(axis: Axis) -> Floats:
    """Even bins, with an open one beyond either end."""
    low, high = axis.nodes[0] - axis.bandwidth, axis.nodes[-1] + axis.bandwidth
    return np.linspace(low, high, _BINS_A_NODE * len(axis.nodes) + 2)


def _most_weight(axis: Axis, edges: Floats, kind: Kernel) -> Floats:
    """As [node, bin]. A kernel that ends counts as 1 wherever it is not 0."""
    nodes = axis.nodes[:, None]
    nearest = nodes.clip(np.append(-np.inf, edges), np.append(edges, np.inf))
    z = (nearest - nodes) / axis.bandwidth * (1 - 1e-6)
    return kernel_weight(kind if kind == "gaussian" else "rectangular", z)


@kernel()
def _count(
    labels: Ints, c: Floats, x: Floats, c_edges: Floats, x_edges: Floats, counts: Floats
) -> None:
    c_scale, x_scale = 1 / (c_edges[1] - c_edges[0]), 1 / (x_edges[1] - x_edges[0])
    for i in range(len(labels)):
        row, column = (c[i] - c_edges[0]) * c_scale + 1, (x[i] - x_edges[0]) * x_scale + 1
        if row == row and column == column:
            row, column = min(max(row, 0), len(c_edges)), min(max(column, 0), len(x_edges))
            counts[np.uint32(labels[i]), np.uint32(row), np.uint32(column)] += 1


@kernel()
def _product(mostly_zero: Floats, other: Floats) -> Floats:
    """As `@`, whose threads would go on spinning beside those of the sums."""
    result = np.zeros((len(mostly_zero), other.shape[1]))
    for row in range(len(mostly_zero)):
        for inner in range(len(other)):
            factor = mostly_zero[row, inner]
            for column in range(other.shape[1] if factor else 0):
                result[row, column] += factor * other[inner, column]
    return result
