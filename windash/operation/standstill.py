"""Whether a turbine without power waits for wind, or is stopped."""

import numpy as np

from windash.base import Bools, Floats
from windash.operation.normal_curve import NormalCurve
from windash.operation.spells import as_mask, bridged, holding, lasting
from windash.operation.ten_minutes import PERIOD_S
from windash.scada.runs import runs

_WORKING_SHARE, _WORKING_M_S = 0.05, (4.0, 5.5)  # of the highest power; and the limits of its wind
_SURE_M_S = 1.5  # above the working wind, where no turbine is still waiting
_START_UP_S = 1800  # in a wind that has only just risen, a healthy turbine can take this long
_SHORTEST_S = 60


def working_wind(curve: NormalCurve) -> float:
    """The ten-minute wind speed in which this turbine should be running."""
    wind = curve.wind_for(_WORKING_SHARE)
    return _WORKING_M_S[1] if np.isnan(wind) else float(np.clip(wind, *_WORKING_M_S))


def stopped_samples(
    idle: Bools, missing: Bools, wind_m_s: Floats, working_m_s: float, step_s: float
) -> Bools:
    """`wind_m_s` is each sample's ten-minute mean. A stop goes on through a calm within it."""
    idle = lasting(bridged(idle, PERIOD_S / step_s, missing), round(_SHORTEST_S / step_s))
    usable = idle & (wind_m_s >= working_m_s)
    stops = holding(idle, usable, _START_UP_S / step_s)
    stops |= holding(idle, wind_m_s >= working_m_s + _SURE_M_S)
    # The calm before the first usable wind, and after the last, proves nothing.
    marks = np.flatnonzero(stops & (wind_m_s >= working_m_s - 1))
    firsts, ends = runs(stops)
    first, last = np.searchsorted(marks, firsts), np.searchsorted(marks, ends) - 1
    return as_mask(marks[first], marks[last] + 1, len(idle))
