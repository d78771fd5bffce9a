"""A record's samples, grouped into the ten-minute records of the clock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.scada.record import Record
from windash.stats.missing import known_totals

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
        if record.step_s < PERIOD_S:
            times = np.unique(_rounded_down(record.time_at(_one_in_each_record(record))))
            firsts = record.first_from(times)
        else:
            firsts = np.arange(record.length)
            times = record.time_at(firsts).astype("M8[ms]")
            times = _rounded_down(times) if record.step_s == PERIOD_S else times
        sizes, offsets = np.diff(firsts, append=record.length), record.time_at(firsts) - times
        return cls(firsts, sizes, times, offsets.astype("m8[ms]"), record.step_s)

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
        narrowest = np.min_scalar_type(self.sizes.max())  # widening each sample would take longest
        return np.add.reduceat(chosen.view(np.uint8), self.firsts, dtype=narrowest).astype(np.int64)

    def sum(self, values: Floats) -> Floats:
        """Over the measured samples."""
        return known_totals(values, self.firsts)[0]

    def mean(self, values: Floats, least_share: float = COMPLETE_SHARE) -> Floats:
        """Over the measured samples; NaN where those are too few."""
        sums, counts = known_totals(values, self.firsts)
        complete = (counts > 0) & (counts * self.step_s >= least_share * self.period_s)
        return sums / np.where(complete, counts, np.nan)

    def to_samples(self, by_record: np.ndarray) -> np.ndarray:
        """Each record's value, for every one of its samples."""
        return by_record.copy() if self.step_s >= PERIOD_S else np.repeat(by_record, self.sizes)

    def rows(self, values: np.ndarray, fill: float = np.nan) -> np.ndarray:
        """The samples as [record, sample], with short records filled up at their end."""
        width = self.sizes.max()
        if self.sizes.min() == width:
            return values.reshape(-1, width)
        rows = np.full((len(self.sizes), width), fill, values.dtype)
        rows[np.arange(width) < self.sizes[:, None]] = values
        return rows


def _rounded_down(times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    period_ms = 1000 * PERIOD_S
    return (times.astype("M8[ms]").view(np.int64) // period_ms * period_ms).view("M8[ms]")


def _one_in_each_record(record: Record) -> Ints:
    """At least one sample of each. Only the record's end and its cuts can shorten ten minutes."""
    beside_cuts = [after + side for after, _ in record.cuts for side in (-1, 0)]
    evenly = np.arange(0, record.length, int(PERIOD_S // record.step_s))
    return np.append(evenly, [*beside_cuts, record.length - 1])
