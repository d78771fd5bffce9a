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
    offsets: NDArray[np.timedelta64]  # from there to its first sample
    step_s: float

    @classmethod
    def of(cls, record: Record) -> "TenMinutes":
        moments = record.time_at(np.arange(record.length)).astype("M8[ms]")
        periods = moments
        if record.step_s <= PERIOD_S:
            periods = (moments.view(np.int64) // (1000 * PERIOD_S) * (1000 * PERIOD_S)).view(
                "M8[ms]"
            )
        firsts = np.flatnonzero(np.append(True, periods[1:] != periods[:-1]))
        sizes, times = np.diff(firsts, append=record.length), periods[firsts]
        return cls(firsts, sizes, times, moments[firsts] - times, record.step_s)

    def record_of(self, samples: Ints) -> Ints:
        return np.searchsorted(self.firsts, samples, "right") - 1

    def span(self, firsts: Ints, ends: Ints) -> tuple[np.ndarray, np.ndarray]:
        """When these runs of samples start and end."""

        def moment(samples: Ints, further: int) -> np.ndarray:
            records = self.record_of(samples)
            within_ms = np.round((samples - self.firsts[records] + further) * self.step_s * 1000)
            return self.times[records] + self.offsets[records] + within_ms.astype("m8[ms]")

        return moment(firsts, 0), moment(ends - 1, 1)

    @property
    def period_s(self) -> float:
        return max(PERIOD_S, self.step_s)

    @cached_property
    def days(self) -> NDArray[np.datetime64]:
        return self.times.astype("M8[D]")

    def count(self, chosen: Bools) -> Ints:
        if len(chosen) == len(self.firsts):
            return chosen.astype(np.int64)
        return np.add.reduceat(chosen, self.firsts, dtype=np.int32).astype(np.int64)

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(np.nan_to_num(values), self.firsts)

    def mean(
        self,
        values: Floats | Bools,
        present: Bools | None = None,
        least_share: float = COMPLETE_SHARE,
    ) -> Floats:
        """Over the `present` samples, by default the measured ones; NaN where those are too few."""
        present = np.isfinite(values) if present is None else present
        if not present.any():
            return np.full(len(self.firsts), np.nan)
        counts = self.count(present)
        complete = (counts > 0) & (counts * self.step_s >= least_share * self.period_s)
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
