"""How often `compare` finds a simulated fault, and how often it raises a false alarm.

Every run has 45 days of reference and 14 days of test, each with a wind of its own.

    python -m benchmarks.simulated_changes [--runs 20] [--first-seed 7000] [--step 10] [CASE ...]
"""

import argparse
import sys
import time
from collections import Counter
from datetime import timedelta

import numpy as np

from windash.demo import DEMO_START, Site, Turbine, simulate_turbine, with_fault
from windash.scada import ReadOptions
from windash.settings import Settings
from windash.studies.compare import compare, halfway
from windash.studies.loading import open_analysis

REFERENCE_DAYS, TEST_DAYS = 45, 14
# Each case's turbine, and its true change in energy where the simulation fixes that.
CASES = {
    "healthy": (Turbine(), 0.0),
    "energy-loss": (with_fault("energy-loss"), -2.0),
    "lift-loss": (Turbine(blade_loss=0.042), None),  # about 2%, all of it below rated wind
    "curtailment": (with_fault("curtailment"), None),
    "retuned-controller": (with_fault("retuned-controller"), None),
}


def analysis(days, **options):
    return open_analysis(simulate_turbine(days, **options), Settings(), ReadOptions())


def time_a_year():
    """With nothing prepared but the compiled kernels and the imports."""
    for days in (8, 365):
        whole = analysis(days, site=Site())
        began, cpu = time.perf_counter(), time.process_time()
        split = halfway(whole)
        compare(whole.using(end=split), whole.using(start=split))
    wall, cpu = time.perf_counter() - began, time.process_time() - cpu
    print(f"A year at 10 s: {wall:.1f} s, and {cpu:.1f} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--step", type=int, default=10, help="seconds")
    parser.add_argument("--time", action="store_true", help="only time a year at 10 s")
    options = parser.parse_args()
    if options.time:
        time_a_year()
        return

    results = {case: [] for case in options.cases}
    start = DEMO_START + timedelta(REFERENCE_DAYS)
    for run in range(options.runs):
        seed = options.first_seed + 10 * run
        reference = analysis(REFERENCE_DAYS, seed=seed, step_s=options.step)
        for case in options.cases:
            own = {"seed": seed + 1 + list(CASES).index(case), "turbine": CASES[case][0]}
            test = analysis(TEST_DAYS, step_s=options.step, start=start, **own)
            results[case].append(compare(reference, test))
        changed = [case for case, found in results.items() if found[-1].changed]
        print(f"Seed {seed}, changed: {', '.join(changed)}", file=sys.stderr)

    for case, found in results.items():
        energies, truth = [c.energy.percent for c in found], CASES[case][1]
        values = [energy.value for energy in energies]
        print(f"{case}: changed in {sum(c.changed for c in found)} of {len(found)}")
        print(f"  energy {np.mean(values):+.2f}%, standard deviation {np.std(values):.2f}")
        if truth is not None:
            covered = sum(energy.low <= truth <= energy.high for energy in energies)
            print(f"  the 95% interval holds the true {truth:g}% in {covered}")
        if onsets := [c.onset for c in found if c.onset]:
            held = sum(onset.earliest <= start <= onset.latest for onset in onsets)
            print(
                f"  a start is given in {len(onsets)}, and its range holds the true day in {held}"
            )
        changes = (
            f for c in found for f in c.findings if f.kind == "change" and f.topic != "trend"
        )
        for heading, count in Counter(finding.heading for finding in changes).most_common():
            print(f"  {count:3d} × {heading}")


if __name__ == "__main__":
    main()
