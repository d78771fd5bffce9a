"""A record reduced to sums per day and wind bin: all that a comparison of energy needs."""

from dataclasses import dataclass

import pandas as pd

from windash.base import InputError, Note
from windash.operation.wind_bins import BIN_M_S


@dataclass(frozen=True)
class WindSummary:
    """`table` has a row for each `day` and wind `bin` that holds ten-minute records.

    `logged` counts the records, and `stop_kw` and `possible_kw` are their sums. The other columns
    are about the `count` records of steady running. They are sums of `power`, `offset` (of the mean
    wind from the bin's centre), `variance` (of the wind), and products such as `offset_power`.
    """

    table: pd.DataFrame
    period_s: float
    density_known: bool  # the wind speeds are normalised to one air density

    @property
    def days(self) -> int:
        """The number of days on which the turbine ran."""
        return self.table["day"][self.table["count"] > 0].nunique()

    def by_bin(self) -> pd.DataFrame:
        """The sums over all days, for the bins in which the turbine ran."""
        totals = self.table.drop(columns="day").groupby("bin").sum()
        return totals[totals["count"] > 0]


def summarise(records: pd.DataFrame, period_s: float, density_known: bool) -> WindSummary:
    """From a `ten_minute_table`."""
    records = records[records["logged"]]
    if records.empty:
        raise InputError(Note("operation.no_records"))
    offset = records["wind_speed"] - records["bin"] * BIN_M_S
    terms = {"offset": offset, "variance": records["variance"], "power": records["power"]}
    pairs = [("offset", other) for other in terms] + [
        ("variance", "variance"),
        ("variance", "power"),
    ]
    sums = {"count": 1.0, **terms, **{f"{a}_{b}": terms[a] * terms[b] for a, b in pairs}}
    table = records[["day", "bin", "logged", "stop_kw", "possible_kw"]].astype(
        {"bin": int, "logged": float}
    )
    table = table.assign(**{name: records["running"] * values for name, values in sums.items()})
    return WindSummary(table.groupby(["day", "bin"], as_index=False).sum(), period_s, density_known)
