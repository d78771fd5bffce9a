"""Sources made from arrays, so that these tests do not depend on the reader."""

from dataclasses import dataclass, field
from uuid import uuid4

import numpy as np

from windash.base import InputError
from windash.scada.record import ROLES, Channel, Record
from windash.settings import Settings
from windash.studies.analysis import Analysis

SAMPLES = 180  # per epoch of 30 min at 10 s


@dataclass(frozen=True)
class ArraySource:
    values: dict
    step_s: float = 10.0
    start: str = "2024-03-01"
    filled: dict = field(default_factory=dict)
    name: str = "T1"
    simulated: bool = True
    notes: tuple = ()
    fingerprint: str = field(default_factory=lambda: uuid4().hex)

    @property
    def channels(self):
        return {
            key: ROLES.get(key) or Channel(key, key, "", key, is_angle="direction" in key)
            for key in self.values
        }

    def key_of(self, name):
        if name not in self.values:
            raise InputError(f"There is no column {name!r}.")
        return name

    def to_record(self, settings):
        length = len(next(iter(self.values.values())))
        start = np.datetime64(self.start, "ms")
        return Record(start, self.step_s, length, self.values, self.filled)


def analyse(values, step_s=10.0, start="2024-03-01", filled=None, **settings):
    return Analysis(ArraySource(values, step_s, start, filled or {}), Settings.of(**settings))


def three_regimes(epoch_wind, seed=0, regimes=None):
    """Variable speed below 8 m/s, fixed speed below 12 and rated power above, epoch by epoch."""
    rng = np.random.default_rng(seed)
    regimes = np.digitize(epoch_wind, [8, 12]) if regimes is None else regimes
    regime, level = np.repeat(regimes, SAMPLES), np.repeat(epoch_wind, SAMPLES)
    gust, *noise = rng.normal(size=(3, len(level)))
    gust -= np.repeat(gust.reshape(-1, SAMPLES).mean(axis=1), SAMPLES)
    wind = level + 0.4 * gust
    return {
        "power": np.where(regime == 2, 3000, 1.6 * wind**3) + 10 * noise[0],
        "rotor_speed": np.where(regime == 0, 1.9 * wind, 16) + 0.05 * noise[1],
        "wind_speed": wind,
    }


def with_standstill(epoch_wind, epochs):
    """`three_regimes` with the turbine standing in these epochs, and which those are."""
    values, rng = three_regimes(epoch_wind), np.random.default_rng(1)
    standing = np.zeros(len(epoch_wind), bool)
    standing[epochs] = True
    samples = np.repeat(standing, SAMPLES)
    values["power"][samples] = rng.normal(-8, 1, samples.sum())
    values["rotor_speed"][samples] = rng.uniform(0, 0.4, samples.sum())
    return values, standing
