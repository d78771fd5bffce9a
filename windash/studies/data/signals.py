"""Time series for the eye: the least, mean and greatest value in each of a few hundred bins."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.operation.modes import Mode
from windash.scada.grid import group_means
from windash.scada.record import Channel, Record
from windash.settings import DAY_S, RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.data.quality import quality
from windash.studies.operation import operation

BINS = 900
MODES_UP_TO_S = 45 * DAY_S  # over a longer stretch, modes would only be stripes
_MOST_SPELLS = 450
_FINEST_STEP_MS = 10  # that the settings allow
_LIGHT_VALUES = 1_500_000  # so few are gridded on the spot, in a few hundredths of a second


@dataclass(frozen=True)
class Envelope:
    """NaN in a bin without values."""

    channel: Channel
    low: Floats
    mean: Floats
    high: Floats


@dataclass(frozen=True)
class Signals:
    """`times` are the bins' starts. With one sample a bin, low, mean and high are equal.

    The bins skip what the record's grid cuts out of long gaps: from and until each of `skipped`.
    """

    start: pd.Timestamp
    end: pd.Timestamp
    bin_s: float
    samples_per_bin: int
    times: np.ndarray
    envelopes: tuple[Envelope, ...]
    skipped: np.ndarray

    def table(self) -> pd.DataFrame:
        """One row a bin."""
        parts = ("low", "mean", "high") if self.samples_per_bin > 1 else ("mean",)
        columns = {f"{e.channel.key}_{p}": getattr(e, p) for e in self.envelopes for p in parts}
        return pd.DataFrame({"time": self.times, **columns})


def signals(
    analysis: Analysis,
    names: Sequence[str],
    start: pd.Timestamp | None = None,
    end: pd.Timestamp | None = None,
    refine: bool = False,
) -> Signals:
    """These channels between two moments, filtered and gridded as the analysis sees them.

    With `refine`, a short stretch has the file's own step, unless a step was chosen.
    """
    whole, keys = quality(analysis), [analysis.source.key_of(name) for name in names]
    step = pd.Timedelta(round(whole.step_s * 1000), "ms")
    start, end = max(start or whole.start, whole.start), min(end or whole.end, whole.end)
    if start >= end:
        raise InputError(Note("record.empty_stretch", start=whole.start, end=whole.end))
    first, last = (start - whole.start) // step, -((whole.start - end) // step)
    start, end = whole.start + first * step, whole.start + last * step
    rows = (end - start).total_seconds() / analysis.source.step_s
    # A part of the record has the whole's bins only if the step divides a day, and has its
    # filled samples and its torque only if it sees all the rows.
    is_separable = not (pd.Timedelta("1D") % step or analysis.settings.fill or "torque" in keys)
    if rows * len(keys) > _LIGHT_VALUES or not is_separable:
        return _from_whole_record(analysis, keys, start, end)
    settings = analysis.settings
    own = pd.Timedelta(max(round(analysis.source.step_s * 1000), _FINEST_STEP_MS), "ms")
    if refine and rows <= BINS and own < step and not (step % own or settings.step_s):
        settings = settings.replace(step_s=own.total_seconds())
    try:
        part = settings.replace(
            start=max(start, settings.start or start), end=min(end, settings.end or end)
        )
        record = analysis.source.to_record(part)
    except InputError:  # the whole record passed, so this is a gap or was all filtered out
        record = Record(start.to_datetime64(), whole.step_s, 0, dict.fromkeys(keys, np.empty(0)))
    return _summarise(analysis, record, keys, start, end)


def mode_spells(analysis: Analysis, found: Signals) -> pd.DataFrame | None:
    """The `mode` from `start` to `end` over a short stretch, thinned to the commonest for drawing.

    `None` where the stretch is long, or the modes are not known.
    """
    is_short = (found.end - found.start).total_seconds() <= MODES_UP_TO_S
    if not is_short or "power" not in analysis.source.channels:
        return None
    history = operation(analysis)
    grid = quality(analysis).grid
    first, stop = (
        grid.index_at(found.start.to_datetime64()),
        grid.first_from(found.end.to_datetime64()),
    )
    modes = history.modes[max(int(first), 0) : int(stop)]
    if history.fault or not len(modes):
        return None
    size = math.ceil(len(modes) / _MOST_SPELLS)
    edges = np.arange(0, len(modes), size)
    counts = [np.add.reduceat(modes == mode, edges, dtype=np.int64) for mode in Mode]
    commonest = np.argmax(counts, axis=0)
    changes = np.flatnonzero(np.diff(commonest, prepend=-1))
    times = grid.time_at(max(int(first), 0) + np.append(edges[changes], len(modes)))
    return pd.DataFrame({"start": times[:-1], "end": times[1:], "mode": commonest[changes]})


@stage("Drawing the signals", uses=RECORD_FIELDS)
def _from_whole_record(
    analysis: Analysis, keys: list[str], start: pd.Timestamp, end: pd.Timestamp
) -> Signals:
    return _summarise(analysis, analysis.record, keys, start, end)


def _summarise(
    analysis: Analysis, record: Record, keys: list[str], start: pd.Timestamp, end: pd.Timestamp
) -> Signals:
    first, last = record.index_at([start.to_datetime64(), end.to_datetime64()]).tolist()
    last = max(last, first + 1)
    size = math.ceil((last - first) / BINS)
    edges = np.arange(first, last, size)
    envelopes = []
    for key in keys:
        channel, values = analysis.source.channels[key], np.full(len(edges) * size, np.nan)
        inside = record[key][max(first, 0) : max(last, 0)]
        values[max(-first, 0) :][: len(inside)] = inside
        binned = values.reshape(-1, size)
        mean = group_means(values, np.arange(len(values)) // size, len(edges), channel.is_angle)
        low, high = np.fmin.reduce(binned, axis=1), np.fmax.reduce(binned, axis=1)
        envelopes.append(Envelope(channel, low, mean, high))
    after = np.array([index for index, _ in record.cuts if first < index < last], int)
    skipped = record.time_at(np.column_stack([after - 1, after]))
    times = record.time_at(edges)
    return Signals(start, end, size * record.step_s, size, times, tuple(envelopes), skipped)
