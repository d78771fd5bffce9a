"""The operational states: one solution of the tree, with a name for each state."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Note, worded
from windash.operation.modes import Mode
from windash.settings import STATE_FIELDS
from windash.states.make_up import explained_share, is_standing
from windash.states.matrices import distances_to, upper_triangles
from windash.states.names import NOTABLE_SHARE
from windash.studies.analysis import Analysis, stage
from windash.studies.states.clustering import Clustering, Solution, clustering
from windash.studies.states.epoch_table import SortedEpochs, state_column
from windash.studies.states.epochs import Epochs, epochs
from windash.studies.writing import csv_files, notebook_html, write_files

__all__ = ["Clustering", "Epochs", "Solution", "States", "clustering", "epochs", "states"]

_SLOWEST_STEP_S = 120  # slower data need epochs of hours, in which the wind visits several modes
_FEWEST_EPOCHS = 24
_LEAST_EXPLAINED = 1 / 3
_NEVER_RAN = 0.9  # of the epochs with a state


@dataclass(frozen=True, repr=False)
class States(SortedEpochs):
    """The turbine's recurring patterns of correlation, and which one each epoch shows.

    States run from 1 to `count`, by rising mean wind. Entry `i` of a tuple is about state `i + 1`.
    `epochs` has one row per epoch: start, state, silhouette, wind_speed, reason, wind_speed_std,
    power, filled_share, samples and distance (to its own centroid). A dropped epoch has a reason
    and no state; the reason of a kept one is empty.

    The method is that of Bette, Jungblut and Guhr, "Nonstationarity in correlation matrices for
    wind turbine SCADA-data", Wind Energy 26 (2023), doi:10.1002/we.2843.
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
    # Zero power is as constant as rated power. So unless standstill is set aside, it can fall into
    # a state in which the turbine otherwise runs. Such epochs are not to be called by its name.
    stray_standstill: Bools
    dropped: dict[str, int]  # by reason
    notes: tuple[str, ...]
    mode_shares: Floats  # [state, mode]: of the state's time
    doubt: Note | None  # why these states say little about the turbine; also the first note
    simulated: bool

    @property
    def informative(self) -> bool:
        """Whether the states are ways of running, on which a finding may rest."""
        return self.doubt is None and self.count > 1

    def mode_table(self) -> pd.DataFrame:
        """The rows of state_modes.csv: state, mode, and its share of the state's time."""
        rows, modes = np.nonzero(self.mode_shares)
        names = [Mode(mode).name.lower() for mode in modes.tolist()]
        shares = self.mode_shares[rows, modes]
        return pd.DataFrame({"state": rows + 1, "mode": names, "share": shares})

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write epochs.csv, centroids.csv and state_modes.csv into `folder`."""
        tables = {"epochs": self.epochs, "centroids": self.centroid_table()}
        tables["state_modes"] = self.mode_table()
        write_files(Path(folder), csv_files(tables, self.simulated))

    def __repr__(self) -> str:
        return worded("states.states_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(worded("states.states_headline", self), self.summary_table())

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

    doubt = _doubt(found, solution)
    notes = [*filter(None, [doubt]), *found.notes, *tree.notes]
    if solution.count < wanted:
        notes.append(Note("states.identical", count=solution.count, wanted=wanted))
    notes += [
        Note("states.outliers", state=state, count=count, total=sum(solution.counts))
        for state, count in enumerate(solution.counts, 1)
        if solution.outliers[state - 1]
    ]
    stray = is_standing(found.mode_shares) & found.kept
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
        mode_shares=np.array(
            [
                found.mode_shares[solution.labels == s].mean(axis=0)
                for s in range(1, solution.count + 1)
            ]
        ),
        doubt=doubt,
        simulated=analysis.source.simulated,
    )


def _doubt(found: Epochs, solution: Solution) -> Note | None:
    """Clustering always gives states, whether or not the data hold any."""
    shares, labels = found.mode_shares[found.kept], solution.labels[found.kept]
    if found.fault:
        return Note("states.faulty_power", fault=found.fault)
    if is_standing(shares).mean() >= _NEVER_RAN:
        return Note("states.never_ran")
    if found.step_s > _SLOWEST_STEP_S:
        return Note("states.too_slow", step_s=found.step_s, epoch_s=found.epoch_s)
    if len(labels) < _FEWEST_EPOCHS:
        return Note("states.too_few_to_trust", count=len(labels))
    explained, has_modes = explained_share(shares, labels), shares[:, Mode.NO_DATA].mean() < 0.5
    if solution.count > 1 and has_modes and explained < _LEAST_EXPLAINED:
        return Note("states.alike", share=explained)
    return None
