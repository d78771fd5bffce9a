"""What everything about losses presumes: that the power is a turbine's, and follows its wind."""

import numpy as np
import pandas as pd

from windash.base import Bools, Note
from windash.operation.normal_curve import NormalCurve
from windash.operation.spells import holding, lasting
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


def frozen_power(records: pd.DataFrame, curve: NormalCurve, top_kw: float) -> Bools:
    """Records of one unchanging power, some of which the wind could not have given."""
    power, wind = records["power"].to_numpy(), records["equivalent_wind"].to_numpy()
    same = lasting((np.abs(np.diff(power)) <= 1e-9 * top_kw) & (power[1:] > 0.001 * top_kw), 5)
    excess = power - curve.expected_kw(wind)
    impossible = excess > np.maximum(5 * curve.scatter_at(wind), 0.1 * top_kw)
    stuck = np.append(same, False) | np.insert(same, 0, False)
    with_wind = np.isnan(wind) & bool(len(curve)) & (power < 0.97 * top_kw) & records["wind_frozen"]
    return holding(stuck, impossible | with_wind.to_numpy(), 2)
