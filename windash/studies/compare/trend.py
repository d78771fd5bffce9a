"""Each week against the reference, and the day on which a change began."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.stats.blocks import persistence
from windash.stats.estimate import Estimate

_FEWEST_DAYS_A_SIDE = 3
_CLEAR_STEP = 12.0  # in χ², about the 1% level of the largest of many candidate steps
_LIKELY_DAY = 7.35  # in χ², the 95% set for a change point (Siegmund 1988)


@dataclass(frozen=True)
class Onset:
    """The likeliest first day of a change, and the range in which it lies."""

    day: pd.Timestamp
    earliest: pd.Timestamp
    latest: pd.Timestamp
    strength: float  # χ² of the step


def weekly_trend(daily: pd.DataFrame) -> pd.DataFrame:
    """Weeks counted from the test's first day, with intervals from the days' scatter."""
    origin = daily.loc[daily["period"] == "test", "day"].min()
    origin = daily["day"].min() if pd.isna(origin) else origin
    rows = []
    for subject, days in daily.groupby(["measure", "state"]):
        usual = days[days["period"] == "reference"]
        degrees = len(usual) - 1
        least = _scatter(usual["percent"], usual["weight"]) / degrees if degrees > 1 else math.nan
        dates, percents, all_weights = (days[n].to_numpy() for n in ("day", "percent", "weight"))
        weeks = days.groupby(["period", (days["day"] - origin).dt.days // 7]).indices
        for (period, _), week in weeks.items():
            weights = all_weights[week]
            percent = np.average(percents[week], weights=weights)
            own = _scatter(percents[week], weights) / max(len(week) - 1, 1)
            # A week is at least as sure as its best day.
            amount = max(weights.sum() / persistence(1), weights.max())
            half = Estimate(0, math.sqrt(np.maximum(least, own) / amount), max(degrees, 1)).margin
            first, last = dates[week].min(), dates[week].max()
            rows.append(
                (period, *subject, first, last, percent, max(percent - half, -100), percent + half)
            )
    columns = ["period", "measure", "state", "first_day", "last_day", "percent", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def find_onset(daily: pd.DataFrame, one_history: bool) -> Onset | None:
    """The clearest step in any of these measures."""
    steps = (_step(days, one_history) for _, days in daily.groupby(["measure", "state"]))
    return max(filter(None, steps), key=lambda onset: onset.strength, default=None)


def _step(days: pd.DataFrame, one_history: bool) -> Onset | None:
    """The single step that best fits the days of the reference followed by those of the test.

    Only where they are `one_history`, of one turbine and in that order, may it lie in the
    reference. `None` if no step stands out, or if the test differs from its very first day on and
    does not follow the reference.
    """
    days = days.sort_values(["period", "day"], ignore_index=True)
    values, weights = days["percent"].to_numpy(), days["weight"].to_numpy()
    first_test = int((days["period"] == "reference").sum())
    lowest = _FEWEST_DAYS_A_SIDE if one_history else max(first_test, _FEWEST_DAYS_A_SIDE)
    onset = likeliest_step(pd.DatetimeIndex(days["day"]), values, weights, lowest)
    if onset is None or onset.strength < _CLEAR_STEP:
        return None
    from_the_start = onset.earliest <= days["day"][lowest] and lowest == first_test
    return None if from_the_start and not one_history else onset


def likeliest_step(
    dates: pd.DatetimeIndex, values: Floats, weights: Floats, lowest: int = _FEWEST_DAYS_A_SIDE
) -> Onset | None:
    """The single step that best fits daily values, with at least `lowest` days before it."""
    cuts = np.arange(lowest, len(dates) - _FEWEST_DAYS_A_SIDE + 1)
    if not len(cuts):
        return None
    centred = values - np.average(values, weights=weights)
    sums, before = np.cumsum(weights * centred)[cuts - 1], np.cumsum(weights)[cuts - 1]
    explained = sums**2 * (1 / before + 1 / (weights.sum() - before))
    variance = max(_scatter(values, weights) - explained.max(), 1e-9) / (len(dates) - 2)
    chi_squared = explained / variance / persistence(1)
    likely = cuts[chi_squared >= chi_squared.max() - _LIKELY_DAY]
    # Days without data may lie before the first likely one.
    earliest = min(dates[likely[0] - 1] + pd.Timedelta(days=1), dates[likely[0]])
    best, latest = dates[cuts[chi_squared.argmax()]], dates[likely[-1]]
    return Onset(best, earliest, latest, float(chi_squared.max()))


def _scatter(values: pd.Series | np.ndarray, weights: pd.Series | np.ndarray) -> float:
    return float(weights @ (values - np.average(values, weights=weights)) ** 2)
