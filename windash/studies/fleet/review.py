"""Each turbine against its own past and its neighbours, by the methods of Compare and Losses."""

import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from windash.base import InputError, Note, Progress
from windash.operation.events import LOSS_KINDS, STOP
from windash.studies.analysis import ResultStore
from windash.studies.compare.neighbours import choose_neighbours
from windash.studies.compare.performance import Performance
from windash.studies.compare.steps import History, history
from windash.studies.fleet.collect import Member, result_key
from windash.studies.fleet.records import Spool, TurbineRecords
from windash.studies.fleet.summary import TurbineSummary
from windash.studies.losses.study import NeighbourWind, TurbineLosses, price

log = logging.getLogger(__name__)
_CANDIDATES = 10  # for a turbine's neighbours, so that the work grows only with the farm's size
_IN_MEMORY = 8
_FEWEST_SHARED = 144  # records: a day
REVIEW_COLUMNS = (
    *("steps", "detectable_percent", "possible_mwh", "lost_mwh", "lost_percent"),
    *("stop_loss_percent", "time_availability"),
)


@dataclass(frozen=True)
class LostEnergy:
    """A turbine's `TurbineLosses` without their many events."""

    possible_kwh: float
    by_kind_kwh: dict[str, float]
    time_availability: float
    costliest: dict[str, Any]  # the event's kind, start, hours and lost_kwh; empty if none

    @property
    def lost_kwh(self) -> float:
        return sum(self.by_kind_kwh.values())

    def percent(self, *kinds: str) -> float:
        """Of the possible energy, for all kinds by default. What it draws when idle is left out."""
        lost = sum(self.by_kind_kwh[kind] for kind in kinds or LOSS_KINDS)
        return 100 * min(lost / self.possible_kwh, 1) if self.possible_kwh > 0 else math.nan


@dataclass(frozen=True)
class SideBySide:
    """Its mean wind and power against its neighbours', over the records in which both ran.

    A loss for the same wind that is none for the same time points to the anemometer.
    """

    wind_percent: float
    power_percent: float


@dataclass(frozen=True)
class Review:
    """`notes` say why there is no `history`, or nothing on what it `lost`."""

    history: History | None = None
    lost: LostEnergy | None = None
    side_by_side: SideBySide | None = None
    notes: tuple[str, ...] = ()

    def numbers(self) -> list[float]:
        """Those of `REVIEW_COLUMNS`."""
        past, lost = self.history, self.lost
        of_past = [len(past.steps), past.detectable_percent] if past else [math.nan] * 2
        if lost is None:
            return [*of_past, *[math.nan] * 5]
        energies = lost.possible_kwh / 1000, lost.lost_kwh / 1000
        return [*of_past, *energies, lost.percent(), lost.percent(STOP), lost.time_availability]


def review_fleet(
    members: Sequence[Member], spool: Spool, cache: ResultStore | None, progress: Progress
) -> dict[str, Review]:
    """By label, for every member that has a summary."""
    turbines = {m.label: m.outcome.summary for m in members if m.outcome.summary}
    load, reviews = lru_cache(_IN_MEMORY)(spool.get), {}
    for done, (label, names) in enumerate(_neighbours(turbines).items()):
        progress("Searching for lasting steps and lost energy", done / len(turbines))
        keys = {name: turbines[name].records_key for name in (label, *names)}
        key = result_key("review", None, list(keys.items()), turbines[label].controller_changes)
        if (found := None if cache is None else cache.get(key)) is None:
            records = {name: load(records_key) for name, records_key in keys.items()}
            found = _review(label, turbines[label], records.pop(label), records)
            if cache is not None:
                cache.set(key, found)
        reviews[label] = found
    return reviews


def _neighbours(turbines: Mapping[str, TurbineSummary]) -> dict[str, tuple[str, ...]]:
    winds = {name: turbine.hourly_wind for name, turbine in turbines.items()}
    daily = {name: wind.resample("D").mean() for name, wind in winds.items()}
    likeness = pd.DataFrame(daily).corr().fillna(-1)
    chosen = {}
    for name, own in winds.items():
        nearest = likeness[name].drop(name).nlargest(_CANDIDATES).index
        chosen[name] = choose_neighbours(own, {other: winds[other] for other in nearest})
    return chosen


def _review(
    label: str, summary: TurbineSummary, own: TurbineRecords, others: Mapping[str, TurbineRecords]
) -> Review:
    found, lost, side_by_side, notes = None, None, None, list[str]()
    beside = [replace(r.performance, name=n) for n, r in others.items() if r.performance]
    if own.performance:
        side_by_side = _side_by_side(own.performance, beside)
        with _noting(notes, "fleet.no_history", label):
            turbine = replace(own.performance, name=label)
            found = history(turbine, beside, None, summary.controller_changes)
    with _noting(notes, "fleet.no_losses", label):
        winds = {name: NeighbourWind.of(other.operation) for name, other in others.items()}
        lost = _totals(price(label, own.operation, winds))
    return Review(found, lost, side_by_side, tuple(notes))


def _side_by_side(own: Performance, others: Sequence[Performance]) -> SideBySide | None:
    mine, *theirs = (
        t.records[t.records["running"]].set_index("time")[["wind_speed", "power"]]
        for t in (own, *others)
    )
    pairs = [mine.align(other, join="inner") for other in theirs]
    ratios = [first.sum() / second.sum() for first, second in pairs if len(first) >= _FEWEST_SHARED]
    return SideBySide(*(100 * (np.median(ratios, axis=0) - 1)).tolist()) if ratios else None


@contextmanager
def _noting(notes: list[str], kind: str, label: str) -> Iterator[None]:
    """No fault of one turbine stops the others."""
    try:
        yield
    except InputError as error:
        notes.append(Note(kind, cause=error.cause))
    except Exception as error:
        log.exception("Reviewing %s failed", label)
        notes.append(Note(kind, cause=Note("fleet.own_fault", error=type(error).__name__)))


def _totals(found: TurbineLosses) -> LostEnergy:
    events = found.events[found.events["kind"].isin(LOSS_KINDS)].dropna(subset="lost_kwh")
    costliest = events.nlargest(1, "lost_kwh")[["kind", "start", "hours", "lost_kwh"]]
    return LostEnergy(
        found.possible_kwh,
        {kind: found.total("lost_kwh", kind) for kind in LOSS_KINDS},
        found.time_availability,
        next(iter(costliest.to_dict("records")), {}),
    )
