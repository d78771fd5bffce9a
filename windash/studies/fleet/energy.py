"""Each turbine's energy against the fleet's median, in the same wind and on the same days."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError, Ints
from windash.operation.expected_power import against_curve, fit_curve, levelled
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import FEWEST_RECORDS
from windash.stats.blocks import blocks_of, jackknife, leave_one_out
from windash.studies.compare.energy import FEWEST_DAYS, density_difference
from windash.studies.fleet.flags import ENERGY, FEWEST_TO_FLAG, Ranking
from windash.studies.fleet.medians import quantile, ratio, weighted_means
from windash.studies.fleet.summary import WINDS, TurbineSummary

_MOST_PERIODS = 60
_ROUNDS = 4
_RECORDS_FOR_A_DAY = 6  # that give a turbine a say in the day's common factor
_MEDIAN_OVER_MEAN = 0.8  # of a variance estimated from five blocks


@dataclass(frozen=True)
class Energy:
    """Arrays have a row for each turbine. Differences are in percent."""

    ranking: Ranking
    curves: Floats  # kW at each of `WINDS`, in the fleet's mean turbulence
    records: Floats  # ten-minute records at each of `WINDS`, over the whole fleet
    days: Ints
    unshared: Floats  # the share of the energy from days on which too few others ran
    periods: np.ndarray  # the first day of each
    trend: Floats  # [turbine, period]


def compare_energy(turbines: Sequence[TurbineSummary]) -> Energy:
    """Only steady running counts."""
    days_run = np.array([turbine.daily.days for turbine in turbines], int)
    slopes, by_bin = _slopes(turbines), [turbine.totals.by_bin() for turbine in turbines]
    counts, variances = (_on_winds([t[name] for t in by_bin], 0) for name in ("count", "variance"))
    fitted = [levelled(slopes, t[t["count"] >= FEWEST_RECORDS])["level"] for t in by_bin]
    levels, ranked = _on_winds(fitted), days_run >= FEWEST_DAYS
    median = slopes.assign(level=quantile(np.where(ranked[:, None], levels, np.nan))).dropna()
    records, (by_offset, by_variance) = counts.sum(axis=0), slopes.to_numpy().T
    curves = levels + by_variance * ratio(variances.sum(axis=0), records)

    days = np.unique(np.concatenate([np.zeros(0, int), *(t.daily.table["day"] for t in turbines)]))
    sums = np.zeros((4, len(turbines), len(days)))
    for row in np.flatnonzero(ranked).tolist() if ranked.sum() > 1 else ():
        sums[:, row] = _by_day(turbines[row].daily, days, median)
    actual, expected, records_by_day, exposure = sums
    factors = _day_factors(actual, expected, records_by_day >= _RECORDS_FOR_A_DAY)
    expected = expected * np.nan_to_num(factors, nan=1)
    yields = ratio(actual.sum(axis=1), expected.sum(axis=1))
    if np.isfinite(yields).any():
        expected, yields = expected * np.nanmedian(yields), yields / np.nanmedian(yields)

    errors, degrees = _sampling_errors(actual, expected, exposure, yields)
    unshared = ratio(actual[:, np.isnan(factors)].sum(axis=1), actual.sum(axis=1))
    # Denser air acts like more wind: ρ ∝ v³. At rated power it changes nothing.
    gains = ratio(np.nansum(counts * WINDS * by_offset, axis=1) / 3, np.nansum(counts * curves, 1))
    weather, season = _density(turbines, days, actual, unshared) * gains.clip(0, 1)
    ranking = Ranking(
        100 * (yields - 1), 100 * np.hypot(errors, weather), degrees, ENERGY, 100 * season
    )
    trend = _trend(days, actual, expected)
    return Energy(ranking, curves, records, days_run, unshared, *trend)


def _on_winds(by_bin: Sequence[pd.Series], missing: float = np.nan) -> Floats:
    rows = [values.reindex(range(len(WINDS)), fill_value=missing) for values in by_bin]
    return np.array(rows, float).reshape(len(by_bin), len(WINDS))


def _slopes(turbines: Sequence[TurbineSummary]) -> pd.DataFrame:
    """How power rises within a bin with the mean wind, and with its variance."""
    running = [t.totals for t in turbines if t.totals.table["count"].any()]
    curve = pd.DataFrame()
    with suppress(InputError):
        curve = fit_curve(running) if running else curve
    slopes = curve.reindex(range(len(WINDS)), columns=["by_offset", "by_variance"])
    mixed = len({max(t.step_s, t.file_step_s) for t in turbines}) > 1
    return slopes.assign(by_variance=0.0) if mixed else slopes  # slower loggers see less turbulence


def _by_day(daily: WindSummary, days: Ints, median: pd.DataFrame) -> Floats:
    """Sums of power, of the median turbine's power, of records, and of the room for error."""
    rows = against_curve(median, daily)
    # A record's power scatters most where the curve is steep.
    steepness = (rows["by_offset"] * WINDS[rows["bin"]]).abs() + 0.05 * rows["level"].abs()
    terms = rows["power"], rows["expected"], rows["count"], rows["count"] * steepness**2
    column = np.searchsorted(days, rows["day"])
    return np.array([np.bincount(column, values, len(days)) for values in terms])


def _day_factors(actual: Floats, expected: Floats, present: Bools) -> Floats:
    """What the day's air does to all turbines alike; NaN where too few ran to tell.

    Turbines' own levels are taken out in turn, so that it does not matter which of them ran.
    """
    yields, levels = np.where(present, ratio(actual, expected), np.nan), np.ones(len(actual))
    for _ in range(_ROUNDS):
        factors = quantile(ratio(yields, levels[:, None]))
        levels = weighted_means(ratio(yields, factors), expected)
    return factors


def _sampling_errors(
    actual: Floats, expected: Floats, exposure: Floats, yields: Floats
) -> tuple[Floats, float]:
    """The relative error that a typical turbine of this fleet would have on each one's data.

    A turbine's own scatter would not do: a fault that comes and goes would excuse itself.
    """
    variances, degrees = [], 0.0
    for row in np.flatnonzero(np.isfinite(yields)):
        ran = np.flatnonzero(exposure[row])
        if len(ran) < FEWEST_DAYS:
            continue
        blocks = blocks_of(ran)
        sums = np.array([np.bincount(blocks, a[row, ran]) for a in (actual, expected, exposure)])
        made, due, room = leave_one_out(sums.astype(float))
        own = jackknife(ratio(made, due), sums[2], len(ran) / len(sums[2]))
        if np.isfinite(own.error):
            variances.append((own.error * due[0]) ** 2 / room[0])
            degrees += own.degrees_of_freedom
    if (count := len(variances)) < 2:
        return np.full(len(yields), np.nan), 1.0
    # The days' factors were fitted to these residuals, and the median has an error of its own.
    inflation = (count + 1) / (count - 1) if count >= FEWEST_TO_FLAG else 1
    typical = np.median(variances) / _MEDIAN_OVER_MEAN * inflation
    errors = ratio(np.sqrt(typical * exposure.sum(axis=1)), expected.sum(axis=1))
    return errors, max(degrees * (count - 1) / count / 2, 1.0)


def _density(
    turbines: Sequence[TurbineSummary], days: Ints, actual: Floats, unshared: Floats
) -> Floats:
    """For days without neighbours: the error from weather, and what the season alone could do."""
    found, dates = np.zeros((2, len(turbines))), days.astype("M8[D]").astype("M8[s]")
    for row in np.flatnonzero(unshared > 0.01).tolist():
        others, own = (
            replace(turbines[row].totals, table=pd.DataFrame({"day": dates, "power": power}))
            for power in (actual.sum(axis=0) - actual[row], actual[row])
        )
        found[:, row] = unshared[row] * np.array(density_difference(others, own))
    return found


def _trend(days: Ints, actual: Floats, expected: Floats) -> tuple[np.ndarray, Floats]:
    if not len(days):
        return days.astype("M8[D]"), actual
    length = -(-int(days[-1] - days[0] + 1) // _MOST_PERIODS)
    period = (days - days[0]) // length
    made, due = (
        np.array([np.bincount(period, row) for row in a], float) for a in (actual, expected)
    )
    calm = due < 0.1 * due.mean(axis=1, keepdims=True)  # percents of next to nothing are noise
    starts = (days[0] + length * np.arange(period[-1] + 1)).astype("M8[D]")
    return starts, np.where(calm, np.nan, 100 * (ratio(made, due) - 1))
