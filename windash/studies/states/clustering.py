"""The tree of states: every solution from one state to eight, with its silhouettes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats, InputError, Ints, Note, is_note
from windash.settings import EPOCH_FIELDS
from windash.states.matrices import full_matrices
from windash.states.names import Namer
from windash.states.silhouettes import EXACT_LIMIT, REFERENCES_PER_LEAF, silhouettes
from windash.states.tree import bisect
from windash.studies.analysis import Analysis, stage
from windash.studies.states.epochs import MIN_EPOCHS, Epochs, epochs

FEW_EPOCHS = 100
_OUTLIER_SHARE, _OUTLIER_COUNT = 0.01, 5  # a state below either is "a few outliers"


@dataclass(frozen=True)
class Solution:
    """The epochs sorted into `count` states. Entry `i` of a tuple is about state `i + 1`."""

    count: int
    labels: NDArray[np.int8]  # per epoch; 0 for a dropped one
    silhouettes: Floats  # per epoch; NaN for a dropped one, and with one state
    centroids: Floats  # (states, variables, variables)
    counts: tuple[int, ...]
    wind_speeds: tuple[float, ...]  # means, m/s
    parents: tuple[int, ...]  # the state in the solution with one state fewer; 0 at the root
    outliers: tuple[bool, ...]  # the state is a few epochs that a split peeled off
    names: tuple[str, ...]
    descriptions: tuple[str, ...]

    @property
    def peels_outliers(self) -> bool:
        """The split that made this solution only set a few outliers apart."""
        pairs = zip(self.outliers, self.parents, strict=True)
        return any(outlier and self.parents.count(parent) > 1 for outlier, parent in pairs)


@dataclass(frozen=True)
class Clustering:
    """`solutions[n - 1]` has `n` states. Identical matrices can end the tree before eight."""

    variables: tuple[str, ...]
    solutions: tuple[Solution, ...]
    exact: bool  # False if the silhouettes are estimated from a sample
    notes: tuple[str, ...]

    def solution(self, count: int) -> Solution:
        """The solution with this many states, or the last if the tree ends before it."""
        return self.solutions[min(count, len(self.solutions)) - 1]

    @property
    def statistics(self) -> pd.DataFrame:
        """The silhouettes of each solution from two states on."""
        rows = []
        for solution in self.solutions[1:]:
            values = solution.silhouettes[solution.labels > 0]
            low, q1, median, q3, high = np.quantile(values, [0, 0.25, 0.5, 0.75, 1])
            rows.append(
                (solution.count, low, q1, median, values.mean(), q3, high, solution.peels_outliers)
            )
        columns = ["states", "min", "q1", "median", "mean", "q3", "max", "peels_outliers"]
        return pd.DataFrame(rows, columns=columns)


@stage("Clustering the epochs", uses=EPOCH_FIELDS)
def clustering(analysis: Analysis) -> Clustering:
    """Bisect the epochs' matrices into up to eight states, numbered by rising mean wind speed."""
    found = epochs(analysis)
    _require_enough(found)
    points = found.correlations[found.kept]
    tree = bisect(points)
    namer = Namer(found.means, found.deviations, found.mode_shares, found.set_points)
    solutions: list[Solution] = []
    for clusters, scores in zip(tree, silhouettes(points, tree), strict=True):
        previous = solutions[-1] if solutions else None
        solutions.append(_solution(found, clusters, scores, previous, namer))

    notes = []
    if len(points) < FEW_EPOCHS:
        notes.append(Note("states.few_epochs", count=len(points)))
    if len(points) > EXACT_LIMIT:
        notes.append(Note("states.sampled", limit=EXACT_LIMIT, sample=REFERENCES_PER_LEAF))
    if found.table["wind_speed"].isna().all():
        notes.append(Note("states.no_wind", by_power=bool(found.table["power"].notna().any())))
    return Clustering(found.variables, tuple(solutions), len(points) <= EXACT_LIMIT, tuple(notes))


def _solution(
    found: Epochs, clusters: Ints, scores: Floats, previous: Solution | None, namer: Namer
) -> Solution:
    kept, sizes = found.kept, np.bincount(clusters)
    wind, power = (
        _means(found.table[key].to_numpy()[kept], clusters) for key in ("wind_speed", "power")
    )
    order = np.lexsort((-sizes, power, wind))
    labels, all_scores = np.zeros(len(kept), np.int8), np.full(len(kept), np.nan)
    labels[kept], all_scores[kept] = np.argsort(order)[clusters] + 1, scores
    members = [labels == state for state in range(1, len(sizes) + 1)]
    centroids = full_matrices(np.array([found.correlations[m].mean(axis=0) for m in members]))
    few = min(max(_OUTLIER_COUNT, _OUTLIER_SHARE * len(clusters)), len(clusters) / 10)
    names, descriptions = namer.name(labels, centroids)
    return Solution(
        count=len(sizes),
        labels=labels,
        silhouettes=all_scores,
        centroids=centroids,
        counts=tuple(sizes[order].tolist()),
        wind_speeds=tuple(wind[order].tolist()),
        parents=tuple(int(previous.labels[m.argmax()]) if previous else 0 for m in members),
        outliers=tuple((sizes[order] < few).tolist()),
        names=names,
        descriptions=descriptions,
    )


def _means(values: Floats, clusters: Ints) -> Floats:
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.bincount(clusters, np.where(known, values, 0)) / np.bincount(clusters, known)


def _require_enough(found: Epochs) -> None:
    usable = int(found.kept.sum())
    if usable >= MIN_EPOCHS:
        return
    needed_s = MIN_EPOCHS * found.epoch_s
    needs = {"count": MIN_EPOCHS, "epoch_s": found.epoch_s, "step_s": found.step_s}
    need = Note("states.need", span_s=needed_s, samples=round(needed_s / found.step_s), **needs)
    if len(found.table) <= MIN_EPOCHS:
        have_s = float(found.table["samples"].sum() * found.step_s)
        raise InputError(Note("states.too_short", need=need, have_s=have_s))
    present = found.means[list(found.variables)].notna().sum().to_numpy()
    cause = Note(
        "states.too_few_usable",
        need=need,
        counts=(len(found.table), usable),
        dropped=tuple(found.dropped.items()),
        constant=any(is_note(reason, "epochs.constant") for reason in found.dropped),
        sparse=found.labels[present.argmin()] if present.min() < present.max() else None,
    )
    raise InputError(cause)
