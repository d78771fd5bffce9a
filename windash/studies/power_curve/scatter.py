"""Where the samples of each state lie, in a size that does not grow with the record."""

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
from windash.studies.series import Series, series, state_names

OUTLINE_LEVEL = 20  # Wiedemann et al., appendix A
_POINTS = 1000
_POINTS_PER_STATE = 40  # at least, so that a rare state can be seen
_BINS = 100


@dataclass(frozen=True)
class Scatter:
    """`points` is a seeded sample with `state` and one column per channel key."""

    signal: Channel
    condition: Channel | None
    points: pd.DataFrame


@dataclass(frozen=True)
class Outlines:
    """`density` is the unnormalised Gaussian kernel sum, as [state, condition, signal].

    State 0 is all samples. The contour at `OUTLINE_LEVEL` is a state's outline.
    """

    signal_nodes: Floats
    condition_nodes: Floats
    density: NDArray[np.float32]


@stage("Drawing the samples", uses=SERIES_FIELDS)
def scatter(analysis: Analysis) -> Scatter:
    """The signal against its condition as measured, without the wind window."""
    data = _as_measured(analysis)
    values = {data.signal.key: data.signal_values}
    if data.condition and data.condition_values is not None:
        values = {data.condition.key: data.condition_values, **values}
    chosen = _some_of_each_state(data.labels, list(values.values()))
    points = {key: channel[chosen] for key, channel in values.items()}
    table = pd.DataFrame({"state": state_names(data.labels[chosen]), **points})
    return Scatter(data.signal, data.condition, table)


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


def _some_of_each_state(labels: NDArray[np.int8], channels: list[Floats]) -> NDArray[np.int64]:
    """Indices of measured samples that have a state."""
    random = np.random.default_rng(0)
    measured = np.logical_and.reduce([np.isfinite(values) for values in channels])
    total, chosen = max(int(measured.sum()), 1), []
    for state in range(1, int(labels.max(initial=1)) + 1):
        members = np.flatnonzero(measured & (labels == state))
        share = max(_POINTS * len(members) // total, _POINTS_PER_STATE)
        chosen.append(random.choice(members, min(share, len(members)), replace=False))
    return np.concatenate(chosen)
