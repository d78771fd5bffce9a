"""New data sorted into the states of a saved model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Ints
from windash.scada.record import Record, Source, is_coarser
from windash.settings import EPOCH_FIELDS, format_duration
from windash.states.boundaries import WindRule
from windash.states.grid import EpochGrid
from windash.states.matrices import distances_to, epoch_moments, upper_triangles
from windash.states.model import Model
from windash.states.silhouettes import silhouettes
from windash.studies.analysis import Analysis, stage
from windash.studies.states.epochs import (
    NO_DATA,
    TOO_FEW_SAMPLES,
    SortedEpochs,
    epochs,
    half_an_epoch,
)
from windash.studies.states.study import state_column

By = Literal["matrix", "wind_speed"]
_RESPONSIBLE = 0.8  # of the leading channel's share
_MANY_FAR = 0.05


@dataclass(frozen=True)
class Classification(SortedEpochs):
    """`epochs` has one row per epoch, as in an analysis's epochs.csv, and these columns:

    `distance` to the centroid of its state, `distance_1` to `distance_N`, `far` (from every
    centroid), and `channels`: for a far epoch, the variables behind its distance, joined by `+`.
    """

    by: str
    count: int
    names: tuple[str, ...]
    variables: tuple[str, ...]
    epoch_s: float
    epochs: pd.DataFrame
    # Per epoch and variable: the share of the squared distance to the nearest centroid that goes
    # away without that variable. Another centroid may then be the nearest.
    contributions: pd.DataFrame
    far_share: float  # of the epochs with a matrix; NaN if none has one
    notes: tuple[str, ...]


def classify(
    model: Model, analysis: Analysis, by: By = "matrix", method: str | None = None
) -> Classification:
    """Sort the analysis's data, with the model's own step, epoch, variables and rules.

    By `wind_speed`, `method` picks the boundaries: by default those that reassigned the fewest of
    the model's epochs. No other channel is needed then, though distances need them all.
    """
    if by not in ("matrix", "wind_speed"):
        raise InputError(f"Epochs are sorted by 'matrix' or by 'wind_speed', not by {by!r}.")
    obstacle = _obstacle(model, analysis.source)
    if by == "matrix" and obstacle:
        raise InputError(f"{obstacle} They can still be sorted by wind speed (--by wind_speed).")
    if by == "wind_speed":
        method = _choose_method(model, method, analysis.source)
    if obstacle:
        step_s = None if is_coarser(analysis.source.step_s, model.step_s) else model.step_s
        analysis = analysis.using(step_s=step_s, epoch_s=model.epoch_s)
    else:
        analysis = analysis.using(**model.settings)
    description = model.model_dump_json(exclude={"power_model"})
    return _classified(analysis, description, method if by == "wind_speed" else None)


@stage("Sorting the epochs into the model's states", uses=EPOCH_FIELDS)
def _classified(analysis: Analysis, description: str, method: str | None) -> Classification:
    model = Model.model_validate_json(description)
    if obstacle := _obstacle(model, analysis.source):
        table, notes = pd.DataFrame(), [f"{obstacle} So there are no distances."]
        correlations = upper_triangles(model.centroids)[:0]
    else:
        found = epochs(analysis)
        table, correlations, notes = found.table.copy(), found.correlations, list(found.notes)

    if method:
        table, labels = _by_wind(table, analysis.record, model, model.boundaries[method].rule)
        notes.append(f"The epochs are sorted by wind speed, with the {method} boundaries.")
        if obstacle:
            correlations = np.full((len(table), correlations.shape[1]), np.nan)
    else:
        labels = model.assign(correlations)
    if not labels.any():
        reasons = "; ".join(f"{r}: {n:,}" for r, n in table["reason"].value_counts().items())
        raise InputError(
            f"No epoch can be sorted ({reasons}). The model's epochs last "
            f"{format_duration(model.epoch_s)}, and each needs half of its samples."
        )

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
        notes.append(
            f"{far_share:.0%} of the epochs are far from every centroid, against "
            f"{model.far_share:.0%} of the model's own, most often through "
            f"{table['channels'][far].mode().iloc[0]}. A sensor or the controller may have "
            "changed, or these are conditions that the model has not seen."
        )
    if model.simulated and not analysis.source.simulated:
        notes.append("The model was built from simulated data.")
    return Classification(
        by="wind_speed" if method else "matrix",
        count=model.count,
        names=model.names,
        variables=model.variables,
        epoch_s=model.epoch_s,
        epochs=table,
        contributions=pd.DataFrame(shares, columns=list(model.variables)),
        far_share=far_share,
        notes=tuple(notes),
    )


def _obstacle(model: Model, source: Source) -> str:
    """Why these data cannot give matrices like the model's, or nothing."""
    missing = []
    for name in model.variables:
        try:
            source.key_of(name)
        except InputError:
            missing.append(name)
    if missing:
        return (
            f"The model correlates {', '.join(model.variables)}, and these data have no "
            f"{' or '.join(missing)}; --column ROLE=NAME assigns a column that was not recognised."
        )
    if is_coarser(source.step_s, model.step_s):
        return (
            f"The model was built at a step of {format_duration(model.step_s)}, and these data "
            f"are {format_duration(source.step_s)} apart, so their correlations are not comparable."
        )
    return ""


def _choose_method(model: Model, method: str | None, source: Source) -> str:
    if "wind_speed" not in source.channels:
        raise InputError("These data have no wind speed to sort by (--column wind_speed=NAME).")
    if not model.boundaries:
        raise InputError("The model has no wind-speed boundaries; sort by matrix.")
    if method is not None and method not in model.boundaries:
        have = " and ".join(model.boundaries)
        raise InputError(f"The model has no {method!r} boundaries. It has {have}.")
    return method or min(model.boundaries, key=lambda name: model.boundaries[name].reassigned_share)


def _by_wind(
    table: pd.DataFrame, record: Record, model: Model, rule: WindRule
) -> tuple[pd.DataFrame, NDArray[np.int8]]:
    """An epoch needs half of its wind speeds here, whatever the other channels lack."""
    if record.step_s > model.epoch_s:
        raise InputError(
            f"These data are {format_duration(record.step_s)} apart, longer than the model's "
            f"epochs of {format_duration(model.epoch_s)}."
        )
    grid, needed = EpochGrid.covering(record, model.epoch_s), half_an_epoch(model.epoch_s, record)
    wind = epoch_moments([record["wind_speed"]], grid.edges(record), needed)
    enough = wind.samples >= needed
    table = table.assign(
        start=grid.starts,
        wind_speed=wind.means[:, 0],
        reason=np.select([enough, wind.samples > 0], ["", TOO_FEW_SAMPLES], NO_DATA),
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
