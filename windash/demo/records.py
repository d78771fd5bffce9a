"""Simulated records, as a table or as files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
from pyarrow import csv, parquet

from windash.base import InputError, Note, Progress, no_progress, whole_file
from windash.demo.events import Event, log_entries
from windash.demo.scada import Run
from windash.demo.scenario import (
    DASHBOARD,
    DEMO_FAULT_START,
    DEMO_START,
    HEALTHY,
    Fault,
    with_fault,
)
from windash.demo.site import Site, farm_sites
from windash.demo.turbine import Turbine
from windash.demo.weather import NODE_S

if TYPE_CHECKING:
    import pandas as pd

_DASHBOARD_TURBINE = "Demo turbine"


def simulate_turbine(
    days: float,
    *,
    seed: int = 0,
    step_s: float = 10,
    turbine: Turbine = HEALTHY,
    start: datetime = DEMO_START,
    fault: Fault | None = None,
    weather_seed: int | None = None,
    site: Site | None = None,
    events: Sequence[Event] = (),
    quick: bool = False,
) -> "pd.DataFrame":
    """A simulated SCADA record of interval means, in windash's units. Gaps are missing rows.

    Parameters
    ----------
    days, start : the length of the record, and its first time.
    seed : fixes the turbulence, stops, gaps and sensor noise.
    step_s : whole seconds between the rows.
    turbine, fault : the turbine's parameters, and those that it has from some time on.
    weather_seed : turbines with the same one share their weather. By default it is `seed`.
    site : gives realistic wind. Without one there are no seasons, and the anemometer sees almost
        what the rotor feels, which flatters every estimator.
    events : stops and deratings, beside the turbine's random ones.
    quick : take ten-minute means from steady states, without simulating each second.
    """
    return _table(Run(days, seed, step_s, turbine, start, fault, weather_seed, site, events, quick))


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
    site: Site | None = None,
    events: Sequence[Event] = (),
    quick: bool = False,
    log: str | Path | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Write `simulate_turbine`'s record in bounded memory: Parquet by that suffix, else CSV.

    `log` names a CSV file for the turbine's event log.
    """
    run = Run(days, seed, step_s, turbine, start, fault, weather_seed, site, events, quick)
    _write(Path(path), run, progress)
    if log is not None:
        _write_log(Path(log), {Path(path).stem: run})
    return Path(path)


def write_dashboard_demo(folder: str | Path) -> Path:
    """The record behind the demo button: healthy at first, faulty from `DEMO_FAULT_START`."""
    return _write(Path(folder) / f"{_DASHBOARD_TURBINE}.parquet", _dashboard_run())


def write_dashboard_log(folder: str | Path) -> Path:
    """The event log of that record. It takes no simulation."""
    path = Path(folder) / "Demo log (simulated).csv"
    return _write_log(path, {_DASHBOARD_TURBINE: _dashboard_run()})


def simulate_farm(
    turbines: int,
    days: float,
    seed: int = 0,
    *,
    turbine: Turbine = HEALTHY,
    faults: Mapping[str, Fault] | None = None,
    sites: Sequence[Site] | None = None,
) -> "pd.DataFrame":
    """A realistic farm's ten-minute means by the `quick` simulation, with a column `turbine`.

    `faults` are by the turbines' names, `WT01` and so on. `sites` default to `farm_sites`.
    """
    import pandas as pd

    runs = _farm_runs(turbines, Run(days, seed, NODE_S, turbine, quick=True), faults or {}, sites)
    tables = [_table(run).assign(turbine=name) for name, run in runs.items()]
    return pd.concat(tables, ignore_index=True)


def write_demo_farm(
    folder: str | Path,
    turbines: int = 8,
    days: float = 20,
    seed: int = 0,
    *,
    step_s: float = 10,
    fault: str | None = "energy-loss",
    suffix: str = ".parquet",
    realistic: bool = False,
    fault_start: datetime = DEMO_START,
    turbine: Turbine = HEALTHY,
    log: str | Path | None = None,
    progress: Progress = no_progress,
) -> list[Path]:
    """Neighbours in one weather, a file each. The last one has the `fault` from `fault_start` on.

    A `realistic` farm stands on `farm_sites`, and at ten minutes takes the `quick` simulation.
    """
    first = Run(days, seed, step_s, turbine, quick=realistic and step_s == NODE_S)
    faults = {_names(turbines)[-1]: Fault(fault_start, with_fault(fault, turbine))} if fault else {}
    runs = _farm_runs(turbines, first, faults, None if realistic else [None] * turbines)
    return _write_farm(Path(folder), runs, suffix, log, progress)


def write_dashboard_farm(folder: str | Path, log: str | Path | None = None) -> list[Path]:
    """The records behind the demo farm's button, as `data/demo.toml` describes them."""
    farm = DASHBOARD["farm"]
    turbine = Turbine(**farm["turbine"])
    faults = {
        name: Fault(fault["start"], replace(turbine, **fault["turbine"]))
        for name, fault in farm["faults"].items()
    }
    first = Run(farm["days"], farm["seed"], farm["step_s"], turbine, quick=farm["step_s"] == NODE_S)
    runs = _farm_runs(farm["turbines"], first, faults)
    for name, events in farm["events"].items():
        runs[name] = replace(runs[name], events=[Event(**event) for event in events])
    return _write_farm(Path(folder), runs, ".parquet", log)


def warm_up() -> None:
    """Compile the simulation, or load it from numba's cache. Starts no threads."""
    next(Run(days=0.01).batches())


def _dashboard_run() -> Run:
    turbine = replace(HEALTHY, stops_per_day=0)
    return Run(
        DASHBOARD["healthy_days"] + DASHBOARD["faulty_days"],
        DASHBOARD["seed"],
        turbine=turbine,
        fault=Fault(DEMO_FAULT_START, replace(turbine, **DASHBOARD["fault"])),
        site=Site(**DASHBOARD["site"]),
        events=[Event(**event) for event in DASHBOARD["events"]],
    )


def _names(turbines: int) -> list[str]:
    if not 1 <= turbines <= 999:
        raise InputError(Note("demo.farm_size"), setting="turbines")
    return [f"WT{number:0{max(2, len(str(turbines)))}}" for number in range(1, turbines + 1)]


def _farm_runs(
    turbines: int,
    like: Run,
    faults: Mapping[str, Fault],
    sites: Sequence[Site | None] | None = None,
) -> dict[str, Run]:
    names, seed = _names(turbines), like.seed
    if unknown := sorted(faults.keys() - names):
        raise InputError(Note("demo.no_such_turbine", name=unknown[0], known=tuple(names)))
    runs: dict[str, Run] = {}
    for name, site in zip(names, sites or farm_sites(turbines, seed), strict=True):
        run = replace(like, seed=1000 * seed + len(runs) + 1, weather_seed=seed, site=site)
        fault = faults.get(name)
        if fault and fault.start <= like.start:  # then the run-up has it too
            run, fault = replace(run, turbine=fault.turbine), None
        runs[name] = replace(run, fault=fault)
    return runs


def _table(run: Run) -> "pd.DataFrame":
    return pa.Table.from_batches(run.batches(), run.schema).to_pandas()


def _write(path: Path, run: Run, progress: Progress = no_progress) -> Path:
    schema = run.schema
    with whole_file(path) as file:
        if path.suffix.lower() in (".parquet", ".pq"):
            writer = parquet.ParquetWriter(
                file, schema, use_dictionary=False, write_statistics=False
            )
        else:
            file.write(",".join(schema.names).encode() + b"\n")
            options = csv.WriteOptions(include_header=False)
            writer = csv.CSVWriter(file, schema, write_options=options)
        with writer:
            rows = 0
            for batch in run.batches():
                writer.write_batch(batch)
                rows += len(batch)
                progress("Simulating the turbine", rows / run.samples)
    return path


def _write_farm(
    folder: Path,
    runs: Mapping[str, Run],
    suffix: str,
    log: str | Path | None,
    progress: Progress = no_progress,
) -> list[Path]:
    paths: list[Path] = []
    for name, run in runs.items():
        progress("Simulating the wind farm", len(paths) / len(runs))
        paths.append(_write(folder / f"{name}{suffix}", run))
    if log is not None:
        _write_log(Path(log), runs)
    return paths


def _write_log(path: Path, runs: Mapping[str, Run]) -> Path:
    import pandas as pd

    rows = [(name, *entry) for name, run in runs.items() for entry in log_entries(run.all_events)]
    table = pd.DataFrame(rows, columns=["turbine", "start", "end", "description"])
    with whole_file(path) as file:
        table.assign(simulated=1).to_csv(file, index=False, date_format="%Y-%m-%d %H:%M:%S")
    return path
