"""New data sorted into the states of a saved model."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Ints, Note, is_note, worded
from windash.scada.record import Record, Source, is_coarser
from windash.settings import EPOCH_FIELDS
from windash.states.boundaries import WindRule
from windash.states.grid import EpochGrid
from windash.states.matrices import distances_to, epoch_moments, upper_triangles
from windash.states.model import Model
from windash.states.silhouettes import silhouettes
from windash.studies.analysis import Analysis, stage
from windash.studies.states.epoch_table import (
    SortedEpochs,
    count_reasons,
    reason_column,
    state_column,
)
from windash.studies.states.epochs import epochs, half_an_epoch
from windash.studies.writing import csv_files, notebook_html, write_files

By = Literal["matrix", "wind_speed"]
_RESPONSIBLE = 0.8  # of the leading channel's share
_MANY_FAR = 0.05


@dataclass(frozen=True, repr=False)
class Classification(SortedEpochs):
    """New data, sorted into the states of a saved model.

    `epochs` has one row per epoch, as in an analysis's epochs.csv, and these columns:

    `distance` to the centroid of its state, `distance_1` to `distance_N`, `far` (from every
    centroid), and `channels`: for a far epoch, the variables behind its distance, joined by `+`.
    """

    by: str
    count: int
    names: tuple[str, ...]
    variables: tuple[str, ...]
    epoch_s: float
    rows: pd.DataFrame
    # Per epoch and variable: the share of the squared distance to the nearest centroid that goes
    # away without that variable. Another centroid may then be the nearest.
    contributions: pd.DataFrame
    far_share: float  # of the epochs with a matrix; NaN if none has one
    notes: tuple[str, ...]
    simulated: bool

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write epochs.csv into `folder`."""
        write_files(Path(folder), csv_files({"epochs": self.epochs}, self.simulated))

    def __repr__(self) -> str:
        return worded("states.classification_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(worded("states.sorted_headline", self), self.summary_table())


def classify(
    model: Model, analysis: Analysis, by: By = "matrix", method: str | None = None
) -> Classification:
    """Sort the analysis's data, with the model's own step, epoch, variables and rules.

    By `wind_speed`, `method` picks the boundaries: by default those that reassigned the fewest of
    the model's epochs. No other channel is needed then, though distances need them all.
    """
    if by not in ("matrix", "wind_speed"):
        raise InputError(Note("state_model.unknown_way", by=str(by)), "by")
    obstacle = _obstacle(model, analysis.source)
    if by == "matrix" and obstacle:
        raise InputError(Note("state_model.only_by_wind", obstacle=obstacle))
    if by == "wind_speed":
        method = _choose_method(model, method, analysis.source)
    if obstacle:
        step_s = None if is_coarser(analysis.source.step_s, model.step_s) else model.step_s
        analysis = analysis.using(step_s=step_s, epoch_s=model.epoch_s)
    else:
        analysis = analysis.using(**model.settings)
    # Without its words, so that a new name finds the same result in the cache.
    bare = [state.model_copy(update={"name": "", "description": ""}) for state in model.states]
    key = model.model_copy(update={"states": tuple(bare), "power_model": None}).model_dump_json()
    found = _classified(analysis, key, method if by == "wind_speed" else None)
    return replace(found, names=model.names)


@stage("Sorting the epochs into the model's states", uses=EPOCH_FIELDS)
def _classified(analysis: Analysis, description: str, method: str | None) -> Classification:
    model = Model.model_validate_json(description)
    notes: list[str]
    if obstacle := _obstacle(model, analysis.source):
        table, notes = pd.DataFrame(), [Note("state_model.no_distances", obstacle=obstacle)]
        correlations = upper_triangles(model.centroids)[:0]
    else:
        found = epochs(analysis)
        if found.standstill != model.standstill:  # too little running for states of its own
            found = epochs(analysis, for_clustering=False)
        table, correlations, notes = found.table.copy(), found.correlations, list(found.notes)

    if method:
        table, labels = _by_wind(table, analysis.record, model, model.boundaries[method].rule)
        notes.append(Note("state_model.by_wind", method=method))
        if obstacle:
            correlations = np.full((len(table), correlations.shape[1]), np.nan)
    else:
        labels = model.assign(correlations)
    # A day of standstill is sorted rightly, although none of its epochs gets a state.
    if not labels.any() and not any(is_note(r, "epochs.standstill") for r in count_reasons(table)):
        dropped = tuple(count_reasons(table).items())
        raise InputError(Note("state_model.nothing_sorted", dropped=dropped, epoch_s=model.epoch_s))

    centroids = upper_triangles(model.centroids)
    distances = distances_to(correlations, centroids)
    nearest = distances.min(axis=1)
    known, far = np.isfinite(nearest), nearest > model.far_distance
    shares = _contributions(correlations, centroids, len(model.variables))
    table.insert(1, "state", state_column(labels))
    table.insert(2, "silhouette", _silhouettes(correlations, labels, known & (labels > 0)))
    table["distance"] = np.where(labels > 0, distances[np.arange(len(table)), labels - 1], np.nan)
    table[[f"distance_{state}" for state in range(1, model.count + 1)]] = distances
    table["far"] = pd.arrays.BooleanArray(far, ~known)
    table["channels"] = _responsible(shares, far, model.variables)

    far_share = float(far[known].mean()) if known.any() else np.nan
    if far_share > _MANY_FAR + model.far_share:
        facts = {"usual": model.far_share, "channels": table["channels"][far].mode().iloc[0]}
        notes.append(Note("state_model.many_far", share=far_share, **facts))
    if model.simulated and not analysis.source.simulated:
        notes.append(Note("state_model.simulated"))
    return Classification(
        by="wind_speed" if method else "matrix",
        count=model.count,
        names=model.names,
        variables=model.variables,
        epoch_s=model.epoch_s,
        rows=table,
        contributions=pd.DataFrame(shares, columns=list(model.variables)),
        far_share=far_share,
        notes=tuple(notes),
        simulated=analysis.source.simulated,
    )


def _obstacle(model: Model, source: Source) -> Note | None:
    """Why these data cannot give matrices like the model's, if they cannot."""
    missing = []
    for name in model.variables:
        try:
            source.key_of(name)
        except InputError:
            missing.append(name)
    if missing:
        return Note("state_model.missing_variables", variables=model.variables, missing=missing)
    if is_coarser(source.step_s, model.step_s):
        return Note("state_model.coarser", model_s=model.step_s, step_s=source.step_s)
    return None


def _choose_method(model: Model, method: str | None, source: Source) -> str:
    if "wind_speed" not in source.channels:
        raise InputError(Note("state_model.no_wind"))
    if not model.boundaries:
        raise InputError(Note("state_model.no_boundaries"), "by")
    if method is not None and method not in model.boundaries:
        cause = Note("state_model.other_method", method=method, methods=tuple(model.boundaries))
        raise InputError(cause, "method")
    return method or min(model.boundaries, key=lambda name: model.boundaries[name].reassigned_share)


def _by_wind(
    table: pd.DataFrame, record: Record, model: Model, rule: WindRule
) -> tuple[pd.DataFrame, NDArray[np.int8]]:
    """An epoch needs half of its wind speeds here, whatever the other channels lack."""
    if record.step_s > model.epoch_s:
        lengths = {"step_s": record.step_s, "epoch_s": model.epoch_s}
        raise InputError(Note("state_model.step_above_epoch", **lengths))
    grid, needed = EpochGrid.covering(record, model.epoch_s), half_an_epoch(model.epoch_s, record)
    wind = epoch_moments([record["wind_speed"]], grid.edges(record), needed)
    enough = wind.samples >= needed
    table = table.assign(
        start=grid.starts,
        wind_speed=wind.means[:, 0],
        reason=reason_column(
            {Note("epochs.no_data"): wind.samples == 0, Note("epochs.too_few_samples"): ~enough}
        ),
        wind_speed_std=wind.deviations[:, 0],
        samples=wind.samples,
    )
    return table, rule.assign(np.where(enough, wind.means[:, 0], np.nan))


def _silhouettes(correlations: Floats, labels: Ints, usable: Bools) -> Floats:
    scores = np.full(len(labels), np.nan)
    if usable.any():
        clusters = np.unique(labels[usable], return_inverse=True)[1]
        scores[usable] = silhouettes(correlations[usable], clusters[None])[0]
    return scores


def _contributions(correlations: Floats, centroids: Floats, size: int) -> Floats:
    """A faulty sensor can carry an epoch towards a wrong centroid, so all are tried each time."""
    pairs = np.array(np.triu_indices(size, 1))
    others = np.stack([(pairs != variable).all(axis=0) for variable in range(size)], axis=1)
    whole, without = np.full((len(correlations), 1), np.inf), np.full((1, size), np.inf)
    for centroid in centroids:
        squares = (correlations - centroid) ** 2
        whole = np.minimum(whole, squares.sum(axis=1, keepdims=True))
        without = np.minimum(without, squares @ others)
    return 1 - without / np.where(whole > 1e-12, whole, np.nan)


def _responsible(shares: Floats, far: Bools, variables: tuple[str, ...]) -> list[str]:
    channels = [""] * len(far)
    for row in np.flatnonzero(far):
        leading = shares[row] >= _RESPONSIBLE * shares[row].max()
        channels[row] = "+".join(np.array(variables)[leading])
    return channels
