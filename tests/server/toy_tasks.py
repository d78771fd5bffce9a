"""Jobs whose course a test controls through files in the workspace."""

import multiprocessing
import os
import time

from windash.base import InputError

warmed_in = None


def warm_up():
    global warmed_in
    warmed_in = os.getpid()


def run(config, workspace, request, progress):
    name = request["name"]
    pids = [os.getpid(), warmed_in]
    if request.get("child"):
        child = multiprocessing.get_context("spawn").Process(target=time.sleep, args=(60,))
        child.start()
        pids.append(child.pid)
    with (workspace.path / f"{name}.runs").open("a") as runs:
        print(*pids, file=runs)
    if name == "refuse":
        raise InputError("Too few rows.")
    if name == "fail":
        raise KeyError("a-secret")
    _taken = b"x" * request.get("take_bytes", 0)
    if request.get("hold"):
        with workspace.scratch(f"Holding {name}"):
            progress("Holding", 0.25)
            deadline = time.monotonic() + 60
            while not (workspace.path / f"{name}.go").exists() and time.monotonic() < deadline:
                time.sleep(0.01)
    workspace.results.set(name, "finished")
