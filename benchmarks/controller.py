"""Accuracy and speed of the Controller page. See docs/controller.md.

python benchmarks/controller.py reference FOLDER   records beside their NAME-truth.csv
python benchmarks/controller.py simulated [RUNS]   coverage, detection and false alarms
python benchmarks/controller.py alarms FILE...     changes reported in any real records
python benchmarks/controller.py speed              a turbine-year at 10 s
"""

import sys
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

import windash
from windash import demo
from windash.figures.controller.curves import curve_blocks
from windash.scada import ReadOptions, read_export
from windash.studies.analysis import Analysis
from windash.studies.controller.changes import changes, differences, lasting_changes, profile
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve
from windash.studies.controller.study import controller
from windash.wording.controller import change_sentence


def reference(folder):
    for path in sorted(Path(folder).glob("*-truth.csv")):
        table = pd.read_csv(path, index_col="wind_speed")
        analysis = windash.load(path.with_name(path.name.replace("-truth.csv", ".parquet")))
        for step in (2, 10, 30):
            rows = response_times(analysis.using(step=step)).of_state().set_index("wind_speed")
            table[f"at_{step}_s"] = rows["response_time_s"]
            if step == 10:
                table[["low", "high"]] = rows[["response_time_low_s", "response_time_high_s"]]
        found = controller(analysis)
        steady = found.steady_curve.set_index("wind_speed")["power"]
        table["curve_error_%"] = 100 * (steady - table["power"]) / table["power"].max()
        print(found.turbine, table.loc[:13].round(2).to_string(), found.set_points, sep="\n")


def simulated(runs=100):
    """Each run has two healthy weeks, and then a week with and without 15% more torque."""
    turbine, split = demo.Turbine(hysteresis_m_s=0), demo.DEMO_START + timedelta(14)
    winds = np.arange(2, 20, 0.5)
    truth = demo.true_response(winds, turbine).set_index("wind_speed")["response_time_s"]
    rows, named, alarms = [], 0, 0
    for seed in range(int(runs)):
        options = {"seed": seed, "site": demo.Site()}
        plain = windash.load(demo.simulate_turbine(14, turbine=turbine, **options))
        rows.append(response_times(plain).of_state())
        for fault in (None, demo.Fault(split, demo.with_fault("torque-gain"))):
            analysis = windash.load(demo.simulate_turbine(21, fault=fault, **options))
            found = changes(analysis.using(end=split), analysis.using(start=split))
            alarms += bool(found) and not fault
            named += bool(fault) and any(change.quantity == "torque" for change in found)
    table = pd.concat(rows)
    table["truth"] = table["wind_speed"].map(truth)
    table["covered"] = table["truth"].between(
        table["response_time_low_s"], table["response_time_high_s"]
    )
    table["margin"] = table["response_time_high_s"] - table["response_time_s"]
    by_wind = table.groupby("wind_speed")
    means = by_wind[["truth", "response_time_s", "margin", "covered"]].mean()
    print(means.assign(runs=by_wind.size()).round(2).to_string())
    print(f"Intervals that cover the truth: {table['covered'].mean():.1%} of {len(table)}")
    print(f"Torque gain named in {named} of {runs} runs; false alarms in {alarms}")


def alarms(*files):
    """Windows a week apart: 7 days against the 14 before, and 30 against the 90 before."""
    for file in files:
        export = read_export(file, ReadOptions())
        for name in export.turbines:
            whole = profile(Analysis(export.turbine(name)))
            verdicts = []
            for before, after in ((14, 7), (90, 30)):
                for split in np.arange(whole.days[0] + before, whole.days[-1] + 2 - after, 7):
                    periods = (
                        whole.between(split - before, split),
                        whole.between(split, split + after),
                    )
                    if rows := differences(*periods):
                        verdicts.append([row.quantity for row in rows if row.changed])
            said = sorted({quantity for verdict in verdicts for quantity in verdict})
            print(f"{name}: changed in {sum(map(bool, verdicts))} of {len(verdicts)} windows", said)
            for change in lasting_changes(whole):
                print(f"  {change_sentence(change)}")


def speed():
    """Each section by itself, from the readings in memory, with nothing cached."""
    controller(windash.load(demo.simulate_turbine(3, site=demo.Site())))  # loads the kernels
    source = windash.load(demo.simulate_turbine(365, site=demo.Site())).source
    for section in (curve_blocks, response_times, steady_curve):
        analysis, wall, cpu = Analysis(source), time.perf_counter(), time.process_time()
        section(analysis)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"{section.__name__}: {wall:.2f} s ({cpu:.2f} s of CPU)")


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (reference, simulated, alarms, speed)}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    tasks[sys.argv[1]](*sys.argv[2:])
