"""The kernels as polynomials on short cells, which is what makes their sums fast.

Within a cell, the weight of every node is a polynomial in the sample's offset from the cell's
centre. So the samples need only be summed per cell, as powers of that offset, and each node is a
combination of a few cells. Nothing is binned: this is exact for the Epanechnikov and rectangular
kernels, and good to 1e-7 for the Gaussian.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from windash.base import Floats, Ints
from windash.langevin.grid import Axis

Kernel = Literal["epanechnikov", "gaussian", "rectangular"]
Factor = tuple[int, int]  # (a, b) stands for weight(z)ᵃ · zᵇ

NEARBY_WEIGHT = 0.1  # the Gaussian weight at 2.1 bandwidths
_GAUSSIAN_REACH = 8  # bandwidths; the weight there is 1e-14
_GAUSSIAN_CELL = 0.25
_GAUSSIAN_TERMS = 8


def kernel_weight(kernel: Kernel, z: Floats) -> Floats:
    """The unnormalised weight at z = offset / bandwidth."""
    if kernel == "gaussian":
        return np.exp(-0.5 * z**2)
    inside = np.abs(z) <= 1
    return np.where(inside, 1 - z**2 if kernel == "epanechnikov" else 1.0, 0.0)


@dataclass(frozen=True)
class Cells:
    """One axis, cut wherever the kernel of a node begins or ends."""

    kernel: Kernel
    edges: Floats  # cell i is [edges[i], edges[i + 1])
    guess: Ints  # for each of many equal parts of the axis, the cell in which it starts
    reach: Ints  # the nodes reach[i, 0] ≤ node < reach[i, 1] give weight to cell i
    z: Floats  # [cell, node − reach[cell, 0]]: the cell's centre, seen from the node

    @classmethod
    def of(cls, axis: Axis, kernel: Kernel) -> "Cells":
        edges, begins, ends = _edges(axis, kernel)
        centres = (edges[:-1] + edges[1:]) / 2
        probes = edges[:-1] if kernel == "rectangular" else centres
        first, stop = (np.searchsorted(limits, probes, "right") for limits in (ends, begins))
        reached = np.minimum(first[:, None] + np.arange((stop - first).max()), len(axis.nodes) - 1)
        parts = np.linspace(edges[0], edges[-1], 32 * len(edges))
        guess = np.searchsorted(edges[:-1], parts, "right") - 1
        z = (centres[:, None] - axis.nodes[reached]) / axis.bandwidth
        return cls(kernel, edges, guess.astype(np.int32), np.column_stack([first, stop]), z)

    def polynomials(self, factors: list[Factor]) -> Floats:
        """[cell, node − reach[cell, 0], factor, power of the offset in bandwidths]."""
        return _expand(self.kernel, self.z, factors)


# Without a condition every sample sits at 0, in one cell that the only node weighs by 1.
NO_CELLS = Cells(
    "rectangular", np.array([-1.0, 1]), np.zeros(1, np.int32), np.array([[0, 1]]), np.zeros((1, 1))
)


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
