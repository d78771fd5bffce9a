"""Turbulence by IEC 61400-1: the Kaimal spectrum, with exponential coherence across the rotor.

Spectrum and coherence depend on frequency only through the wavenumber, frequency / wind speed. So
one filter over the distance that the air has travelled serves every wind speed.
"""

from functools import cache

import numpy as np

from windash.base import Floats

KAIMAL_LENGTH_M = 340.2  # for a hub above 60 m; also the scale of the coherence
LAG_LENGTHS_M = np.geomspace(6, 4000, 6)
_WAVENUMBERS = np.geomspace(1e-5, 0.03, 60)  # cycles per metre


def kaimal(wavenumber: Floats) -> Floats:
    """The one-sided spectrum at a point, for a variance of 1."""
    return 4 * KAIMAL_LENGTH_M / (1 + 6 * wavenumber * KAIMAL_LENGTH_M) ** (5 / 3)


def rotor_admittance(wavenumber: Floats, radius_m: float) -> Floats:
    """The share of that spectrum left in the mean over a disc: the mean coherence of its points."""
    apart = (np.arange(200) + 0.5) / 200  # in diameters
    pairs = apart * (np.arccos(apart) - apart * np.sqrt(1 - apart**2))
    decay = 12 * np.hypot(wavenumber, 0.12 / KAIMAL_LENGTH_M)
    return np.exp(-np.outer(decay, 2 * radius_m * apart)) @ pairs / pairs.sum()


@cache
def gust_weights(radius_m: float) -> Floats:
    """Weights of first-order lags of white noise, a column for each of `LAG_LENGTHS_M`.

    Row 0 gives the gusts that the rotor feels. Row 1 gives those that the anemometer feels as well,
    so that its spectrum is Kaimal's and its squared coherence with the rotor is the admittance.
    """
    from scipy.optimize import least_squares

    lags = 1 / (1 + 2j * np.pi * np.outer(_WAVENUMBERS, LAG_LENGTHS_M))

    def fit(share: Floats) -> Floats:
        gain = np.sqrt(share * kaimal(_WAVENUMBERS) / 2)
        start = np.full(len(LAG_LENGTHS_M), gain[0] / len(LAG_LENGTHS_M))
        return least_squares(lambda weights: np.log(abs(lags @ weights) / gain), start).x

    felt = rotor_admittance(_WAVENUMBERS, radius_m)
    return np.stack([fit(felt), fit(1 - felt)])
