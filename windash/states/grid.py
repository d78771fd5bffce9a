"""How epochs lie on a record's time grid."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windash.base import Ints
from windash.scada.record import Record
from windash.settings import DAY_S

USUAL_EPOCH_S = 1800.0  # Bette, Jungblut and Guhr, section 3.1
GOOD_SAMPLE_COUNT = 30  # below it a correlation coefficient is mostly noise
_ROUND_EPOCHS_S = tuple(3600.0 * hours for hours in (0.5, 1, 2, 3, 4, 6, 12, 24))


def default_epoch_s(step_s: float) -> float:
    """30 min, or the shortest round length that holds 30 samples."""
    needed_s = GOOD_SAMPLE_COUNT * step_s
    whole_days_s = float(math.ceil(needed_s / DAY_S) * DAY_S)
    return next((length for length in _ROUND_EPOCHS_S if length >= needed_s), whole_days_s)


@dataclass(frozen=True)
class EpochGrid:
    """Disjoint epochs. A sample belongs to the epoch in which it starts.

    They skip what the record's grid cuts out of a long gap. The epoch before such a jump is empty,
    so epochs that have data are neighbours in `starts` only if they are so in time.
    """

    starts: NDArray[np.datetime64]
    epoch_s: float

    @classmethod
    def covering(cls, record: Record, epoch_s: float) -> "EpochGrid":
        """The epochs that hold a sample of the record, counted from its first midnight."""
        epoch, midnight = _milliseconds(epoch_s), record.start.astype("M8[D]")
        borders = np.array([0, *(after for after, _ in record.cuts), max(record.length, 1)])
        firsts = (record.time_at(borders[:-1]) - midnight) // epoch
        lasts = (record.time_at(borders[1:] - 1) - midnight) // epoch
        lasts[:-1] += 1
        numbers = np.unique(np.concatenate([*map(np.arange, firsts, lasts + 1)]))
        return cls(midnight + numbers * epoch, epoch_s)

    @property
    def jumps(self) -> NDArray[np.intp]:
        """The epochs that follow a stretch which is skipped."""
        return np.flatnonzero(np.diff(self.starts) > _milliseconds(self.epoch_s)) + 1

    @property
    def skipped(self) -> NDArray[np.datetime64]:
        """From and until each of those stretches."""
        return self.starts[np.column_stack([self.jumps - 1, self.jumps])]

    def edges(self, record: Record) -> NDArray[np.int64]:
        """Epoch `i` holds the samples from `edges[i]` up to, but without, `edges[i + 1]`."""
        end = self.starts[-1] + _milliseconds(self.epoch_s)
        return record.first_from(np.append(self.starts, end))

    def sample_labels(self, labels: Ints, record: Record) -> NDArray[np.int8]:
        """Each epoch's label on all its samples, and 0 on samples outside the epochs."""
        lengths = np.diff(self.edges(record), prepend=0, append=record.length)
        return np.repeat(np.pad(labels, 1).astype(np.int8), lengths)


def _milliseconds(seconds: float) -> np.timedelta64:
    return np.timedelta64(round(seconds * 1000), "ms")
