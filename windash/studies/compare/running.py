"""The samples of one period in which the turbine ran, in ten-minute records, blocks and states."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, Ints
from windash.stats.blocks import blocks_of
from windash.studies.analysis import Analysis
from windash.studies.operation import power_and_wind, ten_minutes


@dataclass(frozen=True)
class Running:
    """Raw rows as [record, sample], with power missing around stops and a stuck anemometer."""

    power: Floats
    wind: Floats
    speed: Floats | None  # of the generator or the rotor
    labels: Ints
    days: NDArray[np.datetime64]  # of each record
    step_s: float
    left_out: Ints  # the samples that had power, and lost it here

    @classmethod
    def of(cls, analysis: Analysis, labels: Ints, speed_key: str | None) -> "Running":
        record = analysis.record
        periods, table = ten_minutes(analysis)
        power, wind = map(periods.rows, power_and_wind(analysis))
        running = table["running"].to_numpy()
        return cls(
            np.where(running[:, None], power, np.nan),
            wind,
            periods.rows(record[speed_key]) if speed_key else None,
            periods.rows(labels, 0),
            periods.days,
            record.step_s,
            np.flatnonzero(periods.to_samples(~running) & np.isfinite(record["power"])),
        )

    @cached_property
    def running_days(self) -> NDArray[np.datetime64]:
        return np.unique(self.days[np.isfinite(self.power).any(axis=1)])

    def blocks(self, count: int | None = None) -> tuple[Ints, float]:
        """Each record's block, and the length of a block in days."""
        days = self.running_days
        numbers = blocks_of(days) if count is None else np.arange(len(days)) * count // len(days)
        of_records = numbers[np.maximum(np.searchsorted(days, self.days, "right") - 1, 0)]
        return of_records, len(days) / (numbers.max() + 1)
