"""Everything that `windash controller` writes."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from windash.base import Note
from windash.operation.modes import Mode
from windash.operation.signals import speed_key
from windash.studies.analysis import Analysis
from windash.studies.controller.curves import control_curves
from windash.studies.controller.levels import set_point_table
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve
from windash.studies.operation import operation
from windash.studies.writing import csv_files, notebook_html, write_files


@dataclass(frozen=True, repr=False)
class Controller:
    """A turbine's set points, torque and pitch curves, response time and curve in steady wind.

    Each table is the file of its name, and `low` to `high` is a 95% interval. A table that the data
    cannot give has no rows, and one of the `notes` says why.
    """

    turbine: str
    simulated: bool
    set_points: pd.DataFrame
    torque_curve: pd.DataFrame
    pitch_curve: pd.DataFrame
    response: pd.DataFrame
    response_spectra: pd.DataFrame
    steady_curve: pd.DataFrame
    notes: tuple[str, ...]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their file's name."""
        return {name: of for name, of in vars(self).items() if isinstance(of, pd.DataFrame)}

    def files(self) -> dict[str, bytes]:
        """The contents of the output folder, by file name."""
        return csv_files(self.tables(), self.simulated)

    def write(self, folder: str | os.PathLike[str]) -> None:
        write_files(Path(folder), self.files())

    def __repr__(self) -> str:
        seen = self.set_points.dropna(subset="value").itertuples()
        levels = "".join(f", {row.name}={row.value:.5g}" for row in seen)
        return f"Controller({self.turbine!r}{levels})"

    def _repr_html_(self) -> str:
        return notebook_html(f"Controller({self.turbine!r})", self.set_points)


def controller(analysis: Analysis) -> Controller:
    levels, curves = set_point_table(analysis), control_curves(analysis)
    response, steady = response_times(analysis), steady_curve(analysis)

    def curve(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        known = table.dropna(subset=columns[1])[[*columns, "mode", "hours"]]
        names = [Mode(mode).name.lower() for mode in known["mode"]]
        return known.assign(mode=pd.array(names, dtype="str")).reset_index(drop=True)

    by_wind, by_power = (
        curve(table, "wind_speed", "pitch", "power").assign(binned_by=name)
        for name, table in (("wind_speed", curves.by_wind), ("power", curves.by_power))
    )
    notes = [*curve_notes(analysis), response.refusal, steady.refusal]
    return Controller(
        analysis.source.name,
        analysis.source.simulated,
        levels,
        curve(curves.by_power, curves.shaft, "torque", "power"),
        pd.concat([by_wind, by_power], ignore_index=True),
        response.table,
        response.spectra,
        steady.table,
        tuple(note for note in notes if note),
    )


def curve_notes(analysis: Analysis) -> list[Note]:
    """Why a set point or a control curve is missing."""
    channels, fault = analysis.source.channels, operation(analysis).fault
    levels = measurable(analysis, set_point_table(analysis))
    unseen = tuple(levels["name"][levels["value"].isna()])
    notes = (
        fault or (Note("controller.unseen", names=unseen) if unseen else None),
        None if speed_key(channels) else Note("controller.no_speed"),
        None if "pitch" in channels else Note("controller.no_pitch"),
    )
    return [note for note in notes if note]


def measurable(analysis: Analysis, levels: pd.DataFrame) -> pd.DataFrame:
    """The set points whose channel the record has."""
    channels = analysis.source.channels
    has = {"rpm": speed_key(channels), "°": "pitch" in channels, "m/s": "wind_speed" in channels}
    return levels[[bool(has.get(unit, True)) for unit in levels["unit"]]]
