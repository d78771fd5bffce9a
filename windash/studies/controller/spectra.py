"""How power follows the wind, frequency by frequency, and the delay that the phase implies.

Wind that the anemometer misses lowers the coherence between the two, but does not move the phase.
So the phase gives the turbine's response where a regression on the measured wind does not.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windash.base import Bools, Floats, Ints

PIECE_S = 900
FITTED_HZ = (0.002, 0.0125)  # slower is trend; faster, little of the rotor's wind is measured
SLOWEST_STEP_S = 30  # which still resolves that band
LONGEST_RESPONSE_S = 120
SHOWN_HZ = 0.03
_MOST_MISSING = 0.1
_SAMPLES_AT_ONCE = 1 << 21
WIND, POWER, REAL, IMAGINARY, GAIN_WIND, GAIN_POWER = range(6)


@dataclass(frozen=True)
class Pieces:
    """Half-overlapping quarters of an hour in which the turbine ran.

    `terms` is [piece, term, frequency]. Its first four are the spectra of wind and power and their
    cross-spectrum, each piece scaled to one size so that no gust rules a sum. The last two are the
    amplitudes that undo that scaling.
    """

    first: Ints  # sample
    samples: int
    wind: Floats  # the mean, m/s
    power: Floats  # the mean, kW
    hertz: Floats
    terms: Floats


def shares(chosen: Bools, first: Ints, size: int) -> Floats:
    """Of the samples in each piece."""
    half = size // 2
    halves = np.count_nonzero(chosen[: len(chosen) // half * half].reshape(-1, half), axis=1)
    return (halves[first // half] + halves[first // half + 1]) / size


def cut_pieces(
    wind: Floats, power: Floats, running: Bools, step_s: float, highest_hz: float = SHOWN_HZ
) -> Pieces:
    """From the pieces that lie wholly in `running`, or in short gaps within it."""
    size = 2 * round(PIECE_S / 2 / step_s)
    hertz: Floats = np.arange(size // 2) / (size * step_s)
    hertz = hertz[(hertz >= FITTED_HZ[0]) & (hertz <= min(highest_hz, 0.4 / step_s))]
    measured = np.isfinite(wind) & np.isfinite(power)
    first = np.arange(0, len(wind) - size + 1, size // 2)
    unbroken = shares(measured & ~running, first, size) == 0
    first = first[unbroken & (shares(~measured, first, size) <= _MOST_MISSING)]

    basis = _basis(size, hertz * step_s)
    (wind_mean, of_wind), (power_mean, of_power) = (
        _transform(values, measured, first, basis) for values in (wind, power)
    )
    wind_size, power_size = (
        np.linalg.norm(spectrum[:, hertz <= FITTED_HZ[1]], axis=1, keepdims=True)
        for spectrum in (of_wind, of_power)
    )
    # A stuck signal leaves only the errors of rounding.
    moves = (wind_size[:, 0] > 1e-9 * size) & (power_size[:, 0] > 1e-7 * size)
    of_wind, of_power = of_wind[moves] / wind_size[moves], of_power[moves] / power_size[moves]
    cross, flat = of_power * of_wind.conj(), np.ones(len(hertz))
    terms = [abs(of_wind) ** 2, abs(of_power) ** 2, cross.real, cross.imag]
    terms += [wind_size[moves] * flat, power_size[moves] * flat]
    return Pieces(
        first[moves], size, wind_mean[moves], power_mean[moves], hertz, np.stack(terms, 1)
    )


def coherence(sums: Floats) -> Floats:
    """Squared, from `terms` summed over pieces: [..., term, frequency] to [..., frequency]."""
    cross = sums[..., REAL, :] ** 2 + sums[..., IMAGINARY, :] ** 2
    return cross / (sums[..., WIND, :] * sums[..., POWER, :])


def phase(sums: Floats) -> Floats:
    """In radians; negative where the power lags."""
    return np.arctan2(sums[..., IMAGINARY, :], sums[..., REAL, :])


def gain(sums: Floats) -> Floats:
    """kW per m/s of the measured wind."""
    scale = sums[..., GAIN_POWER, :] / sums[..., GAIN_WIND, :]
    return np.hypot(sums[..., REAL, :], sums[..., IMAGINARY, :]) / sums[..., WIND, :] * scale


def fit_response(sums: Floats, hertz: Floats) -> Floats:
    """τ (s) in phase = −atan(2πfτ), by least squares with the weights γ² / (1 − γ²)."""
    band = hertz <= FITTED_HZ[1]
    angular, measured = 2 * np.pi * hertz[band], phase(sums)[..., band]
    squared = np.clip(coherence(sums)[..., band], 1e-9, 0.99)
    weights = squared / (1 - squared)
    time = np.zeros((*measured.shape[:-1], 1))
    for _ in range(12):  # Gauss and Newton's steps, which approach from below
        slope = angular / (1 + (angular * time) ** 2)
        misfit = -measured - np.arctan(angular * time)
        time += (weights * slope * misfit).sum(-1, keepdims=True) / (weights * slope**2).sum(
            -1, keepdims=True
        )
        time = np.clip(time, -LONGEST_RESPONSE_S, LONGEST_RESPONSE_S)
    return time[..., 0]


def _basis(size: int, cycles_per_sample: Floats) -> Floats:
    """One matrix from a piece to its mean, and the real and imaginary parts of its spectrum.

    It tapers and transforms the increments. The signals' own steep spectra would leak slow swings
    into faster frequencies, and so shorten the response by up to a tenth.
    """
    angles = -2 * np.pi * np.outer(np.arange(size - 1), cycles_per_sample)
    taper = np.hanning(size - 1)[:, None] / np.tile(2 * np.pi * cycles_per_sample, 2)
    waves = np.hstack([np.cos(angles), np.sin(angles)]) * taper
    of_increments = -np.diff(waves - waves.mean(axis=0), axis=0, prepend=0, append=0)
    return np.hstack([np.full((size, 1), 1 / size), of_increments])


def _transform(
    values: Floats, measured: Bools, first: Ints, basis: Floats
) -> tuple[Floats, np.ndarray]:
    size, result = len(basis), np.empty((len(first), basis.shape[1]))
    at_once = _SAMPLES_AT_ONCE // size
    for start in range(0, len(first), at_once):
        chosen = first[start : start + at_once]
        rows = sliding_window_view(values, size)[chosen]
        known = sliding_window_view(measured, size)[chosen]
        if not known.all():  # both signals are bridged alike, which keeps their phase
            rows[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), rows[known])
        result[start : start + at_once] = rows @ basis
    real, imaginary = np.split(result[:, 1:], 2, axis=1)
    return result[:, 0], real + 1j * imaginary
