"""The main job, end to end: everything that `windash analyze` writes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from windash import __version__
from windash.base import InputError, Note, worded
from windash.settings import LANGEVIN_FIELDS
from windash.states.model import Model
from windash.studies.analysis import Analysis, if_possible
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.power_model import power_model
from windash.studies.power_curve.study import PowerCurve, power_curve
from windash.studies.series import channels_of
from windash.studies.states.boundaries import Boundaries, boundaries
from windash.studies.states.model import build_model
from windash.studies.states.study import States, clustering, states
from windash.studies.writing import csv_files, json_bytes, write_files

SUMMARY_VERSION = 1


@dataclass(frozen=True)
class Results:
    """One turbine's states and Langevin curves. The tables are those of the files."""

    summary: dict[str, Any]
    states: States
    boundaries: Boundaries
    power_curve: PowerCurve
    binned_curve: pd.DataFrame
    silhouettes: pd.DataFrame
    model: Model

    @property
    def epochs(self) -> pd.DataFrame:
        return self.states.epochs

    @property
    def centroids(self) -> pd.DataFrame:
        return self.states.centroid_table()

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.power_curve.coefficients()

    @property
    def fixed_points(self) -> pd.DataFrame:
        return self.power_curve.fixed_points

    def files(self) -> dict[str, bytes]:
        """The contents of the output folder, by file name."""
        tables = {
            "epochs": self.epochs,
            "centroids": self.centroids,
            "silhouettes": self.silhouettes,
            "coefficients": self.coefficients,
            "fixed_points": self.fixed_points,
            "state_gaps": self.power_curve.state_gaps,
            "binned_curve": self.binned_curve,
            "boundaries": self.boundaries.table(),
        }
        return {
            "summary.json": json_bytes(self.summary),
            **csv_files(tables, self.summary["simulated"]),
            "model.json": self.model.to_bytes(),
        }

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the tables, summary.json and model.json into `folder`."""
        write_files(Path(folder), self.files())

    def __repr__(self) -> str:
        return worded("results.results_summary", self)

    def _repr_html_(self) -> str:
        return worded("results.results_html", self)


def results(analysis: Analysis, names: Sequence[str] | None = None) -> Results:
    """`names` replaces the derived names of the states."""
    channels_of(analysis)  # a missing signal is the first thing to say, and costs nothing
    found, curve, limits = states(analysis), power_curve(analysis), boundaries(analysis)
    notes = [*analysis.source.notes, *found.notes, *curve.notes, *limits.notes]
    try:
        binned = binned_curve(analysis)
    except InputError as error:
        binned = pd.DataFrame(columns=["wind_speed", "power", "count"])
        notes.append(Note("operation.no_binned_curve", cause=error.cause))
    model = build_model(analysis, power_model(analysis), names)
    return Results(
        _summary(analysis, found, curve, names or found.names, notes),
        found,
        limits,
        curve,
        binned,
        clustering(analysis).statistics,
        model,
    )


def settings_used(analysis: Analysis) -> dict[str, Any]:
    """The settings, with the defaults that were taken from the data filled in."""
    found, settings = states(analysis), analysis.settings
    curve = if_possible(power_curve, analysis)
    used = settings.model_dump(mode="json", include=set(LANGEVIN_FIELDS))
    return used | {
        "turbine": analysis.source.name,
        "step_s": found.step_s,
        "variables": list(found.variables),
        "epoch_s": found.epoch_s,
        "states": found.count,
        "bandwidths": curve.bandwidths if curve else {},
        "ranges": dict(settings.ranges),
        "fill": dict(settings.fill),
    }


def _summary(
    analysis: Analysis, found: States, curve: PowerCurve, names: Sequence[str], notes: list[str]
) -> dict[str, Any]:
    described = zip(names, found.descriptions, found.counts, strict=True)
    return {
        "version": SUMMARY_VERSION,
        "windash": __version__,
        "simulated": analysis.source.simulated,
        "settings": settings_used(analysis),
        "epochs": {"total": len(found.epochs), "kept": sum(found.counts), "dropped": found.dropped},
        "states": [
            {"state": state, "name": name, "description": description, "epochs": count}
            for state, (name, description, count) in enumerate(described, start=1)
        ],
        "too_slow_for_dynamics": curve.too_slow is not None,
        "notes": list(dict.fromkeys(notes)),
    }
