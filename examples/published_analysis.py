"""The Langevin power curve per operational state, as Wiedemann et al. estimate it.

python examples/published_analysis.py [EXPORT]; without an export, it simulates one.
"""

import sys

import windash
from windash import demo

data = sys.argv[1] if len(sys.argv) > 1 else demo.simulate_turbine(10, seed=1)
turbine = windash.load(
    data,
    step="10s",
    epoch="30min",
    states=3,
    standstill="cluster",  # the papers do not set stopped epochs aside
    estimator="published",
    kernel="epanechnikov",
    lags=3,
    bandwidth={"power": 100, "wind_speed": 1},
)

results = windash.analyze(turbine)
print(results)
results.write("published")
windash.plot(turbine, "drift").write_html("drift.html")
