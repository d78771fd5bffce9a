"""Work that nobody waits for yet. It runs one piece at a time, and only while no job does."""

import time
from typing import Any

from windash.web.jobs.queue import newest_requests
from windash.web.jobs.runner import Runner
from windash.web.jobs.setup import JobSetup

_QUIET_S = 0.8  # after a job or a request: the browser is drawing, and the user may click again


class LookAhead:
    """The newest goes first. An interrupted one starts again, from what it has cached."""

    def __init__(self, setup: JobSetup) -> None:
        self._setup = setup
        self._requests: list[dict[str, Any]] = []
        self.runner: Runner | None = None
        self._current: dict[str, Any] | None = None  # None while the runner is being killed
        self._quiet_from = 0.0

    def add(self, requests: list[dict[str, Any]]) -> None:
        if requests:
            self._requests = newest_requests(self._requests, requests)
            self._quiet_from = time.monotonic()

    def step(self, is_busy: bool) -> None:
        now = time.monotonic()
        if is_busy:
            self._quiet_from = now
        if self.runner and self._current:
            if self.runner.listen() or now - self.runner.started > self._setup.config.job_timeout:
                self._requests = [other for other in self._requests if other != self._current]
            if is_busy or self._current not in self._requests[-1:]:
                self.runner.kill()  # not waited for: at its priority, dying can take a while
                self._current = None
        if self.runner and not self._current and not self.runner.process.is_alive():
            self.stop()
        if self._requests and not self.runner and now - self._quiet_from > _QUIET_S:
            self.runner, self._current = Runner(self._setup, yielding=True), self._requests[-1]
            self.runner.begin(self._current)

    def stop(self) -> None:
        if self.runner:
            self.runner.stop()
        self.runner = self._current = None
