"""The simulated datasets behind the demo buttons. Links name them `demo` and `demo-farm`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from windash import demo
from windash.base import Progress
from windash.scada import ReadOptions
from windash.store import Dataset, Workspace
from windash.studies.analysis import NotReady


@dataclass(frozen=True)
class _Demo:
    name: str
    write: Callable[[Path], list[Path]]
    reading: ReadOptions | None = None


_DEMOS = {
    "demo": _Demo("Demo turbine (simulated)", lambda folder: [demo.write_dashboard_demo(folder)]),
    "demo-farm": _Demo(
        "Demo farm (simulated)", demo.write_demo_farm, ReadOptions(several_files="turbines")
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
    with FileLock(workspace.path / f"{alias}.lock"), workspace.scratch("The demo") as folder:
        if found := _find(workspace, wanted):
            return found
        added = workspace.add_files(wanted.name, wanted.write(folder))
        return workspace.import_dataset(added.id, wanted.reading, progress)


def _find(workspace: Workspace, wanted: _Demo) -> Dataset | None:
    return next((d for d in workspace.datasets() if d.simulated and d.name == wanted.name), None)
