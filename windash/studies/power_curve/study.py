"""The Langevin power curve per state, or that of any other signal on any condition."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Floats, Note, worded
from windash.langevin import Field, estimate
from windash.langevin.field import MIN_SAMPLES, Estimator
from windash.langevin.gaps import GAP_TOLERANCE, state_gaps
from windash.scada.record import Channel
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import Series, named, series, too_slow
from windash.studies.writing import csv_files, notebook_html, write_files


@dataclass(frozen=True, repr=False)
class PowerCurve:
    """Where a signal settles under each condition, for all data and for each state.

    Tables name the signal and the condition by their channel keys, and `state` is `all` or 1….

    `fixed_points` has the columns of `Field.fixed_points`. `state_gaps` has `state`,
    `other_state`, the range of the condition (`_low`, `_high`), and the `gap` (other less own,
    with `gap_low` and `gap_high`) at the node of that range where it is best known.

    `relaxation_time_s` is how long a deviation from the curve lasts at the measured wind. It takes
    in the wind that the anemometer misses, so it is not the turbine's response time.

    Where the data are `too_slow`, the maps are blank and the tables have no rows.
    """

    signal: Channel
    condition: Channel | None
    bandwidths: dict[str, float]
    estimator: Estimator
    step_s: float
    field: Field
    fixed_points: pd.DataFrame
    state_gaps: pd.DataFrame
    too_slow: str | None
    notes: tuple[str, ...]
    simulated: bool = False

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write coefficients.csv, fixed_points.csv and state_gaps.csv into `folder`."""
        tables = {"fixed_points": self.fixed_points, "state_gaps": self.state_gaps}
        tables["coefficients"] = self.coefficients()
        write_files(Path(folder), csv_files(tables, self.simulated))

    def __repr__(self) -> str:
        return worded("power_curve.curve_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self).splitlines()[0], self.fixed_points.query("significant"))

    def centre_line(self) -> Floats:
        """One level for each node of the condition, which a map can be measured from.

        It is the best-supported stable point of all data, and no stop. Between such points it is
        interpolated; without any, it is the level with the most samples.
        """
        field, points = self.field, self.field.fixed_points
        points = points[points["stable"] & points["significant"] & (points["state"] == 0)]
        running = _without_stops(points, self.signal, self.bandwidths[self.signal.key])
        points = pd.concat([points.sort_values("samples"), running.sort_values("samples")])
        if len(running):  # where it only stood, as in a rare storm, the curve is not known
            points = points[points["condition"] <= running["condition"].max()]
        best = points.groupby("condition")["signal"].last()
        if best.empty:
            return field.signal_nodes[np.nan_to_num(field.samples[0]).argmax(axis=1)]
        return np.interp(field.condition_nodes, best.index, best)

    def coefficients(self) -> pd.DataFrame:
        """One row per state and supported node: the rows of coefficients.csv."""
        field = self.field
        nodes = state, column, row = np.nonzero(np.isfinite(field.drift))
        maps = ("drift", "diffusion", "potential", "samples", "drift_se")
        table = pd.DataFrame(
            {
                "state": state,
                "condition": field.condition_nodes[column],
                "signal": field.signal_nodes[row],
                **{name: getattr(field, name)[nodes] for name in maps},
            }
        )
        return named(table, self.signal, self.condition)


@stage("Estimating drift and diffusion", uses=LANGEVIN_FIELDS)
def power_curve(analysis: Analysis) -> PowerCurve:
    """Drift, diffusion and fixed points of `settings.signal` on `settings.condition`.

    After Wiedemann, Bette, Wächter, Freund, Guhr and Peinke, "Extension of the Langevin power curve
    analysis by separation per operational state".
    """
    settings, data, slow = analysis.settings, series(analysis), too_slow(analysis)
    smoother = data.smoother(settings.kernel)
    field = estimate(
        data.signal_values,
        data.condition_values,
        data.step_s,
        data.labels,
        bandwidth=smoother.signal.bandwidth,
        condition_bandwidth=smoother.condition.bandwidth,
        signal_nodes=smoother.signal.nodes,
        condition_nodes=smoother.condition.nodes,
        driver=data.driver,
        states=data.state_count,
        estimator=settings.estimator,
        kernel=settings.kernel,
        lags=settings.lags,
        min_samples=np.inf if slow else MIN_SAMPLES,
    )
    points = _without_stops(field.fixed_points, data.signal, smoother.signal.bandwidth)
    gaps = state_gaps(points, field.condition_nodes, GAP_TOLERANCE * smoother.signal.bandwidth)
    return PowerCurve(
        data.signal,
        data.condition,
        data.bandwidths,
        settings.estimator,
        data.step_s,
        field,
        named(field.fixed_points, data.signal, data.condition),
        named(gaps, data.signal, data.condition),
        slow,
        (slow,) if slow else (*data.notes, *_remarks(data, field, settings.estimator)),
        analysis.source.simulated,
    )


def _without_stops(points: pd.DataFrame, signal: Channel, bandwidth: float) -> pd.DataFrame:
    """A stop is no second power curve."""
    return points[points["signal"] > GAP_TOLERANCE * bandwidth] if signal.key == "power" else points


def _remarks(data: Series, field: Field, estimator: Estimator) -> list[Note]:
    blank = np.flatnonzero(np.isnan(field.drift).all(axis=(1, 2)))
    if 0 in blank:
        return [Note("power_curve.blank", fewest=MIN_SAMPLES)]
    notes = [Note("power_curve.blank_state", state=int(state)) for state in blank]
    points = field.fixed_points
    if np.isnan(field.drift_se).all():
        notes.append(Note("power_curve.no_intervals"))
    if (points["faster_than_sampling"] & points["significant"]).any():
        notes.append(Note("power_curve.too_fast", step_s=data.step_s))
    if estimator == "published":
        notes.append(Note("power_curve.published"))
    return notes
