"""A fleet's result, and its tables."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windash.base import Floats, worded
from windash.studies.compare.steps import MONTH_COLUMNS, History
from windash.studies.controller.changes import Difference
from windash.studies.fleet.inputs import FILES
from windash.studies.fleet.pooling import Pool
from windash.studies.fleet.reasons import Reason
from windash.studies.fleet.review import Review
from windash.studies.fleet.summary import WINDS
from windash.studies.writing import csv_bytes, json_bytes, labelled, write_files

if TYPE_CHECKING:
    from windash.wording.finding import Finding

FORMAT_VERSION = 1
_OF_THE_DASHBOARD = ["name", "dataset"]
_STEP_COLUMNS = [
    *("turbine", "date", "earliest", "latest", "change_percent", "low", "high", "cause"),
    *("mwh_per_year", "wind_change_percent"),
]
_CONTROLLER_COLUMNS = [
    *("turbine", "against", "quantity", "reference", "value", "unit", "at", "differs", "date")
]


@dataclass(frozen=True, repr=False)
class Fleet:
    """Which turbines of a farm to look at first: each against its own past and the others.

    `table()` has a row a turbine, `look_first` says which need a look and why, `steps` and
    `changes` hold what happened over time, and `write` saves them. docs/fleet.md describes the
    columns. Arrays by turbine follow the rows of `table()`, which are in the names' order.
    """

    numbers: pd.DataFrame
    verdicts: tuple[tuple[str, ...], ...]  # the codes of `flags.verdicts`, or `failed`
    reviews: dict[str, Review]
    reasons: dict[str, tuple[Reason, ...]]  # for the turbines to look at, the first one first
    set_points: pd.DataFrame
    sister_differences: dict[str, tuple[Difference, ...]]
    controller_changes: dict[str, tuple[Difference, ...]]
    powers_kw: Floats
    controller_curves: dict[str, Floats]  # speed and pitch by role: [turbine, power]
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

    @property
    def look_first(self) -> dict[str, list["Finding"]]:
        """The turbines that need a look, the most urgent first, each with its reasons in words."""
        return worded("fleet.look_first", self)

    @property
    def histories(self) -> dict[str, History]:
        """Of the turbines whose records could be searched for steps."""
        return {name: review.history for name, review in self.reviews.items() if review.history}

    @property
    def changes(self) -> pd.DataFrame:
        """Each turbine's energy for the same wind by month, against its past and its neighbours."""
        rows = [
            (name, past.period, *row)
            for name, past in self.histories.items()
            for row in past.months[list(MONTH_COLUMNS)].itertuples(index=False)
        ]
        return pd.DataFrame(rows, columns=["turbine", "period", *MONTH_COLUMNS])

    @property
    def steps(self) -> pd.DataFrame:
        """One row for each lasting step, by date."""
        rows = [
            (
                *(name, step.date, step.earliest, step.latest),
                *(step.percent.value, step.percent.low, step.percent.high),
                *(step.cause, step.mwh_per_year, step.wind_percent.value),
            )
            for name, past in self.histories.items()
            for step in past.steps
        ]
        table = pd.DataFrame(rows, columns=_STEP_COLUMNS)
        return table.sort_values("date", kind="stable", ignore_index=True)

    def controller_table(self) -> pd.DataFrame:
        """Each controller `against` its `sisters`, and its dated changes against its `past`."""
        rows = [
            (
                *(name, against, each.quantity, each.before, each.after, each.unit, each.at),
                *(each.changed, pd.Timestamp(each.date)),
            )
            for against, found in (
                ("sisters", self.sister_differences),
                ("past", self.controller_changes),
            )
            for name, differences in found.items()
            for each in differences
        ]
        return pd.DataFrame(rows, columns=_CONTROLLER_COLUMNS)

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
        """Write the tables and `fleet.json` into `folder`, as `windash fleet` does."""
        tables = (
            *(self.table(), self.states, self.boundaries, self.density_table(), self.curve_table()),
            *(self.changes, self.steps, self.set_points, self.controller_table()),
        )
        contents = [csv_bytes(labelled(table, self.simulated)) for table in tables]
        summary = {
            "version": FORMAT_VERSION,
            "turbines": len(self.turbines),
            "look_first": {name: list(map(str, why)) for name, why in self.look_first.items()},
            "flagged": self.findings,
            "errors": self.errors,
            "states": dict(enumerate(self.pool.names if self.pool else (), 1)),
            "simulated": self.simulated,
            "settings": self.settings,
            "notes": self.notes,
        }
        write_files(Path(folder), dict(zip(FILES, [*contents, json_bytes(summary)], strict=True)))

    def __repr__(self) -> str:
        return str(worded("fleet.summary", self))

    def _repr_html_(self) -> str:
        return str(worded("fleet.notebook_html", self))
