"""A process that runs a job at a time, and can be killed at any moment with its children."""

import gc
import importlib
import logging
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from windash.base import InputError, Progress
from windash.store.files import is_disk_full, unusable_folder, unusable_text
from windash.store.results import NoRoom
from windash.web.jobs.memory import has_plenty, hold_memory_until
from windash.web.jobs.queue import NO_MEMORY, NO_ROOM, Outcome
from windash.web.jobs.setup import JobSetup
from windash.wording.notes import on_page

log = logging.getLogger(__name__)

_NICENESS = 15
_UNNEEDED_S = 0.2
_DRAWING_S = 0.6  # for a browser on this machine to draw the last results undisturbed
_LARGE_BYTES = 30_000_000
_UNEXPECTED = (
    "This could not be computed because of a fault in windash. The server's log has the details."
)


class Runner:
    """The dispatcher's end. The process starts ahead of its job, so that it is ready at once."""

    def __init__(self, setup: JobSetup, yielding: bool = False) -> None:
        """A `yielding` process leaves the processor to any other that wants it."""
        context: Any = multiprocessing.get_context(setup.start_method)
        self.connection, theirs = context.Pipe()
        # Not a daemon: those may not have children.
        arguments = setup.model_dump_json(), theirs, yielding
        self.process = context.Process(target=_serve, args=arguments)
        self.process.start()
        theirs.close()
        self.started = math.inf
        self.progress: tuple[str, float | None] | None = None
        self.outcome: Outcome | None = None

    def begin(self, request: dict[str, Any]) -> None:
        self.started, self.progress, self.outcome = time.monotonic(), None, None
        with suppress(OSError):  # `listen` will find it dead
            self.connection.send(request)

    def listen(self) -> bool:
        """Take in what the job has said. Returns whether it is over, one way or another."""
        try:
            alive = self.process.is_alive()
            while self.outcome is None and self.connection.poll():
                message = self.connection.recv()
                if isinstance(message, Outcome):
                    self.outcome = message
                else:
                    self.progress = message
        except (EOFError, OSError):
            return True
        return self.outcome is not None or not alive

    def kill(self) -> None:
        _kill_family(self.process.pid, self.process.is_alive())
        self.process.kill()

    def stop(self) -> None:
        """Kill it and wait until it is gone."""
        self.kill()
        self.process.join()
        self.process.close()
        self.connection.close()


def warm_up(setup: JobSetup) -> None:
    try:
        importlib.import_module(setup.tasks).warm_up()
    except Exception:
        log.exception("Warming up failed; the first job will be slow")


def _serve(setup_json: str, connection: Connection, yielding: bool) -> None:
    setup = JobSetup.model_validate_json(setup_json)
    if sys.platform != "win32":
        os.setsid()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if yielding:
        _lower_priority()
    with suppress(OSError):  # when memory runs out, Linux should kill a job and spare the server
        Path("/proc/self/oom_score_adj").write_text("500")
    threading.Thread(target=_die_with_dispatcher, daemon=True).start()
    # A fork copies each page that it writes to, which a spare can do while it waits.
    if setup.start_method != "fork" or not connection.poll(_UNNEEDED_S):
        warm_up(setup)
    sending = threading.Lock()  # a study may report from several threads

    def progress(stage: str, done: float | None) -> None:
        share = None if done is None or math.isnan(done) else min(max(float(done), 0.0), 1.0)
        with sending:
            connection.send((str(stage), share))

    with suppress(EOFError, BrokenPipeError):
        while True:  # until the dispatcher ends it
            if not connection.poll(_DRAWING_S) and _needs_memory_ready(setup):
                hold_memory_until(connection.poll)
            outcome = _run(setup, connection.recv(), progress)
            with sending:
                connection.send(outcome)
            gc.collect()  # so that no file of a dataset stays open


def _run(setup: JobSetup, request: dict[str, Any], progress: Progress) -> Outcome:
    try:
        tasks = importlib.import_module(setup.tasks)
        tasks.run(setup.config, setup.config.workspace(), request, progress)
    except Exception as error:
        return _explain(error, setup)
    return Outcome(status="done")


def _needs_memory_ready(setup: JobSetup) -> bool:
    with suppress(InputError, OSError):  # the job will meet that fault too, and report it
        sizes = [dataset.size_bytes for dataset in setup.config.workspace().datasets()]
        return max(sizes, default=0) > _LARGE_BYTES and has_plenty(setup.config.job_memory)
    return False


def _lower_priority() -> None:
    with suppress(psutil.Error):
        psutil.Process().nice(getattr(psutil, "IDLE_PRIORITY_CLASS", _NICENESS))
    with suppress(OSError):  # Linux may share the processor among sessions first
        Path("/proc/self/autogroup").write_text(str(_NICENESS))


def _explain(error: Exception, setup: JobSetup) -> Outcome:
    if isinstance(error, NoRoom):
        return Outcome(status="failed", message=str(error))
    if is_disk_full(error):
        return NO_ROOM
    if isinstance(error, InputError):
        return Outcome(status="refused", message=on_page(error).encode(errors="replace").decode())
    log.error("A job failed", exc_info=error)
    if isinstance(error, OSError) and (folder := unusable_folder(setup.config.data_dir)):
        return Outcome(status="failed", message=unusable_text(folder))
    return (
        NO_MEMORY
        if isinstance(error, MemoryError)
        else Outcome(status="failed", message=_UNEXPECTED)
    )


def _die_with_dispatcher() -> None:
    dispatcher = multiprocessing.parent_process()
    assert dispatcher is not None
    dispatcher.join()
    _kill_family(os.getpid(), alive=True)
    os._exit(1)


def _kill_family(pid: int, alive: bool) -> None:
    """End the processes that a job started. Its process group outlives it, where there is one."""
    if alive:
        with suppress(psutil.Error):
            for child in psutil.Process(pid).children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
