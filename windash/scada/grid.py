"""Readings to a `Record`: means over the bins of a regular grid that is aligned to midnight."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Note
from windash.scada.filters import select_rows
from windash.scada.logged import Readings
from windash.scada.long_gaps import find_cuts, reset_clock_notes
from windash.scada.physics import shaft_of, torque_knm
from windash.scada.record import Record
from windash.settings import DAY_S, SettingError, Settings

DEFAULT_STEP_S = 10.0
MAX_GRID_STEPS = 100_000_000
_LONG_STRETCH = 200  # rows, on average: these are quicker copied than placed one by one
_ROWS_AT_ONCE = 65_536
T = TypeVar("T")


def to_record(turbine: Readings, settings: Settings) -> Record:
    """Apply the step, the filters and the forward fill. Channels are gridded on first use."""
    step_s = settings.step_s or max(DEFAULT_STEP_S, turbine.step_s)
    if step_s < turbine.step_s * 0.999:
        raise SettingError(
            Note("record.step_too_fine", step_s=step_s, own_s=turbine.step_s), "step"
        )
    rows, keep, left_out = select_rows(turbine, settings)
    limits = {
        turbine.key_of(name): limit_s
        for name, limit_s in settings.fill
        if turbine.find(name) not in turbine.text_columns
    }
    if "torque" in limits:
        raise InputError(Note("record.torque_filled"), "fill")
    grid = _Grid(turbine, rows, keep, round(step_s * 1000), limits)
    notes = [Note("reading.left_out", rows=n, why=reason) for reason, n in left_out.items()]
    for key, limit_s in limits.items():
        label, count = turbine.channels[key].label, int(grid.filled(key).sum())
        notes.append(Note("record.filled", label=label, count=count, limit_s=limit_s))
    notes += reset_clock_notes(grid.times)
    filled = {key: grid.filled(key) for key in limits}
    shaft = shaft_of(turbine.channels)
    if shaft and (parts := [filled[key] for key in ("power", shaft) if key in filled]):
        filled["torque"] = np.logical_or.reduce(parts)
    return replace(
        grid.empty,
        values=_OnDemand(tuple(turbine.channels), grid.values),
        filled=filled,
        notes=tuple(notes),
        left_out={**turbine.left_out, **left_out},
        removed={key: column.removed for key, column in turbine.columns.items()},
    )


def group_means(values: Floats, groups: NDArray[np.int64], count: int, is_angle: bool) -> Floats:
    """The mean of the valid values in each group; NaN for a group that has none."""
    valid = ~np.isnan(values)
    if not valid.all():
        values, groups = values[valid], groups[valid]
    sizes = np.bincount(groups, minlength=count)
    means = np.full(count, np.nan)
    if is_angle:
        radians = np.radians(values)
        east, north = (np.bincount(groups, f(radians), count) for f in (np.sin, np.cos))
        np.arctan2(east, north, out=means, where=sizes > 0)
        means = np.round(np.degrees(means), 9)  # so that -1e-15 does not become 360
        return means if (values < 0).any() else means % 360
    return np.divide(np.bincount(groups, values, count), sizes, out=means, where=sizes > 0)


class _OnDemand(Mapping[str, T]):
    def __init__(self, keys: Sequence[str], make: Callable[[str], T]) -> None:
        self._keys, self._make = keys, make

    def __getitem__(self, key: str) -> T:
        if key not in self._keys:
            raise KeyError(key)
        return self._make(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class _Grid:
    def __init__(
        self,
        turbine: Readings,
        rows: slice,
        keep: Bools | None,
        step_ms: int,
        fill_limits_s: Mapping[str, float],
    ) -> None:
        self.turbine, self.rows, self.keep, self.step_ms = turbine, rows, keep, step_ms
        self.fill_limits_s = fill_limits_s
        self.times = turbine.times_ms[rows]
        first = int(self.times[0])
        start_ms = first - first % (DAY_S * 1000) % step_ms
        cuts = find_cuts(self.times, start_ms, step_ms, max(fill_limits_s.values(), default=0))
        self.length = (int(self.times[-1]) - start_ms) // step_ms + 1 - sum(n for _, n in cuts)
        start = np.datetime64(start_ms, "ms")
        self.empty = Record(start, step_ms / 1000, self.length, {}, cuts=cuts)
        if self.length > MAX_GRID_STEPS:
            sizes = {"step_s": step_ms / 1000, "steps": self.length, "most": MAX_GRID_STEPS}
            raise InputError(Note("record.too_many_steps", **sizes), "step")
        self._values: dict[str, Floats] = {}
        self._filled: dict[str, Bools] = {}

    @cached_property
    def stretches(self) -> NDArray[np.int64] | None:
        """The edges of the runs of rows that are a step apart, if there are only gaps between."""
        times, found = self.times, []
        for first in range(0, len(times), _ROWS_AT_ONCE):
            steps = np.diff(times[first : first + _ROWS_AT_ONCE + 1])
            found.append(first + np.flatnonzero(steps != self.step_ms))
            if (steps < self.step_ms).any():
                return None
        if len(breaks := np.concatenate(found)) > len(times) / _LONG_STRETCH:
            return None
        return np.concatenate([[0], breaks + 1, [len(self.times)]])

    @cached_property
    def bins(self) -> NDArray[np.int64]:
        """Each row's bin."""
        return self.empty.index_at(self.times.view("M8[ms]"))

    @cached_property
    def has_shared_bins(self) -> bool:
        return bool((self.bins[1:] == self.bins[:-1]).any())

    def values(self, key: str) -> Floats:
        if key not in self._values:
            if key == "torque" and (shaft := shaft_of(self.turbine.channels)):
                values = torque_knm(self.values("power"), self.values(shaft))
            else:
                values = self._means(key)
            if key in self.fill_limits_s:
                values = self._fill(key, values)
            values.flags.writeable = False  # it may be the stored readings themselves
            self._values[key] = values
        return self._values[key]

    def filled(self, key: str) -> Bools:
        self.values(key)
        return self._filled[key]

    def _means(self, key: str) -> Floats:
        column = self.turbine.columns[key]
        values = column.values[self.rows]
        if self.keep is not None:
            values = np.where(self.keep, values, np.nan)
        if self.stretches is not None:
            return self._laid_out(values, self.stretches)
        if self.has_shared_bins:
            return group_means(values, self.bins, self.length, column.channel.is_angle)
        means = np.full(self.length, np.nan)
        means[self.bins] = values
        return means

    def _laid_out(self, values: Floats, edges: NDArray[np.int64]) -> Floats:
        if len(values) == self.length:
            return values
        places = self.empty.index_at(self.times[edges[:-1]].view("M8[ms]"))
        means, end = np.empty(self.length), 0
        for place, (first, stop) in zip(places.tolist(), pairwise(edges.tolist()), strict=True):
            means[end:place] = np.nan
            means[place : (end := place + stop - first)] = values[first:stop]
        return means

    def _fill(self, key: str, means: Floats) -> Floats:
        """Empty bins take the last reading, but never across or into filtered rows."""
        readings = self.turbine.columns[key].values[self.rows]
        marks = ~np.isnan(readings)
        if self.keep is not None:
            marks |= ~self.keep
            readings = np.where(self.keep, readings, np.nan)
        times, readings = self.times[marks], readings[marks]
        means, empty = means.copy(), np.flatnonzero(np.isnan(means))
        if len(times):
            starts = self.empty.time_at(empty).view(np.int64)
            last = times.searchsorted(starts + self.step_ms) - 1
            fresh = (last >= 0) & (starts - times[last] <= self.fill_limits_s[key] * 1000)
            means[empty[fresh]] = readings[last[fresh]]
        self._filled[key] = np.zeros(self.length, dtype=bool)
        self._filled[key][empty] = ~np.isnan(means[empty])
        return means
