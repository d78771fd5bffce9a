"""The standard power curve: 10-minute means, sorted into bins of wind speed."""

import numpy as np
import pandas as pd

from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import channel_values

BIN_M_S = 0.5
_PERIOD_MS = 600_000
_MIN_PERIODS = 3


@stage("Binning the power curve", uses=(*RECORD_FIELDS, "normalise_density"))
def binned_curve(analysis: Analysis) -> pd.DataFrame:
    """Per bin of 0.5 m/s with three periods or more: wind_speed (its centre), power (kW), count.

    `mean_wind_speed` is that of the bin's periods, and `power_std` their spread. A period counts
    if power and wind were measured together in half of it. Stops count unless they are filtered.
    """
    record, source = analysis.record, analysis.source
    power = record[source.key_of("power")]
    wind = channel_values(analysis, source.key_of("wind_speed"))
    step_ms = record.step_s * 1000
    into_period_ms = int(record.start.astype("datetime64[ms]").astype(np.int64)) % _PERIOD_MS
    period_starts_ms = np.arange(-into_period_ms, record.length * step_ms, _PERIOD_MS)
    starts = np.unique(np.ceil(period_starts_ms / step_ms - 1e-9).clip(0, record.length - 1))

    measured = np.isfinite(power) & np.isfinite(wind)
    counts = np.add.reduceat(measured, starts.astype(np.int64), dtype=np.int64)
    full = counts * step_ms >= _PERIOD_MS / 2
    means = pd.DataFrame(
        {
            name: np.add.reduceat(np.where(measured, values, 0), starts.astype(np.int64))[full]
            / counts[full]
            for name, values in (("power", power), ("wind", wind))
        }
    )
    centres = np.floor(means["wind"] / BIN_M_S + 0.5) * BIN_M_S
    curve = means.groupby(centres.rename("wind_speed")).agg(
        power=("power", "mean"),
        count=("power", "size"),
        mean_wind_speed=("wind", "mean"),
        power_std=("power", "std"),
    )
    return curve[curve["count"] >= _MIN_PERIODS].reset_index()
