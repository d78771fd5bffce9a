"""What the simulated turbine's logger records: interval means, sensor noise, stops and gaps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from windash.base import Bools, Floats, InputError, Note
from windash.demo.events import Event, orders, random_events, spells
from windash.demo.physics import IDEAL_GUSTS, OUTPUTS, WIND, WIND_STD, advance, as_record, at_rest
from windash.demo.scenario import DEMO_START, HEALTHY, Fault
from windash.demo.site import Site
from windash.demo.steady import ten_minute_means
from windash.demo.turbine import Turbine
from windash.demo.turbulence import gust_weights
from windash.demo.weather import NODE_S, Weather, simulate_weather
from windash.settings import DAY_S

BATCH_ROWS = 1 << 17
LONGEST_DAYS = 36_525
RUN_UP_S = 3 * NODE_S  # simulated before the record starts, so that it opens in operation
REACTIVE_KVAR = 60.0
DECIMALS = {
    "power": 1,
    "wind_speed": 2,
    "rotor_speed": 3,
    "generator_speed": 2,
    "pitch": 2,
    "current": 1,
}
_AT_A_SITE = ("temperature", "wind_direction", "nacelle_direction")
_DEVIATION_FROM_S = 60  # loggers of shorter steps keep no standard deviation
_FIRST_OUTAGE = RUN_UP_S // NODE_S + 1


class Piece(NamedTuple):
    """Logged rows, and the physics' `means` for every step, of which those are `logged`."""

    batch: pa.RecordBatch
    means: Floats
    logged: Bools


@dataclass(frozen=True)
class Run:
    """One simulation. Turbines with the same `weather_seed` stand in the same wind farm."""

    days: float
    seed: int = 0
    step_s: float = 10
    turbine: Turbine = HEALTHY
    start: datetime = DEMO_START
    fault: Fault | None = None
    weather_seed: int | None = None
    site: Site | None = None
    events: Sequence[Event] = ()
    quick: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.days <= LONGEST_DAYS:
            raise InputError(Note("demo.days", most=LONGEST_DAYS), setting="days")
        if not 1 <= self.step_s <= DAY_S or self.step_s % 1:
            raise InputError(Note("demo.step"), setting="step")
        if self.samples == 0:
            raise InputError(Note("demo.too_short"), setting="days")
        if min(self.seed, self.weather_seed or 0) < 0:
            raise InputError(Note("demo.seed"), setting="seed")
        if self.quick and self.step_s != NODE_S:
            raise InputError(Note("demo.quick_step"), setting="step")

    @property
    def samples(self) -> int:
        """The number of steps, those lost in gaps included."""
        return round(self.days * DAY_S) // int(self.step_s)

    @property
    def schema(self) -> pa.Schema:
        names = [*DECIMALS, *(_AT_A_SITE if self.site else ())]
        names += ["wind_speed_std"] if self.site and self.step_s >= _DEVIATION_FROM_S else []
        numbers = ((name, pa.float64()) for name in names)
        return pa.schema([("time", pa.timestamp("s")), *numbers, ("simulated", "i1")])

    @property
    def all_events(self) -> list[Event]:
        """The given stops and deratings and the random ones, as far as they touch the record."""
        on_the_clock = self.quick or not self.site
        drawn = random_events(
            self.turbine, self._zero, _FIRST_OUTAGE, self._nodes, self.seed, on_the_clock
        )
        end = self.start + timedelta(seconds=self.samples * self.step_s)
        return [e for e in (*self.events, *drawn) if e.start < end and e.end > self.start]

    @property
    def _zero(self) -> datetime:
        return self.start - timedelta(seconds=RUN_UP_S)

    @property
    def _nodes(self) -> int:
        return (RUN_UP_S + self.samples * int(self.step_s)) // NODE_S + 2

    def _weather(self) -> Weather:
        seed = self.seed if self.weather_seed is None else self.weather_seed
        if self.site:
            return self.site.weather(self._nodes, self._zero, seed, self.seed)
        return Weather(*simulate_weather(self._nodes, seed))

    def batches(self) -> Iterator[pa.RecordBatch]:
        """The record, a bounded number of rows at a time."""
        return (piece.batch for piece in self.pieces())

    def pieces(self) -> Iterator[Piece]:
        step_s, weather, schema = int(self.step_s), self._weather(), self.schema
        gusts, sensors, gaps, mast = (
            np.random.default_rng([self.seed, 1, n]) for n in (0, 1, 3, 7)
        )
        air, ordered = weather.air, orders(self.all_events, self._zero, self._nodes)
        unlogged = np.zeros(self._nodes, bool)
        for first, end in spells(_FIRST_OUTAGE, self._nodes, self.turbine.gaps_per_day, 0.7, gaps):
            unlogged[first:end] = True
        weights = gust_weights(self.turbine.rotor_radius_m) if self.site else IDEAL_GUSTS
        state = at_rest(air[0, 0])

        def simulate(turbine: Turbine, first_s: int, each_s: int, rows: int) -> Floats:
            if self.quick:
                nodes = first_s // NODE_S + np.arange(rows)
                middles = (air[:, nodes] + air[:, nodes + 1]) / 2
                return ten_minute_means(turbine, middles, ordered[0, nodes], gusts)
            means = np.empty((OUTPUTS, rows))
            advance(as_record(turbine), state, air, ordered, weights, first_s, each_s, means, gusts)
            return means

        simulate(self.turbine, 0, RUN_UP_S, 1)
        onset = self.samples
        if self.fault:
            seconds = (self.fault.start - self.start).total_seconds()
            onset = min(max(math.ceil(seconds / step_s), 0), self.samples)
        for first, end in pairwise(
            sorted({*range(0, self.samples, BATCH_ROWS), onset, self.samples})
        ):
            turbine = self.fault.turbine if self.fault and first >= onset else self.turbine
            seconds_in = np.arange(first, end) * step_s
            nodes = (RUN_UP_S + seconds_in) // NODE_S
            means = simulate(turbine, RUN_UP_S + first * step_s, step_s, end - first)
            columns = {
                "time": np.datetime64(self.start, "s") + seconds_in,
                **_measure_weather(means, weather, (RUN_UP_S + seconds_in) / NODE_S, turbine, mast),
                **_measure(means, turbine, step_s, sensors),
                "simulated": np.ones(end - first, np.int8),
            }
            logged = ~unlogged[nodes]
            batch = pa.record_batch([columns[name][logged] for name in schema.names], schema=schema)
            yield Piece(batch, means, logged)


def _measure_weather(
    means: Floats, weather: Weather, nodes: Floats, turbine: Turbine, random: np.random.Generator
) -> dict[str, Floats]:
    """A site's further columns, at fractional nodes. Its anemometer's error enters `means`."""
    if weather.anemometer_gain is None or weather.temperature is None or weather.direction is None:
        return {}
    whole = nodes.astype(int)

    def between(values: Floats) -> Floats:
        return values[whole] + (nodes - whole) * (values[whole + 1] - values[whole])

    means[[WIND, WIND_STD]] *= between(weather.anemometer_gain)
    # A vane that is set askew turns the nacelle, and the wind that it reports, by the same angle.
    nacelle = weather.direction[whole] + turbine.yaw_error_deg
    return {
        "temperature": between(weather.temperature).round(1) + 0.0,
        "wind_direction": (10 * nacelle + 30 * random.standard_normal(len(nodes))).round()
        % 3600
        / 10,
        "nacelle_direction": nacelle.round() % 360,
        "wind_speed_std": means[WIND_STD].round(2),
    }


def _measure(
    means: Floats, turbine: Turbine, step_s: int, random: np.random.Generator
) -> dict[str, Floats]:
    power, wind, speed, pitch = means[:WIND_STD]
    noise = random.standard_normal((len(power), 6)).T / math.sqrt(step_s)
    # The converter's ripple is real power, so the current shows it too.
    power = power + noise[0] * (1 + 0.008 * np.abs(power))
    current = np.sqrt(power**2 + REACTIVE_KVAR**2) * (1000 / math.sqrt(3) / turbine.voltage_v)
    readings = {
        "power": power,
        "wind_speed": np.abs(wind + 0.1 * noise[1]),
        "rotor_speed": np.abs(speed + 0.008 * noise[2]),
        "generator_speed": np.abs(speed * turbine.gear_ratio + 0.5 * noise[3]),
        "pitch": pitch + 0.05 * noise[4] * (pitch > 0),  # at its end stop it reads exactly 0
        "current": current + noise[5] * (0.5 + 0.002 * current),
    }
    # Adding zero turns the −0.0 of rounding into 0.0.
    return {name: values.round(DECIMALS[name]) + 0.0 for name, values in readings.items()}
