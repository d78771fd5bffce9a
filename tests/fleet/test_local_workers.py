import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.fleet.farms import column
from windash.base import is_note
from windash.studies.fleet import fleet, study
from windash.studies.fleet.workers import LocalWorkers, WorkerDied


def test_local_processes_find_the_weak_turbine_and_no_other(local_run):
    assert local_run.flagged == ("WT06",)
    assert column(local_run, "energy_change_percent")["WT06"] == pytest.approx(-2, abs=0.3)


def test_a_process_that_dies_costs_only_its_own_task():
    workers = LocalWorkers(1)
    try:
        before, fatal, after = (
            workers.submit(*t) for t in [(os.getpid,), (os._exit, 1), (abs, -3)]
        )
        assert before.result() != os.getpid()
        with pytest.raises(WorkerDied):
            fatal.result()
        assert after.result() == 3
    finally:
        workers.close()


def test_a_turbine_that_kills_its_process_gets_a_row(here, farm, monkeypatch):
    def result(future):
        if future.result().name == "WT01":
            raise WorkerDied
        return future.result()

    monkeypatch.setattr(study.LocalWorkers(1), "result", result)
    found = fleet([farm / "WT01.parquet", farm / "WT02.parquet"])
    assert list(found.errors) == ["WT01"]
    assert is_note(found.errors["WT01"], "fleet.died")


def test_an_unguarded_script_runs_once_and_its_workers_die_with_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, time\n"
        "from windash.studies.fleet.workers import LocalWorkers\n"
        "workers = LocalWorkers(1)\n"
        "print(workers.submit(os.getpid).result(), flush=True)\n"
        "workers.submit(time.sleep, 600).result()\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as run:
        try:
            worker = psutil.Process(int(run.stdout.readline()))
        finally:
            run.kill()
    deadline = time.monotonic() + 60
    while alive(worker) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not alive(worker)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
