"""Split a signal's noise into diffusion and jumps.

After Lin, Wächter, Tabar and Peinke, "Discontinuous Jump Behavior of the Energy Conversion in Wind
Energy Systems", arXiv:2301.05553.

dx = drift · dt + √(2 · diffusion) · dW + ξ · dJ, where J counts jumps at the rate λ and their
sizes ξ are normal with variance σ². Then K⁽⁴⁾ = 3λσ⁴ and K⁽⁶⁾ = 15λσ⁶.

`refined` removes the expected step (`jumps_drift`), takes cumulants of what is left, with products
of nearby residuals for powers of moments (`jumps_compiled`), undoes the relaxation within a step,
and judges the result (`jumps_criteria`). Where one stop outweighs all other jumps, the intervals
span decades. Where it is the only jump, it counts as diffusion.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windash.base import Bools, Floats, InputError, Note
from windash.langevin.field import BLOCK_S, MIN_SAMPLES, Estimator
from windash.langevin.grid import Axis
from windash.langevin.jumps_criteria import JumpCriteria
from windash.langevin.jumps_drift import MeanStep, step_share
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother, Term
from windash.stats.blocks import deal_blocks
from windash.stats.bootstrap import interval, medians, resample, spread_over_blocks

QUANTITIES = (
    *("jump_rate", "jump_variance", "diffusion", "jump_contribution", "diffusion_to_jump_ratio"),
    *("total_diffusion", "k4", "k6", "excess_kurtosis"),
)
_OF_JUMPS = ("jump_rate", "jump_variance", "jump_contribution", "diffusion_to_jump_ratio")

_NORMAL_NEIGHBOUR_SHARE = 3 / 8  # ⟨|a⁴b|⟩ / ⟨|a⁵|⟩ for normal a and b of one variance
_CALM_FROM, _CALM_ONLY = 0.3, 0.6  # shares of the variance in jumps

Quantities = dict[str, Floats]  # each as [replicate, node], with the estimate itself first
Columns = dict[str, NDArray]


@dataclass(frozen=True)
class JumpField:
    """Rates are per second, and state 0 is all samples.

    `nodes` has a row per supported node and `medians` one per state and condition: `state`,
    `condition`, `signal` (in `medians` the typical one), `samples`, `significant`, and each of
    `QUANTITIES` with its 95% interval (`_low`, `_high`) and standard error (`_se`).

    - `k4`, `k6`: K⁽⁴⁾ and K⁽⁶⁾, without a factorial
    - `jump_contribution`: λσ²; `total_diffusion` = `diffusion` + λσ²/2
    - `diffusion_to_jump_ratio`: 2 · `diffusion` / λσ², so 1 means equal shares of the variance

    Where `refined` finds no significant jumps, their quantities are NaN and `diffusion` is the
    total. It also gives the one-step `drift` in `nodes` and the `relaxation_rate` in `medians`.
    """

    signal_nodes: Floats
    condition_nodes: Floats
    nodes: pd.DataFrame
    medians: pd.DataFrame


def estimate_jumps(
    samples: Samples,
    smoother: Smoother,
    step_s: float,
    estimator: Estimator = "refined",
    *,
    min_samples: float = MIN_SAMPLES,
    jump_maps: bool = True,
) -> JumpField:
    """Jumps at the smoother's nodes, which must be evenly spaced.

    `published` sorts the condition into bins around its nodes, as the paper does; `refined` uses
    the kernel. Without `jump_maps` it is quicker, and its nodes get only `total_diffusion`.
    """
    if estimator not in ("refined", "published") or not step_s > 0:
        raise InputError(Note("langevin.bad_jump_options"))
    x_nodes, c_nodes = smoother.signal.nodes, smoother.condition.nodes
    groups = deal_blocks(len(samples), math.ceil(BLOCK_S / step_s))
    mean_step = MeanStep.of(samples, smoother) if estimator == "refined" else None
    if mean_step:
        counts = mean_step.effective_samples(smoother)
        supported = counts >= min_samples
        by_group = mean_step.tail_sums(samples, smoother, groups, supported)
    else:
        samples, smoother = _binned(samples, smoother)
        counting = [Term(0), Term(0, weight_power=2)]
        counts = smoother.effective_samples(
            *smoother.sums(samples, samples.powers([1], [0]), counting)
        )
        supported, moments = counts >= min_samples, samples.powers([1], (0, 2, 4, 6))
        terms = [Term(column) for column in range(4)]
        by_group = smoother.sums_by_group(samples, moments, terms, groups, supported)
    counts, (state, column, row) = counts[supported], np.nonzero(supported)
    firsts = np.flatnonzero(np.diff(state * len(c_nodes) + column, prepend=-1))
    nodes = pd.DataFrame({"state": state, "condition": c_nodes[column], "signal": x_nodes[row]})
    nodes["samples"] = counts
    lines = nodes.iloc[firsts].reset_index(drop=True)

    # Thin nodes and their replicates divide by zero; they end up without a value.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        sums = resample(by_group)
        weights = sums[0, 0]
        lines["signal"] = medians(x_nodes[None, row], weights, firsts)[0]
        lines["samples"] = medians(counts[None], weights, firsts)[0]
        trusted = spread_over_blocks(by_group[0])
        line_trusted = spread_over_blocks(np.add.reduceat(by_group[0], firsts, axis=1))
        if mean_step:
            memory = mean_step.memory[state, column]
            nodes["drift"] = mean_step.at_nodes[state, column, row] / step_share(memory, 1) / step_s
            lines["relaxation_rate"] = -np.log(memory[firsts]) / step_s
            at_nodes = _from_cumulants(sums, memory, step_s)
            typical = {name: medians(of, weights, firsts) for name, of in at_nodes.items()}
            triples = counts * sums[2, 0] / weights
            line_triples = medians(triples[None], weights, firsts)[0]
            criteria = JumpCriteria.of(sums[:, 0], state, row, x_nodes, step_s)
            node_columns = {"total_diffusion": at_nodes["total_diffusion"][0]}
            if jump_maps:
                node_columns = _judged(at_nodes, trusted, criteria, triples, x_nodes[row])
            levels = lines["signal"].to_numpy()
            line_columns = _judged(typical, line_trusted, criteria, line_triples, levels)
        else:
            at_nodes = _from_moments(sums, step_s)
            equal = np.ones(len(nodes))
            typical = {name: medians(of, equal, firsts) for name, of in at_nodes.items()}
            node_columns, line_columns = (
                _columns(at_nodes, trusted),
                _columns(typical, line_trusted),
            )
    return JumpField(
        x_nodes,
        c_nodes,
        nodes.join(pd.DataFrame(node_columns)),
        lines.join(pd.DataFrame(line_columns)),
    )


def warm_up() -> None:
    """Compile the inner loops, or load them from numba's cache, ahead of the first request."""
    estimate_jumps(Samples.of(np.sin(np.arange(99.0))), Smoother(Axis(np.arange(2.0), 4)), 1)


def _binned(samples: Samples, smoother: Smoother) -> tuple[Samples, Smoother]:
    """Move each condition to its nearest node, and give the nodes kernels that do not overlap."""
    nodes = smoother.condition.nodes
    if samples.condition is None or len(nodes) < 2:
        return samples, smoother
    width = nodes[1] - nodes[0]
    nearest = nodes[0] + np.floor((samples.condition - nodes[0]) / width + 0.5) * width
    narrow = Axis(nodes, width / 10)
    return replace(samples, condition=nearest), replace(smoother, condition=narrow)


def _from_moments(sums: Floats, step_s: float) -> Quantities:
    """Equations 6, 8 and 9 of the paper, with its D⁽²⁾ halved."""
    k2, k4, k6 = sums[1:] / sums[0] / step_s
    variance = k6 / (5 * k4)
    rate = k4 / (3 * variance**2)
    contribution = rate * variance
    return {
        "jump_rate": rate,
        "jump_variance": variance,
        "diffusion": (k2 - contribution) / 2,
        "jump_contribution": contribution,
        "diffusion_to_jump_ratio": k2 / contribution - 1,
        "total_diffusion": k2 / 2,
        "k4": k4,
        "k6": k6,
        "excess_kurtosis": k4 / (k2**2 * step_s) - 3,
    }


def _from_cumulants(sums: Floats, memory: Floats, step_s: float) -> Quantities:
    """The same equations on cumulants, allowing for the relaxation within a step."""
    kurtosis = sums[4] * sums[2] / sums[3] ** 2
    total = sums[1] / sums[0] / step_share(memory, 2) / (2 * step_s)
    # Cumulants grow with an increment's duration, and a logger that holds values stretches the
    # fresh ones. So they are scaled to the variance of all increments.
    k4, k6 = (
        sums[column] / sums[3] * (sums[1] / sums[0]) / step_share(memory, order) / step_s
        for column, order in ((4, 4), (5, 6))
    )
    variance = np.where((k4 > 0) & (k6 > 0), k6 / (5 * k4), np.nan)
    share = np.fmin(np.fmax(k4 / (6 * variance * total), 0), 1)
    # Where jumps hold most of the variance, the diffusion would be a small difference of two
    # uncertain numbers. There it comes from the calm steps instead.
    most = share > _CALM_FROM
    bipower = (np.pi / 2 * sums[6] / sums[3])[most]
    contrast = (sums[5] * sums[2] / (5 * sums[4] * sums[3]))[most]
    trust = np.minimum((share[most] - _CALM_FROM) / (_CALM_ONLY - _CALM_FROM), 1)
    share[most] += trust * (_share_from_calm_steps(bipower, contrast) - share[most])
    return {
        "total_diffusion": np.maximum(total, 0),
        "k4": k4,
        "k6": k6,
        "excess_kurtosis": kurtosis,
        "jump_variance": variance,
        "jump_share": share,
        "isolation": (_NORMAL_NEIGHBOUR_SHARE * sums[7] / sums[8]) ** 2,
    }


def _share_from_calm_steps(bipower: Floats, contrast: Floats) -> Floats:
    """The jumps' share f of the variance, given π/2 · ⟨|a·b|⟩ and σ², both over that variance.

    A product of two steps hardly feels a jump in one of them. What it does feel is known:
    √bipower = Σₖ Poisson(k; f/σ²) · √(1 − f + kσ²).
    """
    calm, level = np.minimum(bipower, 1), np.sqrt(bipower)
    for _ in range(4):
        chance = np.minimum((1 - calm) / contrast, 1)
        jumped = chance * (np.sqrt(calm + contrast) + chance / 2 * np.sqrt(calm + 2 * contrast))
        calm = np.clip(level * np.exp(chance) - jumped, 0, 1) ** 2
    return 1 - calm


def _judged(
    found: Quantities, trusted: Bools, criteria: JumpCriteria, triples: Floats, levels: Floats
) -> Columns:
    """The columns of `refined`: jumps only where they are beyond chance and large enough."""
    share, total = found["jump_share"], found["total_diffusion"]
    derived = {
        "jump_rate": np.where(share > 0, 2 * share * total / found["jump_variance"], 0),
        "diffusion": (1 - share) * total,
        "jump_contribution": 2 * share * total,
        "diffusion_to_jump_ratio": (1 - share) / np.maximum(share, 1e-9),
    }
    table = _columns(found | derived, trusted)
    significant = criteria.are_met(table, found["isolation"][0], triples, levels)
    for end in ("", "_low", "_high", "_se"):
        for name in _OF_JUMPS:
            table[name + end][~significant] = np.nan
        table[f"diffusion{end}"][~significant] = table[f"total_diffusion{end}"][~significant]
    return table | {"significant": significant}


def _columns(found: Quantities, trusted: Bools) -> Columns:
    """Each quantity with its errors. `significant` is the paper's criterion: K⁽⁴⁾ above zero."""
    columns = {name: found[name][0] for name in QUANTITIES}
    for name in QUANTITIES:
        ends = np.where(trusted, interval(found[name]), np.nan)
        columns |= dict(zip((f"{name}_low", f"{name}_high", f"{name}_se"), ends, strict=True))
    columns = {name: np.where(np.isfinite(of), of, np.nan) for name, of in columns.items()}
    return {"significant": columns["k4_low"] > 0, **columns}
