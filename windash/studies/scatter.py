"""Where the samples of each state lie, in a size that does not grow with the record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats
from windash.langevin.grid import Axis, robust_range, round_step
from windash.langevin.sums import Smoother, Term
from windash.scada.record import Channel
from windash.settings import SERIES_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import series, state_names

OUTLINE_LEVEL = 20  # Wiedemann et al., appendix A
_POINTS = 6000
_POINTS_PER_STATE = 200  # at least, so that a rare state can be seen
_BINS = 100


@dataclass(frozen=True)
class Scatter:
    """The maps are [state, condition, signal], with state 0 for all samples.

    The nodes are the centres of the bins of `counts`. The contour of `density`, the unnormalised
    Gaussian kernel sum, at `OUTLINE_LEVEL` is a state's outline. `points` is a seeded sample with
    `state` (`1`…, or empty for none) and one column per channel key; rare states get a larger
    share of it than they have of the record.
    """

    signal: Channel
    condition: Channel | None
    signal_nodes: Floats
    condition_nodes: Floats
    counts: NDArray[np.int32]
    density: NDArray[np.float32]
    points: pd.DataFrame


@stage("Drawing the samples", uses=SERIES_FIELDS)
def scatter(analysis: Analysis) -> Scatter:
    """The signal against its condition as measured, without the wind window."""
    data = series(analysis.using(bandwidths=()), smooth_wind=False)
    samples = data.samples
    values = {data.signal.key: data.signal_values}
    if data.condition and data.condition_values is not None:
        values = {data.condition.key: data.condition_values, **values}
    nodes = {key: _bin_centres(channel) for key, channel in values.items()}

    def ones(run: slice) -> Floats:
        return np.ones((1, run.stop - run.start))

    # A bin's width as the bandwidth keeps the outlines close to the samples.
    axes = [Axis(centres, centres[1] - centres[0]) for centres in reversed(nodes.values())]
    smoother = Smoother(*axes[:2], kernel="gaussian")  # type: ignore[arg-type,misc]
    density = smoother.sums(samples, ones, [Term(0)])[0]
    bins = [Axis(axis.nodes - axis.bandwidth * 1e-9, axis.bandwidth / 2) for axis in axes]
    counts = Smoother(*bins, kernel="rectangular").sums(samples, ones, [Term(0)])[0]  # type: ignore[arg-type,misc]

    chosen = _some_of_each_state(data.labels, list(values.values()))
    names = np.where(data.labels[chosen] > 0, state_names(data.labels[chosen]), "")
    return Scatter(
        data.signal,
        data.condition,
        smoother.signal.nodes,
        smoother.condition.nodes,
        np.rint(counts).astype(np.int32),
        density.astype(np.float32),
        pd.DataFrame({"state": names, **{key: of[chosen] for key, of in values.items()}}),
    )


def _bin_centres(values: Floats) -> Floats:
    low, high = robust_range(values)
    width = round_step((high - low or abs(high) or 1) / _BINS)
    return np.arange(np.floor(low / width) - 5, np.ceil(high / width) + 6) * width


def _some_of_each_state(labels: NDArray[np.int8], channels: list[Floats]) -> NDArray[np.int64]:
    """Indices of measured samples, shuffled so that no state is drawn on top of the others."""
    random = np.random.default_rng(0)
    measured = np.logical_and.reduce([np.isfinite(values) for values in channels])
    total, chosen = max(int(measured.sum()), 1), []
    for state in range(labels.max(initial=0) + 1):
        members = np.flatnonzero(measured & (labels == state))
        share = max(_POINTS * len(members) // total, _POINTS_PER_STATE if state else 0)
        chosen.append(random.choice(members, min(share, len(members)), replace=False))
    return random.permutation(np.concatenate(chosen))
