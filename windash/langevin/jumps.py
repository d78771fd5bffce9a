"""Split a signal's noise into diffusion and jumps (Lin, Wächter, Tabar and Peinke).

dx = drift · dt + √(2 · diffusion) · dW + ξ · dJ, where J counts jumps at the rate λ and their
sizes ξ are normal with variance σ². Then K⁽⁴⁾ = 3λσ⁴ and K⁽⁶⁾ = 15λσ⁶. docs/jumps.md has the rest.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, InputError
from windash.langevin.blocks import deal_blocks
from windash.langevin.field import BLOCK_S, MIN_SAMPLES, Estimator
from windash.langevin.grid import Axis
from windash.langevin.jumps_drift import MeanStep, step_share
from windash.langevin.jumps_errors import interval, medians, resample, spread_over_blocks
from windash.langevin.sums import Samples, Smoother, Term

QUANTITIES = (
    *("jump_rate", "jump_variance", "diffusion", "jump_contribution", "diffusion_to_jump_ratio"),
    *("total_diffusion", "k4", "k6", "excess_kurtosis"),
)
_OF_JUMPS = ("jump_rate", "jump_variance", "jump_contribution", "diffusion_to_jump_ratio")

# What `refined` asks of jumps. Weaker tails come from diffusion that changes within a step.
MIN_KURTOSIS = 0.4
MIN_CONTRAST = 3.0  # a jump's variance over that of one step of diffusion
MIN_JUMPS = 10
_NORMAL_KURTOSIS_VARIANCE = 30  # times the number of samples, for overlapping triples

Quantities = dict[str, Floats]  # each as [replicate, node], with the estimate itself first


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
    intervals: bool = True,
) -> JumpField:
    """Jumps at the smoother's nodes, which must be evenly spaced.

    `published` sorts the condition into bins around its nodes, as the paper does; `refined` uses
    the kernel. Without `intervals`, only the kurtosis, which decides significance, has one.
    """
    if estimator not in ("refined", "published") or not step_s > 0:
        raise InputError("Jumps need a positive step, and 'refined' or 'published' as estimator.")
    x_nodes, c_nodes = smoother.signal.nodes, smoother.condition.nodes
    mean_step = MeanStep.of(samples, smoother) if estimator == "refined" else None
    if mean_step:
        columns, terms = partial(mean_step.tail_columns, samples), 6
    else:
        samples, smoother = _binned(samples, smoother)
        columns, terms = samples.powers([1], (0, 2, 4, 6)), 4  # type: ignore[assignment]
    everywhere = np.ones(smoother.shape(samples), bool)
    groups = deal_blocks(len(samples), math.ceil(BLOCK_S / step_s))
    wanted = [*map(Term, range(terms)), Term(0, weight_power=2)]
    by_group = smoother.sums_by_group(samples, columns, wanted, groups, everywhere)
    counts = smoother.effective_samples(by_group[0].sum(axis=0), by_group[-1].sum(axis=0))
    supported = counts >= min_samples
    by_group, counts = by_group[:-1, :, supported], counts[supported]
    state, column, row = np.nonzero(supported.reshape(everywhere.shape))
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
            at_nodes = _from_cumulants(sums, memory, step_s, intervals)
            typical = {name: medians(of, weights, firsts) for name, of in at_nodes.items()}
            triples = counts * sums[2, 0] / weights
            line_triples = medians(triples[None], weights, firsts)[0]
            nodes = _judged(nodes, at_nodes, trusted, triples, step_s)
            lines = _judged(lines, typical, line_trusted, line_triples, step_s)
        else:
            at_nodes = _from_moments(sums, step_s)
            equal = np.ones(len(nodes))
            typical = {name: medians(of, equal, firsts) for name, of in at_nodes.items()}
            nodes, lines = _table(nodes, at_nodes, trusted), _table(lines, typical, line_trusted)
            for table in (nodes, lines):  # the paper's criterion, which any noise meets
                table["significant"] = table["k4_low"] > 0
    return JumpField(x_nodes, c_nodes, nodes, lines)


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


def _from_cumulants(sums: Floats, memory: Floats, step_s: float, intervals: bool) -> Quantities:
    """The same equations on cumulants, allowing for the relaxation within a step."""
    kurtosis = sums[4] * sums[2] / sums[3] ** 2
    sums = sums if intervals else sums[:, :1]
    total = sums[1] / sums[0] / step_share(memory, 2) / (2 * step_s)
    # Cumulants grow with an increment's duration, and a logger that holds values stretches the
    # fresh ones. So they are scaled to the variance of all increments.
    k4, k6 = (
        sums[column] / sums[3] * (sums[1] / sums[0]) / step_share(memory, order) / step_s
        for column, order in ((4, 4), (5, 6))
    )
    variance = np.where((k4 > 0) & (k6 > 0), k6 / (5 * k4), np.nan)
    return {
        "total_diffusion": np.maximum(total, 0),
        "k4": k4,
        "k6": k6,
        "excess_kurtosis": kurtosis,
        "jump_variance": variance,
        "jump_share": np.minimum(np.nan_to_num(k4 / (6 * variance * total)), 1),
    }


def _judged(
    places: pd.DataFrame, found: Quantities, trusted: Bools, triples: Floats, step_s: float
) -> pd.DataFrame:
    """The table of `refined`: jumps only where they are beyond chance and large enough."""
    share, total = found["jump_share"], found["total_diffusion"]
    derived = {
        "jump_rate": 2 * share * total / found["jump_variance"],
        "diffusion": (1 - share) * total,
        "jump_contribution": 2 * share * total,
        "diffusion_to_jump_ratio": (1 - share) / np.maximum(share, 1e-9),
    }
    table = _table(places, found | derived, trusted)
    by_chance = 3 * np.sqrt(_NORMAL_KURTOSIS_VARIANCE / triples)
    significant = (
        (table["excess_kurtosis_low"] > MIN_KURTOSIS)
        & (table["excess_kurtosis"] > MIN_KURTOSIS + by_chance)
        & (table["jump_variance"] >= MIN_CONTRAST * 2 * table["diffusion"] * step_s)
        & (table["jump_rate"] * step_s * triples >= MIN_JUMPS)
    )
    for end in ("", "_low", "_high", "_se"):
        table.loc[~significant, [name + end for name in _OF_JUMPS]] = np.nan
        table.loc[~significant, f"diffusion{end}"] = table[f"total_diffusion{end}"]
    return table.assign(significant=significant)


def _table(places: pd.DataFrame, found: Quantities, trusted: Bools) -> pd.DataFrame:
    columns = {name: found[name][0] for name in QUANTITIES}
    for name in QUANTITIES:
        ends = np.where(trusted, interval(found[name]), np.nan)
        columns |= dict(zip((f"{name}_low", f"{name}_high", f"{name}_se"), ends, strict=True))
    numbers = pd.DataFrame(columns).replace([np.inf, -np.inf], np.nan)
    return pd.concat([places.assign(significant=False), numbers], axis=1)
