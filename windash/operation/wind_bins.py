"""Bins of wind speed, 0.5 m/s wide and centred on its multiples, as in IEC 61400-12-1."""

import numpy as np

from windash.base import Floats

BIN_M_S = 0.5
FEWEST_RECORDS = 3  # ten-minute records in a bin, by the same standard


def wind_bin(wind_m_s: Floats) -> Floats:
    """The bin's number, so that its centre is that times `BIN_M_S`. An edge belongs above."""
    return np.floor(wind_m_s / BIN_M_S + 0.5)
