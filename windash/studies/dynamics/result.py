"""The drift and potential of the distance to each centroid, as maps and as tables."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Floats, worded
from windash.studies.writing import csv_files, notebook_html, write_files


@dataclass(frozen=True)
class DistanceField:
    """The dynamics seen from one state. Maps are [condition, distance]; NaN without support."""

    bandwidth: float
    distance_nodes: Floats
    drift: Floats  # per hour
    potential: Floats  # per hour; 0 at the lowest node of each supported stretch
    samples: Floats  # the effective number of epochs


@dataclass(frozen=True, repr=False)
class StateDynamics:
    """How the turbine drifts towards and away from each state, by wind speed or over time.

    `fields[s - 1]` is the view from state `s`.

    Against wind speed, `wells` has reference_state, wind_speed, distance, state and share (of the
    epochs at that wind), and `bistable` has reference_state, wind_speed_low, wind_speed_high,
    state_low and state_high. Against time both are empty.

    The method is that of Bette et al., "Dynamics of wind turbine operational states" (2023),
    arXiv:2310.06098.
    """

    against: str
    drift: str
    start: pd.Timestamp
    condition_nodes: Floats  # m/s, or hours since `start`
    condition_bandwidth: float  # m/s or hours
    fields: tuple[DistanceField, ...]
    centroid_distances: Floats  # between every two states
    wells: pd.DataFrame
    bistable: pd.DataFrame
    notes: tuple[str, ...]
    simulated: bool

    @property
    def coordinates(self) -> np.ndarray:
        """The condition nodes as wind speeds or as times."""
        return self.locate(self.condition_nodes)

    def locate(self, conditions: Floats) -> np.ndarray:
        """Wind speeds as they are, and hours since `start` as times."""
        if self.against == "wind_speed":
            return conditions
        return (self.start + pd.to_timedelta(np.round(conditions * 3_600_000), "ms")).to_numpy()

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their file's name."""
        return {"dynamics": self.table(), "bistable": self.bistable}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write dynamics.csv and bistable.csv into `folder`."""
        write_files(Path(folder), csv_files(self.tables(), self.simulated))

    def __repr__(self) -> str:
        return worded("states.dynamics_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.table())

    def table(self, state: int | None = None, nodes: slice = slice(None)) -> pd.DataFrame:
        """The rows of dynamics.csv: supported nodes only, of one reference state or of all."""
        parts = []
        for number in [state] if state else range(1, len(self.fields) + 1):
            field = self.fields[number - 1]
            rows, columns = np.nonzero(np.isfinite(field.drift[nodes]))
            values = {
                "reference_state": np.full(len(rows), number),
                self.against: self.coordinates[nodes][rows],
                "distance": field.distance_nodes[columns],
                "drift": field.drift[nodes][rows, columns],
                "potential": field.potential[nodes][rows, columns],
                "samples": field.samples[nodes][rows, columns],
            }
            parts.append(pd.DataFrame(values))
        return pd.concat(parts, ignore_index=True)
