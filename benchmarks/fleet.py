"""The fleet analysis on simulated farms: its time and memory, and how well it flags.

python -m benchmarks.fleet speed [TURBINES DAYS STEP_S]  # 98, 20, 10 write 1 GB of temporary files
python -m benchmarks.fleet farms [SEEDS]
python -m benchmarks.fleet spread
python -m benchmarks.fleet reasons [SEEDS]
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
import psutil

from windash import demo
from windash.scada import read_export
from windash.settings import Settings
from windash.studies.analysis import Analysis
from windash.studies.fleet import fleet
from windash.studies.fleet.assemble import assemble
from windash.studies.fleet.collect import Member
from windash.studies.fleet.flags import ENERGY, Ranking
from windash.studies.fleet.summary import summarise
from windash.studies.fleet.tasks import Outcome


def measured(arguments: list[str]) -> str:
    """Wall time, CPU time and the peak of the summed resident memory of a whole process tree."""
    before, start, peak = os.times(), time.perf_counter(), 0
    command = [sys.executable, "-m", "windash", *arguments]
    peak_of_first = 0
    with psutil.Popen(command, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                family = [run, *run.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
                peak_of_first = max(peak_of_first, run.memory_info().rss)
            time.sleep(0.05)
    if run.returncode:
        raise SystemExit(f"windash ended with {run.returncode}")
    wall_s, after = time.perf_counter() - start, os.times()
    cpu_s = sum(after[2:4]) - sum(before[2:4])
    memory = f"{peak / 1e6:,.0f} MB peak, {peak_of_first / 1e6:,.0f} MB of the coordinator"
    return f"{wall_s:.1f} s wall, {cpu_s:.1f} s CPU, {memory}"


def speed(turbines: int = 98, days: int = 20, step_s: int = 10) -> None:
    with tempfile.TemporaryDirectory() as folder:
        farm, out = Path(folder, "farm"), Path(folder, "out")
        if step_s == 600:  # the quick simulation
            files = [Path(folder, "farm.parquet")]
            demo.simulate_farm(turbines, days).to_parquet(farm := files[0])
        else:
            files = demo.write_demo_farm(farm, turbines, days, step_s=step_s, suffix=".csv")
        megabytes = sum(file.stat().st_size for file in files) / 1e6
        print(f"{turbines} simulated turbines × {days} days at {step_s} s: {megabytes:,.0f} MB")
        print(f"load before: {psutil.getloadavg()[0]:.1f}", flush=True)
        arguments = ["fleet", str(farm), "--out", str(out), "--workers", "2"]
        print("first run:", measured(arguments), flush=True)
        print("rerun:", measured(arguments))
        with (out / "fleet.csv").open() as table:
            flagged = [row["turbine"] for row in csv.DictReader(table) if row["flagged"] == "True"]
        kept = sum(file.stat().st_size for file in out.glob(".windash-fleet/**/*.val"))
        first = json.loads((out / "fleet.json").read_text())["look_first"]
        print(f"turbines to look at: {len(first)}", *list(first.values())[:10], sep="\n")
        print(f"flagged: {flagged}; kept for reuse: {kept / turbines / 1e3:.0f} kB a turbine")


def farms(seeds: int = 10) -> None:
    """Each seed is 20 days of weather, seven healthy turbines and one with a 2% loss."""
    counts, losses, covered = Counter[str](), [], []
    for seed in range(1, seeds + 1):
        kinds = [demo.with_fault("energy-loss"), *[demo.Turbine()] * 7]
        members = []
        for number, kind in enumerate(kinds):
            frame = demo.simulate_turbine(
                20, seed=1000 * seed + number, turbine=kind, weather_seed=seed
            )
            name = f"healthy {number}" if number else "weak"
            outcome = Outcome(name, summarise(Analysis(read_export(frame).turbine())))
            members.append(Member(name, name, "", outcome, reused=False))
        for size in (3, 4, 8):
            found = assemble(members[:size], Settings())
            counts[f"of {size} with a weak one: only it is flagged"] += found.flagged == ("weak",)
        losses.append(found.table()["energy_change_percent"][0])
        for size in (3, 4, 7):
            found = assemble(members[1 : size + 1], Settings())
            counts[f"of {size} healthy: any flag"] += bool(found.flagged)
        table = found.table()
        covered += ((table["energy_change_low"] <= 0) & (table["energy_change_high"] >= 0)).tolist()
    for case, count in counts.items():
        print(f"farms {case}: {count} of {seeds}")
    print(f"the 2% loss was measured as {min(losses):.2f} to {max(losses):.2f}%")
    print(f"95% intervals of healthy turbines that hold zero: {sum(covered)} of {len(covered)}")


def spread(trials: int = 500) -> None:
    """The flag alone, where healthy turbines differ for good and sampling errors are 0.05%."""
    random = np.random.default_rng(0)
    print("turbines, spread: healthy farms with a flag; 2% loss found; 5% loss found")
    for size in (3, 4, 8, 98):
        for lasting in (0, 0.3, 1):
            shares = []
            for loss in (0, 2, 5):
                hits = 0
                for _ in range(trials):
                    values = random.normal(0, np.hypot(lasting, 0.05), size)
                    values[0] -= loss
                    values -= np.median(values)
                    flagged = Ranking(values, np.full(size, 0.05), 1.5 * size, ENERGY).flagged
                    hits += flagged[0] if loss else flagged.any()
                shares.append(f"{hits / trials:.0%}")
            print(f"{size}, {lasting}%: {'; '.join(shares)}", flush=True)


def reasons(seeds: int = 5) -> None:
    """Realistic farms of six for half a year. From the middle on, one turbine loses 6%."""
    weak = demo.Fault(demo.DEMO_START + timedelta(days=90), demo.Turbine(energy_loss=0.06))
    first, listed, kinds = 0, 0, Counter[str]()
    for seed in range(1, seeds + 1):
        found = fleet(demo.simulate_farm(6, 180, seed, faults={"WT06": weak}), workers=1)
        first += list(found.reasons)[:1] == ["WT06"]
        healthy = [why for name, why in found.reasons.items() if name != "WT06"]
        listed += len(healthy)
        kinds.update(reason.kind for why in healthy for reason in why)
    print(f"the weak turbine comes first in {first} of {seeds} farms")
    print(f"healthy turbines with a reason: {listed} of {5 * seeds} {dict(kinds)}")


if __name__ == "__main__":
    name, *numbers = sys.argv[1:] or ["speed"]
    {"speed": speed, "farms": farms, "spread": spread, "reasons": reasons}[name](*map(int, numbers))
