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
    """Disjoint epochs without gaps. A sample belongs to the epoch in which it starts."""

    start: np.datetime64
    epoch_s: float
    count: int

    @classmethod
    def covering(cls, record: Record, epoch_s: float) -> "EpochGrid":
        """The epochs that hold a sample of the record, counted from its first midnight."""
        epoch = _milliseconds(epoch_s)
        first, last = record.time_at(np.array([0, max(record.length - 1, 0)]))
        midnight = first.astype("datetime64[D]")
        start = (midnight + (first - midnight) // epoch * epoch).astype("datetime64[ms]")
        return cls(start, epoch_s, int((last - start) // epoch) + 1)

    @property
    def starts(self) -> NDArray[np.datetime64]:
        return self.start + np.arange(self.count) * _milliseconds(self.epoch_s)

    def edges(self, record: Record) -> NDArray[np.int64]:
        """Epoch `i` holds the samples from `edges[i]` up to, but without, `edges[i + 1]`."""
        borders = self.start + np.arange(self.count + 1) * _milliseconds(self.epoch_s)
        offsets = (borders - record.start) / np.timedelta64(1, "s") / record.step_s
        return np.clip(np.ceil(offsets - 1e-6), 0, record.length).astype(np.int64)

    def sample_labels(self, labels: Ints, record: Record) -> NDArray[np.int8]:
        """Each epoch's label on all its samples, and 0 on samples outside the epochs."""
        lengths = np.diff(self.edges(record), prepend=0, append=record.length)
        return np.repeat(np.pad(labels, 1).astype(np.int8), lengths)


def _milliseconds(seconds: float) -> np.timedelta64:
    return np.timedelta64(round(seconds * 1000), "ms")
