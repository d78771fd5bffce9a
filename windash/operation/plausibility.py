"""What everything about losses presumes: that the power is a turbine's, and follows its wind."""

import numpy as np
import pandas as pd

from windash.base import Note
from windash.scada.physics import high_level

_FEWEST_RECORDS = 36
_FOLLOWS = 0.5  # rank correlation; healthy turbines have over 0.9
_SLOPING_M_S = (4.0, 10.0)  # every turbine's curve rises over these winds


def power_fault(records: pd.DataFrame) -> Note | None:
    """Why this power signal says nothing about the turbine's output, if that is so."""
    power = records["power"].dropna().to_numpy()
    if len(power) < _FEWEST_RECORDS:
        return None
    top, bottom = high_level(power), -high_level(-power)
    if bottom < -max(top, 100.0):
        return Note("operation.power_reversed")
    wind = records["wind_speed"].dropna()
    if top > 0 and np.ptp(power) <= 1e-9 * top and not (len(wind) and wind.min() > _SLOPING_M_S[1]):
        return Note("operation.power_frozen", power_kw=float(top))
    sloping = records[records["wind_speed"].between(*_SLOPING_M_S) & (records["power"] > 0)]
    free = sloping[sloping["power"].diff().abs() > 0]
    if len(free) >= _FEWEST_RECORDS:
        # Over a few hours, so that a long limit or a changed anemometer does not hide the tie.
        ties = (free[["power", "wind_speed"]], free[["power", "wind_speed"]].diff())
        if not any(t.rank().corr().iloc[0, 1] >= _FOLLOWS for t in ties):
            return Note("operation.power_unrelated")
    return None
