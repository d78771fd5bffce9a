"""A record reduced to sums per day and wind bin: all that a comparison of energy needs."""

from dataclasses import dataclass
from itertools import product

import numpy as np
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
        bins, of_row = np.unique(self.table["bin"].to_numpy(), return_inverse=True)
        names = self.table.columns.drop(["day", "bin"])
        sums = {name: np.bincount(of_row, self.table[name].to_numpy()) for name in names}
        ran = sums["count"] > 0
        return pd.DataFrame({n: of[ran] for n, of in sums.items()}, pd.Index(bins[ran], name="bin"))


def summarise(records: pd.DataFrame, period_s: float, density_known: bool) -> WindSummary:
    """From a `ten_minute_table`."""
    logged = records["logged"].to_numpy()
    if not logged.any():
        raise InputError(Note("operation.no_records"))
    own = {name: column.to_numpy()[logged] for name, column in records.items()}
    offset = own["wind_speed"] - own["bin"] * BIN_M_S
    terms = {"offset": offset, "variance": own["variance"], "power": own["power"]}
    pairs = [*product(["offset"], terms), *product(["variance"], ["variance", "power"])]
    running = {"count": 1.0, **terms, **{f"{a}_{b}": terms[a] * terms[b] for a, b in pairs}}
    columns = {name: own[name] for name in ("logged", "stop_kw", "possible_kw")}
    columns |= {name: own["running"] * values for name, values in running.items()}

    day, days = pd.factorize(own["day"], sort=True)
    bin_, bins = pd.factorize(own["bin"].astype(int), sort=True)
    cell, cells = pd.factorize(day * len(bins) + bin_, sort=True)
    table = {"day": days[cells // len(bins)], "bin": bins[cells % len(bins)]}
    table |= {
        name: np.bincount(cell, np.where(np.isnan(of), 0, of)) for name, of in columns.items()
    }
    return WindSummary(pd.DataFrame(table), period_s, density_known)
