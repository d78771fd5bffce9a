"""A seeded power series from a saved model, driven by a file's wind."""

import os
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from windash.base import Floats, InputError, Note, whole_file
from windash.langevin.simulate import run
from windash.langevin.smoothing import centred_mean
from windash.scada.record import is_coarser
from windash.states.model import Model
from windash.studies.analysis import Analysis
from windash.studies.density import normalised_wind, why_no_density
from windash.studies.power_curve.power_model import PowerModel
from windash.studies.power_curve.simulation_check import SimulationCheck, simulation_check
from windash.studies.states.classification import classify

__all__ = ["SimulationCheck", "simulate", "simulation_check", "write_series"]

StatesBy = Literal["wind_speed", "matrix", "none"]
_MOST_STEPS = 1e9
_SHORT_WINDOW_S = 30


def simulate(
    model: Model, analysis: Analysis, seed: int = 0, by: StatesBy = "wind_speed"
) -> pd.DataFrame:
    """Columns `time`, `wind_speed`, `power`, `model_state` and `simulated` (always 1).

    There is a row for each step of the model, or of the file if that is longer, at which the wind
    is known. Only the wind drives it, unless the states are to come `by` the file's correlation
    `matrix`; `none` uses the maps of all data throughout. `attrs["notes"]` holds remarks.
    """
    fitted, source = PowerModel.read(model.power_model), analysis.source
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(Note("simulation.bad_seed"), "seed")
    source.key_of("wind_speed")
    substeps = max(round(source.step_s / fitted.step_s), 1)
    coarser = is_coarser(source.step_s, fitted.step_s)
    gridded = analysis.using(step_s=source.step_s if coarser else fitted.step_s)
    record = gridded.record
    if record.length * substeps > _MOST_STEPS:
        raise InputError(Note("simulation.too_long"), "start")

    wind, notes = _wind(fitted, gridded)
    driving = centred_mean(wind, fitted.wind_window_s / record.step_s)
    driving = np.where(np.isnan(driving), wind, driving)
    known = np.flatnonzero(np.isfinite(driving))
    if not len(known):
        raise InputError(Note("simulation.no_wind"))
    labels = np.zeros(record.length, np.int8)
    if by != "none":
        try:
            labels = classify(model, analysis, by).sample_labels(record)
        except InputError as error:
            if by != "wind_speed":
                raise
            notes.append(Note("simulation.without_states", cause=error.cause))
    power = run(fitted.process, driving, labels, record.step_s, int(seed), substeps)

    if substeps > 1:
        notes.append(Note("simulation.slow_wind", step_s=record.step_s, model_s=fitted.step_s))
    notes += _beyond_the_model(fitted, driving[known])
    if fitted.wind_window_s < _SHORT_WINDOW_S and fitted.step_s < _SHORT_WINDOW_S:
        notes.append(Note("simulation.short_window"))
    if "power" in source.channels:
        notes += _against_the_measurement(power, record["power"])
    table = pd.DataFrame(
        {
            "time": record.time_at(known),
            "wind_speed": wind[known].round(9),
            "power": power[known].round(6),
            "model_state": labels[known],
            "simulated": np.ones(len(known), np.int8),
        }
    )
    table.attrs["notes"] = tuple(notes)
    return table


def write_series(series: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write the result of `simulate`, whole or not at all: Parquet by that suffix, else CSV."""
    path, table = Path(path), pa.Table.from_pandas(series, preserve_index=False)
    try:
        with whole_file(path) as file:
            if path.suffix.lower() in (".parquet", ".pq"):
                series.to_parquet(file, index=False)
                return
            if not series["time"].dt.microsecond.any():
                table = table.set_column(0, "time", table["time"].cast(pa.timestamp("s")))
            file.write(",".join(table.column_names).encode() + b"\n")  # Arrow would quote it
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))
    except OSError as error:
        raise InputError(
            Note("writing.cannot_write", path=str(path), reason=error.strerror or str(error))
        ) from None


def _wind(fitted: PowerModel, analysis: Analysis) -> tuple[Floats, list[Note]]:
    if not fitted.normalise_density:
        return analysis.record["wind_speed"], []
    if why_no_density(analysis):
        return analysis.record["wind_speed"], [Note("simulation.no_air_density")]
    return normalised_wind(analysis), [Note("simulation.normalised")]


def _against_the_measurement(simulated: Floats, measured: Floats) -> list[Note]:
    both = np.isfinite(simulated + measured)
    if not both.any():
        return []
    return [Note("simulation.means", model=simulated[both].mean(), file=measured[both].mean())]


def _beyond_the_model(fitted: PowerModel, wind: Floats) -> list[Note]:
    nodes = fitted.wind_speed.values[[part.wind_node for part in fitted.slices if not part.state]]
    low, high = max(fitted.wind_range[0], nodes.min()), min(fitted.wind_range[1], nodes.max())
    share = float(np.mean((wind < low) | (wind > high)))
    return [Note("simulation.unseen_wind", share=share, low=low, high=high)] * (share >= 0.001)
