"""How far a log's clock is off that of the SCADA data, judged by the stops that both show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats
from windash.scada.logs.vocabulary import Level

_CANDIDATES_MIN = np.arange(-14 * 60, 14 * 60 + 1, 10)
_NEAR_MIN = 15  # a ten-minute record, and the time to run down or up
_MOST_STOPS = 300
_FEWEST_EDGES = 4  # two stops with both ends, or four starts
_FEWEST_FOR_ONE_RECORD = 6
_MINUTE = np.timedelta64(1, "m")


@dataclass(frozen=True)
class ClockOffset:
    """Minutes by which the log is ahead. They differ if only one clock keeps summer time."""

    winter_min: int = 0
    summer_min: int = 0

    def removed_from(self, entries: pd.DataFrame) -> pd.DataFrame:
        """The entries on the clock of the SCADA data."""

        def moved(times: pd.Series) -> pd.Series:
            return times - np.where(_is_summer(times), self.summer_min, self.winter_min) * _MINUTE

        return entries.assign(start=moved(entries["start"]), end=moved(entries["end"]))


def clock_offset(stops: pd.DataFrame, entries: pd.DataFrame) -> ClockOffset:
    """No offset, unless one lines up far more of the `stops` with an alarm than any other does.

    `stops` have a turbine, a start and an end, the most telling first.
    """
    pairs = _pairs(stops[:_MOST_STOPS], entries[entries["level"] == Level.ALARM])
    winter, summer = (_steady_min(pairs[pairs["is_summer"] == season]) for season in (False, True))
    if winter is not None and summer is not None and 50 <= abs(summer - winter) <= 70:
        return ClockOffset(winter, winter + (60 if summer > winter else -60))
    steady = _steady_min(pairs) or 0
    return ClockOffset(steady, steady)


def _pairs(stops: pd.DataFrame, alarms: pd.DataFrame) -> pd.DataFrame:
    """Each stop with each alarm of its day: the minutes between their starts, and their ends."""
    reach = (_CANDIDATES_MIN[-1] + _NEAR_MIN) * _MINUTE
    of_turbine = dict(iter(alarms.groupby("turbine")))
    rows: list[Floats] = [np.empty((0, 4))]
    summers = _is_summer(stops["start"])
    for number, (name, start, end) in enumerate(stops[["turbine", "start", "end"]].to_numpy()):
        if (own := of_turbine.get(name)) is not None:
            near = own[slice(*own["start"].searchsorted([start - reach, start + reach]))]
            lags = (near["start"] - start) / _MINUTE, (near["end"] - end) / _MINUTE
            rows.append(np.column_stack(np.broadcast_arrays(number, summers[number], *lags)))
    return pd.DataFrame(np.concatenate(rows), columns=["stop", "is_summer", "start", "end"])


def _steady_min(pairs: pd.DataFrame) -> int | None:
    """None where no offset stands out, not even zero."""
    stop, start, end = (pairs[name].to_numpy() for name in ("stop", "start", "end"))

    def lined_up(offset_min: float) -> tuple[Bools, Bools]:
        starts = np.abs(start - offset_min) <= _NEAR_MIN
        return starts, starts & (np.abs(end - offset_min) <= _NEAR_MIN)

    counts = [[len(set(stop[fit])) for fit in lined_up(m)] for m in _CANDIDATES_MIN.tolist()]
    edges = np.sum(counts, axis=1)
    best = _CANDIDATES_MIN[edges == edges.max()]
    rough = best[np.abs(best).argmin()]
    by_chance = edges[np.abs(_CANDIDATES_MIN - rough) > 90].max()
    if edges.max() < max(_FEWEST_EDGES, by_chance + 2 * np.sqrt(by_chance) + 1):
        return None
    starts, both = lined_up(rough)
    if len(set(stop[both])) < 2:  # starts alone are blurred by up to a record, to one side
        return 30 * round(np.median(start[starts]) / 30)
    # A record that blurs a stop's start one way blurs its end the other way.
    lags = pd.Series((start + end)[both] / 2).groupby(stop[both]).median()
    fine, whole = (step * round(lags.median() / step) for step in (10, 30))
    agree = (np.abs(lags - fine) < np.abs(lags - whole)).mean()
    return fine if len(lags) >= _FEWEST_FOR_ONE_RECORD and agree >= 0.75 else whole


def _is_summer(times: pd.Series) -> Bools:
    """By Europe's dates. North America's differ by up to three weeks."""
    utc = pd.DatetimeIndex(times)
    in_london = utc.tz_localize("UTC").tz_convert("Europe/London").tz_localize(None)
    return np.asarray(in_london > utc)
