"""Run a jump-diffusion whose coefficients are given on a grid, driven by a measured condition."""

from dataclasses import dataclass

import numpy as np

from windash.base import Floats, Ints
from windash.compiled import kernel
from windash.langevin.jumps_compiled import Lattice
from windash.langevin.jumps_drift import lattice_of, step_share
from windash.langevin.samples import read_only

SLOWEST_RETURN_S = 60.0  # the longest relaxation time outside the fitted map
LONGEST_BRIDGE_S = 600.0  # after a longer gap the signal starts afresh


@dataclass(frozen=True)
class Process:
    """Maps are [state, condition, signal] and the rest [state, condition]; NaN where not fitted.

    State 0 stands in wherever another state has no value. The nodes are evenly spaced.
    """

    signal_nodes: Floats
    condition_nodes: Floats
    limits: tuple[float, float]  # the signal never leaves these
    drift: Floats  # unit/s
    diffusion: Floats  # unit²/s
    jump_variance: Floats  # unit²
    jump_rate: Floats  # 1/s, as a map
    relaxation_rate: Floats  # 1/s
    typical: Floats  # where the signal starts


def run(
    process: Process, condition: Floats, labels: Ints, step_s: float, seed: int, substeps: int = 1
) -> Floats:
    """One value per sample of the condition, NaN where that is missing.

    A step solves the equation exactly for a drift that is linear with the relaxation rate, so it
    is stable however fast the signal relaxes. With `substeps`, each condition is held for that
    many shorter steps, and the value is their mean.
    """
    lattice = lattice_of(process.condition_nodes, process.signal_nodes)
    table, typical = _step_table(process, step_s / substeps)
    result = np.empty(len(condition))
    _advance(
        read_only(np.ascontiguousarray(condition, np.float64)),
        read_only(np.where(labels < len(table), labels, 0).astype(np.int8)),
        lattice,
        table,
        typical,
        (float(process.limits[0]), float(process.limits[1])),
        (substeps, int(np.ceil(LONGEST_BRIDGE_S / step_s * substeps))),
        np.random.default_rng(seed),
        result,
    )
    return result


def warm_up() -> None:
    """Compile the loop, or load it from numba's cache, ahead of the first request."""
    nodes, ones = np.arange(2.0), np.ones((1, 2, 2))
    process = Process(nodes, nodes, (0, 1), ones, ones, ones, ones, ones[0, :1], ones[0, :1])
    run(process, nodes, np.zeros(2, np.int8), 1, 0)


def _step_table(process: Process, step_s: float) -> tuple[Floats, Floats]:
    """Per node: one step's mean, variance, number of jumps, jump variance and decay exponent."""
    rate = np.broadcast_to(process.relaxation_rate[..., None], process.drift.shape)
    maps = [process.drift, process.diffusion, process.jump_rate, process.jump_variance, rate]
    table = np.where(np.isfinite(process.drift)[..., None], np.stack(maps, axis=-1), np.nan)
    fitted = np.flatnonzero(np.isfinite(process.drift[0]).any(axis=1))
    for column in fitted:
        _extend(table[0, column], process.signal_nodes)
    columns = np.arange(len(process.condition_nodes))
    nearest = fitted[np.abs(columns[:, None] - fitted).argmin(axis=1)]
    table[0] = table[0, nearest]
    table = np.where(np.isnan(table), table[0], table)
    typical = np.where(np.isnan(process.typical), process.typical[0, nearest], process.typical)

    drift, diffusion, jump_rate, jump_variance, rate = np.moveaxis(table, -1, 0)
    exponent = np.clip(rate * step_s, 1e-9, 500)
    mean = drift * step_s * step_share(np.exp(-exponent), 1)
    variance = 2 * diffusion * step_s * step_share(np.exp(-exponent), 2)
    # The jumps' variance is interpolated as a product, so that nodes without jumps add none.
    per_step = [mean, variance, jump_rate * step_s, jump_rate * step_s * jump_variance, exponent]
    return np.stack(per_step, axis=-1), typical


def _extend(column: Floats, nodes: Floats) -> None:
    """Bridge holes with straight lines, and pull the signal back from beyond the ends."""
    known = np.isfinite(column[:, 0])
    for values in column.T:
        values[:] = np.interp(nodes, nodes[known], values[known])
    beyond = nodes - np.clip(nodes, nodes[known][0], nodes[known][-1])
    column[beyond != 0, 4] = np.maximum(column[beyond != 0, 4], 1 / SLOWEST_RETURN_S)
    column[:, 0] -= column[:, 4] * beyond


@kernel()
def _advance(
    condition: Floats,
    labels: Ints,
    lattice: Lattice,
    table: Floats,
    typical: Floats,
    limits: tuple[float, float],
    steps: tuple[int, int],
    random: np.random.Generator,
    result: Floats,
) -> None:
    substeps, longest_bridge = steps
    columns, rows = table.shape[1], table.shape[2]
    here = np.empty(5)
    value, missed = np.nan, 0
    for i in range(len(condition)):
        if not np.isfinite(condition[i]):
            result[i] = np.nan
            missed += substeps
            continue
        state = labels[i]
        c = min(max((condition[i] - lattice.c_first) * lattice.c_scale, 0.0), columns - 1.0)
        column = min(int(c), columns - 2)
        c -= column
        if np.isnan(value) or missed > longest_bridge:
            value = (1 - c) * typical[state, column] + c * typical[state, column + 1]
            missed = longest_bridge
        total = 0.0
        for step in range(-missed, substeps):  # those before 0 run unseen through a gap
            value = min(max(value, limits[0]), limits[1])
            if step >= 0:
                total += value
            x = min(max((value - lattice.x_first) * lattice.x_scale, 0.0), rows - 1.0)
            row = min(int(x), rows - 2)
            x -= row
            for k in range(5):
                below = (1 - x) * table[state, column, row, k]
                below += x * table[state, column, row + 1, k]
                above = (1 - x) * table[state, column + 1, row, k]
                above += x * table[state, column + 1, row + 1, k]
                here[k] = (1 - c) * below + c * above
            value += here[0] + np.sqrt(here[1]) * random.standard_normal()
            for _ in range(random.poisson(here[2]) if here[2] > 0 else 0):
                # Each jump has its own size, and relaxes for what is left of the step.
                size = np.sqrt(here[3] / here[2]) * random.standard_normal()
                value += size * np.exp(-here[4] * random.random())
        result[i], missed = total / substeps, 0
