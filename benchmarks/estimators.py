"""Both estimators against simulated truth: python -m benchmarks.estimators [--runs N]

These are exact Langevin processes; benchmarks.reference has turbines in real turbulence. Exits
with 1 if `refined` misses a target.
"""

import argparse
import sys
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import processes
from benchmarks.processes import LEVEL, SAMPLINGS, STEP_S, WELLS
from windash.langevin import estimate
from windash.langevin.gaps import GAP_TOLERANCE, state_gaps
from windash.langevin.smoothing import centred_mean
from windash.settings import Settings

ESTIMATORS = ("published", "refined")
QUANTITIES = ("signal", "relaxation_time_s", "diffusion")
BANDWIDTH = 100
WINDOW = Settings().wind_window_s / STEP_S


def fit(power, wind=None, labels=None, estimator="refined", bandwidth=BANDWIDTH, window=WINDOW):
    """With the defaults of the power curve study."""
    smooth = wind is not None and estimator == "refined"
    condition = centred_mean(wind, window) if smooth else wind
    options = {"bandwidth": bandwidth, "condition_bandwidth": 1, "estimator": estimator}
    return estimate(power, condition, STEP_S, labels, driver=wind, **options)


def stable_point(field, wind=0, state=0, near=LEVEL):
    """The stable point nearest to the truth, significant or not: none is picked for its luck."""
    points = field.fixed_points
    points = points[points["stable"] & (points["condition"] == wind) & (points["state"] == state)]
    return points.iloc[(points["signal"] - near).abs().argmin()]


def covered(points, truths):
    """The share of intervals that hold the truth. A missing interval is a miss."""
    return [
        ((points[f"{name}_low"] <= truth) & ~(points[f"{name}_high"] < truth)).mean()
        for name, truth in zip(QUANTITIES, truths, strict=True)
    ]


def gaps_of(field):
    return state_gaps(field.fixed_points, field.condition_nodes, GAP_TOLERANCE * BANDWIDTH)


def relaxation(runs, misses):
    for sampling in SAMPLINGS:
        for relaxation_s, spread in (10, 20), (20, 50), (50, 50), (100, 50):
            truths = LEVEL, relaxation_s, spread**2 / relaxation_s
            signals = [
                processes.relaxing(relaxation_s, spread, sampling, seed=s) for s in range(runs)
            ]
            old, new = (
                pd.DataFrame([stable_point(fit(signal, estimator=name)) for signal in some])
                for name, some in zip(ESTIMATORS, (signals[:10], signals), strict=True)
            )
            times, diffusions = new["relaxation_time_s"], new["diffusion"] / truths[2] - 1
            coverage, worst = covered(new, truths), (times / relaxation_s - 1).abs().max()
            exact = sampling != "interval averages"
            case = f"{sampling}, {relaxation_s} s"
            if not (times / relaxation_s - 1).abs().quantile(0.95) < 0.1:
                misses.append(f"relaxation time, {case}")
            if exact and not diffusions.abs().quantile(0.9) < 0.1:
                misses.append(f"diffusion, {case}")
            if runs >= 100 and not all(0.9 <= c <= 0.99 for c in coverage[: 3 if exact else 2]):
                misses.append(f"coverage, {case}")
            yield {
                "Sampling": sampling,
                "True time": f"{relaxation_s} s",
                "Published": f"{old['relaxation_time_s'].mean():.0f} s",
                "Refined": f"{times.mean():.1f} ± {times.std():.1f} s",
                "Worst run": f"{worst:.0%}",
                "Diffusion: published": f"{old['diffusion'].mean() / truths[2] - 1:+.0%}",
                "Diffusion: refined": f"{100 * diffusions.mean():+.1f} ± {diffusions.std():.1%}",
                "Coverage": ", ".join(f"{share:.0%}" for share in coverage),
            }


def curved(runs, misses):
    level = float(processes.curve(8))
    well = (WELLS[0], processes.WELL_RELAXATION_S, processes.WELL_DIFFUSION)
    gusty, truth = partial(processes.turbine, 10), (level, 20, 80)
    cases = {
        "Steady wind, 8 m/s": (processes.calm_turbine, (level, 30, 2500 / 30), 8, 100),
        "Gusts, exact anemometer": (partial(gusty, anemometer=0), truth, 8, 100),
        "Gusts, anemometer ±0.3 m/s": (gusty, truth, 8, 100),
        "Gusts, anemometer ±0.7 m/s": (partial(gusty, anemometer=0.7), truth, 8, 100),
        "Double well": (lambda seed: [processes.double_well(seed=seed)], well, 0, 100),
        "Double well, bandwidth 50": (lambda seed: [processes.double_well(seed=seed)], well, 0, 50),
    }
    for case, (simulate, truths, wind, bandwidth) in cases.items():
        records = [simulate(seed=seed)[:2] for seed in range(runs if "Steady" in case else 20)]
        for name in ESTIMATORS:
            fields = (fit(*data, estimator=name, bandwidth=bandwidth) for data in records)
            points = pd.DataFrame([stable_point(field, wind, near=truths[0]) for field in fields])
            coverage = covered(points, truths)
            judged = "Steady" in case and name == "refined" and runs >= 100
            if judged and not all(0.9 <= share <= 0.99 for share in coverage):
                misses.append(f"coverage, {case}")
            yield {
                "Case": case,
                "Estimator": name,
                "Stable point": f"{points['signal'].mean() - truths[0]:+.0f} kW",
                "Time (true)": f"{points['relaxation_time_s'].mean():.0f} s ({truths[1]})",
                "Diffusion (true)": f"{points['diffusion'].mean():.0f} ({truths[2]:.0f})",
                "Coverage": ", ".join(f"{share:.0%}" for share in coverage),
            }


def two_states(_runs, misses):
    for offset in 0, 50, 100:
        records = [processes.turbine(10, seed, offset) for seed in range(20)]
        for name in ESTIMATORS:
            fields = [fit(*data, estimator=name) for data in records]
            found = sum(len(gaps_of(field)) > 0 for field in fields)
            levels = [[stable_point(f, 8, state)["signal"] for state in (1, 2)] for f in fields]
            if name == "refined" and (found < 19 if offset else found > 1):
                misses.append(f"gap of {offset} kW")
            yield {
                "True gap": f"{offset} kW",
                "Estimator": name,
                "Gap at 8 m/s": f"{np.diff(levels).mean():.0f} kW",
                "Told apart": f"{found} of {len(fields)}",
            }


def print_table(rows):
    for number, row in enumerate(rows):
        if not number:
            print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
        print("| " + " | ".join(row.values()) + " |", flush=True)
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="seeded runs per case")
    arguments, misses = parser.parse_args(), []
    for table in relaxation, curved, two_states:
        print_table(table(arguments.runs, misses))
    if misses:
        sys.exit("Missed: " + "; ".join(misses))


if __name__ == "__main__":
    main()
