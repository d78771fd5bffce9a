"""Pearson correlation matrices of epochs (Bette, Jungblut and Guhr, eq. 2 to 6).

A matrix is kept as its upper triangle without the diagonal, row by row.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windash.base import Bools, Floats
from windash.compiled import kernel

# The Frobenius distance of two full matrices, over the distance of their upper triangles.
FROBENIUS = math.sqrt(2)
# A channel is constant if its range is below this share of its level. The deviation is no test:
# computed from constants it is often 1e-17, not 0.
CONSTANT_TOLERANCE = 1e-9
_BLOCK_SAMPLES = 16_384


class Moments(NamedTuple):
    """One row per epoch."""

    samples: NDArray[np.int64]  # with every variable present
    correlations: Floats  # NaN with too few samples; 0 for a pair with a constant channel
    means: Floats  # per channel
    deviations: Floats
    constant: Bools


def epoch_moments(
    variables: Sequence[Floats],
    edges: NDArray[np.int64],
    min_samples: int,
    others: Sequence[Floats] = (),
    angles: Collection[int] = (),
) -> Moments:
    """Correlate `variables` in each epoch, over the samples that have all of them.

    Means and deviations cover the variables and then the `others`. They use the same samples, or
    whatever each channel has in an epoch with too few. `angles` are the positions of variables
    that are compass directions in degrees.
    """
    channels = [*variables, *others]
    count, pairs = len(edges) - 1, len(variables) * (len(variables) - 1) // 2
    moments = Moments(
        np.zeros(count, np.int64),
        np.full((count, pairs), np.nan),
        np.full((count, len(channels)), np.nan),
        np.full((count, len(channels)), np.nan),
        np.zeros((count, len(channels)), np.bool_),
    )
    # Copying blocks keeps memory flat, and gives the kernel one signature whatever the input is.
    epochs_per_block = max(1, _BLOCK_SAMPLES // max(1, int(np.diff(edges).max(initial=1))))
    for first in range(0, count, epochs_per_block):
        rows = slice(first, first + epochs_per_block)
        borders = edges[first : first + epochs_per_block + 1]
        block = np.array([values[borders[0] : borders[-1]] for values in channels], np.float64)
        borders = borders - borders[0]
        for position in angles:
            _unwrap(block[position], borders)
        outputs = Moments._make(values[rows] for values in moments)
        _fill_moments(block, borders, len(variables), min_samples, *outputs)
    for position in angles:
        moments.means[:, position] %= 360
    return moments


def full_matrices(triangles: Floats) -> Floats:
    """Square matrices with a unit diagonal, from triangles along the last axis."""
    size = (1 + math.isqrt(1 + 8 * triangles.shape[-1])) // 2
    rows, columns = np.triu_indices(size, 1)
    matrices = np.ones((*triangles.shape[:-1], size, size))
    matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
    return matrices


def upper_triangles(matrices: Floats) -> Floats:
    """The inverse of `full_matrices`."""
    rows, columns = np.triu_indices(matrices.shape[-1], 1)
    return matrices[..., rows, columns]


def distances_to(triangles: Floats, centres: Floats) -> Floats:
    """The Frobenius distance of each matrix (rows) to each centre (columns), both as triangles."""
    norms = [np.linalg.norm(triangles - centre, axis=1) for centre in centres]
    return FROBENIUS * np.stack(norms, axis=1)


def _unwrap(degrees: Floats, borders: NDArray[np.int64]) -> None:
    """Move each angle to within 180° of its epoch's circular mean, so 359° lies beside 1°."""
    epoch = np.repeat(np.arange(len(borders) - 1), np.diff(borders))
    radians = np.radians(degrees)
    east, north = (np.bincount(epoch, np.nan_to_num(f(radians))) for f in (np.sin, np.cos))
    degrees -= 360 * np.round((degrees - np.degrees(np.arctan2(east, north))[epoch]) / 360)


@kernel(fastmath={"reassoc", "contract"})
def _fill_moments(
    block: Floats,
    borders: NDArray[np.int64],
    variable_count: int,
    min_samples: int,
    samples: NDArray[np.int64],
    correlations: Floats,
    means: Floats,
    deviations: Floats,
    constant: Bools,
) -> None:
    """Overwrites `block` with each sample's offset from its epoch's mean, or 0 if unused."""
    for epoch in range(len(borders) - 1):
        first, stop = borders[epoch], borders[epoch + 1]
        # 0 where every variable is present and NaN elsewhere, so adding it masks a channel.
        mask = np.zeros(stop - first)
        for channel in range(variable_count):
            values = block[channel, first:stop]
            for i in range(len(mask)):
                mask[i] += 0.0 * values[i]
        complete = 0
        for i in range(len(mask)):
            complete += mask[i] == 0
        samples[epoch] = complete
        enough = complete >= min_samples

        for channel in range(len(block)):
            values = block[channel, first:stop]
            if enough and complete < len(mask):
                for i in range(len(mask)):
                    if mask[i] != 0:
                        values[i] = np.nan
            count, total = 0, 0.0
            for i in range(len(values)):
                present = abs(values[i]) < np.inf
                count += present
                total += values[i] if present else 0.0
            if count == 0:
                continue
            mean, squares = total / count, 0.0
            for i in range(len(values)):
                offset = values[i] - mean if abs(values[i]) < np.inf else 0.0
                values[i] = offset
                squares += offset * offset
            means[epoch, channel] = mean
            tolerance = CONSTANT_TOLERANCE * abs(mean)
            varying = 0
            for i in range(len(values)):
                varying += abs(values[i]) > tolerance / 2
            constant[epoch, channel] = varying == 0 or squares == 0
            deviations[epoch, channel] = math.sqrt(squares / count) if varying else 0.0

        if not enough:
            continue
        pair = 0
        for row in range(variable_count):
            for column in range(row + 1, variable_count):
                coefficient = 0.0
                if not (constant[epoch, row] or constant[epoch, column]):
                    left, right = block[row, first:stop], block[column, first:stop]
                    for i in range(len(left)):
                        coefficient += left[i] * right[i]
                    coefficient /= complete * deviations[epoch, row] * deviations[epoch, column]
                correlations[epoch, pair] = min(1.0, max(-1.0, coefficient))
                pair += 1
