"""A thread in each web worker that sees to it that a dispatcher runs."""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress

from filelock import FileLock, Timeout

from windash.store.files import is_held, new_id, private_folder
from windash.web.jobs.queue import DIED, SharedQueue
from windash.web.jobs.setup import JobSetup

log = logging.getLogger(__name__)
_CHECK_S = 0.5

# Reusing the memory that a job has freed saves two page faults in three.
_MALLOC = ":".join(
    f"glibc.malloc.{setting}"
    for setting in ("hugetlb=1", "mmap_threshold=33554432", "trim_threshold=268435456")
)


class Supervisor:
    def __init__(self, setup: JobSetup, shared: SharedQueue) -> None:
        self._setup = setup
        self._shared = shared
        self._starting = threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._child: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Does nothing the second time in a process."""
        with self._starting:
            if not (self._thread and self._thread.is_alive()):
                self._stopping.clear()
                self._thread = threading.Thread(target=self._watch, name="jobs", daemon=True)
                self._thread.start()

    def stop(self) -> None:
        """For a server of one process: end the dispatcher now, and not when it notices."""
        self._stopping.set()
        if self._thread:
            self._thread.join()
        if self._child:
            self._child.terminate()
            self._child.wait()
            self._child = None

    def _watch(self) -> None:
        presence: FileLock | None = None
        path = self._setup.workers_folder / f"{new_id()}.lock"
        has_failed = False
        while True:
            try:
                if presence is None or not path.exists():  # someone may have deleted the folder
                    if presence:
                        presence.release()
                    private_folder(self._setup.folder.parent)
                    (presence := FileLock(path)).acquire()
                self._keep_dispatcher()
                has_failed = False
            except Exception:
                if not has_failed:  # said once, and not twice a second
                    log.exception("The job dispatcher could not be started")
                has_failed = True
                if path.exists():  # or else the folder is at fault, and may be mended by now
                    self._report_loss()
            if self._stopping.wait(_CHECK_S):
                break
        if presence:
            presence.release()

    def _keep_dispatcher(self) -> None:
        if self._child and self._child.poll() is not None:
            if self._child.returncode:  # it may never get far enough to report this itself
                log.error("The job dispatcher ended with status %s", self._child.returncode)
                self._report_loss()
            self._child = None
        if self._child or is_held(self._setup.dispatcher_lock):
            return
        # Held until the newcomer has its own lock, so that the other workers start no second one.
        with suppress(Timeout), FileLock(self._setup.folder / "starting.lock", timeout=0):
            self._child = child = self._launch()
            while child.poll() is None and not is_held(self._setup.dispatcher_lock):
                if self._stopping.wait(0.1):
                    return

    def _launch(self) -> subprocess.Popen[bytes]:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", "from windash.web.jobs.dispatcher import main; main()"],
            stdin=subprocess.PIPE,
            env={"GLIBC_TUNABLES": _MALLOC, **os.environ, "PYTHONPATH": path},
            # Out of reach of the Ctrl+C that is meant for the server.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert child.stdin is not None
        with suppress(BrokenPipeError), child.stdin as pipe:
            pipe.write(self._setup.model_dump_json().encode())
        return child

    def _report_loss(self) -> None:
        with suppress(Exception):
            if not is_held(self._setup.dispatcher_lock):
                self._shared.change(lambda queue: queue.end_all(("queued", "running"), DIED))
