"""The turbines that one is judged against. They share its weather, which then cancels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.operation.ten_minutes import TenMinutes
from windash.operation.wind_bins import wind_bin
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, if_possible, stage
from windash.studies.compare.gauges import Calendar, Gauge, Span, Track
from windash.studies.compare.performance import Performance, performance

Reason = Literal["unusable", "not_running", "changed"]

MOST_NEIGHBOURS = 4  # more add time, and little else
_LEAST_CORRELATION = 0.6  # of hourly wind speeds; turbines of one farm reach 0.9
_FEWEST_HOURS = 48
_SECTOR_DEGREES = 20
_LEAST_WIND_M_S = 4.0  # below it, rotors start and stop, and anemometers disagree
_HIGHEST_WIND_M_S = 40.0
_LEAST_SHARED_ENERGY = 0.4


@stage("Choosing the neighbours", uses=RECORD_FIELDS)
def hourly_wind(analysis: Analysis) -> pd.Series:
    """The mean wind speed (m/s) by hour: about 100 kB a year."""
    periods = TenMinutes.of(analysis.record)
    wind = periods.mean(analysis.record[analysis.source.key_of("wind_speed")])
    hours = pd.Series(wind, dtype=np.float32).groupby(periods.times.astype("M8[h]")).mean()
    return hours.dropna()


def choose_neighbours(own: pd.Series, others: Mapping[str, pd.Series]) -> tuple[str, ...]:
    """Those whose `hourly_wind` tracks this turbine's best, and for longest."""
    scores = {}
    for name, other in others.items():
        mine, theirs = own.align(other, join="inner")
        if len(mine) >= _FEWEST_HOURS and min(mine.std(), theirs.std()) > 0:
            correlation = float(np.corrcoef(mine, theirs)[0, 1])
            if correlation >= _LEAST_CORRELATION:
                scores[name] = correlation * (len(mine) / len(own)) ** 0.25
    return tuple(sorted(scores, key=lambda name: -scores[name])[:MOST_NEIGHBOURS])


def neighbours_of(analysis: Analysis) -> dict[str, Performance | None]:
    """Those that the settings name, or else the best. `None` for one with no usable records."""
    others = {source.name: source for source in analysis.neighbours()}
    names = tuple(others)
    if others and not analysis.settings.neighbours:
        winds = {name: if_possible(hourly_wind, analysis.of(others[name])) for name in others}
        known = {name: wind for name, wind in winds.items() if wind is not None}
        names = choose_neighbours(hourly_wind(analysis), known)
    return {name: if_possible(performance, analysis.of(others[name])) for name in sorted(names)}


@dataclass(frozen=True)
class Neighbourhood:
    """A turbine, number 0, and its neighbours, on the records in which it ran.

    Each pair is compared on the records in which both ran. A neighbour's must also be normal, so
    its stops and deratings drop out. The wind is as measured: the air is the same for all.
    """

    turbines: Sequence[Performance]
    calendar: Calendar
    _tracks: dict[tuple[str, int, int], Track] = field(default_factory=dict)

    @cached_property
    def _columns(self) -> list[dict[str, Floats]]:
        own = self.turbines[0].records
        times = own["time"].to_numpy()[own["running"]]
        return [_at_times(turbine.records, times) for turbine in self.turbines]

    def energy(self, number: int, others: Sequence[int]) -> Gauge:
        """One turbine's energy for its own wind, less that of the others for theirs."""
        pairs = [(self._energy(number, other), self._energy(other, number)) for other in others]
        return Gauge(tuple(pairs))

    def wind(self, number: int, others: Sequence[int]) -> Gauge:
        """One turbine's wind speed against the others', sector by sector."""
        return Gauge(tuple((self._wind(number, other), None) for other in others))

    def fault_of(self, number: int, periods: Sequence[Span]) -> Reason | None:
        """Why a neighbour cannot serve in these periods, whatever it shows."""
        turbine, own, days = self.turbines[number], self._columns[0], self.calendar.of_records
        for first, end in periods:
            inside = (days >= first) & (days < end)
            shared = own["expected"][inside & self._both(0, number)].sum()
            if shared < _LEAST_SHARED_ENERGY * own["expected"][inside].sum():
                return "not_running"
            after = self.calendar.starts[end] if end < len(self.calendar) else None
            if turbine.fault(turbine.between(self.calendar.starts[first], after)):
                return "unusable"
        return None

    def _both(self, first: int, second: int) -> Bools:
        normal = [self._columns[number]["normal"] == 1 for number in (first, second) if number]
        return np.all(normal, axis=0)

    def _energy(self, number: int, other: int) -> Track:
        if (key := ("energy", number, other)) not in self._tracks:
            columns = self._columns[number]
            self._tracks[key] = energy_track(self.calendar, self._both(number, other), columns)
        return self._tracks[key]

    def _wind(self, number: int, other: int) -> Track:
        if (key := ("wind", number, other)) not in self._tracks:
            own, theirs = self._columns[number], self._columns[other]
            # The other's vane comes first: an anemometer and its vane are often replaced together.
            direction = np.where(
                np.isnan(theirs["direction"]), own["direction"], theirs["direction"]
            )
            sector = np.nan_to_num(direction, nan=360) // _SECTOR_DEGREES
            chosen = self._both(number, other) & (theirs["wind_speed"] > _LEAST_WIND_M_S)
            speeds = own["wind_speed"], theirs["wind_speed"]
            track = Track.of(self.calendar, chosen, sector, *speeds)
            self._tracks[key] = replace(track, by_precision=True)
        return self._tracks[key]


def _at_times(records: pd.DataFrame, times: np.ndarray) -> dict[str, Floats]:
    """NaN where there is no record."""
    own = records["time"].to_numpy()
    rows = np.searchsorted(own, times).clip(max=len(own) - 1)
    logged, names = own[rows] == times, ("power", "wind_speed", "expected", "direction", "normal")
    return {name: np.where(logged, records[name].to_numpy(float)[rows], np.nan) for name in names}


def energy_track(calendar: Calendar, chosen: Bools, columns: Mapping[str, Floats]) -> Track:
    """From the `power`, `expected` and `wind_speed` of the calendar's records."""
    bins = wind_bin(np.minimum(columns["wind_speed"], _HIGHEST_WIND_M_S))
    return Track.of(calendar, chosen, bins, columns["power"], columns["expected"])
