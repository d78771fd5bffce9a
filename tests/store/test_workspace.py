import json
import os
import stat
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.store.samples import export_text, full_disk, mean_power, write_export
from windash.base import InputError
from windash.scada import ReadOptions
from windash.store import Workspace
from windash.store.files import harmless_name
from windash.store.manifest import StoredFile
from windash.wording.notes import on_page

OTHER_POWER = ReadOptions.of(columns={"power": "output_b"})


def files_under(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")


def test_a_dataset_persists_with_its_changes(dataset, workspace):
    changes = {"name": "<b>Süd</b>", "state_names": {"k": "Idle"}, "warranted_curve": ((3, 0),)}
    workspace.update(dataset.id, **changes)
    (found,) = Workspace(workspace.path).datasets()
    assert {name: getattr(found, name) for name in changes} == changes
    assert (found.status, found.size_bytes) == ("ready", found.files[0].stat().st_size)
    assert found.export().turbines == ("WT 07",)
    assert mean_power(found) == 395


def test_the_newest_comes_first_and_the_users_file_stays(dataset, workspace, tmp_path):
    newer = workspace.add_files("", [write_export(tmp_path / "b.csv")])
    assert [d.id for d in workspace.datasets()] == [newer.id, dataset.id]
    assert (newer.name, newer.status) == ("b", "uploaded")
    assert (tmp_path / "b.csv").exists()
    with pytest.raises(InputError, match="not been imported"):
        newer.export()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_only_its_owner_can_enter_the_workspace(workspace):
    assert stat.S_IMODE(workspace.path.stat().st_mode) == 0o700


@pytest.mark.parametrize("bad", ["", ".", "..", "../datasets", "0" * 16, "a\0", None, 7, ["a"]])
def test_an_unknown_id_reaches_nothing(dataset, workspace, bad):
    for action in (workspace.dataset, workspace.delete, workspace.import_dataset, workspace.update):
        with pytest.raises(InputError, match="does not exist"):
            action(bad)
    assert workspace.datasets() == [dataset]


@pytest.mark.parametrize(
    ("name", "on_disk"),
    [
        ("Anlage Süd 3 (2024).csv.gz", "Anlage Süd 3 (2024).csv.gz"),
        ("风机1.csv", "风机1.csv"),
        ("../../up.csv", "up.csv"),
        ("C:\\data\\a:b*.csv", "a_b_.csv"),
        ("..", "file"),
        ("NUL.csv", "_NUL.csv"),
        ("ü" * 300 + ".csv", "ü" * 60 + ".csv"),
    ],
)
def test_file_names_stay_legible_and_inert(name, on_disk):
    assert harmless_name(name) == on_disk


@pytest.mark.parametrize("changes", [{"name": " \n"}, {"warranted_curve": [(1, float("nan"))]}])
def test_a_bad_change_is_refused(dataset, workspace, changes):
    with pytest.raises(InputError):
        workspace.update(dataset.id, **changes)
    assert workspace.dataset(dataset.id) == dataset


def test_a_failed_first_import_is_recorded_and_can_be_corrected(workspace, tmp_path):
    added = workspace.add_files("A", [write_export(tmp_path / "a.csv")])
    with pytest.raises(InputError) as caught:
        workspace.import_dataset(added.id, ReadOptions.of(columns={"power": "absent"}))
    failed = workspace.dataset(added.id)
    assert (failed.status, failed.error) == ("failed", on_page(caught.value))
    mended = workspace.import_dataset(added.id, OTHER_POWER)
    assert (mended.status, mended.error, mean_power(mended)) == ("ready", None, 197.5)


def test_a_failed_reimport_leaves_the_earlier_one(dataset, workspace):
    before = files_under(workspace.path)
    with pytest.raises(InputError, match="absent"):
        workspace.import_dataset(dataset.id, ReadOptions.of(columns={"power": "absent"}))
    assert workspace.dataset(dataset.id) == dataset
    assert files_under(workspace.path) == before


def test_a_replaced_import_is_cleared_later(dataset, workspace):
    newer = workspace.import_dataset(dataset.id, OTHER_POWER)
    workspace.clear_leftovers()
    assert mean_power(dataset) == 395
    for path in workspace.path.rglob("*"):
        os.utime(path, (0, 0))
    workspace.clear_leftovers()
    assert not dataset.import_folder.exists()
    assert mean_power(newer) == 197.5


def test_a_correction_is_remembered_for_files_with_that_header(dataset, workspace, tmp_path):
    workspace.import_dataset(dataset.id, OTHER_POWER)
    same = workspace.add_files("Same", [write_export(tmp_path / "same.csv")])
    other = write_export(tmp_path / "other.csv", header="time,power,wind_speed,note")
    same = workspace.import_dataset(same.id)
    assert (same.options, same.options_recalled, mean_power(same)) == (OTHER_POWER, True, 197.5)
    other = workspace.import_dataset(workspace.add_files("Other", [other]).id)
    assert (other.options, mean_power(other)) == (ReadOptions(), 395)


def test_two_users_who_open_a_new_dataset_import_it_once(workspace, tmp_path):
    added = workspace.add_files("A", [write_export(tmp_path / "a.csv")])
    together = threading.Barrier(2)

    def opened(_):
        together.wait()  # and slowly, so that neither is done before the other has asked
        return workspace.import_dataset(added.id, progress=lambda *_: time.sleep(0.05))

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(opened, range(2))
    assert first.import_folder == second.import_folder


def test_a_full_disk_spoils_nothing_and_still_allows_deleting(dataset, workspace, tmp_path):
    source = write_export(tmp_path / "b.csv")
    waiting = workspace.add_files("Waiting", [source])
    before = files_under(workspace.path)
    attempts = (
        lambda: workspace.update(dataset.id, name="New"),
        lambda: workspace.add_files("B", [source]),
        lambda: workspace.import_dataset(dataset.id, OTHER_POWER),
        lambda: workspace.import_dataset(waiting.id),
        lambda: workspace.uploads.begin([StoredFile(name="c.csv", size_bytes=9)], 100),
    )
    with full_disk():
        for attempt in attempts:
            with pytest.raises(InputError, match="disk is full"):
                attempt()
        assert workspace.datasets() == [waiting, dataset]
        assert files_under(workspace.path) == before
        workspace.delete(waiting.id)
        workspace.bin.purge(waiting.id)
    assert workspace.datasets() == [dataset]
    assert not list(workspace.path.rglob(f"{waiting.id}*"))
    assert mean_power(dataset) == 395


KILLED_AT_EACH_STEP = """
import os, shutil, sys
from windash.scada import ReadOptions
from windash.store import Workspace

original, dataset_id = sys.argv[1:]
for step in range(100):
    workspace = Workspace(shutil.copytree(original, f"{original}-{step}"))
    if os.fork() == 0:
        steps = iter(range(step))
        os.fsync = lambda _: next(steps, None) is None and os.kill(os.getpid(), 9)
        workspace.import_dataset(dataset_id, ReadOptions.of(columns={"power": "output_b"}))
        os._exit(0)
    if os.wait()[1] == 0:
        break
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_kill_at_any_step_of_an_import_leaves_the_old_or_the_new(dataset, workspace):
    script = [sys.executable, "-c", KILLED_AT_EACH_STEP, str(workspace.path), dataset.id]
    subprocess.run(script, check=True, timeout=120)
    seen, notices = set(), set()
    for copy in workspace.path.parent.glob("workspace-*"):
        for path in copy.rglob("*"):
            os.utime(path, (0, 0))
        after = Workspace(copy)
        after.clear_leftovers()
        found = after.dataset(dataset.id)
        seen.add((found.options == OTHER_POWER, mean_power(found)))
        notices.update(after.notices())
        assert list((copy / "scratch").iterdir()) == list(copy.rglob("*.draft")) == []
        assert list(found.import_folder.parent.iterdir()) == [found.import_folder]
    assert seen == {(False, 395), (True, 197.5)}
    (notice,) = notices
    assert "The import of 'North ridge' was interrupted" in notice


def test_clearing_up_spares_living_work_and_foreign_files(workspace):
    foreign = workspace.path / "uploads" / "notes.txt"
    foreign.parent.mkdir()
    foreign.write_text("mine")
    os.utime(foreign, (0, 0))
    with workspace.scratch() as folder:
        Workspace(workspace.path).clear_leftovers()
        assert folder.is_dir()
    assert foreign.exists()
    assert workspace.notices() == []


def test_an_abandoned_upload_is_cleared_and_reported(workspace):
    data = export_text().encode()
    upload = workspace.uploads.begin([StoredFile(name="late.csv", size_bytes=len(data))], 10**6)
    workspace.uploads.write(upload, 0, 0, data[:100])
    assert workspace.notices() == []  # its browser may yet resume
    for path in workspace.path.rglob("*"):
        os.utime(path, (0, 0))
    (notice,) = workspace.notices()
    assert "'late' was interrupted" in notice
    assert workspace.datasets() == list((workspace.path / "uploads").iterdir()) == []
    workspace.dismiss_notices()
    assert workspace.notices() == []


@pytest.mark.parametrize(("text", "cause"), [("{", "damaged"), ('{"version": 3}', "newer windash")])
def test_an_unreadable_dataset_is_listed_and_left_as_it_is(dataset, workspace, text, cause):
    manifest = workspace.path / "datasets" / dataset.id / "dataset.json"
    manifest.write_text(text)
    (found,) = workspace.datasets()
    assert found.status == "failed" and cause in found.error
    with pytest.raises(InputError, match=cause):
        workspace.update(dataset.id, name="New")
    workspace.clear_leftovers()
    assert manifest.read_text() == text
    assert mean_power(dataset) == 395


def test_a_newer_workspace_is_refused(workspace):
    (workspace.path / "workspace.json").write_text(json.dumps({"version": 2}))
    with pytest.raises(InputError, match="newer windash"):
        Workspace(workspace.path)


def test_a_correction_also_rescues_a_file_that_cannot_be_read_without_it(workspace, tmp_path):
    def add(name):
        path = tmp_path / name
        path.write_text("tick,power,wind_speed\n" + "".join(f"{i},{i},7\n" for i in range(61)))
        return workspace.add_files(name, [path]).id

    with pytest.raises(InputError):
        workspace.import_dataset(first := add("a.csv"))
    workspace.import_dataset(first, ReadOptions.of(columns={"time": "tick"}, date_format="seconds"))
    assert mean_power(workspace.import_dataset(add("b.csv"))) == 30


def test_a_user_cannot_lift_the_servers_size_limit(dataset, workspace):
    strict = Workspace(workspace.path, size_limit_bytes=1000)
    with pytest.raises(InputError, match="limit"):
        strict.import_dataset(dataset.id, ReadOptions.of(max_size_gb=100))
