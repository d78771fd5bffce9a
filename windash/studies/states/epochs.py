"""The record cut into epochs, each with its correlation matrix and its levels."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Ints, Note, is_note
from windash.scada.record import Record, Source
from windash.settings import EPOCH_FIELDS
from windash.states.grid import GOOD_SAMPLE_COUNT, USUAL_EPOCH_S, EpochGrid, default_epoch_s
from windash.states.matrices import Moments, epoch_moments, full_matrices
from windash.states.regimes import epoch_regimes
from windash.studies.analysis import Analysis, stage

DEFAULT_VARIABLES = ("power", "current", "rotor_speed", "generator_speed", "wind_speed")
_LEVELS = ("wind_speed", "power", "rotor_speed", "generator_speed", "pitch")
_MIN_SAMPLES = 3  # two samples always correlate perfectly
_MAX_COEFFICIENTS = 50_000_000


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
        return count_reasons(self.table)


class SortedEpochs:
    """A result whose `rows`, one for each epoch, have a `state` and a `reason` for having none."""

    rows: pd.DataFrame
    epoch_s: float

    @cached_property
    def epochs(self) -> pd.DataFrame:
        """The rows of epochs.csv, with each reason as text."""
        return self.rows.astype({"reason": "str"})

    @property
    def grid(self) -> EpochGrid:
        return grid_of(self.rows, self.epoch_s)

    @property
    def labels(self) -> NDArray[np.int8]:
        """Each epoch's state, and 0 for a dropped one."""
        return self.rows["state"].to_numpy(np.int8, na_value=0)

    def sample_labels(self, record: Record) -> NDArray[np.int8]:
        """Each sample's state, and 0 for none. The record may have any step."""
        return self.grid.sample_labels(self.labels, record)


def reason_column(rules: dict[Note, Bools]) -> pd.Categorical:
    """The first reason that holds for each epoch, else empty. A category stays a `Note`."""
    codes = np.select(list(rules.values()), range(1, len(rules) + 1), 0)
    return pd.Categorical.from_codes(codes, pd.Index(["", *rules], dtype=object))


def count_reasons(table: pd.DataFrame) -> dict[str, int]:
    """The number of epochs without a state, by reason, commonest first."""
    counts = table["reason"].value_counts()
    return {reason: int(count) for reason, count in counts.items() if reason and count}


def grid_of(table: pd.DataFrame, epoch_s: float) -> EpochGrid:
    """The grid behind a table with one row per epoch."""
    return EpochGrid(table["start"].to_numpy(), epoch_s)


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
    notes += [note for note in record.notes if is_note(note, "record.reset_clock")]
    if record.cuts:
        skipped_s = (record.calendar_length - record.length) * record.step_s
        notes.append(Note("epochs.skipped", gaps=len(record.cuts), skipped_s=skipped_s))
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
            raise InputError(Note("epochs.variable_twice", names=names), "variables")
        return keys, []

    def present(key: str) -> int:
        return int(np.count_nonzero(np.isfinite(record[key]))) if key in source.channels else 0

    # A sample needs every variable, so one sparse channel would cost most of the epochs.
    counts = {key: present(key) for key in DEFAULT_VARIABLES if key in source.channels}
    enough = max(counts.values(), default=0) / 2
    keys = tuple(key for key, count in counts.items() if count >= enough)
    notes: list[str] = [
        Note("epochs.sparse", label=source.channels[key].label, share=count / enough / 2)
        for key, count in counts.items()
        if key not in keys
    ]
    if len(keys) < 3 and present("pitch") >= max(enough, 1):
        keys += ("pitch",)
    if len(keys) < 2:
        columns = tuple(c.column for c in source.channels.values() if c.column)
        facts = {"count": len(keys), "has_power": "power" in counts, "sparse": tuple(notes)}
        raise InputError(Note("epochs.too_few_variables", columns=columns, **facts))
    return keys, notes


def _check_epoch(epoch_s: float, record: Record, variable_count: int, chosen: bool) -> list[Note]:
    """Refuse an epoch length that cannot work, and return notes on one that is unusual."""
    samples = epoch_s / record.step_s
    facts = {"epoch_s": epoch_s, "step_s": record.step_s, "good_s": default_epoch_s(record.step_s)}
    if samples < _MIN_SAMPLES:
        raise InputError(Note("epochs.too_short", fewest=_MIN_SAMPLES, **facts), "epoch")
    if record.length / samples * variable_count**2 / 2 > _MAX_COEFFICIENTS:
        sizes = {"count": round(record.length / samples), "variables": variable_count}
        raise InputError(Note("epochs.too_many", **sizes, **facts), "epoch")
    notes = []
    if not chosen and epoch_s != USUAL_EPOCH_S:
        notes.append(Note("epochs.lengthened", samples=GOOD_SAMPLE_COUNT, **facts))
    if samples < GOOD_SAMPLE_COUNT:
        notes.append(Note("epochs.noisy", samples=math.floor(samples), **facts))
    if abs(samples - round(samples)) > 1e-6:
        notes.append(Note("epochs.no_multiple", **facts))
    return notes


def _reasons(moments: Moments, dropping: Bools, labels: tuple[str, ...]) -> pd.Categorical:
    rules: dict[Note, Any] = {
        Note("epochs.no_data"): np.isnan(moments.means[:, : len(labels)]).all(axis=1),
        Note("epochs.too_few_samples"): np.isnan(moments.correlations[:, 0]),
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
