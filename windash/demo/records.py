"""Simulated records, as a table or as files."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
from pyarrow import csv, parquet

from windash.base import InputError, Note, Progress, no_progress, whole_file
from windash.demo.scada import SCHEMA, Run
from windash.demo.scenario import (
    DASHBOARD,
    DEMO_FAULT_START,
    DEMO_START,
    HEALTHY,
    Fault,
    with_fault,
)
from windash.demo.turbine import Turbine

if TYPE_CHECKING:
    import pandas as pd


def simulate_turbine(
    days: float,
    *,
    seed: int = 0,
    step_s: float = 10,
    turbine: Turbine = HEALTHY,
    start: datetime = DEMO_START,
    fault: Fault | None = None,
    weather_seed: int | None = None,
) -> "pd.DataFrame":
    """A simulated SCADA record of interval means, in windash's units. Gaps are missing rows.

    Turbines with one `weather_seed` share mean wind and air density. Each has the turbulence,
    stops, gaps and sensor noise of its own `seed`.
    """
    run = Run(days, seed, step_s, turbine, start, fault, weather_seed)
    return pa.Table.from_batches(run.batches(), SCHEMA).to_pandas()


def write_demo(
    path: str | Path,
    days: float,
    *,
    seed: int = 0,
    step_s: float = 10,
    turbine: Turbine = HEALTHY,
    start: datetime = DEMO_START,
    fault: Fault | None = None,
    weather_seed: int | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Write `simulate_turbine`'s record in bounded memory: Parquet by that suffix, else CSV."""
    path = Path(path)
    run = Run(days, seed, step_s, turbine, start, fault, weather_seed)
    with whole_file(path) as file:
        if path.suffix.lower() in (".parquet", ".pq"):
            writer = parquet.ParquetWriter(
                file, SCHEMA, use_dictionary=False, write_statistics=False
            )
        else:
            file.write(",".join(SCHEMA.names).encode() + b"\n")
            options = csv.WriteOptions(include_header=False)
            writer = csv.CSVWriter(file, SCHEMA, write_options=options)
        with writer:
            rows = 0
            for batch in run.batches():
                writer.write_batch(batch)
                rows += len(batch)
                progress("Simulating the turbine", rows / run.samples)
    return path


def write_dashboard_demo(folder: str | Path) -> Path:
    """The record behind the demo button: healthy at first, faulty from `DEMO_FAULT_START`."""
    return write_demo(
        Path(folder) / "Demo turbine.parquet",
        DASHBOARD["healthy_days"] + DASHBOARD["faulty_days"],
        seed=DASHBOARD["seed"],
        fault=Fault(DEMO_FAULT_START, with_fault(DASHBOARD["fault"])),
    )


def write_demo_farm(
    folder: str | Path,
    turbines: int = 8,
    days: float = 20,
    seed: int = 0,
    *,
    step_s: float = 10,
    fault: str | None = "energy-loss",
    suffix: str = ".parquet",
    progress: Progress = no_progress,
) -> list[Path]:
    """Neighbours in one weather, a file each. The last one has the `fault` throughout."""
    if not 1 <= turbines <= 999:
        raise InputError(Note("demo.farm_size"), setting="turbines")
    last = with_fault(fault) if fault else HEALTHY
    paths = []
    for number in range(1, turbines + 1):
        progress("Simulating the wind farm", (number - 1) / turbines)
        path = write_demo(
            Path(folder) / f"WT{number:0{max(2, len(str(turbines)))}}{suffix}",
            days,
            seed=1000 * seed + number,
            step_s=step_s,
            turbine=last if number == turbines else HEALTHY,
            weather_seed=seed,
        )
        paths.append(path)
    return paths


def warm_up() -> None:
    """Compile the simulation, or load it from numba's cache. Starts no threads."""
    next(Run(days=0.01).batches())
