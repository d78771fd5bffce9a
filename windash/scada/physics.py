"""Quantities that follow from the measured channels."""

from collections.abc import Container

import numpy as np

from windash.base import Floats, InputError, Note

_SAMPLE = 200_000
_TURNING_SHARE = 0.05  # of the top speed: below it, P/Ω is noise over nearly zero
_TURNING_RPM = 0.5


def high_level(values: Floats, share: float = 0.995) -> float:
    """A high quantile that the top 0.5% of the values, and at least two of them, cannot move."""
    sample = values[:: max(1, len(values) // _SAMPLE)]
    sample = sample[np.isfinite(sample)]
    if len(sample) < 1000:
        sample = values[np.isfinite(values)]
    if not len(sample):
        return float("nan")
    rank = min(int(share * len(sample)), len(sample) - (3 if len(sample) >= 20 else 1))
    return float(np.partition(sample, rank)[rank])


def rated_power_kw(power_kw: Floats) -> float:
    """The 99.5th percentile of power: rated power, if the wind reached rated in the record."""
    level = high_level(np.asarray(power_kw, dtype=float))
    if np.isnan(level):
        raise InputError(Note("record.no_power"))
    return level


def shaft_of(channels: Container[str]) -> str | None:
    """The speed from which torque is derived, if it can be."""
    if "power" not in channels:
        return None
    return next((key for key in ("generator_speed", "rotor_speed") if key in channels), None)


def torque_knm(power_kw: Floats, speed_rpm: Floats) -> Floats:
    """T = 60 P / (2π Ω), missing where the shaft barely turns."""
    turning = speed_rpm > np.fmax(_TURNING_SHARE * high_level(speed_rpm), _TURNING_RPM)
    torque = np.divide(power_kw, speed_rpm, out=np.full(len(power_kw), np.nan), where=turning)
    torque *= 30 / np.pi
    return torque
