"""Tables with a row for each epoch, and the results that are built on one."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Note
from windash.scada.record import Record
from windash.states.grid import EpochGrid


class SortedEpochs:
    """A result whose `rows`, one for each epoch, have a `state` and a `reason` for having none."""

    rows: pd.DataFrame
    epoch_s: float
    names: tuple[str, ...]

    @cached_property
    def epochs(self) -> pd.DataFrame:
        """The rows of epochs.csv, with each reason as text."""
        return self.rows.astype({"reason": "str"})

    @property
    def grid(self) -> EpochGrid:
        return grid_of(self.rows, self.epoch_s)

    @property
    def labels(self) -> NDArray[np.int8]:
        """Each epoch's state, and 0 for a dropped one."""
        return self.rows["state"].to_numpy(np.int8, na_value=0)

    def sample_labels(self, record: Record) -> NDArray[np.int8]:
        """Each sample's state, and 0 for none. The record may have any step."""
        return self.grid.sample_labels(self.labels, record)

    def summary_table(self) -> pd.DataFrame:
        """A row for each state: its name, its epochs, their share, and their mean wind in m/s."""
        states = pd.RangeIndex(1, len(self.names) + 1, name="state")
        winds = self.rows["wind_speed"].groupby(self.labels)
        counts = winds.size().reindex(states, fill_value=0)
        columns = {"epochs": counts, "share": counts / counts.sum(), "wind_speed": winds.mean()}
        return pd.DataFrame({"name": self.names, **columns}, states).reset_index()


def reason_column(rules: dict[Note, Bools]) -> pd.Categorical:
    """The first reason that holds for each epoch, else empty. A category stays a `Note`."""
    codes = np.select(list(rules.values()), range(1, len(rules) + 1), 0)
    return pd.Categorical.from_codes(codes, pd.Index(["", *rules], dtype=object))


def count_reasons(table: pd.DataFrame) -> dict[str, int]:
    """The number of epochs without a state, by reason, commonest first."""
    counts = table["reason"].value_counts()
    return {reason: int(count) for reason, count in counts.items() if reason and count}


def grid_of(table: pd.DataFrame, epoch_s: float) -> EpochGrid:
    """The grid behind a table with one row per epoch."""
    return EpochGrid(table["start"].to_numpy(), epoch_s)


def state_column(labels: NDArray[np.integer]) -> pd.arrays.IntegerArray:
    """Labels for a table, with 0 as a missing value."""
    return pd.arrays.IntegerArray(labels.astype(np.int64), labels == 0)
