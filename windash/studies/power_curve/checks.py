"""Whether the Langevin model fits each state: four checks with their plots' numbers."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from windash.base import Floats, Note, worded
from windash.langevin.checks import Check, check_dynamics, check_held, held_shares, unknown
from windash.langevin.residuals import Forecast
from windash.scada.record import Channel
from windash.settings import SERIES_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import Series, series, too_slow
from windash.studies.states.study import states
from windash.studies.writing import csv_files, notebook_html, write_files

_MOST_LOGGED = 8_000_000  # samples at the file's own step; a longer record is not gridded twice


@dataclass(frozen=True)
class StateChecks:
    moments: Check  # table: lag_s, first_moment, second_moment, fitted
    memory: Check  # lag_s, correlation, standard_error
    normality: Check  # residual, density, normal
    held: Check  # channel, samples (analysed or logged), kind (held or interpolated), share


@dataclass(frozen=True, repr=False)
class ModelChecks:
    """Does a Langevin equation describe the data? Four checks for all data and for each state."""

    signal: Channel
    step_s: float
    logged_step_s: float
    states: dict[str, StateChecks]  # by `all`, `1`…
    simulated: bool = False

    def table(self) -> pd.DataFrame:
        """A row for each `state` and `check`, with its `outcome` and `verdict`."""
        rows = [
            (state, name, check.outcome, str(check.verdict))
            for state, checks in self.states.items()
            for name, check in vars(checks).items()
        ]
        return pd.DataFrame(rows, columns=["state", "check", "outcome", "verdict"])

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write checks.csv into `folder`, and each check's numbers as check_NAME.csv."""
        tables = {"checks": self.table()}
        for name in vars(self.states["all"]):
            parts = {state: getattr(of, name).table for state, of in self.states.items()}
            tables[f"check_{name}"] = pd.concat(parts, names=["state"]).reset_index("state")
        write_files(Path(folder), csv_files(tables, self.simulated))

    def __repr__(self) -> str:
        return worded("power_curve.checks_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self).splitlines()[0], self.table())


@stage("Checking the model", uses=(*SERIES_FIELDS, "kernel", "bandwidths"))
def model_checks(analysis: Analysis) -> ModelChecks:
    """The residuals are those of the refined regression, whichever estimator is on show.

    The published one's bias would pass for memory in the data.
    """
    data, slow = series(analysis, smooth_wind=True), too_slow(analysis)
    forecast = None
    if not slow:
        everything = [[slice(0, len(data.signal_values))]]
        forecast = Forecast.fit(data.samples, data.smoother(analysis.settings.kernel), everything)
    analysed, logged, logged_step_s = _held(analysis, data), {}, analysis.source.step_s
    if 1 < data.step_s / logged_step_s <= _MOST_LOGGED / len(data.signal_values):
        logged = _held(analysis, data, logged_step_s)

    results = {}
    for state in range(data.state_count + 1):
        moments, memory, normality = (
            check_dynamics(forecast, state, data.step_s)
            if forecast
            else [unknown(Note("checks.too_slow"))] * 3
        )
        held = check_held(
            *({name: of[state] for name, of in s.items()} for s in (analysed, logged))
        )
        results[str(state or "all")] = StateChecks(moments, memory, normality, held)
    return ModelChecks(data.signal, data.step_s, logged_step_s, results, analysis.source.simulated)


def _held(analysis: Analysis, data: Series, step_s: float | None = None) -> dict[str, Floats]:
    record = analysis.using(step=step_s).record if step_s else analysis.record
    labels = states(analysis).sample_labels(record)
    return {
        channel.label: held_shares(record[channel.key], labels, data.state_count)
        for channel in (data.signal, data.condition)
        if channel
    }
