"""One turbine's channels on a regular time grid, in fixed units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats
from windash.settings import Settings


@dataclass(frozen=True)
class Channel:
    """A numeric series. `key` is its role, or its column name where it has no role."""

    key: str
    label: str
    unit: str
    column: str | None = None  # None for a derived channel
    is_angle: bool = False  # a compass direction: averaged on the circle

    @property
    def title(self) -> str:
        """The label with its unit, for an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


ROLES = {
    channel.key: channel
    for channel in (
        Channel("power", "Power", "kW"),
        Channel("current", "Current", "A"),
        Channel("rotor_speed", "Rotor speed", "rpm"),
        Channel("generator_speed", "Generator speed", "rpm"),
        Channel("wind_speed", "Wind speed", "m/s"),
        Channel("pitch", "Pitch", "°"),
        Channel("torque", "Torque", "kN·m"),
        Channel("air_density", "Air density", "kg/m³"),
        Channel("temperature", "Air temperature", "°C"),
        Channel("pressure", "Air pressure", "hPa"),
        Channel("wind_direction", "Wind direction", "°", is_angle=True),
        Channel("nacelle_direction", "Nacelle direction", "°", is_angle=True),
        Channel("wind_speed_std", "Wind speed deviation", "m/s"),
    )
}

# Why a single value was made missing.
SENTINEL, SPIKE, NOT_A_NUMBER = "sentinels", "spikes", "not_numbers"


@dataclass(frozen=True)
class Record:
    """Sample `i` is the mean over `[start + i·step, start + (i + 1)·step)`; NaN where none."""

    start: np.datetime64
    step_s: float
    length: int
    values: Mapping[str, Floats]  # by channel key; may grid a channel when it is first asked for
    filled: Mapping[str, Bools] = field(default_factory=dict)  # forward-filled samples
    notes: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows, by reason
    removed: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by channel and reason

    def __getitem__(self, key: str) -> Floats:
        return self.values[key]

    def time_at(self, index: NDArray[np.integer]) -> NDArray[np.datetime64]:
        """The start of each of these samples."""
        offsets_ms = np.round(np.asarray(index) * (self.step_s * 1000)).astype("timedelta64[ms]")
        return self.start + offsets_ms


def is_coarser(step_s: float, than_s: float) -> bool:
    """Steps within 1% of each other count as the same."""
    return step_s > than_s * 1.01


class Source(Protocol):
    """One turbine's readings, as the studies need them."""

    @property
    def name(self) -> str:
        """The turbine's name, or its file's stem."""

    @property
    def fingerprint(self) -> str:
        """Changes whenever the readings do."""

    @property
    def simulated(self) -> bool: ...

    @property
    def step_s(self) -> float:
        """The file's own step."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed, converted or left out in reading."""

    @property
    def channels(self) -> Mapping[str, Channel]:
        """Every channel that holds values, derived ones included, by key."""

    def key_of(self, name: str) -> str:
        """The key for a role or a column name. Raises an `InputError` that lists the columns."""

    def to_record(self, settings: Settings) -> Record:
        """Filter and grid by `settings.RECORD_FIELDS`."""
