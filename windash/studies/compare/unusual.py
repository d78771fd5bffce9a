"""The test's epochs that least resemble their state in the reference."""

import numpy as np
import pandas as pd

from windash.states.matrices import full_matrices, upper_triangles
from windash.states.model import Model
from windash.studies.epochs import Epochs

MOST_LISTED = 25
_USUAL_QUANTILE = 0.99
_LEAST_USUAL_DISTANCE = 0.3
_RESPONSIBLE = 0.8  # of the leading channel's part in the distance


def scores(reference: pd.DataFrame, epochs: pd.DataFrame) -> pd.Series:
    """Each epoch's distance to its centroid, over the distance that 99% of its state keep to."""
    usual = reference.groupby("state")["distance"].quantile(_USUAL_QUANTILE)
    usual = epochs["state"].map(usual).astype(float).fillna(usual.max())
    return epochs["distance"] / usual.clip(lower=_LEAST_USUAL_DISTANCE)


def unusual_epochs(running: pd.DataFrame, found: Epochs, model: Model) -> pd.DataFrame:
    """The highest `score`s above 1, with the `channels` behind them and the worst correlation."""
    table = running[running["score"] > 1].nlargest(MOST_LISTED, "score")
    usual = upper_triangles(model.centroids)[table["state"].to_numpy(int) - 1]
    seen = found.correlations[table.index]
    squares = (seen - usual) ** 2
    parts = full_matrices(squares).sum(axis=2) - 1
    labels = np.array(found.labels)
    first, second = np.triu_indices(len(labels), 1)
    worst, rows = squares.argmax(axis=1), np.arange(len(table))
    return (
        table[["start", "state", "wind_speed", "power", "score"]]
        .assign(
            channels=[", ".join(labels[row >= _RESPONSIBLE * row.max()]) for row in parts],
            pair=[f"{labels[first[i]]} with {labels[second[i]].lower()}" for i in worst],
            correlation=seen[rows, worst],
            usual_correlation=usual[rows, worst],
        )
        .reset_index(drop=True)
    )
