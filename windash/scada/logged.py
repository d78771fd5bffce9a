"""One turbine's cleaned readings, at the times at which they were logged."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windash.base import Floats, InputError, Note, is_note
from windash.scada.physics import shaft_of
from windash.scada.record import ROLES, Channel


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
class Readings:
    """What the filters and the grid work on."""

    name: str
    times_ms: NDArray[np.int64]  # since 1970, strictly rising
    step_s: float
    columns: Mapping[str, Column]  # by channel key
    header: tuple[str, ...] = ()  # every column of the file, read or not
    notes: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows, by reason
    simulated: bool = False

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
            column, is_text = self.columns[key].channel.column, key in self.text_columns
            raise InputError(Note("record.no_numbers", column=column, is_text=is_text))
        for note in self.notes:
            about = getattr(note, "facts", {}).get("column", "")
            if is_note(note, "columns.too_many_texts") and about.casefold() == name.casefold():
                raise InputError(note)
        if name in self.header and name not in ROLES:
            raise InputError(Note("record.not_read", column=name))
        columns = tuple(self.header or self.columns)
        raise InputError(Note("record.no_column", name=name, columns=columns))
