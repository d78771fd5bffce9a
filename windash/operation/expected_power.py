"""The power that a turbine makes in a given wind, from its own steady running."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from windash.base import Floats, InputError, Note
from windash.operation.summary import WindSummary
from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS

ByBin: TypeAlias = pd.DataFrame | Mapping[str, Any]  # named columns


def fit_curve(summaries: Sequence[WindSummary]) -> pd.DataFrame:
    """The mean power curve of these summaries, by bin: `level`, `by_offset` and `by_variance`.

    A record's power is level + by_offset × offset + by_variance × variance. The two slopes come
    from differences within each summary, never between them.
    """
    totals = [summary.by_bin() for summary in summaries]
    bins, of_row = np.unique(np.concatenate([t.index for t in totals]), return_inverse=True)
    rows = dict(zip(totals[0], np.vstack([t.to_numpy(float) for t in totals]).T, strict=True))
    enough = np.bincount(of_row, rows["count"]) >= FEWEST_RECORDS
    if not enough.any():
        raise InputError(Note("operation.never_ran"))
    bins, pooled = bins[enough], {n: np.bincount(of_row, of)[enough] for n, of in rows.items()}

    def scatter(first: str, second: str) -> Floats:
        parts = rows[f"{first}_{second}"] - rows[first] * rows[second] / rows["count"]
        return np.bincount(of_row, parts)[enough].astype(float)

    # Thin bins lean on a prior: the slope between neighbouring bins, and no effect of turbulence.
    wind = bins * BIN_M_S + pooled["offset"] / pooled["count"]
    power = pooled["power"] / pooled["count"]
    gradient = np.gradient(power, wind) if len(bins) > 1 else 0.0
    prior = 5 * BIN_M_S**2 / 12
    typical_variance = pooled["variance"] / pooled["count"]
    a, b = scatter("offset", "offset") + prior, scatter("offset", "variance")
    c = scatter("variance", "variance") + 3 * typical_variance**2 + 1e-9
    p, q = scatter("offset", "power") + prior * gradient, scatter("variance", "power")
    curve = {"by_offset": (c * p - b * q) / (a * c - b * b)}
    curve["by_variance"] = (a * q - b * p) / (a * c - b * b)
    return pd.DataFrame(curve | {"level": _level(curve, pooled)}, pd.Index(bins, name="bin"))


def against_curve(curve: pd.DataFrame, summary: WindSummary) -> pd.DataFrame:
    """The summary's rows in the curve's bins, with the summed power `expected` from the curve."""
    rows = summary.table[summary.table["count"] > 0].join(curve, on="bin", how="inner")
    return rows.assign(expected=expected_sum(rows, rows))


def expected_sum(curve: ByBin, sums: ByBin) -> Any:
    return curve["level"] * sums["count"] + _from_slopes(curve, sums)


def levelled(curve: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """The curve's slopes, at the level of these totals."""
    return curve.assign(level=_level(curve, totals))


def _level(curve: ByBin, totals: ByBin) -> Any:
    return (totals["power"] - _from_slopes(curve, totals)) / totals["count"]


def _from_slopes(curve: ByBin, sums: ByBin) -> Any:
    return curve["by_offset"] * sums["offset"] + curve["by_variance"] * sums["variance"]
