"""A disk that is really full: a small one in memory, which only this test's processes can see."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.server.deployment import ROOT
from tests.server.test_jobs import Site
from tests.store.samples import mean_power, write_export
from windash.base import InputError

ON_A_SMALL_DISK = 'mount -t tmpfs -o size=16m tmpfs "$0" && exec "$@"'


def fill(path):
    with contextlib.suppress(OSError), path.open("ab", buffering=0) as file:
        while True:
            file.write(bytes(4096))


def live_through_a_full_disk(disk):
    with contextlib.closing(Site(disk / "workspace")) as site:
        workspace, source = site.workspace, write_export(disk / "a.csv")
        kept = workspace.import_dataset(workspace.add_files("Kept", [source]).id)
        waiting, spare = (workspace.add_files(name, [source]) for name in ("Waiting", "Spare"))
        running = site.hold("running")
        fill(disk / "filler")

        for attempt in (
            lambda: workspace.import_dataset(waiting.id),
            lambda: workspace.import_dataset(kept.id),
            lambda: workspace.update(kept.id, name="New"),
        ):
            with pytest.raises(InputError, match="disk is full"):
                attempt()
        upload = site.clients[0].post("/uploads", json={"files": [{"name": "a", "size_bytes": 9}]})
        assert upload.status_code == 507
        site.release("running")
        for tab in (running, site.ask("late")):
            outcome = tab.outcome()
            assert outcome["status"] == "failed" and "disk is full" in outcome["message"], outcome
        fill(disk / "filler")
        workspace.delete(spare.id)
        workspace.bin.purge(spare.id)
        assert workspace.datasets() == [waiting, kept]
        assert mean_power(kept) == 395

        (disk / "filler").unlink()
        assert site.ask("afterwards").outcome()["status"] == "done"
        assert mean_power(workspace.import_dataset(waiting.id)) == 395


def test_a_full_disk_is_named_loses_nothing_and_is_recovered_from(tmp_path):
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c", ON_A_SMALL_DISK, str(tmp_path)]
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("this system gives no private mounts")
    script = [sys.executable, "-m", "tests.server.test_full_disk", str(tmp_path)]
    subprocess.run([*private, *script], cwd=ROOT, check=True, timeout=300)


if __name__ == "__main__":
    assert os.path.ismount(sys.argv[1])
    live_through_a_full_disk(Path(sys.argv[1]))
