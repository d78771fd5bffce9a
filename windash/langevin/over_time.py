"""The published drift with time as the condition: Gaussian kernels and a lag of one step.

It equals `estimate` on the same nodes. Time is regular, so the kernel sums are a convolution,
which needs no limit on the number of nodes and is many times faster.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windash.base import Floats
from windash.langevin.grid import NO_AXIS, Axis
from windash.langevin.sums import Smoother

_REACH = 9  # bandwidths, beyond which a weight is below rounding error


def drift_over_time(
    signal: Floats, step: float, signal_axis: Axis, times: Floats, time_bandwidth: float
) -> tuple[Floats, Floats]:
    """Drift and effective sample count as [time, signal]. The count is 0 without real weight.

    `times` are evenly spaced multiples of `step`, from 0, the time of the first sample.
    """
    increments = np.diff(signal, append=np.nan)
    known = np.isfinite(increments)
    stride = round(times[1] / step) if len(times) > 1 else 1
    reach = min(math.ceil(_REACH * time_bandwidth / step), len(signal))
    kernel = np.exp(-((np.arange(-reach, reach + 1) * step / time_bandwidth) ** 2) / 2)

    def smoothed(values: Floats, by: Floats) -> Floats:
        windows = sliding_window_view(np.pad(np.where(known, values, 0), reach), len(by))
        return np.einsum("ij,j->i", windows[::stride][: len(times)], by)

    sums = np.empty((3, len(times), len(signal_axis.nodes)))
    for column, node in enumerate(signal_axis.nodes):
        weights = np.exp(-(((signal - node) / signal_axis.bandwidth) ** 2) / 2)
        sums[0, :, column] = smoothed(weights, kernel)
        sums[1, :, column] = smoothed(weights**2, kernel**2)
        sums[2, :, column] = smoothed(weights * increments, kernel)
    samples = Smoother(signal_axis, NO_AXIS, "gaussian").effective_samples(sums[0], sums[1])
    return sums[2] / np.where(samples > 0, sums[0], np.nan) / step, samples
