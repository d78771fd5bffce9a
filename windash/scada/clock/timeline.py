"""One turbine's rows in the order of time, less strays, with one place for each time."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from windash.base import Floats, Ints, Note
from windash.scada.clock.stamps import Longs
from windash.scada.clock.times import DAY_MS, NO_TIME
from windash.scada.clock.zones import Streams, repeated_hours, to_utc

NO_VALID_TIME, SKIPPED_HOUR, TWIN_HOUR = "no_time", "skipped_hour", "twin_hour"  # why rows go
STRAY, DUPLICATE = "stray", "duplicate"
_ROUND_STEPS_S = (0.01, 0.02, 0.04, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30)
_ROUND_STEPS_MS = np.array([*_ROUND_STEPS_S, 60, 120, 180, 300, 600, 900, 1800, 3600]) * 1000


@dataclass
class Timeline:
    """`rows` picks one row for each of `times` (None: all rows, as they are), and after those the
    rows that repeat a time. `repeats` holds the position in `times` of each such row.
    """

    times: Longs
    rows: Ints | None = None
    repeats: Longs = field(default_factory=lambda: np.empty(0, np.int64))
    step_ms: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def pick(self, values: Floats) -> Floats:
        """The turbine's rows of a whole column."""
        return values if self.rows is None else values[self.rows]


def build_timeline(
    times: Longs,
    rows: Ints | None,
    is_local: np.ndarray | bool,
    zone: str | None,
    streams: Streams,
) -> Timeline:
    """`times` and `is_local` are for the turbine's `rows`, in file order, and so is `streams`."""
    line = Timeline(times, rows)
    if not len(times):
        return line
    if zone and np.any(is_local):
        times = to_utc(times, is_local, zone, streams)
        line.left_out[SKIPPED_HOUR] = int(np.count_nonzero(times == NO_TIME))
    order = None
    if not (times[1:] > times[:-1]).all() or times[0] == NO_TIME:
        order = compact(np.argsort(times, kind="stable"))[line.left_out[SKIPPED_HOUR] :]
        if not len(order):
            return Timeline(times[:0])
        logged, times = times, times[order]
        if not zone and np.any(is_local) and len(twins := repeated_hours(logged, times, streams)):
            line.left_out[TWIN_HOUR] = len(twins)
            line.notes.append(Note("clock.goes_back"))
            is_kept = np.ones(len(logged), dtype=bool)
            is_kept[twins] = False
            order = order[is_kept[order]]
            del times
            times = logged[order]
        del logged
    bulk = _bulk(times)
    if strays := len(times) - (bulk.stop - bulk.start):
        line.left_out[STRAY] = strays
        order = compact(np.arange(bulk.start, bulk.stop)) if order is None else order[bulk]
        times = times[bulk]
    if order is not None:
        if not (is_new := np.append(True, times[1:] != times[:-1])).all():
            again = np.flatnonzero(~is_new)
            line.repeats = again - np.arange(1, len(again) + 1)
            order = np.concatenate([order[is_new], order[again]])
            times = times[is_new]
        line.rows = order if rows is None else rows[order]
    line.times = times
    return line


def compact(positions: Ints) -> Ints:
    """Row numbers in half the memory."""
    return positions.astype(np.int32) if positions.max(initial=0) < 2**31 else positions


def _bulk(times: Longs) -> slice:
    """All but a few rows at either end that lie years, or ten times the record's length, away."""
    few = min(max(3, len(times) // 100), (len(times) - 1) // 3)
    span = times[len(times) - 1 - few] - times[few]
    far = min(max(30 * DAY_MS, 10 * span), 5 * 365 * DAY_MS)
    before = np.flatnonzero(np.diff(times[: few + 1]) > far)
    after = np.flatnonzero(np.diff(times[len(times) - 1 - few :]) > far)
    start = int(before[-1]) + 1 if len(before) else 0
    return slice(start, len(times) - few + int(after[0]) if len(after) else len(times))


def settle_step(line: Timeline, reference: Longs | None = None) -> None:
    """Find the step, from `reference` if the rows are not all one logger's, and undo jitter."""
    times = line.times if reference is None or len(reference) < 2 else reference
    if len(times) < 2:
        return
    stride = max(1, len(times) // 100_000) | 1
    gaps = times[1::stride] - times[:-1:stride]
    line.step_ms = step = _usual_gap(gaps)
    if reference is None:
        if (gaps % step).any() or len(times) > len(gaps) + 1:
            _snap(line)
        _note_other_step(line)


def _usual_gap(gaps: Longs) -> int:
    lengths, counts = np.unique(gaps, return_counts=True)
    commonest = int(lengths[counts.argmax()])
    if (gaps % commonest == 0).mean() >= 0.9:  # a regular beat, however many rows are missing
        return commonest
    middle = np.sort(gaps)[(len(gaps) - 1) // 2]
    # Jitter keeps the gaps near multiples of the usual one. A sparse record's are any multiples
    # of its step, which must be coarser than the second to which times are written.
    off_beat = np.abs(gaps / middle - np.maximum(np.round(gaps / middle), 1))
    if (off_beat > 0.15).mean() > 0.3:
        for step in _ROUND_STEPS_MS[_ROUND_STEPS_MS >= 2000][::-1].astype(int).tolist():
            if (gaps % step == 0).mean() >= 0.95:
                return int(step)
    near = gaps[(gaps > 0.4 * middle) & (gaps < 1.6 * middle)]
    if (near == middle).mean() >= 0.9:
        return int(middle)
    rounded = _ROUND_STEPS_MS[np.abs(np.log(_ROUND_STEPS_MS / near.mean())).argmin()]
    slack = 0.02 + 0.3 / len(near)
    return round(rounded if abs(near.mean() / rounded - 1) < slack else near.mean())


def _snap(line: Timeline) -> None:
    """Stamps that scatter about a regular beat go onto it, or they would fall into wrong bins."""
    times, step = line.times, line.step_ms
    phases = times[:: max(1, len(times) // 100_000) | 1] % step
    if (phases == phases[0]).all():
        return
    centre = np.exp(2j * np.pi * phases / step).mean()
    if abs(centre) < 0.5:
        return
    phase = round(np.angle(centre) / (2 * np.pi) * step)
    spread = np.abs((phases - phase + step // 2) % step - step // 2).max()
    phase = 0 if abs(phase) <= min(1.5 * spread, 0.25 * step) else phase
    snapped = times + (step // 2 - phase)
    snapped //= step
    snapped *= step
    snapped += phase
    alone = np.ones(len(times) + 1, dtype=bool)
    alone[1:-1] = snapped[1:] != snapped[:-1]
    shift = snapped - times
    move = alone[1:] & alone[:-1] & (shift != 0) & (np.abs(shift, out=shift) < 0.4 * step)
    if moved := int(np.count_nonzero(move)):
        np.copyto(snapped, times, where=~move)
        line.times = snapped
        line.notes.append(Note("clock.jitter", count=moved, step_s=step / 1000))


def _note_other_step(line: Timeline) -> None:
    """Looks at moments spread over the record, as a slow stretch has few rows and lasts long."""
    times = line.times
    if len(times) < 30:
        return
    rows = times.searchsorted(np.linspace(times[0], times[-1], 200).astype(np.int64))
    gaps = np.diff(times[rows.clip(4, len(times) - 5)[:, None] + np.arange(-4, 5)])
    local = np.median(gaps, axis=1)
    steady = np.ptp(gaps, axis=1) <= 0.2 * local
    other = local[steady & (np.abs(np.log(local / line.step_ms)) > 0.4)]
    if len(other) >= 4:
        steps = {"step_s": line.step_ms / 1000, "other_s": round(np.median(other)) / 1000}
        line.notes.append(Note("clock.step_changes", share=len(other) / len(rows), **steps))
