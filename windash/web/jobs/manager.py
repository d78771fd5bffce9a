"""Dash's background callback, served from the shared queue."""

import base64
import json
import shutil
import threading
import time
import zlib
from contextlib import suppress
from typing import Any, Literal

from dash import Dash, DiskcacheManager, Input, Output, no_update
from dash.background_callback.managers import BaseBackgroundCallbackManager
from flask import Flask

from windash.base import InputError
from windash.store import Workspace
from windash.store.files import DiskFull, new_id, unusable_text
from windash.web.jobs.queue import DIED, NO_ROOM, Outcome, Queue, SharedQueue
from windash.web.jobs.setup import DEFAULT_START_METHOD, JobSetup
from windash.web.jobs.supervisor import Supervisor
from windash.web.server.config import ServerConfig
from windash.web.server.proxy import current_user

MAX_REQUEST_BYTES = 100_000
_POLL_MS = 40
_HOLD_S = 0.8  # a poll waits this long for the outcome, which then reaches the page at once
_TOUCH_S = 2
_MAX_HANDLE = 1500  # it travels in a URL
_NO_QUEUE = Outcome(status="failed", message=unusable_text("jobs"))


class JobManager(DiskcacheManager):
    """Dash's protocol on our queue. Dash's cache key names a ticket, and so does its job handle.

    The stock manager forks the web worker for each request, which can deadlock, and has no
    queue, no sharing, and no word for a job that was killed.
    """

    def __init__(self, setup: JobSetup) -> None:
        self.setup = setup
        self.shared = SharedQueue(setup.queue_folder)
        self.supervisor = Supervisor(setup, self.shared)
        self._holding = threading.Semaphore(setup.config.threads // 2)  # the rest serve pages
        BaseBackgroundCallbackManager.__init__(self, cache_by=None)

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> None:
        """Every job runs the setup's `tasks.run`, so no function is sent anywhere."""

    def build_cache_key(self, *args: Any, **kwargs: Any) -> str:
        return new_id()

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        """Queue a request. The handle holds what is needed to answer if the queue is lost."""
        (request,) = args
        if request is None:
            return _handle(key, {"idle": True})
        try:
            if not isinstance(request, dict) or len(json.dumps(request)) > MAX_REQUEST_BYTES:
                raise InputError("The request is not one that windash's pages make.")
            self.supervisor.start()
            self.shared.change(lambda queue: queue.submit(key, request, current_user()))
            return _handle(key, {"request": request})
        except InputError as error:
            status = "failed" if isinstance(error, DiskFull) else "refused"
            return _handle(key, {"request": request, "status": status, "message": str(error)})
        except OSError:
            return _handle(key, {"request": request, **_NO_QUEUE.model_dump()})

    def expect(self, request: dict[str, Any]) -> None:
        """Start a job while the browser is still on its way to asking for it."""
        self.supervisor.start()
        if len(json.dumps(request)) <= MAX_REQUEST_BYTES:
            with suppress(InputError, OSError):  # the tab hears of a fault when it asks
                self.shared.change(lambda queue: queue.expect(request, current_user()))

    def when_idle(self, request: dict[str, Any]) -> None:
        """Have a request run when the server is idle. Nobody hears of its outcome."""
        self.supervisor.start()
        with suppress(DiskFull, OSError):
            self.shared.change(lambda queue: queue.when_idle(request))

    def get_progress(self, key: str) -> list[dict[str, Any]] | None:
        """Dash asks for this first in each poll, so this is where a poll waits."""
        self.supervisor.start()
        with suppress(DiskFull, OSError):
            queue = self._await_outcome(key)
            if job := _unfinished(queue, key) and queue.job_for(key):
                waiting = queue.in_state("running") + queue.in_line()
                ahead = waiting.index(queue.tickets[key].job_id) - self.setup.config.job_limit + 1
                if job.state == "queued" and ahead > 0:
                    stage = f"Waiting for the server: number {ahead} in the queue"
                    return [{"stage": stage, "done": None, "queued": True}]
                return [{"stage": job.stage, "done": job.done, "queued": False}]
        return None

    def get_result(self, key: str, job: str | None) -> Any:
        known = _contents(job)
        if known.pop("idle", False):
            return no_update
        if "status" in known:
            return {"request": None, **known}
        request = known.get("request")
        try:
            queue = self.shared.read()
            ticket, work = queue.tickets.get(key), queue.job_for(key)
            if ticket and ticket.withdrawn and not (work and work.outcome):
                return no_update
            if ticket and work and not work.outcome:
                if time.time() - ticket.seen > _TOUCH_S:
                    self.shared.change(lambda queue: queue.touch(key))
                return self.UNDEFINED
            request = ticket.request if ticket else request
            outcome = work.outcome if work and work.outcome else self._cause_of_loss()
        except DiskFull:
            outcome = NO_ROOM
        except OSError:
            outcome = _NO_QUEUE
        return {"request": request, **outcome.model_dump()}

    def result_ready(self, key: str) -> bool:
        with suppress(DiskFull, OSError):
            return not _unfinished(self.shared.read(), key)
        return True

    def job_running(self, job: str) -> bool:
        """`get_result` always has the last word, so Dash must not stop polling by itself."""
        return True

    def terminate_job(self, job: str | None) -> None:
        """Withdraw this tab's ticket. The job ends only if no other tab holds one."""
        if job:
            with suppress(DiskFull, OSError):
                self.shared.change(lambda queue: queue.touch(job.partition(".")[0], withdraw=True))

    def terminate_unhealthy_job(self, job: str) -> bool:
        return False

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def _cause_of_loss(self) -> Outcome:
        return NO_ROOM if shutil.disk_usage(self.setup.config.data_dir).free < 10**6 else DIED

    def _await_outcome(self, key: str) -> Queue:
        stamp, queue = self.shared.stamp(), self.shared.read()
        if self._holding.acquire(blocking=False):
            try:
                deadline = time.monotonic() + _HOLD_S
                while _unfinished(queue, key) and time.monotonic() < deadline:
                    time.sleep(0.01)
                    if stamp != (stamp := self.shared.stamp()):
                        queue = self.shared.read()
            finally:
                self._holding.release()
        return queue


def _unfinished(queue: Queue, ticket_id: str) -> bool:
    job = queue.job_for(ticket_id)
    return job is not None and not job.outcome and not queue.tickets[ticket_id].withdrawn


def _handle(ticket_id: str, contents: dict[str, Any]) -> str:
    packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(contents).encode())).decode()
    if len(packed) > _MAX_HANDLE:
        request = contents["request"]
        nonce = request.get("nonce") if isinstance(request, dict) and len(request) > 1 else None
        return _handle(ticket_id, {**contents, "request": nonce and {"nonce": nonce}})
    return f"{ticket_id}.{packed.rstrip('=')}"


def _contents(handle: str | None) -> dict[str, Any]:
    """Dash has checked the handle's signature, and gives `None` for a forged one."""
    if handle is None:
        return {"idle": True}
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(handle.partition(".")[2] + "==")))


def create_manager(
    config: ServerConfig,
    workspace: Workspace,
    tasks: str = "windash.web.tasks",
    start_method: Literal["fork", "spawn"] = DEFAULT_START_METHOD,
) -> JobManager:
    """For `Dash(background_callback_manager=...)`. It starts no process until it is needed."""
    return JobManager(JobSetup.of(config, workspace, tasks, start_method))


def register_jobs(app: Dash, config: ServerConfig, workspace: Workspace) -> None:
    """Add the one background callback, from `job-request` to `job-outcome`."""
    manager = app._background_manager or create_manager(config, workspace)
    app.server.extensions["windash.jobs"] = manager

    @app.callback(
        Output("job-outcome", "data"),
        Input("job-request", "data"),
        background=True,
        manager=manager,
        interval=_POLL_MS,
        progress=[Output("job-progress", "data")],
        progress_default=[None],
        cancel=[Input("job-cancel", "n_clicks")],
        prevent_initial_call=True,
    )
    def job(set_progress: Any, request: dict[str, Any] | None) -> None:
        """Dash needs a function to register. `JobManager` runs `tasks.run` in its place."""


def jobs(server: Flask) -> JobManager:
    return server.extensions["windash.jobs"]


def start_jobs(server: Flask) -> Supervisor:
    """Start importing and compiling in the background, so that the first job need not wait."""
    supervisor = jobs(server).supervisor
    supervisor.start()
    return supervisor
