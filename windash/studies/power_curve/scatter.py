"""Where the samples of each state lie, in a size that does not grow with the record."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats
from windash.langevin.grid import NO_AXIS, Axis, robust_range, round_step
from windash.langevin.sums import Smoother, Term
from windash.scada.record import Channel
from windash.settings import SERIES_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import Series, keyed, series, state_names

OUTLINE_LEVEL = 20  # Wiedemann et al., appendix A
_CELLS = 150  # along each axis of the scatter
_BINS = 100


@dataclass(frozen=True)
class Scatter:
    """`counts` is [state, condition, signal]: the samples in the cell around each pair of nodes.

    State 0 holds those of no state. `left_out` counts far-off values, such as error codes.
    """

    signal: Channel
    condition: Channel | None
    signal_nodes: Floats
    condition_nodes: Floats
    counts: NDArray[np.int32]
    left_out: int

    def table(self) -> pd.DataFrame:
        """A row for each cell and `state` (empty for none) that has `samples`."""
        cells = state, column, row = np.nonzero(self.counts)
        places = {"condition": self.condition_nodes[column], "signal": self.signal_nodes[row]}
        names = np.where(state > 0, state_names(state), "")
        table = pd.DataFrame({"state": names, **places, "samples": self.counts[cells]})
        return keyed(table, self.signal, self.condition)


@dataclass(frozen=True)
class Outlines:
    """`density` is the unnormalised Gaussian kernel sum, as [state, condition, signal].

    State 0 is all samples. The contour at `OUTLINE_LEVEL` is a state's outline.
    """

    signal_nodes: Floats
    condition_nodes: Floats
    density: NDArray[np.float32]


@stage("Counting the samples", uses=SERIES_FIELDS)
def scatter(analysis: Analysis) -> Scatter:
    """The signal against its condition as measured, without the wind window."""
    data = _as_measured(analysis)
    signal, condition = data.signal_values, data.condition_values
    condition = np.zeros(len(signal)) if condition is None else condition
    (c_nodes, column), (x_nodes, row) = _cells(condition), _cells(signal)
    shape = data.state_count + 1, len(c_nodes), len(x_nodes)
    flat = (data.labels.astype(np.int32) * shape[1] + column) * shape[2] + row
    counts = np.bincount(flat[(column >= 0) & (row >= 0)], minlength=math.prod(shape))
    left_out = int(np.count_nonzero(np.isfinite(signal) & np.isfinite(condition)) - counts.sum())
    cells = counts.reshape(shape).astype(np.int32)
    return Scatter(data.signal, data.condition, x_nodes, c_nodes, cells, left_out)


@stage("Outlining the states", uses=SERIES_FIELDS)
def outlines(analysis: Analysis) -> Outlines:
    """A node's spacing as the bandwidth keeps the outlines close to the samples."""
    data = _as_measured(analysis)
    condition = NO_AXIS if data.condition_values is None else _axis(data.condition_values)
    smoother = Smoother(_axis(data.signal_values), condition, "gaussian")
    density = smoother.sums(data.samples, lambda run: np.ones((1, run.stop - run.start)), [Term(0)])
    return Outlines(smoother.signal.nodes, condition.nodes, density[0].astype(np.float32))


def _as_measured(analysis: Analysis) -> Series:
    return series(analysis.using(bandwidths=()), smooth_wind=False)


def _axis(values: Floats) -> Axis:
    low, high = robust_range(values)
    width = round_step((high - low or abs(high) or 1) / _BINS)
    return Axis(np.arange(np.floor(low / width) - 5, np.ceil(high / width) + 6) * width, width)


def _cells(values: Floats) -> tuple[Floats, NDArray[np.int32]]:
    """Round nodes, and each value's nearest: −1 if it is missing or far from all the rest."""
    low, high = robust_range(values)
    inside = (values >= 2 * low - high) & (values <= 2 * high - low)
    low, high = values.min(where=inside, initial=low), values.max(where=inside, initial=high)
    width = round_step((high - low or abs(high) or 1) / _CELLS)
    first = math.floor(low / width) - 1
    cells = np.where(inside, values / width + (0.5 - first), -1).astype(np.int32)
    return np.arange(first, math.ceil(high / width) + 2) * width, cells
