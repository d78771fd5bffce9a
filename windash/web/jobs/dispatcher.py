"""The one process that starts jobs. It imports and compiles once, and jobs run in forks of it.

It has no threads when it forks. It outlives any one web worker, and ends with the last of them.
"""

import gc
import logging
import os
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import wait

from filelock import FileLock, Timeout

from windash.base import collect_rarely
from windash.settings import format_duration
from windash.store.files import DiskFull, age_s, entries, is_held
from windash.web.jobs.ahead import LookAhead
from windash.web.jobs.memory import MemoryWatch, is_worth_keeping
from windash.web.jobs.queue import DIED, NO_MEMORY, Outcome, Queue, SharedQueue
from windash.web.jobs.runner import Runner, warm_up
from windash.web.jobs.setup import JobSetup

log = logging.getLogger(__name__)

_GLANCE_S = 0.015  # between looks at the queue's stamp
_LOOK_S = 0.1  # between reports of progress, and looks at the queue itself while there is work
_IDLE_LOOK_S = 0.5
_SWEEP_S = 60
_SHORT_JOB_S = 2


class Dispatcher:
    def __init__(self, setup: JobSetup) -> None:
        self._setup = setup
        self._shared = SharedQueue(setup.queue_folder)
        self._workspace = setup.config.workspace()
        self._running: dict[str, Runner] = {}
        self._ended: dict[str, Outcome] = {}  # until the queue has taken note
        self._finished: list[Runner] = []  # seen to after that, since it takes time
        self._spare: Runner | None = None
        self._ahead = LookAhead(setup)
        self._memory = MemoryWatch(setup.config.job_memory)
        self._is_stopping = False

    def stop_soon(self, *_: object) -> None:
        """For a signal. Leaving at once could lose a half-started process, and then wait for it."""
        self._is_stopping = True

    def serve(self) -> None:
        with suppress(DiskFull):
            self._shared.change(lambda queue: queue.end_all(("running",), DIED))
        self._sweep()
        self._warm_up()
        looked = swept = time.monotonic()
        stamp = None
        try:
            while not self._is_stopping:
                since_s = time.monotonic() - looked
                if since_s > _IDLE_LOOK_S or (since_s > _LOOK_S and self._running):
                    looked, stamp = time.monotonic(), None
                    if not self._has_workers():
                        return
                if self._collect() or stamp != self._shared.stamp():
                    stamp = self._shared.stamp()
                    self._step()
                while self._finished:
                    self._keep_or_stop(self._finished.pop())
                self._ahead.step(is_busy=bool(self._running))
                if looked - swept > _SWEEP_S:
                    swept = looked
                    self._sweep()
                if self._running:
                    wait([runner.connection for runner in self._running.values()], _GLANCE_S)
                else:
                    time.sleep(_GLANCE_S)
        finally:
            self._ahead.stop()
            for runner in filter(None, (*self._running.values(), *self._finished, self._spare)):
                runner.stop()

    def _collect(self) -> bool:
        """Hear the running jobs. Returns whether any is over."""
        timeout_s, count = self._setup.config.job_timeout, len(self._running)
        too_large = self._watch_memory()
        for job_id, runner in list(self._running.items()):
            if runner.listen():
                outcome = runner.outcome or DIED
            elif runner is too_large:
                outcome = NO_MEMORY
            elif time.monotonic() - runner.started > timeout_s:
                message = (
                    f"The work was stopped at this server's limit of {format_duration(timeout_s)}."
                )
                outcome = Outcome(status="failed", message=message)
            else:
                continue
            self._ended[job_id] = outcome
            del self._running[job_id]
            if runner.outcome:
                self._finished.append(runner)
            else:
                runner.stop()
                log.error("A job was killed, or ran out of time or memory")
                self._workspace.clear_interrupted_work()
        return len(self._running) < count

    def _keep_or_stop(self, finished: Runner) -> None:
        """A new fork spends a tenth of a short job on its first touch of each page of memory."""
        is_done = finished.outcome is not None and finished.outcome.status == "done"
        may_stay = is_done and self._setup.start_method == "fork"  # Windows deletes no open file
        if not (may_stay and is_worth_keeping(finished.process.pid, self._setup.config.job_memory)):
            finished.stop()
            return
        if self._spare:
            self._spare.stop()
        self._spare = finished

    def _watch_memory(self) -> Runner | None:
        """The job to stop before the system kills one. Work for idle time is dropped at once."""
        runners = [*self._running.values(), *filter(None, [self._ahead.runner])]
        by_pid = {runner.process.pid: runner for runner in runners}
        found = by_pid.get(self._memory.too_large(by_pid))
        if found and found is self._ahead.runner:
            found.kill()
        return found

    def _step(self) -> None:
        try:
            unwanted, starting = self._shared.change(self._update)
        except DiskFull:
            self._shared.erase()  # or tabs would wait for outcomes that cannot be written
            return
        self._ended.clear()
        for job_id in unwanted:
            self._running.pop(job_id).stop()
        for job_id, request in starting.items():
            self._running[job_id] = self._take_spare()
            self._running[job_id].begin(request)
        if unwanted:
            self._workspace.clear_interrupted_work(announce=False)  # a cancel is no fault
        # Forking takes a core for a moment, which a short job would miss.
        are_long = (time.monotonic() - job.started > _SHORT_JOB_S for job in self._running.values())
        if all(are_long) and not self._finished:
            self._spare = self._spare or Runner(self._setup)

    def _update(self, queue: Queue) -> tuple[set[str], dict[str, dict]]:
        """Bring the queue up to date. Returns the jobs to stop, and those to start."""
        for job_id, outcome in self._ended.items():
            queue.end(job_id, outcome)
        queue.prune()
        self._ahead.add(queue.idle_requests)
        queue.idle_requests = []
        for job_id in queue.in_state("running"):
            if job_id not in self._running:
                queue.end(job_id, DIED)
            elif progress := self._running[job_id].progress:
                queue.jobs[job_id].stage, queue.jobs[job_id].done = progress
        starting = queue.start_next(self._setup.config.job_limit)
        unwanted = self._running.keys() - queue.in_state("running")
        return unwanted, {i: queue.jobs[i].request for i in starting}

    def _take_spare(self) -> Runner:
        spare, self._spare = self._spare, None
        if spare and not spare.process.is_alive():
            spare.stop()
            spare = None
        return spare or Runner(self._setup)

    def _has_workers(self) -> bool:
        for lock in entries(self._setup.workers_folder):
            if is_held(lock):
                return True
            if age_s(lock) > 60:
                lock.unlink(missing_ok=True)
        return False

    def _warm_up(self) -> None:
        """Compiling can take a while, and must not keep a stopped server's process alive."""
        warm = threading.Event()

        def watch() -> None:
            while not warm.wait(_IDLE_LOOK_S):
                if self._is_stopping or not self._has_workers():
                    os._exit(0)

        if self._setup.start_method == "fork":
            (watcher := threading.Thread(target=watch, daemon=True)).start()
            warm_up(self._setup)
            gc.freeze()  # or each job would copy all of this process's memory by collecting in it
            warm.set()
            watcher.join()

    def _sweep(self) -> None:
        try:
            self._workspace.clear_leftovers()
            for folder in entries(self._setup.folder.parent):  # the queues of earlier servers
                if age_s(folder) > 3600 and not is_held(folder / self._setup.dispatcher_lock.name):
                    shutil.rmtree(folder, ignore_errors=True)
        except Exception:
            log.exception("Leftovers could not be cleared")


def main() -> None:
    """Takes its `JobSetup` on standard input."""
    setup = JobSetup.model_validate_json(sys.stdin.buffer.read())
    logging.basicConfig(format="%(asctime)s [%(process)d] %(levelname)s %(message)s")
    collect_rarely()
    with suppress(Timeout), FileLock(setup.dispatcher_lock, timeout=1):
        dispatcher = Dispatcher(setup)
        signal.signal(signal.SIGTERM, dispatcher.stop_soon)
        dispatcher.serve()
