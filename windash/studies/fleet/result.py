"""A fleet's result, and its tables."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Floats, worded
from windash.studies.fleet.inputs import FILES
from windash.studies.fleet.pooling import Pool
from windash.studies.fleet.summary import WINDS
from windash.studies.writing import csv_bytes, json_bytes, labelled, write_files

FORMAT_VERSION = 1
_OF_THE_DASHBOARD = ["name", "dataset"]


@dataclass(frozen=True)
class Fleet:
    """docs/fleet.md describes the tables' columns.

    `verdicts`, `curves` and `trend` follow the rows of `numbers`, which are in the names' order.
    """

    numbers: pd.DataFrame
    verdicts: tuple[tuple[str, ...], ...]  # the codes of `flags.verdicts`, or `failed`
    errors: dict[str, str]  # why turbines could not be analysed, by name
    data_notes: dict[str, tuple[str, ...]]  # by name; those that all share are in `notes`
    states: pd.DataFrame  # each turbine's own, with the fleet state that each matches
    boundaries: pd.DataFrame  # each turbine's own, after the pooled ones, which have no turbine
    pool: Pool | None
    curves: dict[str, Floats]  # by quantity: [turbine, wind speed]
    periods: np.ndarray
    trend: Floats  # energy against the median, in percent: [turbine, period]
    notes: tuple[str, ...]
    settings: dict[str, object]
    too_slow: str | None
    simulated: bool
    reused: int  # turbines that an earlier run had finished

    @property
    def wind_speeds(self) -> Floats:
        """The columns of `curves`, m/s."""
        return WINDS

    @property
    def flagged(self) -> tuple[str, ...]:
        """The turbines that stand out, the largest loss first."""
        rows = self.numbers[self.numbers["flagged"]]
        return tuple(rows.sort_values("energy_change_percent", kind="stable")["turbine"])

    @cached_property
    def turbines(self) -> pd.DataFrame:
        """`numbers`, with each turbine's `verdict`, `error` and `notes` in words."""
        return worded("fleet.turbine_table", self)

    @property
    def findings(self) -> dict[str, str]:
        """What was found on each flagged turbine."""
        return worded("fleet.findings", self)

    def table(self) -> pd.DataFrame:
        """One row per turbine: the rows of fleet.csv."""
        return self.turbines.drop(columns=_OF_THE_DASHBOARD)

    def curve_table(self) -> pd.DataFrame:
        """One row per turbine and wind speed that has any value."""
        names = ["turbine", "wind_speed"]
        index = pd.MultiIndex.from_product([self.turbines["turbine"], WINDS], names=names)
        columns = {name: values.ravel() for name, values in self.curves.items()}
        return pd.DataFrame(columns, index).dropna(how="all").reset_index()

    def density_table(self) -> pd.DataFrame:
        """The pooled epochs by fleet state and wind bin: counted, as a density, and rescaled."""
        columns = ["state", "wind_speed", "epochs", "density", "share"]
        if self.pool is None:
            return pd.DataFrame(columns=columns)
        histogram = self.pool.histogram
        cells = state, column = np.nonzero(np.isfinite(histogram.rescaled))
        maps = (histogram.counts, histogram.densities, histogram.rescaled)
        values = [state + 1, histogram.centres[column], *(each[cells] for each in maps)]
        return pd.DataFrame(dict(zip(columns, values, strict=True)))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write what `windash fleet` writes."""
        tables = self.table(), self.states, self.boundaries, self.density_table()
        contents = [csv_bytes(labelled(t, self.simulated)) for t in (*tables, self.curve_table())]
        summary = {
            "version": FORMAT_VERSION,
            "turbines": len(self.turbines),
            "flagged": self.findings,
            "errors": self.errors,
            "states": dict(enumerate(self.pool.names if self.pool else (), 1)),
            "simulated": self.simulated,
            "settings": self.settings,
            "notes": self.notes,
        }
        write_files(Path(folder), dict(zip(FILES, [*contents, json_bytes(summary)], strict=True)))
