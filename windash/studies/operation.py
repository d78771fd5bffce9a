"""The rules of `windash.operation`, applied to an analysis."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Floats
from windash.operation.history import Operation, find_operation
from windash.operation.running import ten_minute_table
from windash.operation.set_points import SetPoints
from windash.operation.signals import Signals
from windash.operation.summary import WindSummary, summarise
from windash.operation.ten_minutes import TenMinutes
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis, stage
from windash.studies.density import channel_values


@stage("Finding what the turbine did", uses=RECORD_FIELDS)
def operation(analysis: Analysis) -> Operation:
    """Set points, modes and the normal curve, from whichever channels there are beside power."""
    analysis.source.key_of("power")
    return find_operation(Signals.of(analysis.record, analysis.source.channels))


@stage("Finding the set points", uses=RECORD_FIELDS)
def set_points(analysis: Analysis) -> SetPoints:
    return operation(analysis).set_points


def sample_modes(analysis: Analysis) -> NDArray[np.int8]:
    """The `Mode` of each sample of the record."""
    return operation(analysis).modes


def operation_table(analysis: Analysis) -> pd.DataFrame:
    """A row for each ten-minute record, with the columns that `Operation` describes."""
    return operation(analysis).records


def power_and_wind(analysis: Analysis) -> tuple[Floats, Floats]:
    """On the record's grid, with the wind normalised for air density if the settings say so."""
    power, wind = (analysis.source.key_of(role) for role in ("power", "wind_speed"))
    return channel_values(analysis, power), channel_values(analysis, wind)


def ten_minutes(analysis: Analysis) -> tuple[TenMinutes, pd.DataFrame]:
    """The ten-minute records, and their `ten_minute_table` with what stops cost. Heavy."""
    power, wind = power_and_wind(analysis)
    found = operation(analysis)
    moving = found.records[["power", "wind_speed"]].notna().all(axis=1)
    table = ten_minute_table(found.periods, power, wind, moving.to_numpy())
    return found.periods, table.join(found.records[["stop_kw", "possible_kw"]])


@stage("Summing the energy by day and wind speed", uses=(*RECORD_FIELDS, "normalise_density"))
def wind_summary(analysis: Analysis) -> WindSummary:
    """The sums for one turbine and period: about 2 kB a day."""
    periods, table = ten_minutes(analysis)
    return summarise(table, periods.period_s, analysis.settings.normalise_density)
