"""Stable points and jumps under real turbulence: `python -m benchmarks.reference [FOLDER]`.

FOLDER holds records as NAME.parquet, each with a NAME-truth.csv of wind_speed, power and
response_time_s. The simulator's turbine in Kaimal wind is always added. Prints the first table of
docs/estimators.md, and exits with 1 if a record of the folder misses a target.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import windash
from benchmarks.estimators import print_table
from windash import demo
from windash.studies.controller.steady import steady_curve
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.study import power_curve

BELOW_RATED = 0.8
TARGET = 0.03  # of rated power


def records(folder):
    """Each record's name, data and truth, and whether it is held to the targets."""
    for path in sorted(Path(folder).glob("*-truth.csv")) if folder else ():
        name = path.name.removesuffix("-truth.csv")
        yield name, path.with_name(f"{name}.parquet"), pd.read_csv(path), True
    turbine = demo.Turbine(hysteresis_m_s=0, stops_per_day=0)
    truth = demo.true_response(np.arange(5, 16.1, 0.5), turbine)
    for intensity in 0.10, 0.18:
        site = demo.Site(turbulence_intensity=intensity, seasons=0)
        data = demo.simulate_turbine(14, seed=1, step_s=2, turbine=turbine, site=site)
        yield f"Simulator, {intensity:.0%} turbulence", data, truth, False


def stable_points(analysis):
    return power_curve(analysis).fixed_points.query("state == 'all' and stable and significant")


def row(name, data, truth, judged, misses):
    analysis, rated_kw = windash.load(data), truth["power"].max()
    truth = truth[truth["power"] < BELOW_RATED * rated_kw]
    curves = {
        "`refined`": stable_points(analysis),
        "With a 60 s window": stable_points(analysis.using(wind_window=60)),
        "`published`": stable_points(analysis.using(estimator="published")),
        "Binned curve": binned_curve(analysis),
        "Steady wind": steady_curve(analysis).table,
    }
    pairs = {
        label: curve.merge(truth, on="wind_speed", suffixes=("", "_true"))
        for label, curve in curves.items()
    }
    worst = {k: (of["power"] - of["power_true"]).abs().max() / rated_kw for k, of in pairs.items()}
    found = windash.jumps(analysis).profile()["significant"].dropna()
    if judged and (worst["`refined`"] > TARGET or found.any()):
        misses.append(name)
    times = pairs["`refined`"].query("wind_speed == 8").iloc[0]
    return {
        "Record": name,
        **{label: f"{error:.1%}" for label, error in worst.items()},
        "Winds with a point": f"{pairs['`refined`']['wind_speed'].nunique()} of {len(truth)}",
        "Relaxation at 8 m/s": f"{times['relaxation_time_s']:.0f} s",
        "True response": f"{times['response_time_s']:.0f} s",
        "Bins with jumps": f"{found.sum()} of {len(found)}",
    }


def main(folder=None):
    misses = []
    print_table(row(*record, misses) for record in records(folder))
    if misses:
        sys.exit("Missed: " + ", ".join(misses))


if __name__ == "__main__":
    main(*sys.argv[1:])
