"""One turbine's channels on a regular time grid, in fixed units."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
    """Sample `i` is the mean over one step from `time_at(i)`; NaN where there is none.

    The grid may leave out whole days of a long gap, so never count times from `start`. At least a
    day of empty samples stays on either side of such a cut, and keeps lags and windows apart.
    """

    start: np.datetime64
    step_s: float
    length: int
    values: Mapping[str, Floats]  # by channel key; may grid a channel when it is first asked for
    filled: Mapping[str, Bools] = field(default_factory=dict)  # forward-filled samples
    notes: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows, by reason
    removed: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by channel and reason
    cuts: tuple[tuple[int, int], ...] = ()  # the sample after each, and the steps left out there

    def __getitem__(self, key: str) -> Floats:
        return self.values[key]

    @property
    def calendar_length(self) -> int:
        """The number of steps from the first sample to the last, with those that are cut out."""
        return self.length + sum(steps for _, steps in self.cuts)

    def time_at(self, index: NDArray[np.integer]) -> NDArray[np.datetime64]:
        """The start of each of these samples."""
        steps = np.asarray(index)
        if self.cuts:
            after, left_out = self._cut_totals()
            steps = steps + left_out[after.searchsorted(steps, "right")]
        return self.start + np.round(steps * (self.step_s * 1000)).astype("timedelta64[ms]")

    def index_at(self, times: ArrayLike) -> NDArray[np.int64]:
        """The sample that holds each time; below 0 or from `length` on, outside the record.

        A time that is cut out gets the empty sample before the cut.
        """
        steps = (np.asarray(times, "M8[ms]") - self.start.astype("M8[ms]")).view(np.int64)
        steps //= round(self.step_s * 1000)
        if not self.cuts:
            return steps
        after, left_out = self._cut_totals()
        passed = (after + left_out[1:]).searchsorted(steps, "right")
        last = np.append(after - 1, np.iinfo(np.int64).max)
        return np.minimum(steps - left_out[passed], last[passed])

    def first_from(self, times: ArrayLike) -> NDArray[np.int64]:
        """The first sample that starts at or after each time, from 0 to `length`: for slices."""
        before = np.asarray(times, "M8[ms]") - np.timedelta64(1, "ms")
        return np.clip(self.index_at(before) + 1, 0, self.length)

    def _cut_totals(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        after, steps = np.array(self.cuts, np.int64).T
        return after, np.cumsum([0, *steps])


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
