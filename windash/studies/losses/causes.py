"""Which entry of the log explains each event of one turbine."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, Ints
from windash.scada.logs.vocabulary import LIMITING, Level

_RECORD_S = 600
_NEAR_S = 900  # a stop shows up to a record after its alarm, and the rotor must run down
_RAN_ON_S = 1800  # an alarm under which the turbine produced for this long did not stop it
_STANDING = ("stop", "no_data")


@dataclass(frozen=True)
class _Spans:
    """Times in seconds; an end that is not known is infinite."""

    start: Floats
    end: Floats

    @classmethod
    def of(cls, table: pd.DataFrame) -> "_Spans":
        start, end = (_seconds(table[name].to_numpy()) for name in ("start", "end"))
        return cls(start, np.where(np.isnan(end), np.inf, end))

    def __getitem__(self, rows: Ints | Bools) -> "_Spans":
        return _Spans(self.start[rows], self.end[rows])

    def shared_s(self, start: float, end: float) -> Floats:
        return (np.minimum(self.end, end) - np.maximum(self.start, start)).clip(0)

    def covered_s(self, start: Floats, end: Floats | float) -> Floats:
        """How much of each stretch these spans cover. They are in order, and do not overlap."""
        if not len(self.start):
            return np.zeros(len(start))
        edges = np.column_stack([self.start, self.end]).ravel()
        totals = np.repeat(np.cumsum(np.append(0, self.end - self.start)), 2)[1:-1]
        return np.interp(end, edges, totals) - np.interp(start, edges, totals)


def causes(
    events: pd.DataFrame, entries: pd.DataFrame, producing: NDArray[np.datetime64]
) -> pd.DataFrame:
    """For each event: `cause`, `code` and `category`, or else a `warning` that was active.

    Events and entries are one turbine's, on one clock. `producing` holds the starts of the
    ten-minute records in which it made power.
    """
    entries = entries[entries["level"] > Level.NORMAL].sort_values("start", kind="stable")
    logged, spells = _Spans.of(entries), _Spans.of(events)
    running = _Spans(_seconds(producing), _seconds(producing) + _RECORD_S)
    is_standing = events["kind"].isin(_STANDING).to_numpy()
    is_alarm = (entries["level"] == Level.ALARM).to_numpy()
    is_limit = _limits(entries, logged, spells[~is_standing])
    is_harmless = _harmless(entries, logged, running)
    chosen, warned = np.full((2, len(events)), -1)
    for number, (start, end) in enumerate(zip(spells.start, spells.end, strict=True)):
        near = np.flatnonzero((logged.start < end) & (logged.end >= start - _NEAR_S))
        if is_standing[number]:
            alarms = near[is_alarm[near]]
            for rows in (alarms[~is_harmless[alarms]], alarms):
                if chosen[number] < 0:
                    chosen[number] = _first_alarm(rows, logged, running, start, end)
        else:
            chosen[number] = _best_cover(near[is_limit[near]], logged, start, end)
        if chosen[number] < 0:
            warned[number] = _best_cover(near[~is_alarm[near]], logged, start, end)

    def texts(column: str, rows: Ints) -> pd.Series:
        return pd.Series(np.append(entries[column].to_numpy(), "")[rows], events.index, "str")

    return pd.DataFrame(
        {
            "cause": texts("message", chosen),
            "code": texts("code", chosen),
            "category": texts("category", chosen),
            "warning": texts("message", warned),
        }
    )


def _first_alarm(rows: Ints, logged: _Spans, running: _Spans, start: float, end: float) -> int:
    """The earliest alarm that can have stopped the turbine; failing that, the next best thing."""
    alarms = logged[rows]
    has_end = np.isfinite(alarms.end)
    is_early, is_late = alarms.start < start - _NEAR_S, alarms.start > start + _NEAR_S
    shared_s = alarms.shared_s(start, end)
    # A fault in a calm costs nothing until the wind rises, so an early alarm may be the cause.
    stood_since = running.covered_s(alarms.start, start) < _RAN_ON_S
    ran_on = running.covered_s(alarms.start, alarms.end) > np.maximum(_RAN_ON_S, shared_s)
    for fits in (
        ~is_late & (~is_early | (stood_since & has_end & (shared_s > 0))) & ~(ran_on & has_end),
        ~is_late & ~is_early,
        is_late & (shared_s >= (end - start) / 4),
    ):
        if fits.any():
            return int(rows[fits.argmax()])
    still_open = is_early & stood_since & (shared_s > 0)
    return int(rows[still_open][-1]) if still_open.any() else -1


def _harmless(entries: pd.DataFrame, logged: _Spans, running: _Spans) -> Bools:
    """Entries whose message the turbine usually runs on under, such as a code for running."""
    ran_s = running.covered_s(logged.start, np.minimum(logged.end, logged.start + 2 * _RAN_ON_S))
    usual_s = pd.Series(ran_s).groupby(entries["message"].to_numpy()).transform("mean")
    return usual_s.to_numpy() > _RAN_ON_S


def _limits(entries: pd.DataFrame, logged: _Spans, spells: _Spans) -> Bools:
    """Entries that speak of a limit, or that go with low output and not just with the calendar."""
    which, messages = pd.factorize(entries["message"] + " " + entries["category"])
    says_so = np.array([bool(LIMITING.search(text)) for text in messages], bool)[which]
    low_s = spells[np.argsort(spells.start)].covered_s(logged.start, logged.end)
    return says_so | (low_s >= (logged.end - logged.start) / 4)


def _best_cover(rows: Ints, logged: _Spans, start: float, end: float) -> int:
    """Of the entries that span half of the event, the one whose times are most like its own."""
    entries = logged[rows]
    shared_s = entries.shared_s(start, end)
    is_timely = np.isfinite(entries.end) | (np.abs(entries.start - start) <= _NEAR_S)
    fits = is_timely & (shared_s >= (end - start) / 2)
    likeness = shared_s / (np.maximum(entries.end, end) - np.minimum(entries.start, start))
    return int(rows[fits][likeness[fits].argmax()]) if fits.any() else -1


def _seconds(times: NDArray[np.datetime64]) -> Floats:
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"), float)
