"""What a turbine could have made while it sent no data."""

import numpy as np
import pandas as pd

from windash.operation.spells import sums

_HOUR = np.timedelta64(3600_000, "ms")


def priced_gaps(gaps: pd.DataFrame, possible_kw: pd.Series, period_s: float) -> pd.DataFrame:
    """What could have been made in them, where the wind is known for most of their time."""
    start, end = gaps["start"].to_numpy(), gaps["end"].to_numpy()
    times, power = possible_kw.index.to_numpy("M8[ms]"), possible_kw.to_numpy(float)
    first = np.searchsorted(times, start - np.timedelta64(round(period_s * 500), "ms"))
    last = np.searchsorted(times, end - np.timedelta64(round(period_s * 500), "ms"))
    hours, known_h = (end - start) / _HOUR, sums(np.isfinite(power), first, last) * period_s / 3600
    priced = known_h > hours / 2
    lost = (
        sums(power, first, last) * period_s / 3600 * np.minimum(hours / np.fmax(known_h, 1e-9), 1)
    )
    source = gaps["priced_by"].replace("", "neighbours").where(priced, "")
    return gaps.assign(hours=hours, lost_kwh=np.where(priced, lost, np.nan), priced_by=source)


def cut_at_months(gaps: pd.DataFrame) -> pd.DataFrame:
    first, last = month_of(gaps["start"].to_numpy()), month_of(gaps["end"].to_numpy())
    counts = (last.astype("M8[M]") - first.astype("M8[M]")).astype(int) + 1
    parts = gaps.loc[gaps.index.repeat(counts)]
    month = np.repeat(first.astype("M8[M]"), counts) + parts.groupby(level=0).cumcount().to_numpy(
        "m8[M]"
    )
    begins, follows = month.astype("M8[ms]"), (month + np.timedelta64(1, "M")).astype("M8[ms]")
    start, end = np.maximum(parts["start"], begins), np.minimum(parts["end"], follows)
    return parts.assign(month=begins, start=start, end=end)


def month_of(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[M]").astype("M8[ms]")
