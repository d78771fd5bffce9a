"""Accuracy of the jump estimator and the power model: `python -m benchmarks.jumps`.

All data here are simulated. `accuracy`, `false_alarms` or `round_trip` runs one part.
"""

import sys

import numpy as np
import pandas as pd

from tests.langevin.jump_series import WITHOUT_JUMPS, Truth
from windash.demo import Site, simulate_turbine
from windash.langevin.grid import Axis
from windash.langevin.jumps import estimate_jumps
from windash.langevin.samples import Samples
from windash.langevin.sums import Smoother
from windash.scada import ReadOptions
from windash.settings import Settings
from windash.studies.loading import open_analysis
from windash.studies.power_curve.power_model import PowerModel, power_model
from windash.studies.power_curve.simulation import simulate, simulation_check
from windash.studies.states.model import build_model

SEEDS = range(8)
QUANTITIES = ("jump_rate", "jump_variance", "diffusion")
GRID = Smoother(Axis(np.arange(-500, 2501, 50.0), 100), Axis(np.arange(6, 10.1, 0.5), 1))
WITH_JUMPS = {
    "0.01/s": Truth(days=10, jump_rate=0.01),
    "0.05/s": Truth(days=10, jump_rate=0.05),
    "0.002/s": Truth(days=10, jump_rate=0.002),
    "large: 80% of the variance": Truth(days=10, jump_rate=0.02, jump_variance=20_000),
    "small: 2.5 diffusive steps": Truth(days=10, jump_rate=0.03, jump_variance=625),
    "two days": Truth(days=2, jump_rate=0.02),
    "10 s steps": Truth(60, 10, 30, 20, 0.003, 10_000),
    "changing turbulence": Truth(days=10, jump_rate=0.01, gustiness=0.5),
    "25% held samples": Truth(days=10, jump_rate=0.01, held=0.25),
    "interval averages": Truth(days=10, jump_rate=0.01, averaged=True),
}


def bins(truth, seed, estimator="refined"):
    return estimate_jumps(Samples.of(*truth.series(seed)), GRID, truth.step_s, estimator).medians


def accuracy():
    print("Found; then per quantity: median error, 90% of |errors| below, coverage of intervals")
    for name, truth in WITH_JUMPS.items():
        table = pd.concat([bins(truth, seed) for seed in SEEDS])
        found, cells = table[table["significant"]], []
        for quantity in QUANTITIES:
            true = getattr(truth, quantity)
            errors = found[quantity] / true - 1
            covered = (found[f"{quantity}_low"] <= true) & (true <= found[f"{quantity}_high"])
            cells.append(
                f"{errors.median():+4.0%} {errors.abs().quantile(0.9):4.0%} {covered.mean():4.0%}"
            )
        print(f"{name:28}{table['significant'].mean():5.0%} | " + " | ".join(cells))


def false_alarms():
    print("Bins with significant jumps under refined; rate × step under published")
    for name, truth in (WITHOUT_JUMPS | {"50-fold cliff in diffusion": Truth(steepness=4)}).items():
        table = pd.concat([bins(truth, seed) for seed in SEEDS])
        published = bins(truth, 0, "published")["jump_rate"].median() * truth.step_s
        print(
            f"{name:28}{table['significant'].sum():3} of {len(table)} | {published:.2f} | largest "
            f"excess kurtosis {table['excess_kurtosis'].max():.2f}"
        )


def demo(days):
    return open_analysis(simulate_turbine(days, site=Site()), Settings(), ReadOptions())


def round_trip():
    analysis = demo(90)
    for verdict in simulation_check(analysis).verdicts.values():
        print(verdict.text)
    model = build_model(analysis, power_model(analysis))
    again = open_analysis(simulate(model, analysis, by="none"), Settings(), ReadOptions())
    made, refitted = (
        pd.DataFrame(
            {"wind": fitted.wind_speed.values[part.wind_node], **dict(part)}
            | {"diffusion": _at_typical(fitted, part)}
            for part in fitted.slices
            if part.state == 0
        ).set_index("wind")[["relaxation_rate", "diffusion"]]
        for fitted in map(PowerModel.read, (model.power_model, power_model(again)))
    )
    for low, high in ((5, 11), (12, 18)):
        print(f"Refitted over fitted, from {low} to {high} m/s:")
        print((refitted / made).loc[low:high].agg(["min", "max"]).round(2))


def _at_typical(fitted, part):
    powers = fitted.power.values[part.first_power_node :][: len(part.drift)]
    return np.interp(part.typical_power, powers, np.array(part.total_diffusion, float))


if __name__ == "__main__":
    for part in (accuracy, false_alarms, round_trip):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
