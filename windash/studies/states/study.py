"""The operational states: one solution of the tree, with a name for each state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, Note
from windash.settings import STATE_FIELDS
from windash.states.matrices import distances_to, upper_triangles
from windash.states.names import NOTABLE_SHARE
from windash.states.regimes import STANDSTILL
from windash.studies.analysis import Analysis, stage
from windash.studies.states.clustering import Clustering, Solution, clustering
from windash.studies.states.epochs import Epochs, SortedEpochs, epochs

__all__ = ["Clustering", "Epochs", "Solution", "States", "clustering", "epochs", "states"]


@dataclass(frozen=True)
class States(SortedEpochs):
    """States 1 to `count`, by rising mean wind speed. Entry `i` of a tuple is about state `i + 1`.

    `epochs` has one row per epoch: start, state, silhouette, wind_speed, reason, wind_speed_std,
    power, filled_share, samples and distance (to its own centroid). A dropped epoch has a reason
    and no state; the reason of a kept one is empty.
    """

    count: int
    variables: tuple[str, ...]  # channel keys
    step_s: float
    epoch_s: float
    names: tuple[str, ...]
    descriptions: tuple[str, ...]
    centroids: Floats  # (states, variables, variables)
    counts: tuple[int, ...]
    rows: pd.DataFrame
    distances: Floats  # (epochs, states): Frobenius distance to each centroid; NaN if dropped
    # A power of zero is as constant as rated power, so epochs without power can fall into a state
    # in which the turbine otherwise runs. These are marked, so as not to be called by its name.
    stray_standstill: Bools
    dropped: dict[str, int]  # by reason
    notes: tuple[str, ...]

    def centroid_table(self) -> pd.DataFrame:
        """The rows of centroids.csv: state, row, column, correlation."""
        index = pd.MultiIndex.from_product(
            [range(1, self.count + 1), self.variables, self.variables],
            names=["state", "row", "column"],
        )
        return pd.DataFrame({"correlation": self.centroids.ravel()}, index=index).reset_index()


@stage("Naming the states", uses=STATE_FIELDS)
def states(analysis: Analysis) -> States:
    """The chosen number of states: by default five with pitch among the variables, else three."""
    found, tree = epochs(analysis), clustering(analysis)
    wanted = analysis.settings.states or (5 if "pitch" in found.variables else 3)
    solution = tree.solution(wanted)
    distances = distances_to(found.correlations, upper_triangles(solution.centroids))

    table = found.table.copy()
    table.insert(1, "state", state_column(solution.labels))
    table.insert(2, "silhouette", solution.silhouettes)
    table["distance"] = distances[np.arange(len(table)), solution.labels - 1]

    notes = [*found.notes, *tree.notes]
    if solution.count < wanted:
        notes.append(Note("states.identical", count=solution.count, wanted=wanted))
    notes += [
        Note("states.outliers", state=state, count=count, total=sum(solution.counts))
        for state, count in enumerate(solution.counts, 1)
        if solution.outliers[state - 1]
    ]
    stray = np.isin(found.regimes, STANDSTILL) & found.kept
    for state, count in enumerate(solution.counts, 1):
        standing = int(stray[solution.labels == state].sum())
        if standing >= count / 2:
            stray[solution.labels == state] = False
        elif standing >= NOTABLE_SHARE * count:
            notes.append(
                Note("states.standing", state=state, count=standing, share=standing / count)
            )
    return States(
        count=solution.count,
        variables=found.variables,
        step_s=found.step_s,
        epoch_s=found.epoch_s,
        names=solution.names,
        descriptions=solution.descriptions,
        centroids=solution.centroids,
        counts=solution.counts,
        rows=table,
        distances=distances,
        stray_standstill=stray,
        dropped=found.dropped,
        notes=tuple(notes),
    )


def state_column(labels: NDArray[np.integer]) -> pd.arrays.IntegerArray:
    """Labels for a table, with 0 as a missing value."""
    return pd.arrays.IntegerArray(labels.astype(np.int64), labels == 0)
