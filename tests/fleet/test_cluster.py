"""A real `dask scheduler` and real workers, which listen on 127.0.0.1 and nowhere else."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import orjson
import pandas as pd
import psutil
import pytest

from tests.commands import exit_code
from windash.store.results import ResultCache
from windash.studies.fleet import fleet, study, workers
from windash.studies.fleet.result import FILES
from windash.studies.fleet.workers import WorkersError

distributed = pytest.importorskip("distributed")
PATIENCE_S = 120
# Dask opens an HTTP port even with --no-dashboard, so a preload closes it again.
CLOSE_HTTP = "def dask_setup(node): node.http_server.stop()"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.workers = folder, stack, {}
        file = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_bytes().strip().endswith(b"}"))
        self.address = orjson.loads(file.read_bytes())["address"]

    def start(self, *arguments):
        environment = {"PYTHONPATH": str(Path(__file__).parents[2]), "TMPDIR": str(self.folder)}
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        process = subprocess.Popen(
            [*command, "--preload", CLOSE_HTTP], cwd=self.folder, env=os.environ | environment
        )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, *names):
        for name in names:
            options = "--no-nanny", "--nthreads", "1", "--name", name
            self.workers[name] = self.start("worker", self.address, *options)
        with self.client() as client:
            client.wait_for_workers(len(self.workers), PATIENCE_S)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def idle_cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_a_cluster_gives_the_local_results_also_when_a_worker_is_killed(
    idle_cluster, farm, local_run, tmp_path, monkeypatch
):
    cluster = idle_cluster
    cluster.add_workers("first", "second")
    for process in (cluster.scheduler, *cluster.workers.values()):
        sockets = psutil.Process(process.pid).net_connections()
        assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    local_run.write(tmp_path / "local")

    def assert_same(folder):
        for name in FILES:
            assert (folder / name).read_bytes() == (tmp_path / "local" / name).read_bytes(), name

    whole = tmp_path / "whole"
    assert exit_code("fleet", farm, "--out", whole, "--scheduler", cluster.address) == 0
    assert_same(whole)

    killed = []

    def kill_a_busy_worker(stage, done):
        if done and not killed:
            busy = next(address for address, tasks in watcher.processing().items() if tasks)
            killed.append(cluster.workers[names[busy]])
            killed[0].kill()

    with cluster.client() as watcher:
        names = {a: about["name"] for a, about in watcher.scheduler_info()["workers"].items()}
        found = fleet(farm, scheduler=cluster.address, progress=kill_a_busy_worker)
        assert killed[0].wait() != 0
        assert len(watcher.nthreads()) == 1
    found.write(tmp_path / "interrupted")
    assert_same(tmp_path / "interrupted")

    frames = [pd.read_parquet(path).assign(turbine=path.stem) for path in sorted(farm.iterdir())]
    pd.concat(frames[:2]).to_parquet(tmp_path / "two.parquet")
    two = fleet(tmp_path / "two.parquet", scheduler=cluster.address)
    assert two.table()["epochs"].tolist() == local_run.table()["epochs"][:2].tolist()

    monkeypatch.setattr(study, "CODE", "another version")
    with pytest.raises(WorkersError, match="another version"):
        fleet(farm, scheduler=cluster.address)


def test_a_cluster_without_workers_or_that_goes_away_ends_the_run(idle_cluster, farm, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workers, "WAIT_FOR_WORKERS_S", 0)
        with pytest.raises(WorkersError, match="no workers"):
            fleet(farm, scheduler=idle_cluster.address)

    check = workers.ClusterWorkers.check
    monkeypatch.setattr(
        workers.ClusterWorkers, "check", lambda self: (idle_cluster.scheduler.kill(), check(self))
    )
    with pytest.raises(WorkersError, match="went away"):
        fleet(farm, scheduler=idle_cluster.address)


def test_an_unreachable_scheduler_is_a_plain_error_and_leaves_nothing_cached(
    farm, tmp_path, here, monkeypatch
):
    monkeypatch.setattr(workers, "CONNECT_S", 0.5)
    cache, file = ResultCache(tmp_path / "cache", 10**8), farm / "WT01.parquet"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(WorkersError, match="cannot be reached"):
            fleet(file, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", cache=cache)
    found = fleet(file, cache=cache)
    assert (found.errors, found.reused) == ({}, 0)
