"""The power that a turbine makes in a given wind, from its own steady running."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS


def fit_curve(summaries: Sequence[WindSummary]) -> pd.DataFrame:
    """The mean power curve of these summaries, by bin: `level`, `by_offset` and `by_variance`.

    A record's power is level + by_offset × offset + by_variance × variance. The two slopes come
    from differences within each summary, never between them.
    """
    totals = [summary.by_bin() for summary in summaries]
    pooled = pd.concat(totals).groupby("bin").sum()
    pooled = pooled[pooled["count"] >= FEWEST_RECORDS]
    if pooled.empty:
        raise InputError(Note("operation.never_ran"))

    def scatter(first: str, second: str) -> pd.Series:
        parts = [t[f"{first}_{second}"] - t[first] * t[second] / t["count"] for t in totals]
        return pd.concat(parts).groupby("bin").sum().loc[pooled.index]

    # Thin bins lean on a prior: the slope between neighbouring bins, and no effect of turbulence.
    wind = pooled.index * BIN_M_S + pooled["offset"] / pooled["count"]
    power = pooled["power"] / pooled["count"]
    gradient = np.gradient(power, wind) if len(pooled) > 1 else 0.0
    prior = 5 * BIN_M_S**2 / 12
    typical_variance = pooled["variance"] / pooled["count"]
    a, b = scatter("offset", "offset") + prior, scatter("offset", "variance")
    c = scatter("variance", "variance") + 3 * typical_variance**2 + 1e-9
    p, q = scatter("offset", "power") + prior * gradient, scatter("variance", "power")
    curve = pd.DataFrame({"by_offset": c * p - b * q, "by_variance": a * q - b * p})
    curve = curve.div(a * c - b * b, axis=0)
    return levelled(curve, pooled)


def against_curve(curve: pd.DataFrame, summary: WindSummary) -> pd.DataFrame:
    """The summary's rows in the curve's bins, with the summed power `expected` from the curve."""
    rows = summary.table[summary.table["count"] > 0].join(curve, on="bin", how="inner")
    return rows.assign(expected=expected_sum(rows, rows))


def expected_sum(curve: pd.DataFrame, sums: pd.DataFrame) -> pd.Series:
    slopes = curve["by_offset"] * sums["offset"] + curve["by_variance"] * sums["variance"]
    return curve["level"] * sums["count"] + slopes


def levelled(curve: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """The curve's slopes, at the level of these totals."""
    from_slopes = expected_sum(curve.assign(level=0.0), totals)
    return curve.assign(level=(totals["power"] - from_slopes) / totals["count"])
