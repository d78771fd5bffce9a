"""The `Source` that the reader makes."""

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.scada.grid import to_record
from windash.scada.logged import Readings
from windash.scada.notes import as_data
from windash.scada.record import Record
from windash.settings import Settings


@dataclass(frozen=True, eq=False)
class Turbine(Readings):
    stored_fingerprint: str | None = None

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever the readings do."""
        if self.stored_fingerprint:
            return self.stored_fingerprint
        sums = [checksum(column.values) for column in self.columns.values()]
        return self.fingerprint_from([checksum(self.times_ms), *sums])

    def fingerprint_from(self, checksums: list[int]) -> str:
        """The fingerprint, given the checksums of the times and of each column."""
        columns = [(c.channel, c.count, c.mean, c.categories) for c in self.columns.values()]
        parts = (self.name, self.step_s, self.simulated, as_data(self.notes), columns, checksums)
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    def to_record(self, settings: Settings) -> Record:
        """Filter by period, status and range, and average onto a regular grid."""
        return to_record(self, settings)


def checksum(array: NDArray[np.generic]) -> int:
    """CRC-32, which runs at memory speed."""
    return zlib.crc32(np.ascontiguousarray(array).data)
