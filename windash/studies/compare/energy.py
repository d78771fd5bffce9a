"""The change in energy for the same wind, from `WindSummary`s alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.operation.expected_power import against_curve, expected_sum, fit_curve, levelled
from windash.operation.stops import stop_share
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS
from windash.stats.blocks import blocks_of, jackknife, leave_one_out
from windash.stats.estimate import Estimate, combine

FEWEST_DAYS = 2
HOURS_A_YEAR = 8766

# What unmeasured air density can do. These are assumptions for a temperate site.
DENSITY_SPREAD = 0.012  # from day to day: about 3 K and 7 hPa
DENSITY_MEMORY_DAYS = 2.0
DENSITY_SEASON = 0.025  # the amplitude over the year: about 7 K
_DENSEST_DAY = 20  # of the year; half a year later in the south, which gives the same size


@dataclass(frozen=True)
class EnergyChange:
    """The test against the reference while running, in the wind of both periods together."""

    percent: Estimate
    mwh_per_year: float  # if the year had that wind, and the turbine never stood still in it
    possible_mwh_per_year: float  # what the reference would make in such a year
    overlap: float  # of a period's energy, the share made in winds common to both; the lesser
    reference_kw: float  # the reference's mean power in that wind
    by_density: float  # the percent of energy that one percent of air density makes
    season_percent: float  # the change, either way, that the time of year alone could make
    stop_loss_percent: tuple[float, float]  # of the possible energy: reference, test
    bins: pd.DataFrame  # wind_speed, share (of the time), reference, test, low, high (kW)


def require_days(days: int, period: str) -> None:
    if days < FEWEST_DAYS:
        raise InputError(Note("compare.few_days", days=days, period=period, needed=FEWEST_DAYS))


def energy_change(reference: WindSummary, test: WindSummary) -> EnergyChange:
    """Compare at equal wind speed and turbulence.

    The errors are those from blocks, which a comparison then widens by its placebos.
    """
    require_days(reference.days, "reference")
    require_days(test.days, "test")
    totals = [reference.by_bin(), test.by_bin()]
    fewer = pd.concat([t["count"] for t in totals], axis=1, join="inner").min(axis=1)
    common = fewer.index[fewer >= FEWEST_RECORDS].sort_values()
    if common.empty:
        raise InputError(Note("compare.no_common_wind"))
    slopes = fit_curve([reference, test]).loc[common]
    curves = [levelled(slopes, t.loc[common]) for t in totals]
    pooled = totals[0].loc[common] + totals[1].loc[common]
    before, after = (expected_sum(curve, pooled) for curve in curves)
    ratio = after.sum() / before.sum()

    effects = [_BlockEffects.of(*pair) for pair in zip(curves, (reference, test), strict=True)]
    weights = 100 * pooled["count"].to_numpy() / before.sum()
    parts = [effects[0].variance(ratio * weights), effects[1].variance(weights)]
    # Denser air acts like more wind: ρ ∝ v³. At rated power it changes nothing.
    gain = (pooled["count"] * common * BIN_M_S * slopes["by_offset"]).sum() / 3 / before.sum()
    per_density = 100 * float(np.clip(gain, 0, 1))
    weather, season = density_difference(reference, test)

    logged = reference.table["logged"].sum() + test.table["logged"].sum()
    mean_kw = _summed_power_kw(before / pooled["count"], [reference, test]) / logged
    return EnergyChange(
        percent=combine(100 * (ratio - 1), parts, per_density * weather),
        mwh_per_year=float((ratio - 1) * mean_kw * HOURS_A_YEAR / 1000),
        possible_mwh_per_year=float(mean_kw * HOURS_A_YEAR / 1000),
        overlap=float(min(t["power"].loc[common].sum() / t["power"].sum() for t in totals)),
        reference_kw=float(before.sum() / pooled["count"].sum()),
        by_density=per_density / 100,
        season_percent=per_density * season,
        stop_loss_percent=(100 * stop_share(reference), 100 * stop_share(test)),
        bins=_bin_table(before, after, pooled["count"], effects),
    )


@dataclass(frozen=True)
class _BlockEffects:
    """How one period's curve moves when a block of days is left out."""

    shifts_kw: Floats  # [replicate, bin]
    shares: Floats  # [block, bin]: of the bin's records
    level_kw: Floats
    block_days: float

    @classmethod
    def of(cls, curve: pd.DataFrame, summary: WindSummary) -> "_BlockEffects":
        rows = against_curve(curve, summary)
        rows = rows.assign(block=blocks_of(rows["day"]), residual=rows["power"] - rows["expected"])
        table = rows.groupby(["block", "bin"])[["residual", "count"]].sum().unstack(fill_value=0)
        sums = np.array([table["residual"], table["count"]])
        residuals, counts = leave_one_out(sums)
        shifts, days = residuals / np.maximum(counts, 1), rows["day"].nunique() / len(table)
        return cls(shifts, sums[1] / counts[0], curve["level"].abs().to_numpy(), days)

    def variance(self, weights: Floats) -> tuple[float, float]:
        """Of a weighted sum over the bins, with its degrees of freedom."""
        influence = self.shares @ (weights * self.level_kw)
        found = jackknife(self.shifts_kw @ weights, influence, self.block_days)
        return found.error**2, found.degrees_of_freedom


def _bin_table(
    before: pd.Series, after: pd.Series, count: pd.Series, effects: Sequence[_BlockEffects]
) -> pd.DataFrame:
    def margin(only: Floats) -> float:
        if any((effect.shares @ only).max() == 1 for effect in effects):
            return math.nan  # one block says nothing of its own error
        return combine(0, [effect.variance(only) for effect in effects]).margin

    margins = np.array([margin(only) for only in np.eye(len(count))])
    table = {
        "wind_speed": count.index * BIN_M_S,
        "share": count / count.sum(),
        "reference": before / count,
        "test": after / count,
        "low": after / count - margins,
        "high": after / count + margins,
    }
    return pd.DataFrame(table).reset_index(drop=True)


def _summed_power_kw(power_kw: pd.Series, summaries: Sequence[WindSummary]) -> float:
    """The power summed over every logged record in these bins, as if none were stopped."""
    return sum((s.table["bin"].map(power_kw) * s.table["logged"]).sum() for s in summaries)


def density_difference(reference: WindSummary, test: WindSummary) -> tuple[float, float]:
    """Between the periods' mean densities: the standard error from weather, and the season's."""
    if reference.density_known and test.density_known:
        return 0.0, 0.0
    first, second = (s.table.groupby("day")["power"].sum() for s in (reference, test))
    contrast = (second / second.sum()).sub(first / first.sum(), fill_value=0)
    weights = contrast.asfreq("D", fill_value=0)
    lags = np.arange(-20, 21)
    smoothed = np.convolve(weights, np.exp(-np.abs(lags) / DENSITY_MEMORY_DAYS))[20:-20]
    phase = 2 * np.pi * (weights.index.day_of_year.to_numpy() - _DENSEST_DAY) / 365.25
    weather = DENSITY_SPREAD * math.sqrt(max(float(weights @ smoothed), 0))
    return weather, DENSITY_SEASON * abs(float(weights @ np.cos(phase)))
