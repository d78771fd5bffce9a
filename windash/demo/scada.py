"""What the simulated turbine's logger records: interval means, sensor noise, stops and gaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np
import pyarrow as pa

from windash.base import Bools, Floats, InputError, Note
from windash.demo.physics import advance, as_record, at_rest
from windash.demo.scenario import DEMO_START, HEALTHY, Fault
from windash.demo.turbine import Turbine
from windash.demo.weather import NODE_S, simulate_weather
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
SCHEMA = pa.schema(
    [("time", pa.timestamp("s")), *((name, pa.float64()) for name in DECIMALS), ("simulated", "i1")]
)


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

    def __post_init__(self) -> None:
        if not 0 < self.days <= LONGEST_DAYS:
            raise InputError(Note("demo.days", most=LONGEST_DAYS), setting="days")
        if not 1 <= self.step_s <= DAY_S or self.step_s % 1:
            raise InputError(Note("demo.step"), setting="step")
        if self.samples == 0:
            raise InputError(Note("demo.too_short"), setting="days")
        if min(self.seed, self.weather_seed or 0) < 0:
            raise InputError(Note("demo.seed"), setting="seed")

    @property
    def samples(self) -> int:
        """The number of steps, those lost in gaps included."""
        return round(self.days * DAY_S) // int(self.step_s)

    def batches(self) -> Iterator[pa.RecordBatch]:
        """The record, a bounded number of rows at a time."""
        step_s = int(self.step_s)
        nodes = (RUN_UP_S + self.samples * step_s) // NODE_S + 2
        weather_seed = self.seed if self.weather_seed is None else self.weather_seed
        weather = simulate_weather(nodes, weather_seed)
        gusts, sensors, stops, gaps = (np.random.default_rng([self.seed, 1, n]) for n in range(4))
        stopped = _outages(nodes, self.turbine.stops_per_day, 2.0, stops)
        unlogged = _outages(nodes, self.turbine.gaps_per_day, 0.7, gaps)
        state = at_rest(weather[0, 0])
        run_up = np.empty((4, 1))
        advance(as_record(self.turbine), state, weather, stopped, 0, RUN_UP_S, run_up, gusts)

        onset = self.samples
        if self.fault:
            seconds = (self.fault.start - self.start).total_seconds()
            onset = min(max(math.ceil(seconds / step_s), 0), self.samples)
        for first, end in pairwise(
            sorted({*range(0, self.samples, BATCH_ROWS), onset, self.samples})
        ):
            turbine = self.fault.turbine if self.fault and first >= onset else self.turbine
            seconds_in = np.arange(first, end) * step_s
            means = np.empty((4, end - first))
            first_s = RUN_UP_S + first * step_s
            advance(as_record(turbine), state, weather, stopped, first_s, step_s, means, gusts)
            columns = {
                "time": np.datetime64(self.start, "s") + seconds_in,
                **_measure(means, turbine, step_s, sensors),
                "simulated": np.ones(end - first, np.int8),
            }
            logged = ~unlogged[(RUN_UP_S + seconds_in) // NODE_S]
            yield pa.record_batch([column[logged] for column in columns.values()], schema=SCHEMA)


def _outages(nodes: int, per_day: float, median_h: float, random: np.random.Generator) -> Bools:
    """Spells that begin at random and last a log-normal time, as a mask over the nodes."""
    mask = np.zeros(nodes, bool)
    node = RUN_UP_S // NODE_S + 1
    while per_day and (node := node + int(random.exponential(DAY_S / NODE_S / per_day))) < nodes:
        length = math.ceil(median_h * 3600 / NODE_S * random.lognormal(0, 0.7))
        mask[node : node + length] = True
        node += length
    return mask


def _measure(
    means: Floats, turbine: Turbine, step_s: int, random: np.random.Generator
) -> dict[str, Floats]:
    power, wind, speed, pitch = means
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
