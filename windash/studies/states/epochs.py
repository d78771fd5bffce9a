"""The record cut into epochs, each with its correlation matrix and its levels."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Ints
from windash.scada.record import Record, Source
from windash.settings import EPOCH_FIELDS, format_duration
from windash.states.grid import GOOD_SAMPLE_COUNT, USUAL_EPOCH_S, EpochGrid, default_epoch_s
from windash.states.matrices import Moments, epoch_moments, full_matrices
from windash.states.regimes import epoch_regimes
from windash.studies.analysis import Analysis, stage

DEFAULT_VARIABLES = ("power", "current", "rotor_speed", "generator_speed", "wind_speed")
NO_DATA = "no data"
TOO_FEW_SAMPLES = "too few samples"
_LEVELS = ("wind_speed", "power", "rotor_speed", "generator_speed", "pitch")
_MIN_SAMPLES = 3  # two samples always correlate perfectly
_MAX_COEFFICIENTS = 50_000_000


@dataclass(frozen=True)
class Epochs:
    """One row per epoch from the record's first to its last, dropped ones included."""

    variables: tuple[str, ...]  # channel keys
    labels: tuple[str, ...]  # the variables in the user's words
    step_s: float
    epoch_s: float
    table: pd.DataFrame  # start, wind_speed, reason, wind_speed_std, power, filled_share, samples
    correlations: Floats  # upper triangles, row by row; NaN for a dropped epoch
    means: pd.DataFrame  # of the variables, and of wind, power, speeds and pitch where they exist
    deviations: pd.DataFrame
    constant: Bools  # per variable
    regimes: Ints  # a `Regime`, from the levels alone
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
        """The number of dropped epochs by reason, commonest first."""
        counts = self.table["reason"][~self.kept].value_counts()
        return {str(reason): int(count) for reason, count in counts.items()}


class SortedEpochs:
    """A result whose table of `epochs` has a `state` column."""

    epochs: pd.DataFrame
    epoch_s: float

    @property
    def labels(self) -> NDArray[np.int8]:
        """Each epoch's state, and 0 for a dropped one."""
        return self.epochs["state"].to_numpy(np.int8, na_value=0)

    def sample_labels(self, record: Record) -> NDArray[np.int8]:
        """Each sample's state, and 0 for none. The record may have any step."""
        return grid_of(self.epochs, self.epoch_s).sample_labels(self.labels, record)


def grid_of(table: pd.DataFrame, epoch_s: float) -> EpochGrid:
    """The grid behind a table with one row per epoch."""
    return EpochGrid(table["start"].to_numpy()[0], epoch_s, len(table))


@stage("Correlating the variables in each epoch", uses=EPOCH_FIELDS)
def epochs(analysis: Analysis) -> Epochs:
    """Each epoch's correlation matrix, or the reason why it has none."""
    source, settings, record = analysis.source, analysis.settings, analysis.record
    variables, notes = _choose_variables(source, settings.variables, record)
    labels = tuple(source.channels[key].label for key in variables)
    epoch_s = settings.epoch_s or default_epoch_s(record.step_s)
    notes += _check_epoch(epoch_s, record, len(variables), chosen=settings.epoch_s is not None)

    grid = EpochGrid.covering(record, epoch_s)
    edges = grid.edges(record)
    others = [key for key in _LEVELS if key in source.channels and key not in variables]
    moments = epoch_moments(
        [record[key] for key in variables],
        edges,
        min_samples=max(_MIN_SAMPLES, half_an_epoch(epoch_s, record)),
        others=[record[key] for key in others],
        angles=[i for i, key in enumerate(variables) if source.channels[key].is_angle],
    )
    constant = moments.constant[:, : len(variables)] & ~np.isnan(moments.correlations[:, :1])
    reasons = _reasons(moments, constant & (settings.constant == "drop"), labels)
    moments.correlations[reasons != ""] = np.nan
    if settings.constant == "uncorrelated":
        notes += _constant_notes(constant[reasons == ""], labels)

    means = pd.DataFrame(moments.means, columns=[*variables, *others])
    deviations = pd.DataFrame(moments.deviations, columns=means.columns)
    table = pd.DataFrame(
        {
            "start": grid.starts,
            "wind_speed": means.get("wind_speed", np.nan),
            "reason": pd.array(reasons, dtype="str"),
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
        regimes=epoch_regimes(means, deviations),
        notes=tuple(notes),
    )


def half_an_epoch(epoch_s: float, record: Record) -> int:
    """The number of samples that an epoch needs."""
    return math.ceil(epoch_s / record.step_s / 2 - 1e-9)


def _choose_variables(
    source: Source, names: tuple[str, ...], record: Record
) -> tuple[tuple[str, ...], list[str]]:
    if names:
        keys = tuple(source.key_of(name) for name in names)
        if len(set(keys)) < len(keys):
            raise InputError(f"The variables {', '.join(names)} name one channel twice.")
        return keys, []

    def present(key: str) -> int:
        return int(np.count_nonzero(np.isfinite(record[key]))) if key in source.channels else 0

    # A sample needs every variable, so one sparse channel would cost most of the epochs.
    counts = {key: present(key) for key in DEFAULT_VARIABLES if key in source.channels}
    enough = max(counts.values(), default=0) / 2
    keys = tuple(key for key, count in counts.items() if count >= enough)
    notes = [
        f"{source.channels[key].label} is left out of the state variables: it has only "
        f"{count / enough / 2:.0%} as many values as the fullest channel."
        for key, count in counts.items()
        if key not in keys
    ]
    if len(keys) < 3 and present("pitch") >= max(enough, 1):
        keys += ("pitch",)
    if len(keys) < 2:
        columns = ", ".join(c.column for c in source.channels.values() if c.column) or "none"
        causes = notes if "power" in counts else ["No power column was found.", *notes]
        causes = [*causes, "Fill it forward, or choose a longer step."] if notes else causes
        advice = (
            "States need at least two of power, current, rotor speed, generator speed, wind speed "
            f"and pitch, and the data have {len(keys)}. Assign the columns' roles, or choose the "
            f"variables (--variables). The columns are: {columns}."
        )
        raise InputError(" ".join([*causes, advice]))
    return keys, notes


def _check_epoch(epoch_s: float, record: Record, variable_count: int, chosen: bool) -> list[str]:
    """Refuse an epoch length that cannot work, and return notes on one that is unusual."""
    samples = epoch_s / record.step_s
    epoch, step = format_duration(epoch_s), format_duration(record.step_s)
    advice = f"Choose a longer epoch, such as {format_duration(default_epoch_s(record.step_s))}."
    if samples < _MIN_SAMPLES:
        raise InputError(
            f"An epoch of {epoch} holds fewer than {_MIN_SAMPLES} samples at a step of {step}, "
            f"too few for a correlation. {advice}"
        )
    if record.length / samples * variable_count**2 / 2 > _MAX_COEFFICIENTS:
        raise InputError(
            f"Epochs of {epoch} make {record.length / samples:,.0f} matrices of {variable_count} "
            "variables, too many to hold. Choose a longer epoch or a shorter period."
        )
    notes = []
    if not chosen and epoch_s != USUAL_EPOCH_S:
        notes.append(
            f"Epochs last {epoch}, not the usual 30 min, so that each holds at least "
            f"{GOOD_SAMPLE_COUNT} samples at a step of {step}."
        )
    if samples < GOOD_SAMPLE_COUNT:
        notes.append(
            f"An epoch of {epoch} holds only {math.floor(samples)} samples, so its correlations "
            f"are noisy. {advice}"
        )
    if abs(samples - round(samples)) > 1e-6:
        notes.append(
            f"The epoch of {epoch} is no multiple of the step of {step}. Each sample belongs to "
            "the epoch in which it starts."
        )
    return notes


def _reasons(moments: Moments, dropping: Bools, labels: tuple[str, ...]) -> np.ndarray:
    reasons = np.full(len(dropping), "", object)
    patterns, pattern_of = np.unique(dropping[dropping.any(axis=1)], axis=0, return_inverse=True)
    names = [", ".join(np.array(labels)[pattern]).lower() for pattern in patterns]
    reasons[dropping.any(axis=1)] = np.array([f"constant {n}" for n in names], object)[pattern_of]
    reasons[np.isnan(moments.correlations[:, 0])] = TOO_FEW_SAMPLES
    reasons[np.isnan(moments.means[:, : len(labels)]).all(axis=1)] = NO_DATA
    return reasons


def _constant_notes(constant: Bools, labels: tuple[str, ...]) -> list[str]:
    return [
        f"{label} is constant in {count:,} of {len(constant):,} epochs; its correlations count "
        "as 0 there."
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
