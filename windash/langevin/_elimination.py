"""From the kernel sums of each group to what the controls leave of the other variables."""

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel

_NODES_AT_ONCE = 32  # with all their replicates, these stay in the processor's cache


@kernel(fastmath={"contract"})
def eliminate(
    by_group: Floats,
    nodes: Ints,
    terms: Ints,
    ridges: Floats,
    cases: Floats,
    at_node: Floats,
    covariances: Floats,
    first: int,
    end: int,
) -> None:
    """Remove one control after another from the later variables (Frisch–Waugh–Lovell).

    Variable 0 is the constant, and the next have the `ridges`. `terms[a, b]` is the term that sums
    the product of two variables, or −1. `cases[case, a]` is the variable's value at the node.
    For nodes[first:end] and the remaining variables, it writes how far that value is from what the
    controls predict, to at_node[case, a, replicate, node], and covariances[a, b, replicate, node].
    """
    count, replicates, kept = len(terms), by_group.shape[1] + 1, len(ridges) + 1
    size = replicates * _NODES_AT_ONCE
    sums, products = np.ones((len(by_group), size)), np.zeros((count, count, size))
    apart, scale, slope = np.empty((len(cases), count, size)), np.empty(size), np.empty(size)
    for start in range(first, end, _NODES_AT_ONCE):
        width = min(_NODES_AT_ONCE, end - start)
        _leave_one_out(by_group, nodes[start : start + width], sums)
        for i in range(size):
            scale[i] = 1 / sums[0, i]
        for a in range(1, count):
            for i in range(size):
                products[0, a, i] = sums[terms[0, a], i] * scale[i]
            for case in range(len(cases)):
                for i in range(size):
                    apart[case, a, i] = cases[case, a] - products[0, a, i]
            for b in range(1, a + 1):
                for i in range(size if terms[b, a] >= 0 else 0):
                    mean = sums[terms[b, a], i] * scale[i]
                    products[b, a, i] = mean - products[0, b, i] * products[0, a, i]

        for control in range(1, kept):
            for i in range(size):
                variance = products[control, control, i]
                scale[i] = 1 / ((0.0 if variance < 0 else variance) + ridges[control - 1] ** 2)
            for a in range(control + 1, count):
                for i in range(size):
                    slope[i] = products[control, a, i] * scale[i]
                for case in range(len(cases)):
                    for i in range(size):
                        apart[case, a, i] -= slope[i] * apart[case, control, i]
                for b in range(a, count):
                    for i in range(size if terms[a, b] >= 0 else 0):
                        products[a, b, i] -= slope[i] * products[control, b, i]

        for a in range(len(covariances)):
            for case in range(len(cases)):
                _unfold(apart[case, kept + a], start, width, at_node[case, a])
            for b in range(a, covariances.shape[1]):
                _unfold(products[kept + a, kept + b], start, width, covariances[a, b])


@kernel()
def _leave_one_out(by_group: Floats, nodes: Ints, sums: Floats) -> None:
    """To sums[term, replicate and node], as `stats.blocks.leave_one_out` does."""
    for term in range(len(by_group)):
        own = sums[term].reshape(-1, _NODES_AT_ONCE)
        own[0] = 0.0
        for group in range(by_group.shape[1]):
            for i in range(len(nodes)):
                own[group + 1, i] = by_group[term, group, np.uint64(nodes[i])]
                own[0, i] += own[group + 1, i]
        for group in range(by_group.shape[1]):
            for i in range(len(nodes)):
                own[group + 1, i] = own[0, i] - own[group + 1, i]


@kernel()
def _unfold(values: Floats, start: int, width: int, result: Floats) -> None:
    for replicate in range(len(result)):
        for i in range(width):
            result[replicate, np.uint64(start + i)] = values[replicate * _NODES_AT_ONCE + i]
