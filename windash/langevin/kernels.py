"""The kernels as polynomials on short cells, which is what makes their sums fast.

Within a cell, the weight of every node is a polynomial in the sample's offset from the cell's
centre. So the samples need only be summed per cell, as powers of that offset, and each node is a
combination of a few cells. Nothing is binned: this is exact for the Epanechnikov and rectangular
kernels, and good to 1e-9 for the Gaussian.
"""

from typing import Literal, NamedTuple

import numpy as np

from windash.base import Floats, Ints
from windash.langevin.grid import Axis

Kernel = Literal["epanechnikov", "gaussian", "rectangular"]
Factor = tuple[int, int]  # (a, b) stands for weight(z)ᵃ · zᵇ

_GAUSSIAN_REACH = 8  # bandwidths; the weight there is 1e-14
_GAUSSIAN_CELL = 0.25
_GAUSSIAN_TERMS = 8


def kernel_weight(kernel: Kernel, z: Floats) -> Floats:
    """The unnormalised weight at z = offset / bandwidth."""
    if kernel == "gaussian":
        return np.exp(-0.5 * z**2)
    inside = np.abs(z) <= 1
    return np.where(inside, 1 - z**2 if kernel == "epanechnikov" else 1.0, 0.0)


class Cells(NamedTuple):
    """One axis, cut wherever the kernel of a node begins or ends."""

    edges: Floats  # cell i is [edges[i], edges[i + 1])
    guess: Ints  # for each of many equal parts of the axis, a cell at or below it
    centres: Floats
    bandwidth: float
    first: Ints  # the nodes first[i] ≤ node < stop[i] reach cell i
    stop: Ints
    polynomials: Floats  # [cell, node − first, factor, power of the offset in bandwidths]


def cut_cells(axis: Axis, kernel: Kernel, factors: list[Factor]) -> Cells:
    """The cells of an axis, with the polynomial of each factor for each node in reach."""
    nodes, bandwidth = axis.nodes, axis.bandwidth
    edges, begins, ends = _edges(axis, kernel)
    centres = (edges[:-1] + edges[1:]) / 2
    probes = edges[:-1] if kernel == "rectangular" else centres
    first, stop = np.searchsorted(ends, probes, "right"), np.searchsorted(begins, probes, "right")
    reached = np.minimum(first[:, None] + np.arange((stop - first).max()), len(nodes) - 1)
    z = (centres[:, None] - nodes[reached]) / bandwidth
    parts = np.linspace(edges[0], edges[-1], 8 * len(edges))
    guess = np.maximum(np.searchsorted(edges, parts, "left") - 1, 0)
    return Cells(edges, guess, centres, float(bandwidth), first, stop, _expand(kernel, z, factors))


def _edges(axis: Axis, kernel: Kernel) -> tuple[Floats, Floats, Floats]:
    """The edges of the cells, and where the kernel of each node begins and ends."""
    nodes, bandwidth = axis.nodes, axis.bandwidth
    if kernel == "gaussian":
        width, reach = _GAUSSIAN_CELL * bandwidth, round(_GAUSSIAN_REACH / _GAUSSIAN_CELL)
        origin = (nodes[0] + nodes[-1] - width) / 2
        home = np.floor((nodes - origin) / width)
        lattice = np.unique(home[:, None] + np.arange(-reach, reach + 2))
        begins, ends = origin + (home - reach) * width, origin + (home + reach + 1) * width
        return origin + lattice * width, begins, ends
    if kernel == "rectangular":
        begins, ends = _last_inside(axis, -1), np.nextafter(_last_inside(axis, 1), np.inf)
        return np.unique([begins, ends]), begins, ends
    begins, ends = nodes - bandwidth, nodes + bandwidth
    edges = np.unique([begins, ends])
    distinct = np.diff(edges, prepend=-np.inf) > 1e-11 * bandwidth * axis.resolution
    return edges[distinct], begins, ends


def _last_inside(axis: Axis, side: int) -> Floats:
    """The outermost floats with |z| ≤ 1: rounded sensor readings fall right on that limit."""
    inside, outside = axis.nodes, axis.nodes + side * 2 * axis.bandwidth
    for _ in range(120):
        middle = (inside + outside) / 2
        within = np.abs((middle - axis.nodes) / axis.bandwidth) <= 1
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
    return inside


def _expand(kernel: Kernel, z: Floats, factors: list[Factor]) -> Floats:
    """The Taylor coefficients of each factor around each z."""
    one = np.ones_like(z)
    if kernel == "gaussian":
        weight = [np.exp(-0.5 * z**2)]
        for n in range(1, _GAUSSIAN_TERMS):  # from weight' = −z · weight
            weight.append(-(z * weight[n - 1] + (weight[n - 2] if n > 1 else 0)) / n)
        terms = _GAUSSIAN_TERMS
    else:
        weight = [1 - z**2, -2 * z, -one] if kernel == "epanechnikov" else [one]
        terms = 1 + max(a * (len(weight) - 1) + b for a, b in factors)
    table = np.zeros((*z.shape, len(factors), terms))
    for index, (a, b) in enumerate(factors):
        product = table[:, :, index]
        product[..., 0] = 1
        for polynomial in [weight] * a + [[z, one]] * b:
            before = product.copy()
            product[:] = 0
            for power, coefficient in enumerate(polynomial[:terms]):
                product[..., power:] += coefficient[..., None] * before[..., : terms - power]
    return table
