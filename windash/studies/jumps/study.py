"""Sudden jumps of a signal beside its diffusion, per state and against its condition."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Floats, Note, worded
from windash.langevin.field import MIN_SAMPLES, Estimator
from windash.langevin.grid import Axis, thinned
from windash.langevin.jumps import JumpField, estimate_jumps
from windash.langevin.kernels import Kernel
from windash.langevin.smoothing import centred_mean
from windash.langevin.sums import Smoother
from windash.scada.record import Channel, Record, is_coarser
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.density import channel_values
from windash.studies.series import (
    GUST_WINDOW_S,
    Series,
    keyed,
    named,
    series,
    state_names,
    too_slow,
)
from windash.studies.states.study import states
from windash.studies.writing import csv_files, notebook_html, write_files

JUMP_FIELDS = tuple(name for name in LANGEVIN_FIELDS if name != "lags")
LARGEST = 20  # per state
_VAGUE = 10  # the ratio of an interval's ends
_APART_S = 300  # one event has one entry in the list
_MANY_HELD = 0.05
_FOR_SIMULATION = ["drift", "relaxation_rate"]


@dataclass(frozen=True, repr=False)
class Jumps:
    """How often a signal jumps, how far, and what is left as diffusion.

    Tables name the signal and the condition by their channel keys; `state` is `all` or 1….

    `medians` and `nodes` have the columns of `JumpField`. `largest` lists the largest single steps
    of each state, largest first: `time`, `state` (empty for none), `size`, `before`, `after`, the
    condition, `held_s` (how long the value had stood still) and `undone` (one flank of a spike).

    Where the data are `too_slow`, the tables have no rows.
    """

    signal: Channel
    condition: Channel | None
    bandwidths: dict[str, float]
    estimator: Estimator
    step_s: float
    signal_nodes: Floats
    condition_nodes: Floats
    medians: pd.DataFrame
    nodes: pd.DataFrame
    largest: pd.DataFrame
    too_slow: str | None
    notes: tuple[str, ...]
    simulated: bool = False

    def table(self) -> pd.DataFrame:
        """One row per state and bin of the condition: the rows of jumps.csv."""
        first = ["state", *([self.condition.key] if self.condition else []), "significant"]
        last = [self.signal.key, "samples"]
        rest = [name for name in self.medians if name not in (*first, *last)]
        return self.medians[[*first, *rest, *last]]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their file's name."""
        return {"jumps": self.table(), "jump_maps": self.nodes, "largest_jumps": self.largest}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write jumps.csv, jump_maps.csv and largest_jumps.csv into `folder`."""
        write_files(Path(folder), csv_files(self.tables(), self.simulated))

    def __repr__(self) -> str:
        return worded("jumps.summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self).splitlines()[0], self.table().query("state == 'all'"))

    @property
    def along(self) -> Channel:
        return self.condition or self.signal

    def profile(self, state: str = "all") -> pd.DataFrame:
        """A state's rows `along` the condition, or else the signal; blank where it has no data."""
        table, nodes = self.medians, self.condition_nodes
        if self.condition is None:
            table, nodes = self.nodes, self.signal_nodes
        key, own = self.along.key, table[table["state"] == state]
        present = own[key].to_numpy()
        span = nodes[(nodes >= own[key].min()) & (nodes <= own[key].max())]
        return own.set_axis(present).reindex(span).assign(**{key: span}).reset_index(drop=True)

    def commonest(self) -> pd.Series | None:
        """The row of `medians` for all data in which most significant jumps fall, if any do."""
        found = self.medians.query("state == 'all' and significant")
        return found.loc[(found["jump_rate"] * found["samples"]).idxmax()] if len(found) else None

    def map(self, quantity: str, state: str = "all") -> Floats:
        """A column of `nodes` as [condition, signal], NaN where there is no value."""
        rows = self.nodes[self.nodes["state"] == state]
        column = 0
        if self.condition:
            column = np.searchsorted(self.condition_nodes, rows[self.condition.key])
        grid = np.full((len(self.condition_nodes), len(self.signal_nodes)), np.nan)
        grid[column, np.searchsorted(self.signal_nodes, rows[self.signal.key])] = rows[quantity]
        return grid


def is_vague(row: pd.Series) -> bool:
    """One event rules this row, so that its rate and size mean little."""
    return not row.jump_variance_high < _VAGUE * row.jump_variance_low


@stage("Looking for jumps", uses=JUMP_FIELDS)
def jumps(analysis: Analysis) -> Jumps:
    """Jump rate, jump variance and the remaining diffusion of `settings.signal`.

    Averaging smears jumps, so this uses the file's own step unless the settings name one. The
    states are those of every other study.
    """
    settings, slow = analysis.settings, too_slow(analysis)
    data, record = _at_finest_step(analysis)
    field = estimate_jumps(
        data.samples,
        jump_smoother(data, settings.kernel),
        data.step_s,
        settings.estimator,
        min_samples=np.inf if slow else MIN_SAMPLES,
    )
    medians, nodes = (
        named(table.drop(columns=_FOR_SIMULATION, errors="ignore"), data.signal, data.condition)
        for table in (field.medians, field.nodes)
    )
    largest = _largest_steps(data, record)
    return Jumps(
        data.signal,
        data.condition,
        data.bandwidths,
        settings.estimator,
        data.step_s,
        field.signal_nodes,
        field.condition_nodes,
        medians,
        nodes,
        largest.iloc[:0] if slow else largest,
        slow,
        (slow,) if slow else (*data.notes, *_remarks(analysis, data, field)),
        analysis.source.simulated,
    )


def jump_smoother(data: Series, kernel: Kernel) -> Smoother:
    """With a condition, every second node of the power curve's grid: 0.5 m/s apart for wind."""
    smoother = data.smoother(kernel)
    if data.condition is None:
        return smoother
    return Smoother(_halved(smoother.signal), _halved(smoother.condition), kernel)


def _halved(axis: Axis) -> Axis:
    spacing = axis.nodes[1] - axis.nodes[0]
    if 2 * spacing > axis.bandwidth:
        return axis
    return Axis(axis.nodes[round(axis.nodes[0] / spacing) % 2 :: 2], axis.bandwidth)


def _at_finest_step(analysis: Analysis) -> tuple[Series, Record]:
    """At the file's step, unless the user chose one or the signal is logged less often."""
    data = series(analysis, longest_window_s=GUST_WINDOW_S)
    settings, coarse = analysis.settings, analysis.record
    if settings.step_s or not is_coarser(data.step_s, analysis.source.step_s):
        return data, coarse
    fine = analysis.using(step_s=analysis.source.step_s)
    record, signal = fine.record, channel_values(fine, data.signal.key)
    if _increment_count(signal) < _increment_count(data.signal_values):
        return data, coarse
    condition = None
    if data.condition and data.condition_values is not None:
        condition = centred_mean(
            channel_values(fine, data.condition.key), data.window_s / record.step_s
        )
        # A condition that is logged less often than the signal is taken from the longer step.
        missing = np.flatnonzero(np.isnan(condition) & np.isfinite(signal))
        rows = np.clip(coarse.index_at(record.time_at(missing)), 0, coarse.length - 1)
        condition = np.array(condition)
        condition[missing] = data.condition_values[rows]
    labels = states(analysis).sample_labels(record)
    data = replace(data, signal_values=signal, condition_values=condition, driver=None)
    return replace(data, labels=labels, step_s=record.step_s), record


def _increment_count(values: Floats) -> int:
    measured = np.isfinite(values)
    return int((measured[1:] & measured[:-1]).sum())


def _largest_steps(data: Series, record: Record) -> pd.DataFrame:
    values, apart = data.signal_values, max(round(_APART_S / data.step_s), 1)
    sizes = np.zeros(-(-len(values) // apart) * apart)
    np.subtract(values[1:], values[:-1], out=sizes[: len(values) - 1])
    np.fmax(np.abs(sizes, out=sizes), 0, out=sizes)
    peaks = sizes.reshape(-1, apart).argmax(axis=1) + np.arange(0, len(sizes), apart)
    peak_sizes, near = sizes[peaks], np.diff(peaks) <= apart
    beaten = peak_sizes == 0
    beaten[:-1] |= near & (peak_sizes[1:] > peak_sizes[:-1])
    beaten[1:] |= near & (peak_sizes[:-1] >= peak_sizes[1:])
    peaks = peaks[~beaten][np.argsort(-peak_sizes[~beaten], kind="stable")]
    labels = pd.Series(data.labels[peaks])
    at = peaks[labels.groupby(labels).cumcount().to_numpy() < LARGEST]

    before, after = values[at], values[at + 1]
    earlier, later = values[np.maximum(at - 1, 0)], values[np.minimum(at + 2, len(values) - 1)]
    table = pd.DataFrame(
        {
            "time": record.time_at(at + 1),
            "state": np.where(data.labels[at] > 0, state_names(data.labels[at]), ""),
            "size": after - before,
            "before": before,
            "after": after,
        }
    )
    if data.condition and data.condition_values is not None:
        table["condition"] = data.condition_values[at]
    table["held_s"] = np.array([_held_steps(values[: index + 1]) for index in at]) * data.step_s
    table["undone"] = np.fmin(abs(later - before), abs(after - earlier)) < abs(after - before) / 4
    return keyed(table, data.signal, data.condition)


def _held_steps(values: Floats) -> int:
    """For how many steps the last value has not changed."""
    reach = 64
    while reach < len(values) and (values[-reach:] == values[-1]).all():
        reach *= 8
    return int(np.append(values[: -reach - 1 : -1] != values[-1], True).argmax()) - 1


def _remarks(analysis: Analysis, data: Series, field: JumpField) -> list[Note]:
    if field.medians.empty:
        return [Note("power_curve.blank", fewest=MIN_SAMPLES)]
    absent = set(range(1, data.state_count + 1)) - set(field.medians["state"])
    notes = [Note("jumps.blank_state", state=state) for state in sorted(absent)]
    if field.medians["total_diffusion_se"].isna().all():
        notes.append(Note("jumps.no_intervals"))
    refined, step_s = analysis.settings.estimator == "refined", data.step_s
    steps = thinned(np.diff(data.signal_values))
    if len(steps) and (held := float(np.mean(steps == 0))) > _MANY_HELD:
        notes.append(Note("jumps.held", channel=data.signal.label, share=held, refined=refined))
    if analysis.settings.step_s and is_coarser(step_s, analysis.source.step_s):
        notes.append(Note("jumps.smeared", step_s=step_s, file_step_s=analysis.source.step_s))
    if not refined:
        return [*notes, Note("jumps.published", rate=1 / step_s)]
    return [*notes, Note("jumps.meaning", step_s=step_s), Note("jumps.averages", step_s=step_s)]
