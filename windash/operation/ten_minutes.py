"""A record's samples, grouped into the ten-minute records of the clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.scada.record import Record

PERIOD_S = 600
COMPLETE_SHARE = 0.5  # of the ten minutes, as for an epoch


@dataclass(frozen=True)
class TenMinutes:
    """Samples that are further apart than ten minutes are each a record of their own."""

    firsts: Ints  # the first sample of each record
    sizes: Ints  # how many samples it spans
    times: NDArray[np.datetime64]  # when it starts
    step_s: float

    @classmethod
    def of(cls, record: Record) -> "TenMinutes":
        period_ms = round(1000 * max(PERIOD_S, record.step_s))
        periods = record.time_at(np.arange(record.length)).astype("M8[ms]").view(np.int64)
        if record.step_s <= PERIOD_S:
            periods //= period_ms
        firsts = np.flatnonzero(np.diff(periods, prepend=periods[0] - 1))
        times = periods[firsts] * (period_ms if record.step_s <= PERIOD_S else 1)
        sizes = np.diff(firsts, append=record.length)
        return cls(firsts, sizes, times.astype("M8[ms]"), record.step_s)

    @property
    def period_s(self) -> float:
        return max(PERIOD_S, self.step_s)

    @cached_property
    def days(self) -> NDArray[np.datetime64]:
        return self.times.astype("M8[D]")

    def count(self, chosen: Bools) -> Ints:
        return np.add.reduceat(chosen, self.firsts, dtype=np.int64)

    def mean(self, values: Floats | Bools, present: Bools | None = None) -> Floats:
        """Over the `present` samples, by default the measured ones; NaN where those are too few."""
        present = np.isfinite(values) if present is None else present
        counts = self.count(present)
        complete = counts * self.step_s >= COMPLETE_SHARE * self.period_s
        sums = np.add.reduceat(np.where(present, values, 0.0), self.firsts)
        return sums / np.where(complete, counts, np.nan)

    def to_samples(self, by_record: np.ndarray) -> np.ndarray:
        """Each record's value, for every one of its samples."""
        return np.repeat(by_record, self.sizes)

    def rows(self, values: np.ndarray, fill: float = np.nan) -> np.ndarray:
        """The samples as [record, sample], with short records filled up at their end."""
        width = self.sizes.max()
        if self.sizes.min() == width:
            return values.reshape(-1, width)
        rows = np.full((len(self.sizes), width), fill, values.dtype)
        rows[np.arange(width) < self.sizes[:, None]] = values
        return rows
