"""The rules of `windash.operation`, applied to an analysis."""

import pandas as pd

from windash.base import Floats
from windash.operation.running import ten_minute_table
from windash.operation.summary import WindSummary, summarise
from windash.operation.ten_minutes import TenMinutes
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.series import channel_values


def power_and_wind(analysis: Analysis) -> tuple[Floats, Floats]:
    """On the record's grid, with the wind normalised for air density if the settings say so."""
    power, wind = (analysis.source.key_of(role) for role in ("power", "wind_speed"))
    return channel_values(analysis, power), channel_values(analysis, wind)


def ten_minutes(analysis: Analysis) -> tuple[TenMinutes, pd.DataFrame]:
    """The ten-minute records and their `ten_minute_table`. Heavy: use it inside a stage."""
    periods = TenMinutes.of(analysis.record)
    return periods, ten_minute_table(periods, *power_and_wind(analysis))


@stage("Summing the energy by day and wind speed", uses=(*RECORD_FIELDS, "normalise_density"))
def wind_summary(analysis: Analysis) -> WindSummary:
    """The sums for one turbine and period: about 2 kB a day."""
    periods, table = ten_minutes(analysis)
    return summarise(table, periods.period_s, analysis.settings.normalise_density)
