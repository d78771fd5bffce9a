"""Stops and deratings that are ordered from outside, and the log that they leave."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from windash.base import Floats, InputError, Note
from windash.demo.scenario import ALARMS, DERATING_CAUSES
from windash.demo.turbine import Turbine
from windash.demo.weather import NODE_S
from windash.settings import DAY_S

_UNLOGGED_EVERY = 8  # of the random stops, beginning with the second


@dataclass(frozen=True)
class Event:
    """Power is limited to the share `power_limit` of rated power; 0 stops the turbine.

    The log calls it by its `description`, and has no entry if that is empty.
    """

    start: datetime
    end: datetime
    power_limit: float = 0.0
    description: str = ""

    def __post_init__(self) -> None:
        if self.end - self.start < timedelta(seconds=NODE_S) or not 0 <= self.power_limit < 1:
            raise InputError(Note("demo.event"))

    @property
    def kind(self) -> str:
        return "derating" if self.power_limit else "stop"


def spells(
    first: int, nodes: int, per_day: float, median_h: float, random: np.random.Generator
) -> list[tuple[int, int]]:
    """The first node and the end of spells that begin at random and last a log-normal time."""
    found, node = [], first
    while per_day and (node := node + int(random.exponential(DAY_S / NODE_S / per_day))) < nodes:
        length = math.ceil(median_h * 3600 / NODE_S * random.lognormal(0, 0.7))
        found.append((node, node + length))
        node += length
    return found


def random_events(
    turbine: Turbine, zero: datetime, first: int, nodes: int, seed: int, on_the_clock: bool
) -> list[Event]:
    """From node `first` on; node 0 is at `zero`. `on_the_clock` keeps them to whole ten minutes."""
    stops, deratings, of_stops, of_deratings = (
        np.random.default_rng([seed, 1, stream]) for stream in (2, 4, 5, 6)
    )

    def times(spell: tuple[int, int], random: np.random.Generator) -> list[datetime]:
        late_s = 0 if on_the_clock else int(random.integers(NODE_S))
        return [zero + timedelta(seconds=node * NODE_S + late_s) for node in spell]

    events = []
    for number, spell in enumerate(spells(first, nodes, turbine.stops_per_day, 2.0, stops)):
        start, end = times(spell, of_stops)
        cause = "" if number % _UNLOGGED_EVERY == 1 else str(of_stops.choice(list(ALARMS)))
        events.append(Event(start, end, 0.0, cause))
    for spell in spells(first, nodes, turbine.deratings_per_day, 8.0, deratings):
        start, end = times(spell, of_deratings)
        limit = int(of_deratings.integers(4, 9)) / 10
        events.append(Event(start, end, limit, str(of_deratings.choice(DERATING_CAUSES))))
    return events


def orders(events: Iterable[Event], zero: datetime, nodes: int) -> Floats:
    """Two rows: the power limit at the end of each node, and the second in it when that begins."""
    limits, delays = table = np.stack([np.ones(nodes), np.zeros(nodes)])
    for event in sorted(events, key=lambda event: -event.power_limit):  # the lowest limit rules
        (first, begins_s), (end, ends_s) = (
            divmod(min(max(int((time - zero).total_seconds()), 0), nodes * NODE_S), NODE_S)
            for time in (event.start, event.end)
        )
        limits[first:end], delays[first:end] = event.power_limit, 0
        delays[first : first + 1] = begins_s
        delays[end : end + 1] = ends_s
    return table


def log_entries(events: Sequence[Event]) -> list[tuple[datetime, datetime, str]]:
    """Start, end and text. The alarms that follow from a stop's cause overlap it."""
    entries = []
    for event in (event for event in events if event.description):
        entries.append((event.start, event.end, event.description))
        for number, alarm in enumerate(ALARMS.get(event.description, ()), 1):
            start = event.start + timedelta(seconds=7 * number)
            entries.append((start, event.end - timedelta(seconds=90 * number), alarm))
    return sorted(entries)
