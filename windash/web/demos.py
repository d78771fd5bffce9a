"""The simulated datasets behind the demo buttons, which links name by an alias."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from windash import demo
from windash.base import Progress
from windash.scada import ReadOptions
from windash.store import Dataset, Workspace
from windash.studies.analysis import NotReady


@dataclass(frozen=True)
class _Demo:
    """It takes the first of its `names` that is free. `write` gives its records and its log."""

    names: tuple[str, ...]
    write: Callable[[Path], tuple[list[Path], Path]]
    reading: ReadOptions | None = None
    needs_log: bool = False


def _write_turbine(folder: Path) -> tuple[list[Path], Path]:
    return [demo.write_dashboard_demo(folder)], demo.write_dashboard_log(folder)


def _write_farm(folder: Path) -> tuple[list[Path], Path]:
    log = folder / "Demo farm log (simulated).csv"
    return demo.write_dashboard_farm(folder, log=log), log


_TURBINE = _Demo(("Demo turbine (simulated)",), _write_turbine)
_DEMOS = {
    "demo": _TURBINE,
    # The same, unless an earlier release stored a demo without the events that the tour shows.
    "demo-tour": replace(
        _TURBINE, names=(*_TURBINE.names, "Demo turbine with a log (simulated)"), needs_log=True
    ),
    "demo-farm": _Demo(
        ("Demo farm (simulated)",), _write_farm, ReadOptions(several_files="turbines")
    ),
}
DEMO_IDS = tuple(_DEMOS)


def demo_dataset(workspace: Workspace, alias: str, may_create: bool, progress: Progress) -> Dataset:
    """The workspace's copy of a demo, simulated now if there is none."""
    wanted = _DEMOS[alias]
    if found := _find(workspace, wanted):
        return found
    if not may_create:
        raise NotReady("Simulating the demo")
    progress("Simulating the demo", None)
    with FileLock(workspace.path / "demo.lock"), workspace.scratch("The demo") as folder:
        if found := _find(workspace, wanted):
            return found
        taken = {dataset.name for dataset in workspace.datasets() if dataset.simulated}
        name = next((name for name in wanted.names if name not in taken), wanted.names[-1])
        records, log = wanted.write(folder)
        added = workspace.add_files(name, records)
        workspace.import_dataset(added.id, wanted.reading, progress)
        return workspace.set_log(added.id, {log.name: log.read_bytes()})


def _find(workspace: Workspace, wanted: _Demo) -> Dataset | None:
    named = (d for d in workspace.datasets() if d.simulated and d.name in wanted.names)
    return next((dataset for dataset in named if dataset.log_names or not wanted.needs_log), None)
