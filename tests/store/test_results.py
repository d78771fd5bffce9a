import errno
import os
import pickle
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import diskcache
import numpy as np
import psutil
import pytest

from tests.store.samples import mean_power, write_export
from windash.base import InputError
from windash.store import Workspace
from windash.store.cache import BytesDisk, MendingCache
from windash.store.results import NoRoom

LARGE = np.arange(10_000.0)  # 80 kB, so it gets a file of its own


def cache_files(workspace, pattern):
    return list((workspace.path / "cache").rglob(pattern))


def test_processes_share_results(workspace):
    assert workspace.results.get("key") is None
    workspace.results.set("key", {"drift": LARGE})
    np.testing.assert_array_equal(Workspace(workspace.path).results.get("key")["drift"], LARGE)


def test_the_limit_evicts_the_least_used_results_and_never_a_dataset(dataset, workspace):
    small = Workspace(workspace.path, cache_limit_bytes=2_000_000)
    for index in range(80):
        small.results.set(f"key {index}", LARGE)
        assert small.results.get("key 0") is not None
        assert small.results.get(f"key {index}") is not None
        assert sum(path.stat().st_size for path in cache_files(small, "*.val")) <= 2_000_000
    assert small.results.get("key 1") is None
    assert mean_power(small.dataset(dataset.id)) == 395


def test_a_result_too_large_to_keep_is_not_dropped_in_silence(tmp_path):
    with pytest.raises(NoRoom, match="WINDASH_CACHE_LIMIT") as caught:
        Workspace(tmp_path, cache_limit_bytes=100_000).results.set("key", LARGE)
    assert not isinstance(caught.value, InputError)  # a stage would cache it as a refusal


DAMAGES = {
    "deleted": lambda w: shutil.rmtree(w.path / "cache"),
    "no database": lambda w: cache_files(w, "cache.db")[0].unlink(),
    "noise": lambda w: cache_files(w, "cache.db")[0].write_bytes(b"noise" * 4000),
    "cut short": lambda w: os.truncate(cache_files(w, "cache.db")[0], 5000),
    "no value": lambda w: cache_files(w, "*.val")[0].unlink(),
    "value cut short": lambda w: os.truncate(cache_files(w, "*.val")[0], 40_000),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_cache_is_a_miss_and_then_works_for_everyone(dataset, workspace, damage):
    other = Workspace(workspace.path)
    workspace.results.set("key", LARGE)
    assert other.results.get("key") is not None
    DAMAGES[damage](workspace)
    assert workspace.results.get("key") is None
    workspace.results.set("key", 5)
    assert other.results.get("key") == 5
    assert mean_power(other.dataset(dataset.id)) == 395


@pytest.mark.parametrize("is_open_elsewhere", [False, True])
def test_a_damaged_cache_is_emptied_where_open_files_cannot_be_removed(
    workspace, is_open_elsewhere
):
    def unlink_as_on_windows(name, *, dir_fd=None, unlink=os.unlink):
        if any(file.path.endswith(f"/{name}") for file in psutil.Process().open_files()):
            refused.append(name)
            raise PermissionError(name)
        unlink(name, dir_fd=dir_fd)

    workspace.results.set("key", LARGE)
    DAMAGES["noise"](workspace)
    refused = []
    with cache_files(workspace, "cache.db")[0].open("rb") as elsewhere:
        if not is_open_elsewhere:
            elsewhere.close()
        with mock.patch.object(os, "unlink", unlink_as_on_windows):
            Workspace(workspace.path).results.set("key", 5)
    assert (workspace.results.get("key"), bool(refused)) == (5, is_open_elsewhere)


def test_a_pickle_in_the_cache_is_never_loaded(workspace):
    workspace.results.set("key", 1)
    with diskcache.Cache(cache_files(workspace, "cache.db")[0].parent) as stock:
        stock.set("key", {"pickled": True})
    with mock.patch.object(pickle, "load") as load:
        assert workspace.results.get("key") is None
    load.assert_not_called()


def test_a_busy_cache_is_waited_for_and_not_emptied(tmp_path):
    cache, refusals = MendingCache(tmp_path / "cache"), iter(range(5))
    cache.run(lambda opened: opened.set("key", b"kept"))

    def read(opened):
        if next(refusals, None) is not None:
            raise sqlite3.OperationalError("database is locked")
        return opened.get("key")

    assert cache.run(read) == b"kept"


def test_threads_do_not_lose_each_others_results(workspace):
    def work(index):
        workspace.results.set(f"key {index}", LARGE + index)
        return workspace.results.get(f"key {index}")[0]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(100))) == list(range(100))


def test_deleting_a_dataset_removes_every_result_it_had_a_part_in(dataset, workspace, tmp_path):
    other = workspace.add_files("Other", [write_export(tmp_path / "other.csv")])
    own = workspace.results_for(dataset.id)
    own.set("own", LARGE)
    workspace.results_for(other.id, dataset.id).set("both", LARGE)
    workspace.results_for(other.id).set("other", LARGE)
    workspace.delete(dataset.id)
    own.set("from a job that still ran", LARGE)
    assert len(cache_files(workspace, "*.val")) == 1
    assert workspace.results.get("other") is not None


def test_on_a_full_disk_old_results_give_way(workspace):
    workspace.results.set("old", LARGE)
    write = BytesDisk._write

    def write_if_room(*arguments):
        if cache_files(workspace, "*.val"):
            raise OSError(errno.ENOSPC, "No space left")
        return write(*arguments)

    with mock.patch.object(BytesDisk, "_write", write_if_room):
        workspace.results.set("new", LARGE)
    assert workspace.results.get("old") is None
    assert workspace.results.get("new") is not None
    with (
        mock.patch.object(BytesDisk, "_write", side_effect=OSError(errno.ENOSPC, "No space left")),
        pytest.raises(NoRoom, match="disk is full"),
    ):
        workspace.results.set("newer", LARGE)


def test_the_file_of_a_killed_write_is_cleared(workspace):
    workspace.results.set("key", LARGE)
    (kept,) = cache_files(workspace, "*.val")
    stray = kept.with_name("stray.val")
    stray.write_bytes(b"half")
    for path in (kept, stray):
        os.utime(path, (0, 0))
    workspace.clear_leftovers()
    assert cache_files(workspace, "*.val") == [kept]
