"""The test's epochs that least resemble their state in the reference."""

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.states.matrices import full_matrices, upper_triangles
from windash.states.model import Model
from windash.studies.states.epochs import Epochs

_OF_EPOCH = ["start", "state", "wind_speed", "power", "score"]
_OF_PAIR = ("pair", "first_channel", "second_channel", "correlation", "usual_correlation")
UNUSUAL_COLUMNS = (*_OF_EPOCH, "channels", *_OF_PAIR)
MOST_LISTED = 20
_USUAL_QUANTILE = 0.99
_LEAST_USUAL_DISTANCE = 0.3
_RESPONSIBLE = 0.8  # of the leading channel's part in the distance


def departures(running: pd.DataFrame, found: Epochs, model: Model) -> Floats:
    """Each epoch's correlations less the nearest blend of its own state with any one other.

    An epoch in which the turbine passes from one state to the next is far from both centroids,
    and not unusual at all.
    """
    centroids = upper_triangles(model.centroids)
    own = centroids[running["state"].to_numpy(int) - 1]
    offsets = found.correlations[running.index] - own
    best = offsets.copy()
    for other in centroids:
        way = other - own
        along = np.clip((offsets * way).sum(axis=1) / ((way**2).sum(axis=1) + 1e-12), 0, 1)
        left = offsets - along[:, None] * way
        nearer = (left**2).sum(axis=1) < (best**2).sum(axis=1)
        best[nearer] = left[nearer]
    return best


def scores(reference: pd.DataFrame, epochs: pd.DataFrame) -> pd.Series:
    """Each epoch's `departure` over the one that 99% of its state keep to in the reference."""
    usual = reference.groupby("state")["departure"].quantile(_USUAL_QUANTILE)
    usual = epochs["state"].map(usual).astype(float).fillna(usual.max())
    return epochs["departure"] / usual.clip(lower=_LEAST_USUAL_DISTANCE)


def unusual_epochs(
    running: pd.DataFrame, found: Epochs, model: Model, most: int = MOST_LISTED
) -> pd.DataFrame:
    """The highest `score`s above 1, with the `channels` behind them and the worst correlation."""
    table = running[running["score"] > 1].nlargest(most, "score")
    seen, offsets = found.correlations[table.index], departures(table, found, model)
    parts = full_matrices(offsets**2).sum(axis=2) - 1
    labels = np.array(found.labels)
    first, second = np.triu_indices(len(labels), 1)
    worst, rows = np.abs(offsets).argmax(axis=1), np.arange(len(table))
    return (
        table[_OF_EPOCH]
        .assign(
            channels=[", ".join(labels[row >= _RESPONSIBLE * row.max()]) for row in parts],
            pair=[f"{labels[first[i]]} with {labels[second[i]].lower()}" for i in worst],
            first_channel=labels[first[worst]],
            second_channel=labels[second[worst]],
            correlation=seen[rows, worst],
            usual_correlation=(seen - offsets)[rows, worst],
        )
        .reset_index(drop=True)
    )
