"""Save the states as a model, and sort new data into them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windash.base import InputError, Note
from windash.states.model import Model, ModelBoundaries, ModelState
from windash.studies.analysis import Analysis
from windash.studies.states.boundaries import boundaries
from windash.studies.states.classification import Classification, classify
from windash.studies.states.study import Clustering, clustering, epochs, states

__all__ = ["Classification", "Model", "build_model", "classify"]

FAR_QUANTILE = 0.99
_MIN_FAR_DISTANCE = 0.1  # with all but identical matrices, noise alone must not count as far


def build_model(
    analysis: Analysis,
    power_model: dict[str, Any] | None = None,
    names: Sequence[str] | None = None,
) -> Model:
    """The analysis's states as a `Model`. `names` replaces the derived names of the states."""
    found, tree = states(analysis), clustering(analysis)
    if names is not None and len(names) != found.count:
        raise InputError(Note("state_model.name_count", states=found.count, names=len(names)))
    nearest = found.distances[found.labels > 0].min(axis=1)
    far = max(float(np.quantile(nearest, FAR_QUANTILE, method="higher")), _MIN_FAR_DISTANCE)
    far *= 1 + 1e-9  # rounding must not move the epoch that set it
    starts = found.epochs["start"]
    return Model(
        turbine=analysis.source.name,
        simulated=analysis.source.simulated,
        start=starts.iloc[0].to_pydatetime(),
        end=(starts.iloc[-1] + pd.Timedelta(seconds=found.epoch_s)).to_pydatetime(),
        step_s=found.step_s,
        epoch_s=found.epoch_s,
        variables=found.variables,
        constant=analysis.settings.constant,
        standstill=epochs(analysis).standstill,
        fill_s={
            key: limit_s
            for name, limit_s in analysis.settings.fill
            if (key := analysis.source.key_of(name)) in found.variables
        },
        states=tuple(
            ModelState(
                name=(names or found.names)[row],
                description=found.descriptions[row],
                epochs=found.counts[row],
                wind_speed=wind_speed if np.isfinite(wind_speed) else None,
                centroid=found.centroids[row].tolist(),
            )
            for row, wind_speed in enumerate(tree.solution(found.count).wind_speeds)
        ),
        splits=_splits(tree, found.count),
        far_distance=far,
        far_share=float(np.mean(nearest > far)),
        boundaries={
            name: ModelBoundaries(
                wind_speeds=method.rule.wind_speeds,
                states=method.rule.states,
                reassigned_share=method.reassigned_share,
            )
            for name, method in boundaries(analysis).methods.items()
        },
        power_model=power_model,
    )


def _splits(tree: Clustering, count: int) -> tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]:
    """For each split from the root, the final states that lie on either side."""
    groups: list[tuple[int, ...]] = [(state,) for state in range(1, count + 1)]
    splits = []
    for solution in reversed(tree.solutions[1:count]):
        children = [
            [group for group, its in zip(groups, solution.parents, strict=True) if its == parent]
            for parent in range(1, solution.count)
        ]
        splits += [(sides[0], sides[1]) for sides in children if len(sides) == 2]
        groups = [tuple(sorted(sum(sides, ()))) for sides in children]
    return tuple(reversed(splits))
