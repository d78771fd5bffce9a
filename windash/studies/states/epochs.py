"""The record cut into epochs, each with its correlation matrix and its levels."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints, Note, is_note
from windash.operation.modes import Mode
from windash.operation.set_points import SetPoints
from windash.operation.signals import speed_key
from windash.scada.physics import high_level
from windash.scada.record import Record
from windash.settings import EPOCH_FIELDS
from windash.states.grid import EpochGrid, default_epoch_s
from windash.states.make_up import is_standing, mode_shares
from windash.states.matrices import Moments, epoch_moments, full_matrices
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import operation
from windash.studies.states.epoch_choices import MIN_SAMPLES, check_epoch, choose_variables
from windash.studies.states.epoch_table import count_reasons, grid_of, reason_column

MIN_EPOCHS = 4  # for states
_LEVELS = ("wind_speed", "power", "pitch")
_IDLE_SPEED_SHARE = 0.2  # of the highest speed: standstill, where there is no power to tell by


@dataclass(frozen=True)
class Epochs:
    """One row per epoch of the record's `EpochGrid`, dropped ones included."""

    variables: tuple[str, ...]  # channel keys
    labels: tuple[str, ...]  # the variables in the user's words
    step_s: float
    epoch_s: float
    # start, wind_speed, reason (a category of notes), wind_speed_std, power, filled_share, samples
    table: pd.DataFrame
    correlations: Floats  # upper triangles, row by row; NaN for a dropped epoch
    means: pd.DataFrame  # of the variables, and of wind, power and pitch where they exist
    deviations: pd.DataFrame
    constant: Bools  # per variable
    mode_shares: Floats  # [epoch, mode]
    set_points: SetPoints
    fault: Note | None  # why the modes are not known, though there is a power signal
    standstill: Literal["apart", "cluster"]  # as it was applied
    notes: tuple[str, ...]

    @property
    def grid(self) -> EpochGrid:
        return grid_of(self.table, self.epoch_s)

    @property
    def kept(self) -> Bools:
        """The epochs that have a matrix."""
        return ~np.isnan(self.correlations[:, 0])

    @property
    def matrices(self) -> Floats:
        """Shape (epochs, variables, variables); NaN off the diagonal for a dropped epoch."""
        return full_matrices(self.correlations)

    def matrix(self, index: int) -> Floats:
        """One epoch's correlation matrix."""
        return full_matrices(self.correlations[index])

    @property
    def dropped(self) -> dict[str, int]:
        return count_reasons(self.table)


@stage("Correlating the variables in each epoch", uses=EPOCH_FIELDS)
def epochs(analysis: Analysis, for_clustering: bool = True) -> Epochs:
    """Each epoch's correlation matrix, or the reason why it has none.

    `for_clustering` keeps the epochs of standstill after all, if too few others are left.
    """
    source, settings, record = analysis.source, analysis.settings, analysis.record
    variables, notes = choose_variables(source, settings.variables, record)
    labels = tuple(source.channels[key].label for key in variables)
    epoch_s = settings.epoch_s or default_epoch_s(record.step_s)
    notes += check_epoch(epoch_s, record, len(variables), chosen=settings.epoch_s is not None)

    grid = EpochGrid.covering(record, epoch_s)
    edges = grid.edges(record)
    notes += [note for note in record.notes if is_note(note, "record.reset_clock")]
    if record.cuts:
        skipped_s = (record.calendar_length - record.length) * record.step_s
        notes.append(Note("epochs.skipped", gaps=len(record.cuts), skipped_s=skipped_s))
    others = [key for key in _LEVELS if key in source.channels and key not in variables]
    moments = epoch_moments(
        [record[key] for key in variables],
        edges,
        min_samples=max(MIN_SAMPLES, half_an_epoch(epoch_s, record)),
        others=[record[key] for key in others],
        angles=[i for i, key in enumerate(variables) if source.channels[key].is_angle],
    )
    constant = moments.constant[:, : len(variables)] & ~np.isnan(moments.correlations[:, :1])
    modes, levels, fault = _modes(analysis)
    shares = mode_shares(modes, edges, moments.samples)
    dropping, standstill = constant & (settings.constant == "drop"), settings.standstill
    reasons = _reasons(moments, is_standing(shares) & (standstill == "apart"), dropping, labels)
    if for_clustering and (reasons == "").sum() < MIN_EPOCHS:
        with_standstill = _reasons(moments, np.zeros(len(shares), bool), dropping, labels)
        if (with_standstill != "").sum() < (reasons != "").sum():
            reasons, standstill = with_standstill, "cluster"
            notes.append(Note("epochs.standstill_kept"))
    moments.correlations[reasons != ""] = np.nan
    if settings.constant == "uncorrelated":
        notes += _constant_notes(constant[reasons == ""], labels)

    means = pd.DataFrame(moments.means, columns=[*variables, *others])
    deviations = pd.DataFrame(moments.deviations, columns=means.columns)
    table = pd.DataFrame(
        {
            "start": grid.starts,
            "wind_speed": means.get("wind_speed", np.nan),
            "reason": reasons,
            "wind_speed_std": deviations.get("wind_speed", np.nan),
            "power": means.get("power", np.nan),
            "filled_share": _filled_share(record, variables, edges),
            "samples": moments.samples,
        }
    )
    return Epochs(
        variables=variables,
        labels=labels,
        step_s=record.step_s,
        epoch_s=epoch_s,
        table=table,
        correlations=moments.correlations,
        means=means,
        deviations=deviations,
        constant=constant,
        mode_shares=shares,
        set_points=levels,
        fault=fault,
        standstill=standstill,
        notes=tuple(notes),
    )


def _modes(analysis: Analysis) -> tuple[NDArray[np.int8], SetPoints, Note | None]:
    """Each sample's mode, as far as it can be told."""
    record, channels = analysis.record, analysis.source.channels
    unknown = np.full(record.length, Mode.NO_DATA, np.int8)
    if "power" in channels:
        found = operation(analysis)
        return unknown if found.fault else found.modes, found.set_points, found.fault
    if shaft := speed_key(channels):
        unknown[record[shaft] < _IDLE_SPEED_SHARE * high_level(record[shaft])] = Mode.STANDSTILL
    return unknown, SetPoints(), None


def half_an_epoch(epoch_s: float, record: Record) -> int:
    """The number of samples that an epoch needs."""
    return math.ceil(epoch_s / record.step_s / 2 - 1e-9)


def _reasons(
    moments: Moments, standing: Bools, dropping: Bools, labels: tuple[str, ...]
) -> pd.Categorical:
    rules: dict[Note, Any] = {
        Note("epochs.no_data"): np.isnan(moments.means[:, : len(labels)]).all(axis=1),
        Note("epochs.too_few_samples"): np.isnan(moments.correlations[:, 0]),
        Note("epochs.standstill"): standing,
    }
    for pattern in np.unique(dropping[dropping.any(axis=1)], axis=0):
        constant = Note("epochs.constant", labels=tuple(compress(labels, pattern)))
        rules[constant] = (dropping == pattern).all(axis=1)
    return reason_column(rules)


def _constant_notes(constant: Bools, labels: tuple[str, ...]) -> list[Note]:
    return [
        Note("epochs.often_constant", label=label, count=int(count), total=len(constant))
        for label, count in zip(labels, constant.sum(axis=0), strict=True)
        if count
    ]


def _filled_share(record: Record, variables: tuple[str, ...], edges: Ints) -> Floats:
    """The share of each epoch's samples in which a variable was forward-filled."""
    masks = [record.filled[key] for key in variables if key in record.filled]
    if not masks:
        return np.zeros(len(edges) - 1)
    filled = np.searchsorted(np.flatnonzero(np.logical_or.reduce(masks)), edges)
    return np.diff(filled) / np.maximum(np.diff(edges), 1)
