"""How well hysteresis is judged on simulated records: `python -m benchmarks.hysteresis [SEEDS]`"""

import sys

import numpy as np

from tests.states.controllers import busiest, judge, persistent_wind, run_controller, squally_wind
from windash import demo
from windash.scada import read_export
from windash.studies.analysis import Analysis
from windash.studies.dynamics.switches import switches


def simulated(days: int, seed: int = 0, dead_band: float = 2.0) -> Analysis:
    turbine = demo.Turbine(hysteresis_m_s=dead_band)
    return Analysis(
        read_export(demo.simulate_turbine(days, seed=seed, turbine=turbine)).turbine(None)
    )


def hysteresis(seeds: int = 100) -> None:
    print("Two-mode controller: verdicts of hysteresis, median gap, intervals that hold 0")
    cases = [(persistent_wind, 0, delay) for delay in (0, 5, 10)]
    cases += [(squally_wind, 0, 0), (persistent_wind, 1, 0), (persistent_wind, 2, 0)]
    for make_wind, dead_band, delay_min in cases:
        for days in (21, 180):
            runs = [
                judge(*run_controller(make_wind(days, seed), dead_band, delay_min, seed=seed))
                for seed in range(seeds)
            ]
            found = sum(any(test.verdict == "hysteresis" for test in tests) for tests in runs)
            gaps = [busiest(tests).gap for tests in runs]
            print(
                f"{make_wind.__name__:16} band {dead_band} m/s, delay {delay_min:2} min, "
                f"{days:3} days: {found:3} of {seeds}, "
                f"{np.nanmedian([gap.value for gap in gaps]):5.2f} m/s, "
                f"{np.mean([gap.low <= 0 <= gap.high for gap in gaps]):.0%}"
            )

    # The simulated turbine always has a dead band at cut-in, so that boundary is counted apart.
    print("Simulated turbine: verdicts at the speed hold, at cut-in and elsewhere; median gap")
    for dead_band, days, count in (
        (0, 21, seeds),
        (0, 180, seeds // 10),
        (1, 21, seeds // 4),
        (1, 180, seeds // 20),
        (2, 21, seeds // 4),
    ):
        verdicts, gaps = np.zeros(3, int), []
        for seed in range(count):
            tests = switches(simulated(days, seed, dead_band)).tests
            places = [0 if 6 < t.up.value < 11 else 1 if t.down.value < 2.9 else 2 for t in tests]
            found = [p for p, t in zip(places, tests, strict=True) if t.verdict == "hysteresis"]
            verdicts += np.bincount(found, minlength=3) > 0
            gaps += [t.gap.value for p, t in zip(places, tests, strict=True) if p == 0]
        print(
            f"band {dead_band} m/s, {days:3} days: {verdicts} of {count}, "
            f"{np.nanmedian(gaps):.2f} m/s",
            flush=True,
        )


if __name__ == "__main__":
    hysteresis(*map(int, sys.argv[1:]))
