"""What an analyst would write without windash: `python -m benchmarks.baseline FILE`."""

import sys

import numpy as np
import pandas as pd
from kramersmoyal import km
from sklearn.cluster import BisectingKMeans
from sklearn.metrics import silhouette_score

VARIABLES = ["power", "current", "rotor_speed", "generator_speed", "wind_speed", "pitch"]
STATES, LAGS = 5, 3


def coefficients(power, wind, labels):
    """Drift and diffusion at three lags, for all data and for each state."""
    # kramersmoyal has one bandwidth for both axes, and takes neither gaps nor a lag.
    scaled = np.column_stack([power / 100, wind])
    measured = np.isfinite(scaled).all(axis=1)
    bins, powers = np.array([120, 100]), np.array([[0, 0], [1, 0], [2, 0]])
    maps = []
    for state in range(STATES + 1):
        samples = scaled[measured & ((labels == state) | (state == 0))]
        for lag in range(1, LAGS + 1):
            maps += [km(samples[i::lag], bins=bins, powers=powers, bw=1.0)[0] for i in range(lag)]
    return maps


def main(path):
    data = pd.read_csv(path, parse_dates=["time"], index_col="time")[VARIABLES]
    epoch = data.index.floor("30min")
    matrices = data.groupby(epoch).corr(min_periods=90).fillna(0).unstack()
    for count in range(2, 7):
        clusters = BisectingKMeans(count, n_init=10, random_state=0).fit_predict(matrices.values)
        silhouette_score(matrices.values, clusters)
        if count == STATES:
            labels = pd.Series(clusters + 1, matrices.index).reindex(epoch).to_numpy()
    coefficients(data["power"].to_numpy(), data["wind_speed"].to_numpy(), labels)


if __name__ == "__main__":
    main(sys.argv[1])
