"""The losses of one turbine or of many, with their causes and in money."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError, Note, worded
from windash.operation.events import LOSS_KINDS, NO_DATA
from windash.studies.analysis import Analysis
from windash.studies.losses.logged import explained
from windash.studies.losses.study import losses
from windash.studies.writing import csv_files, notebook_html, write_files

_HOUR = np.timedelta64(1, "h")
_NO_CAUSE = {"cause": "", "code": "", "category": "", "warning": "", "is_covered": False}
_FIRST_COLUMNS = ["turbine", "start", "end", "kind", "lost_kwh", "limit_kw", "cause"]


@dataclass(frozen=True, repr=False)
class FarmLosses:
    """What stops, deratings and underperformance cost, for one turbine or a farm.

    Attributes
    ----------
    events
        A row for each event: `turbine`, `start`, `end`, `kind`, `lost_kwh`, `limit_kw`, `cause` and
        more. For the kind `no_data`, `lost_kwh` is what could have been made, and is in no total.
    by_month
        `hours` and `lost_kwh` for each `turbine`, `month` and `kind`.
    turbines
        A row for each turbine: its period, its energies in kWh, and its availabilities as shares.
    price
        Of a MWh. With a price, each table has the column `lost_value`.
    errors
        Why a turbine is missing from the tables, by its name.
    """

    events: pd.DataFrame
    by_month: pd.DataFrame
    turbines: pd.DataFrame
    price: float | None
    has_log: bool
    notes: tuple[str, ...]
    log_notes: tuple[str, ...]
    errors: dict[str, str]
    simulated: bool

    @property
    def actual_kwh(self) -> float:
        return float(self.turbines["actual_kwh"].sum())

    @property
    def possible_kwh(self) -> float:
        return self.actual_kwh + self.lost_kwh

    @property
    def lost_kwh(self) -> float:
        """NaN if nothing could be priced."""
        return float(self.turbines["lost_kwh"].sum(min_count=1))

    @property
    def time_availability(self) -> float:
        """The share of all recorded hours in which a turbine was not stopped."""
        hours = self.turbines["recorded_hours"]
        return float(np.average(self.turbines["time_availability"], weights=hours))

    @property
    def production_availability(self) -> float:
        """The share of the possible energy that was made."""
        return max(self.actual_kwh, 0) / self.possible_kwh if self.possible_kwh > 0 else np.nan

    @property
    def lost(self) -> pd.DataFrame:
        """The events but for the gaps, costliest first."""
        events = self.events[self.events["kind"].isin(LOSS_KINDS)]
        return events.sort_values("lost_kwh", ascending=False, kind="stable")

    @property
    def by_cause(self) -> pd.DataFrame:
        """Costliest first. The empty cause holds the events that the log does not explain."""
        sums = self.lost.groupby("cause", sort=False).agg(
            category=("category", "first"),
            events=("kind", "size"),
            hours=("hours", "sum"),
        )
        sums["lost_kwh"] = self.lost.groupby("cause")["lost_kwh"].sum(min_count=1)
        return _valued(sums.sort_values("lost_kwh", ascending=False).reset_index(), self.price)

    @property
    def unexplained_stops(self) -> pd.DataFrame:
        """The stops for which the log has no alarm, costliest first."""
        return self.lost.query("kind == 'stop' and cause == ''")

    @property
    def months(self) -> pd.PeriodIndex:
        """Those of the record. If most are empty, as after a reset clock, only those with data."""
        last = self.turbines["end"].max() - pd.Timedelta(seconds=1)
        months = pd.period_range(self.turbines["start"].min(), last, freq="M")
        edges = pd.period_range(months[0], months[-1] + 1).to_timestamp()
        has_data = _has_data(self.turbines, self.events, edges)
        return months if has_data.mean() >= 0.5 else months[has_data]

    def lost_kwh_between(self, turbine: str, edges: pd.DatetimeIndex) -> Floats:
        """With each event spread evenly over its time. NaN where a stretch has no data at all."""
        events = self.events[self.events["turbine"] == turbine]
        record = self.turbines[self.turbines["turbine"] == turbine]
        lost = events[events["kind"].isin(LOSS_KINDS)]
        kwh = lost["lost_kwh"].fillna(0) / ((lost["end"] - lost["start"]) / _HOUR)
        has_data = _has_data(record, events, edges)
        return np.where(has_data, kwh.to_numpy() @ _hours_within(lost, edges), np.nan)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files."""
        tables = {"events": self.events, "losses": self.by_month, "availability": self.turbines}
        if self.has_log:
            tables |= {"causes": self.by_cause, "unexplained_stops": self.unexplained_stops}
        return tables

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write each of `tables()` as a CSV file."""
        write_files(Path(folder), csv_files(self.tables(), self.simulated))

    def __repr__(self) -> str:
        return str(worded("losses.summary", self))

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.lost[_FIRST_COLUMNS])


def turbine_losses(analysis: Analysis) -> FarmLosses:
    """One turbine's losses, with the causes from `analysis.log` if it has one."""
    found, logged = losses(analysis), explained(analysis)
    events = found.events.join(logged.causes) if logged else found.events.assign(**_NO_CAUSE)
    events = events[[*_FIRST_COLUMNS, *events.columns.difference(_FIRST_COLUMNS, sort=False)]]
    row = {
        "turbine": analysis.source.name,
        "start": found.start,
        "end": found.end,
        "recorded_hours": found.recorded_hours,
        "possible_kwh": found.possible_kwh,
        "actual_kwh": found.actual_kwh,
        "lost_kwh": found.lost_kwh,
        **{f"{kind}_kwh": found.total("lost_kwh", kind) for kind in (*LOSS_KINDS, NO_DATA)},
        "time_availability": found.time_availability,
        "production_availability": found.production_availability,
    }
    price = analysis.settings.price
    return FarmLosses(
        _valued(events, price),
        _valued(found.by_month, price),
        _valued(pd.DataFrame([row]), price),
        price,
        has_log=logged is not None,
        notes=tuple(found.notes),
        log_notes=logged.notes if logged else (),
        errors={},
        simulated=analysis.source.simulated,
    )


def farm_losses(analyses: Sequence[Analysis]) -> FarmLosses:
    """A turbine that cannot be judged is named in `errors`, unless that goes for all."""
    parts: dict[str, FarmLosses] = {}
    errors: dict[str, InputError] = {}
    for done, analysis in enumerate(analyses):
        analysis.progress("Finding the losses", done / len(analyses))
        try:
            # A copy, whose rows go as soon as its turbine is done.
            parts[analysis.source.name] = turbine_losses(analysis.of(analysis.source))
        except InputError as error:
            errors[analysis.source.name] = error
    if not parts:
        raise next(iter(errors.values()))
    first = next(iter(parts.values()))
    if len(analyses) == 1:
        return first

    def joined(table: str) -> pd.DataFrame:
        return pd.concat([getattr(part, table) for part in parts.values()], ignore_index=True)

    said = [(name, note) for name, part in parts.items() for note in part.notes]
    return FarmLosses(
        joined("events"),
        joined("by_month"),
        joined("turbines"),
        first.price,
        first.has_log,
        tuple(Note("losses.of_turbine", turbine=name, note=note) for name, note in said),
        first.log_notes,
        {name: error.cause for name, error in errors.items()},
        any(part.simulated for part in parts.values()),
    )


def whole_farm(analysis: Analysis) -> list[Analysis]:
    """Every turbine of the analysis's dataset, by name."""
    sources = sorted([analysis.source, *analysis.others], key=lambda source: source.name)
    return [analysis.of(source) for source in sources]


def _has_data(records: pd.DataFrame, events: pd.DataFrame, edges: pd.DatetimeIndex) -> Bools:
    gaps = events[events["kind"] == NO_DATA]
    return _hours_within(records, edges).sum(0) - _hours_within(gaps, edges).sum(0) > 1e-3


def _hours_within(spans: pd.DataFrame, edges: pd.DatetimeIndex) -> Floats:
    """A row for each span, and a column for each stretch between two edges."""
    start, end = (spans[name].to_numpy()[:, None] for name in ("start", "end"))
    return np.diff((np.clip(edges.to_numpy(), start, end) - start) / _HOUR)


def _valued(table: pd.DataFrame, price: float | None) -> pd.DataFrame:
    return table if price is None else table.assign(lost_value=table["lost_kwh"] * price / 1000)
