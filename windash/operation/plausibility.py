"""What everything about losses presumes: that the power is a turbine's, and follows its wind."""

import numpy as np
import pandas as pd

from windash.base import Floats, Note
from windash.scada.physics import high_level

_FEWEST_RECORDS, _ENOUGH_RECORDS = 36, 2000
_FOLLOWS = 0.5  # rank correlation; healthy turbines have over 0.9
_SLOPING_M_S = (4.0, 10.0)  # every turbine's curve rises over these winds


def power_fault(power_kw: Floats, wind_m_s: Floats) -> Note | None:
    """Why these ten-minute means of power say nothing about the turbine's output, if that is so."""
    power = power_kw[~np.isnan(power_kw)]
    if len(power) < _FEWEST_RECORDS:
        return None
    top, bottom = high_level(power), -high_level(-power)
    if bottom < -max(top, 100.0):
        return Note("operation.power_reversed")
    wind = wind_m_s[~np.isnan(wind_m_s)]
    if top > 0 and np.ptp(power) <= 1e-9 * top and not (len(wind) and wind.min() > _SLOPING_M_S[1]):
        return Note("operation.power_frozen", power_kw=float(top))
    sloping = (power_kw > 0) & (wind_m_s >= _SLOPING_M_S[0]) & (wind_m_s <= _SLOPING_M_S[1])
    both = np.column_stack([power_kw[sloping], wind_m_s[sloping]])
    free = both[1:][np.diff(both[:, 0]) != 0]
    # Also from record to record, so that a long limit or a new anemometer does not hide the tie.
    if len(free) >= _FEWEST_RECORDS and not (_follows(free) or _follows(np.diff(free, axis=0))):
        return Note("operation.power_unrelated")
    return None


def _follows(pairs: Floats) -> bool:
    some = pd.DataFrame(pairs[:: 1 + len(pairs) // _ENOUGH_RECORDS])
    return bool(some.rank().corr().iloc[0, 1] >= _FOLLOWS)
