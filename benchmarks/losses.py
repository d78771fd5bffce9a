"""Modes and lost energy against the simulator's truth, and how long they take.

python -m benchmarks.losses [--runs 10] [--only accuracy|speed]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import windash
from windash import demo
from windash.operation.modes import Mode
from windash.studies.losses.study import losses
from windash.studies.operation import operation

# It never cuts out in a storm, which is a stop to windash but no fault to the simulator.
EVENTFUL = demo.Turbine(deratings_per_day=0.2, stops_per_day=0.7, cut_out_m_s=40)
LEAST_SHARE = 0.001  # of the energy: the relative error of a smaller loss says nothing
NAMES = np.array([mode.name.lower() for mode in Mode])


def one_run(seed: int, step_s: int, days: int) -> dict[str, float]:
    run = demo.simulate_with_truth(
        days, seed=seed, step_s=step_s, turbine=EVENTFUL, site=demo.Site()
    )
    analysis, truth = windash.load(run.record), run.samples[run.samples["logged"]]
    found = operation(analysis).modes[analysis.record.index_at(truth["time"].to_numpy())]
    true_kwh, lost = run.events.groupby("kind")["lost_kwh"].sum(), losses(analysis)
    true_kwh = true_kwh[true_kwh > LEAST_SHARE * lost.actual_kwh]
    errors = {kind: lost.total("lost_kwh", kind) / true_kwh[kind] - 1 for kind in true_kwh.index}
    return {"right mode": np.mean(NAMES[found] == truth["mode"].astype(str)), **errors}


def accuracy(runs: int) -> None:
    for step_s, days in ((10, 30), (600, 60)):
        table = 100 * pd.DataFrame([one_run(seed, step_s, days) for seed in range(runs)])
        print(f"{runs} simulated runs of {days} days at {step_s} s, in percent:")
        print(table.agg(["count", "min", "median", "max"]).round(1), end="\n\n")


def speed() -> None:
    year = windash.load(demo.simulate_turbine(365, turbine=EVENTFUL))
    for key in year.source.channels:  # gridding is shared with every other study
        year.record[key]
    started = time.perf_counter()
    losses(year)
    print(f"A turbine-year at 10 s: {time.perf_counter() - started:.1f} s more")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "farm.parquet"
        demo.simulate_farm(30, 365, 0, turbine=EVENTFUL).to_parquet(path)
        started = time.perf_counter()
        windash.losses(path)
        print(f"30 turbine-years at 10 min, with reading: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--only", choices=("accuracy", "speed"))
    arguments = parser.parse_args()
    if arguments.only != "speed":
        accuracy(arguments.runs)
    if arguments.only != "accuracy":
        speed()
