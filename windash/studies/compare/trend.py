"""Each day and week against the reference's curve, and the day on which a change began."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.operation.expected_power import against_curve, fit_curve
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S
from windash.stats.blocks import persistence
from windash.stats.estimate import Estimate
from windash.studies.compare.levels import AT_RATED, BELOW_RATED

_HALF_WEIGHT_H = 3.0  # of running: beyond that a day's weather, not its sample size, limits it
_LOWEST_SHARE = 0.05  # of the top power: below it, percentages are mostly noise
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


def daily_trend(reference: WindSummary, test: WindSummary, rated_wind_m_s: float) -> pd.DataFrame:
    """By `period`, `measure` and `day`: the `percent` by which it is off the reference's curve."""
    curve = fit_curve([reference])
    tables = []
    for period, summary in (("reference", reference), ("test", test)):
        rows = against_curve(curve, summary)
        rows = rows[rows["expected"] / rows["count"] > _LOWEST_SHARE * curve["level"].max()]
        below = rows["bin"] * BIN_M_S < rated_wind_m_s
        for measure, chosen in ((BELOW_RATED, below), (AT_RATED, ~below)):
            days = rows[chosen].groupby("day")[["power", "expected", "count"]].sum()
            hours = days["count"] * summary.period_s / 3600
            table = {
                "period": period,
                "measure": measure,
                "state": "all",
                "day": days.index,
                "percent": 100 * (days["power"] / days["expected"] - 1),
                "weight": hours / (hours + _HALF_WEIGHT_H),
            }
            tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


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
    cuts = np.arange(lowest, len(days) - _FEWEST_DAYS_A_SIDE + 1)
    if not len(cuts):
        return None
    centred = values - np.average(values, weights=weights)
    sums, before = np.cumsum(weights * centred)[cuts - 1], np.cumsum(weights)[cuts - 1]
    explained = sums**2 * (1 / before + 1 / (weights.sum() - before))
    variance = max(_scatter(values, weights) - explained.max(), 1e-9) / (len(days) - 2)
    chi_squared = explained / variance / persistence(1)
    likely = cuts[chi_squared >= chi_squared.max() - _LIKELY_DAY]
    if chi_squared.max() < _CLEAR_STEP or (not one_history and likely[0] == first_test):
        return None
    earliest = days["day"][likely[0] - 1] + pd.Timedelta(days=1)  # a gap may lie between
    best, latest = days["day"][cuts[chi_squared.argmax()]], days["day"][likely[-1]]
    return Onset(best, earliest, latest, float(chi_squared.max()))


def _scatter(values: pd.Series | np.ndarray, weights: pd.Series | np.ndarray) -> float:
    return float(weights @ (values - np.average(values, weights=weights)) ** 2)
