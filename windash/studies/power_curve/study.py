"""The Langevin power curve per state, or that of any other signal on any condition."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Note
from windash.langevin import Field, estimate
from windash.langevin.field import MIN_SAMPLES, Estimator
from windash.langevin.gaps import GAP_TOLERANCE, state_gaps
from windash.scada.record import Channel
from windash.settings import LANGEVIN_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import Series, named, series, too_slow


@dataclass(frozen=True)
class PowerCurve:
    """Tables name the signal and the condition by their channel keys, and `state` is `all` or 1….

    `fixed_points` has the columns of `Field.fixed_points`. `state_gaps` has `state`,
    `other_state`, the range of the condition (`_low`, `_high`), and the `gap` (other less own,
    with `gap_low` and `gap_high`) at the node of that range where it is best known.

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
    """Drift, diffusion and fixed points of `settings.signal` on `settings.condition`."""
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
    tolerance = GAP_TOLERANCE * smoother.signal.bandwidth
    points = field.fixed_points
    if data.signal.key == "power":  # a stop is no second power curve
        points = points[points["signal"] > tolerance]
    gaps = state_gaps(points, field.condition_nodes, tolerance)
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
    )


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
