"""Each turbine's energy against the fleet's median, in the same wind and on the same days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError, Ints
from windash.operation.expected_power import fit_curve
from windash.operation.wind_bins import FEWEST_RECORDS
from windash.stats.blocks import blocks_of, freedom_of, persistence
from windash.studies.compare.energy import FEWEST_DAYS, density_difference
from windash.studies.fleet.flags import ENERGY, FEWEST_TO_FLAG, Ranking
from windash.studies.fleet.medians import quantile, ratio, weighted_means
from windash.studies.fleet.summary import WINDS, TurbineSummary

_TOTALS = ("count", "offset", "variance", "power", "logged", "idle")
_MOST_PERIODS = 60
_ROUNDS = 4
_SLOTS_FOR_A_DAY = 6  # that give a turbine a say in the day's common factor
_MEDIAN_OVER_MEAN = 0.8  # of a variance estimated from five blocks


@dataclass(frozen=True)
class Energy:
    """Arrays have a row for each turbine. Differences are in percent."""

    ranking: Ranking
    curves: Floats  # kW at each of `WINDS`, in the fleet's mean turbulence
    slots: Floats  # at each of `WINDS`, over the whole fleet
    days: Ints
    stop_loss: Floats
    unshared: Floats  # the share of the energy from days on which too few others ran
    periods: np.ndarray  # the first day of each
    trend: Floats  # [turbine, period]


def compare_energy(turbines: Sequence[TurbineSummary]) -> Energy:
    """Only steady running counts. What stops cost is given apart."""
    days_run = np.array([turbine.daily["day"].nunique() for turbine in turbines], int)
    totals = {name: _by_wind(turbines, name) for name in _TOTALS}
    slopes = _slopes(turbines)
    from_slopes = slopes[0] * totals["offset"] + slopes[1] * totals["variance"]
    counts = np.where(totals["count"] >= FEWEST_RECORDS, totals["count"], 0)
    levels = ratio(totals["power"] - from_slopes, counts)
    ranked = days_run >= FEWEST_DAYS
    median = quantile(np.where(ranked[:, None], levels, np.nan))
    slots = totals["count"].sum(axis=0)
    curves = levels + slopes[1] * ratio(totals["variance"].sum(axis=0), slots)

    days = np.unique(np.concatenate([np.zeros(0, int), *(t.daily["day"] for t in turbines)]))
    sums = np.zeros((4, len(turbines), len(days)))
    for row in np.flatnonzero(ranked).tolist() if ranked.sum() > 1 else ():
        sums[:, row] = _by_day(turbines[row].daily, days, median, slopes)
    actual, expected, slots_by_day, exposure = sums
    factors = _day_factors(actual, expected, slots_by_day >= _SLOTS_FOR_A_DAY)
    expected = expected * np.nan_to_num(factors, nan=1)
    yields = ratio(actual.sum(axis=1), expected.sum(axis=1))
    if np.isfinite(yields).any():
        expected, yields = expected * np.nanmedian(yields), yields / np.nanmedian(yields)

    errors, freedom = _sampling_errors(actual, expected, exposure, yields)
    unshared = ratio(actual[:, np.isnan(factors)].sum(axis=1), actual.sum(axis=1))
    # Denser air acts like more wind: ρ ∝ v³. At rated power it changes nothing.
    gains = ratio(np.nansum(counts * WINDS * slopes[0], axis=1) / 3, totals["power"].sum(axis=1))
    weather, season = _density(turbines, days, actual, unshared) * gains.clip(0, 1)
    ranking = Ranking(
        100 * (yields - 1), 100 * np.hypot(errors, weather), freedom, ENERGY, 100 * season
    )
    possible = np.array([_filled(curve) for curve in curves]).reshape(curves.shape)
    stops = 100 * weighted_means(
        ratio(totals["idle"], totals["logged"]), possible * totals["logged"]
    )
    trend = _trend(days, actual, expected)
    return Energy(ranking, curves, slots, days_run, stops, unshared, *trend)


def _by_wind(turbines: Sequence[TurbineSummary], name: str) -> Floats:
    bins = range(len(WINDS))
    rows = [t.totals.table.set_index("bin")[name].reindex(bins, fill_value=0) for t in turbines]
    return np.array(rows, float).reshape(len(turbines), len(WINDS))


def _slopes(turbines: Sequence[TurbineSummary]) -> Floats:
    """How power rises within a bin with the mean wind, and with its variance."""
    running = [t.totals for t in turbines if t.totals.table["count"].any()]
    try:
        curve = fit_curve(running) if running else None
    except InputError:
        curve = None
    if curve is None:
        return np.full((2, len(WINDS)), np.nan)
    slopes = curve[["by_offset", "by_variance"]].reindex(range(len(WINDS))).to_numpy(copy=True).T
    if len({max(t.step_s, t.file_step_s) for t in turbines}) > 1:
        slopes[1] = 0  # a slower logger sees less of the same turbulence
    return slopes


def _by_day(daily: pd.DataFrame, days: Ints, median: Floats, slopes: Floats) -> Floats:
    """Sums of power, of the median turbine's power, of slots, and of the room for error."""
    rows = daily[daily["bin"].isin(np.flatnonzero(np.isfinite(median)))]
    bins = rows["bin"].to_numpy()
    count, offset, variance, power = (
        rows[name].to_numpy(float) for name in ("count", "offset", "variance", "power")
    )
    expected = median[bins] * count + slopes[0, bins] * offset + slopes[1, bins] * variance
    # A slot's power scatters most where the curve is steep.
    exposure = count * (np.abs(slopes[0] * WINDS) + 0.05 * np.abs(median))[bins] ** 2
    column = np.searchsorted(days, rows["day"])
    return np.array([np.bincount(column, v, len(days)) for v in (power, expected, count, exposure)])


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
    variances, freedom = [], 0.0
    for row in np.flatnonzero(np.isfinite(yields)):
        ran = np.flatnonzero(exposure[row])
        if len(ran) < FEWEST_DAYS:
            continue
        blocks = blocks_of(ran)
        residuals = np.bincount(blocks, (actual[row] - yields[row] * expected[row])[ran])
        shares = np.bincount(blocks, exposure[row, ran]) / exposure[row].sum()
        variance = (residuals**2 / (1 - shares.clip(max=0.9))).sum()
        variances.append(variance * persistence(len(ran) / len(shares)) / exposure[row].sum())
        freedom += freedom_of(shares)
    if (count := len(variances)) < 2:
        return np.full(len(yields), np.nan), 1.0
    # The days' factors were fitted to these residuals, and the median has an error of its own.
    inflation = (count + 1) / (count - 1) if count >= FEWEST_TO_FLAG else 1
    typical = np.median(variances) / _MEDIAN_OVER_MEAN * inflation
    errors = ratio(np.sqrt(typical * exposure.sum(axis=1)), expected.sum(axis=1))
    return errors, max(freedom * (count - 1) / count / 2, 1.0)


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


def _filled(curve: Floats) -> Floats:
    """A stop in a storm leaves winds with no running at all: they take the nearest one's power."""
    known = np.isfinite(curve)
    return np.interp(WINDS, WINDS[known], curve[known], left=0) if known.any() else curve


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
