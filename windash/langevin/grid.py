"""Where the coefficients are estimated: round nodes over the range that holds the data."""

import math
from dataclasses import dataclass

import numpy as np

from windash.base import Floats, InputError, Note

MAX_NODES = 400  # per axis
MAX_GRID = 60_000
_RANGE_SAMPLES = 200_000


@dataclass(frozen=True)
class Axis:
    """Rising nodes, and the bandwidth of the kernel around each, in the channel's unit."""

    nodes: Floats
    bandwidth: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.bandwidth) and self.bandwidth > 0):
            raise InputError(Note("langevin.bad_bandwidth", name="an axis"), "bandwidth")
        if not 1 <= len(self.nodes) <= MAX_NODES:
            raise InputError(Note("langevin.node_count", most=MAX_NODES, count=len(self.nodes)))
        if not (np.isfinite(self.nodes).all() and (np.diff(self.nodes) > 0).all()):
            raise InputError(Note("langevin.nodes_not_rising"))

    @property
    def resolution(self) -> float:
        """The finest detail that the axis shows, in bandwidths."""
        steps = np.diff(self.nodes) / self.bandwidth
        return float(steps.min(initial=0.25))


NO_AXIS = Axis(np.zeros(1), 1.0)  # stands in for the condition where there is none


def round_step(value: float, mantissas: tuple[float, ...] = (1, 2, 2.5, 5, 10)) -> float:
    """The round number that is nearest by ratio."""
    exponent = math.floor(math.log10(value))
    nearest = min(mantissas, key=lambda m: abs(math.log(m * 10.0**exponent / value)))
    return float(f"{nearest}e{exponent}")


def thinned(values: Floats) -> Floats:
    """An even selection of the measured values, enough for quantiles."""
    some = values[:: len(values) // _RANGE_SAMPLES | 1]
    some = some[np.isfinite(some)]
    return some if len(some) >= 1000 else values[np.isfinite(values)]


def robust_range(values: Floats, outliers: int = 10) -> tuple[float, float]:
    """The range of the values without a few `outliers` and without far-off error codes."""
    some = thinned(values)
    if not len(some):
        raise InputError(Note("langevin.no_values"))
    hundredth = len(some) // 100
    low, high = _inner_ends(some, hundredth)
    if high > low:
        some = some[(some >= low - 2 * (high - low)) & (some <= high + 2 * (high - low))]
    return _inner_ends(some, min(outliers, hundredth))


def _inner_ends(values: Floats, skip: int) -> tuple[float, float]:
    """The lowest and highest value, without so many at either end."""
    ranks = [skip, len(values) - 1 - skip]
    low, high = np.partition(values, ranks)[ranks]
    return float(low), float(high)


def round_nodes(
    values: Floats,
    bandwidth: float,
    spacing: float | None = None,
    *,
    name: str = "the signal",
    outliers: int = 10,
    most: int = MAX_NODES,
) -> Floats:
    """Multiples of `spacing` (about a quarter of the bandwidth) over the `robust_range`.

    The spacing widens, up to one bandwidth, to stay within `most` nodes.
    """
    if not (math.isfinite(bandwidth) and bandwidth > 0):
        raise InputError(Note("langevin.bad_bandwidth", name=name), "bandwidth")
    low, high = robust_range(values, outliers)
    span = high - low
    if spacing is None:
        spacing = round_step(min(bandwidth, max(span, bandwidth * 1e-3) if span else math.inf) / 4)
    margin = 2  # nodes beyond the data, so that a fixed point at its very edge has two neighbours
    needed = span / (most - 2 * margin - 3)
    while spacing < needed:
        spacing = round_step(spacing * 2)
        if spacing > bandwidth:
            widths = {"bandwidth": bandwidth, "least": round_step(needed * 2)}
            raise InputError(
                Note("langevin.too_narrow", name=name, low=low, high=high, **widths), "bandwidth"
            )
    first, last = math.floor(low / spacing) - margin, math.ceil(high / spacing) + margin
    return np.round(np.arange(first, last + 1) * spacing, 3 - math.floor(math.log10(spacing)))
