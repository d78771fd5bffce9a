"""One turbine's events and lost energy."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.events import LOSS_KINDS, NO_DATA, STOP, Winds, find_events
from windash.operation.history import Operation
from windash.operation.modes import Mode
from windash.operation.neighbours import borrowed_wind
from windash.operation.normal_curve import NormalCurve
from windash.settings import LOSS_FIELDS, RECORD_FIELDS
from windash.studies.analysis import Analysis, if_possible, stage
from windash.studies.operation import operation

_CANDIDATES = 8  # of a large farm, the turbines nearest by name: each must be read in full
_FIRST_COLUMNS = ["turbine", "start", "end", "kind", "lost_kwh", "limit_kw", "hours"]


@dataclass(frozen=True)
class TurbineLosses:
    """docs/operation.md gives the rules, and docs/losses.md the tables' columns.

    The `lost_kwh` of a gap is what could have been made in it. Whether it was lost is not known,
    so gaps are part of no total.
    """

    turbine: str
    start: pd.Timestamp
    end: pd.Timestamp
    events: pd.DataFrame
    by_month: pd.DataFrame
    actual_kwh: float
    recorded_hours: float
    notes: tuple[Note, ...]

    def total(self, column: str, *kinds: str) -> float:
        """The `hours` or `lost_kwh` of these kinds; NaN if none of their events has a price."""
        values = self.events.loc[self.events["kind"].isin(kinds), column]
        return float(values.sum(min_count=min(len(values), 1)))

    @property
    def lost_kwh(self) -> float:
        return self.total("lost_kwh", *LOSS_KINDS)

    @property
    def possible_kwh(self) -> float:
        return self.actual_kwh + self.lost_kwh

    @property
    def time_availability(self) -> float:
        """The share of the recorded time in which it was not stopped. A calm is no stop."""
        return 1 - self.total("hours", STOP) / self.recorded_hours

    @property
    def production_availability(self) -> float:
        """The share of the possible energy that it made."""
        return max(self.actual_kwh, 0) / self.possible_kwh if self.possible_kwh > 0 else np.nan


@dataclass(frozen=True)
class NeighbourWind:
    """What one turbine lends to another: its ten-minute wind by time, and its power curve."""

    wind: pd.Series
    curve: NormalCurve

    @classmethod
    def of(cls, found: Operation) -> "NeighbourWind":
        wind = found.records.set_index("time")["equivalent_wind"]
        return cls(wind[wind > 0].astype(np.float32), found.curve)


@stage("Reading a neighbour's wind", uses=RECORD_FIELDS)
def _neighbour_wind(analysis: Analysis) -> NeighbourWind:
    return NeighbourWind.of(operation(analysis))


@stage("Pricing the losses", uses=LOSS_FIELDS)
def losses(analysis: Analysis) -> TurbineLosses:
    """Stops, deratings, underperformance and gaps, priced with the turbine's own normal curve."""
    own, others = analysis.source.name, analysis.neighbours()
    if not analysis.settings.neighbours:
        order = {name: rank for rank, name in enumerate(sorted([own, *(o.name for o in others)]))}
        others = tuple(sorted(others, key=lambda o: abs(order[o.name] - order[own]))[:_CANDIDATES])
    lent = {other.name: if_possible(_neighbour_wind, analysis.of(other)) for other in others}
    return price(own, operation(analysis), {name: wind for name, wind in lent.items() if wind})


def price(turbine: str, found: Operation, neighbours: Mapping[str, NeighbourWind]) -> TurbineLosses:
    """The same from plain results, for a farm whose turbines are read one at a time."""
    if found.fault:
        raise InputError(found.fault)
    records, periods = found.records, found.periods
    own = records[records["producing"]].set_index("time")["equivalent_wind"]
    lent, lenders = borrowed_wind(own, {name: other.wind for name, other in neighbours.items()})
    winds = Winds.of(found, lent)
    recorded = (found.modes != Mode.NO_DATA).any()
    if np.isnan(winds.speed_m_s).all() or not recorded:
        raise InputError(Note("operation.no_wind" if recorded else "operation.no_records"))
    curve, notes = _curve(found, winds, [neighbours[name].curve for name in lenders])

    events, by_month = find_events(found, curve, winds)
    if (events["priced_by"] == "neighbours").any():
        notes.append(Note("operation.neighbours_wind", names=lenders))
    if len(curve) and np.isnan(found.set_points.rated_power_kw):
        beyond = events[events["wind_speed"] > curve.wind_m_s[-1] + 1]
        if beyond["lost_kwh"].sum() > 0.1 * events["lost_kwh"].sum():
            notes.append(Note("operation.short_curve", wind_m_s=float(curve.wind_m_s[-1])))
    events = events.assign(turbine=turbine)
    by_month.insert(0, "turbine", turbine)
    (start,), (end,) = periods.span(np.array([0]), np.array([len(found.modes)]))
    gaps_h = events["hours"][events["kind"] == NO_DATA].sum()
    return TurbineLosses(
        turbine,
        pd.Timestamp(start),
        pd.Timestamp(end),
        events[[*_FIRST_COLUMNS, *events.columns.drop(_FIRST_COLUMNS)]],
        by_month,
        float(records["energy_kwh"].sum()),
        float((end - start) / np.timedelta64(1, "h") - gaps_h),
        tuple(notes),
    )


def _curve(
    found: Operation, winds: Winds, others: list[NormalCurve]
) -> tuple[NormalCurve, list[Note]]:
    """Its own; else its own power against the neighbours' wind; else a neighbour's."""
    power, normal = (found.records[name].to_numpy() for name in ("power", "normal"))
    if len(curve := found.curve or NormalCurve.of(winds.speed_m_s, power, normal)):
        return curve, []
    if borrowed := next(filter(len, others), None):
        return borrowed, [Note("operation.borrowed_curve")]
    return curve, [Note("operation.no_curve")]
