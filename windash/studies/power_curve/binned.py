"""The standard power curve: 10-minute means, sorted into bins of wind speed."""

import pandas as pd

from windash.operation.wind_bins import BIN_M_S, FEWEST_RECORDS
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.operation import operation, ten_minutes


@stage("Binning the power curve", uses=(*RECORD_FIELDS, "normalise_density"))
def binned_curve(analysis: Analysis) -> pd.DataFrame:
    """Per bin of 0.5 m/s with three periods or more: wind_speed (its centre), power (kW), count.

    `mean_wind_speed` is that of the bin's periods, and `power_std` their spread. A period counts
    if power and wind were measured together in half of it. Stops count unless they are filtered.
    `normal_power`, `normal_count` and `normal_wind_speed` leave out stops, deratings and spells of
    underperformance, and are NaN where fewer than three periods remain.
    """
    _, means = ten_minutes(analysis)
    found = operation(analysis)
    # Lulls belong to light wind, or the curve would be too high there.
    normal = found.records["normal"] | (found.records["wind_speed"] < found.working_m_s)
    means = means.join(means[["power", "wind_speed"]].where(normal).add_prefix("normal_"))
    curve = means.groupby((means["bin"] * BIN_M_S).rename("wind_speed")).agg(
        power=("power", "mean"),
        count=("power", "size"),
        mean_wind_speed=("wind_speed", "mean"),
        power_std=("power", "std"),
        normal_power=("normal_power", "mean"),
        normal_count=("normal_power", "count"),
        normal_wind_speed=("normal_wind_speed", "mean"),
    )
    few = curve["normal_count"] < FEWEST_RECORDS
    curve.loc[few, ["normal_power", "normal_wind_speed"]] = float("nan")
    return curve[curve["count"] >= FEWEST_RECORDS].reset_index()
