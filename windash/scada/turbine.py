"""One turbine's cleaned readings, at the times at which they were logged."""

import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, InputError
from windash.scada.grid import to_record
from windash.scada.layout import listed
from windash.scada.physics import shaft_of
from windash.scada.record import ROLES, Channel, Record
from windash.settings import Settings


@dataclass(frozen=True, eq=False)
class Column:
    """A column's values, NaN where missing. A text column holds indices into `categories`."""

    channel: Channel
    values: Floats
    count: int  # of valid values
    mean: float | None
    categories: tuple[str, ...] | None = None
    removed: Mapping[str, int] = field(default_factory=dict)  # values made missing, by reason


@dataclass(frozen=True, eq=False)
class Turbine:
    """The `Source` that the reader makes."""

    name: str
    times_ms: NDArray[np.int64]  # since 1970, strictly rising
    step_s: float
    columns: Mapping[str, Column]  # by channel key
    header: tuple[str, ...] = ()  # every column of the file, read or not
    notes: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows, by reason
    simulated: bool = False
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
        parts = (self.name, self.step_s, self.simulated, self.notes, columns, checksums)
        return hashlib.sha256(ascii(parts).encode()).hexdigest()

    @cached_property
    def channels(self) -> Mapping[str, Channel]:
        """Every numeric channel that holds values, by key: the roles first."""
        found = {k: c.channel for k, c in self.columns.items() if c.count and c.categories is None}
        if shaft_of(found):
            found["torque"] = ROLES["torque"]
        return {**{role: found[role] for role in ROLES if role in found}, **found}

    @property
    def text_columns(self) -> Mapping[str, tuple[str, ...]]:
        """The values of each column of text, which can serve as a status."""
        return {k: c.categories for k, c in self.columns.items() if c.categories is not None}

    @property
    def start(self) -> np.datetime64:
        """The time of the first row."""
        return np.datetime64(int(self.times_ms[0]), "ms")

    @property
    def end(self) -> np.datetime64:
        """The time of the last row."""
        return np.datetime64(int(self.times_ms[-1]), "ms")

    def find(self, name: str) -> str | None:
        """The key for a role or a column name, be the column numeric, text or empty."""
        if name in self.columns or name in self.channels:
            return name
        by_name = {key: key for key in (*self.columns, *self.channels)}
        by_name |= {column.channel.column or key: key for key, column in self.columns.items()}
        loosely = {column.channel.label.casefold(): key for key, column in self.columns.items()}
        loosely |= {text.casefold(): key for text, key in by_name.items()}
        return by_name.get(name) or loosely.get(name.strip().casefold())

    def key_of(self, name: str) -> str:
        """The key of a numeric channel. Raises an `InputError` that lists the columns."""
        key = self.find(name)
        if key is not None and key in self.channels:
            return key
        if key is not None:
            column = self.columns[key]
            fault = "holds text, not numbers" if column.categories else "holds no values"
            raise InputError(f"The column '{column.channel.column}' {fault}.")
        columns = f"The columns are: {listed(self.header or self.columns)}."
        if name == "torque":
            raise InputError(f"Torque needs power and a generator or rotor speed. {columns}")
        if name in ROLES:
            raise InputError(
                f"No {ROLES[name].label.lower()} column was found. "
                f"Name it with --column {name}=NAME. {columns}"
            )
        if name in self.header:
            raise InputError(f"The column '{name}' was not read as a channel of numbers.")
        raise InputError(f"There is no column '{name}'. {columns}")

    def to_record(self, settings: Settings) -> Record:
        """Filter by period, status and range, and average onto a regular grid."""
        return to_record(self, settings)


def checksum(array: NDArray[np.generic]) -> int:
    """CRC-32, which runs at memory speed."""
    return zlib.crc32(np.ascontiguousarray(array).data)
