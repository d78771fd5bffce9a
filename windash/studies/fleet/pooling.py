"""The fleet's states, and their boundaries from all turbines (Bette et al., section 6).

Each turbine is clustered by itself, so its state 2 may be another's state 1, or have no
counterpart at all. States are matched by their centroids before anything is added up.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windash.base import Floats, Ints
from windash.states.boundaries import WindHistogram, WindRule, likeliest_rule
from windash.studies.fleet.summary import FINE_BIN_M_S, TurbineStates, TurbineSummary

_MOST_CANDIDATES = 200
_ROUNDS = 3


@dataclass(frozen=True)
class Pool:
    """Fleet states are numbered from 1 by rising mean wind speed."""

    variables: tuple[str, ...]
    names: tuple[str, ...]
    centroids: Floats  # the medians over the turbines
    histogram: WindHistogram  # of every turbine's epochs that pass its own silhouette filter
    rule: WindRule | None


@dataclass(frozen=True)
class Match:
    """How one turbine fits the pool."""

    states: tuple[int, ...]  # the fleet state for each of its own; 0 where there is none
    reassigned_share: float  # by the pooled boundaries; a state without a match counts in full


def pool_states(turbines: Sequence[TurbineSummary]) -> tuple[Pool | None, list[Match | None]]:
    """Only the largest group with the same variables, step and epoch can be pooled."""
    if not turbines:
        return None, []
    kinds = [(t.states.variables, t.step_s, t.states.epoch_s) for t in turbines]
    usual = Counter(kinds).most_common(1)[0][0]
    alike = {row: t.states for row, t in enumerate(turbines) if kinds[row] == usual}
    centroids = _fleet_centroids(list(alike.values()))
    histogram = _pooled(list(alike.values()), centroids)
    order = np.argsort(histogram.sums / np.maximum(histogram.counts.sum(axis=1), 1), kind="stable")
    centroids = centroids[order]
    histogram = _pooled(list(alike.values()), centroids)
    rule = likeliest_rule(histogram) if len(centroids) > 1 else None

    numbers = {row: match_states(own.centroids, centroids) for row, own in alike.items()}
    matches = {
        row: Match(tuple(numbers[row].tolist()), _reassigned(own, numbers[row], rule))
        for row, own in alike.items()
    }
    names = _names([(own.names, numbers[row]) for row, own in alike.items()], len(centroids))
    pool = Pool(usual[0], names, centroids, histogram, rule)
    return pool, [matches.get(row) for row in range(len(turbines))]


def match_states(own: Floats, fleet: Floats) -> Ints:
    """For each centroid the nearest fleet state, or 0 if it is not clearly that one.

    Clearly means within half the way from that state to its own nearest neighbour. Two states of
    a turbine can match the same one, where its tree split what the others' left whole.
    """
    distances, between = _distances(own, fleet), _distances(fleet, fleet)
    np.fill_diagonal(between, np.inf)
    nearest = distances.argmin(axis=1)
    return np.where(distances.min(axis=1) <= between.min(axis=1)[nearest] / 2, nearest + 1, 0)


def _distances(first: Floats, second: Floats) -> Floats:
    return np.sqrt(((first[:, None] - second[None]) ** 2).sum(axis=(2, 3)))


def _fleet_centroids(turbines: Sequence[TurbineStates]) -> Floats:
    """Start from the turbine whose states fit all the others' best, then take medians."""
    count = Counter(len(own.names) for own in turbines).most_common(1)[0][0]
    candidates = [own.centroids for own in turbines if len(own.names) == count]
    candidates = candidates[:: -(-len(candidates) // _MOST_CANDIDATES)]
    every = np.concatenate([own.centroids for own in turbines])
    centroids = min(candidates, key=lambda c: _distances(every, c).min(axis=1).sum())
    for _ in range(_ROUNDS):
        numbers = match_states(every, centroids)
        centroids = np.array(
            [
                np.median(every[numbers == state], axis=0) if state in numbers else centroid
                for state, centroid in enumerate(centroids, 1)
            ]
        )
    return centroids


def _pooled(turbines: Sequence[TurbineStates], centroids: Floats) -> WindHistogram:
    states = np.arange(1, len(centroids) + 1)
    total = WindHistogram.of(np.zeros(0), np.zeros(0, int), len(states))
    for own in turbines:
        into = (states[:, None] == match_states(own.centroids, centroids)).astype(np.int64)
        clear = own.clear
        total += WindHistogram(into @ clear.counts, into @ clear.sums, into @ clear.squares)
    return total


def _reassigned(own: TurbineStates, numbers: Ints, rule: WindRule | None) -> float:
    if rule is None or not own.fine_counts.any():
        return np.nan
    assigned = rule.assign((np.arange(own.fine_counts.shape[1]) + 0.5) * FINE_BIN_M_S)
    return float(own.fine_counts[numbers[:, None] != assigned].sum() / own.fine_counts.sum())


def _names(turbines: Sequence[tuple[tuple[str, ...], Ints]], count: int) -> tuple[str, ...]:
    """The name that most turbines give each state."""
    votes = [Counter[str]() for _ in range(count + 1)]
    for own_names, numbers in turbines:
        for name, number in zip(own_names, numbers, strict=True):
            votes[number][name] += 1
    names = [vote.most_common(1)[0][0] if vote else "State" for vote in votes[1:]]
    return tuple(n if names.count(n) == 1 else f"{n} {i}" for i, n in enumerate(names, 1))
