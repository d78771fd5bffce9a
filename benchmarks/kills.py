"""Kills changes to a workspace at random moments: `python -m benchmarks.kills`. It needs `fork`.

Each try starts from a workspace that release 0.1.0 wrote, so each change is a migration too. After
the kill, every dataset must be wholly as before or wholly as after. The change must then succeed,
and no unfinished file may remain.
"""

import argparse
import hashlib
import json
import logging
import os
import random
import shutil
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import count
from pathlib import Path

import pandas as pd

from windash.store import Dataset, Workspace
from windash.store.manifest import StoredFile, StoredNote

RELEASED = Path(__file__).parents[1] / "tests" / "fixtures" / "workspace-0.1.0"
SLICE_BYTES = 20_000
Change = Callable[[Workspace], object]


def changes(folder: Path) -> dict[str, Change]:
    """By name. Each can be repeated, as its user would after a kill."""
    stored = Workspace(shutil.copytree(RELEASED, folder / "original"))
    (target,) = (dataset for dataset in stored.datasets() if dataset.name == "Corrected")
    rows = pd.read_csv(target.files[0], parse_dates=["time"])
    rows.assign(time=rows["time"] + pd.Timedelta(days=2)).to_csv(folder / "later.csv", index=False)
    later = (folder / "later.csv").read_bytes()

    def upload(workspace: Workspace) -> None:
        if all(dataset.name != "later" for dataset in workspace.datasets()):
            file = StoredFile(name="later.csv", size_bytes=len(later))
            upload_id = workspace.uploads.begin([file], len(later))
            for offset in range(0, len(later), SLICE_BYTES):
                workspace.uploads.write(upload_id, 0, offset, later[offset : offset + SLICE_BYTES])
            workspace.uploads.finish(upload_id)

    def deletion(workspace: Workspace) -> None:
        if any(dataset.id == target.id for dataset in workspace.datasets()):
            workspace.delete(target.id)

    def purge(workspace: Workspace) -> None:
        deletion(workspace)
        if workspace.bin.contents():
            workspace.bin.purge(target.id)

    def migration(workspace: Workspace) -> None:
        if not workspace.dataset(target.id).notes:
            workspace.add_note(target.id, StoredNote(when="2025-01-01", text="Blades cleaned"))

    in_knots = target.options.replace(units={"power": "MW", "wind_speed": "kn"})
    return {
        "upload": upload,
        "addition": lambda w: w.extend(target.id, [("later.csv", folder / "later.csv")]),
        "re-reading": lambda workspace: workspace.import_dataset(target.id, in_knots),
        "deletion": deletion,
        "purge": purge,
        "migration": migration,
    }


def contents(workspace: Workspace) -> dict[str, object]:
    """All that a user could lose, by dataset."""
    live = {dataset.name: described(dataset) for dataset in workspace.datasets()}
    binned = [deleted.dataset for deleted in workspace.bin.contents()]
    return live | {f"{dataset.name} (in the bin)": described(dataset) for dataset in binned}


def described(dataset: Dataset) -> object:
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in dataset.files))
    for turbine in dataset.export().readings.values() if dataset.status == "ready" else ():
        for array in (turbine.times_ms, *(column.values for column in turbine.columns.values())):
            digest.update(array.tobytes())
    said = dataset.state_names, dataset.warranted_curve, [note.text for note in dataset.notes]
    return dataset.status, dataset.options, dataset.revision, said, digest.hexdigest()


def leftovers(workspace: Workspace) -> list[Path]:
    """What remains unfinished after the server's sweep, once it is old enough."""
    for path in workspace.path.rglob("*"):
        os.utime(path, (0, 0))
    workspace.clear_leftovers()
    patterns = ("scratch/*", "uploads/*", "**/*.draft", "datasets/*.deleted")
    found = [path for pattern in patterns for path in workspace.path.glob(pattern)]
    for dataset in workspace.datasets():
        folder = workspace.path / "datasets" / dataset.id
        found += {*folder.glob("files/*/*")} - {*dataset.files}
        found += {*folder.glob("imports/*")} - {dataset.import_folder}
    return found


def killed(change: Change, path: Path, after_s: float | None, at_write: int | None) -> bool:
    """Run the change in a child. Returns whether it died before it had finished."""
    if (child := os.fork()) == 0:
        try:
            if at_write is not None:
                writes = count()
                os.fsync = lambda _: (
                    next(writes) == at_write and signal.raise_signal(signal.SIGKILL)
                )
            change(Workspace(path))
            os._exit(0)
        finally:
            os._exit(1)
    if after_s is not None:
        time.sleep(after_s)
        os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL), "the change failed by itself"
    return status != 0


class Trial:
    def __init__(self, name: str, every: dict[str, Change], folder: Path) -> None:
        self.change, self.path = every[name], folder / "workspace"
        self.before = contents(self._fresh())
        started = time.monotonic()
        killed(self.change, self.path, None, None)
        self.duration_s, self.after = time.monotonic() - started, contents(Workspace(self.path))
        assert self.after != self.before
        self.whole = {"as before": self.before, "as after": self.after}
        if name == "purge":
            every["deletion"](workspace := self._fresh())
            self.whole["in the bin"] = contents(workspace)

    def run(self, after_s: float | None = None, at_write: int | None = None) -> str | None:
        """How the workspace was found, or None if the change outran the kill."""
        workspace = self._fresh()
        if not killed(self.change, self.path, after_s, at_write):
            return None
        state = contents(workspace)
        found = next((name for name, whole in self.whole.items() if whole == state), "DAMAGED")
        if leftovers(workspace) or contents(workspace) != state:
            return "DAMAGED"
        self.change(workspace)
        return found if contents(workspace) == self.after else "DAMAGED"

    def _fresh(self) -> Workspace:
        shutil.rmtree(self.path, ignore_errors=True)
        return Workspace(shutil.copytree(RELEASED, self.path, copy_function=shutil.copyfile))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument(
        "--at-each-write", nargs="+", metavar="CHANGE", help="in place of at random"
    )
    arguments, generator = parser.parse_args(), random.Random(1)
    logging.disable(logging.WARNING)  # of each interruption
    with tempfile.TemporaryDirectory() as name:
        every = changes(Path(name))
        trials = {n: Trial(n, every, Path(name)) for n in arguments.at_each_write or every}
        found: dict[str, Counter[str]] = {name: Counter() for name in trials}
        for kind in arguments.at_each_write or ():
            while outcome := trials[kind].run(at_write=found[kind].total()):
                found[kind][outcome] += 1
        for number in range(0 if arguments.at_each_write else arguments.kills):
            trial = trials[kind := list(trials)[number % len(trials)]]
            while not (outcome := trial.run(after_s=generator.uniform(0, 1.2 * trial.duration_s))):
                pass  # only a kill that hit counts
            found[kind][outcome] += 1
    print(json.dumps(found, indent=1))
    raise SystemExit(any("DAMAGED" in outcomes for outcomes in found.values()))


if __name__ == "__main__":
    main()
