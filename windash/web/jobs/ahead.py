"""Work that nobody waits for yet. It runs one piece at a time, and only while no job does."""

import time
from typing import Any

from windash.web.jobs.board import with_wishes
from windash.web.jobs.plan import Plan
from windash.web.jobs.runner import Runner

_QUIET_S = 0.8  # after a job or a wish: the browser is drawing, and the user may click again


class LookAhead:
    """The newest wish goes first. One that is interrupted starts again, from what it has cached."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._wishes: list[dict[str, Any]] = []
        self._runner: Runner | None = None
        self._wish: dict[str, Any] | None = None  # None while the runner is being killed
        self._quiet_from = 0.0

    def add(self, wishes: list[dict[str, Any]]) -> None:
        if wishes:
            self._wishes = with_wishes(self._wishes, wishes)
            self._quiet_from = time.monotonic()

    def step(self, is_busy: bool) -> None:
        now = time.monotonic()
        if is_busy:
            self._quiet_from = now
        if self._runner and self._wish:
            if self._runner.listen() or now - self._runner.started > self._plan.config.job_timeout:
                self._wishes = [wish for wish in self._wishes if wish != self._wish]
            if is_busy or self._wish not in self._wishes[-1:]:
                self._runner.kill()  # not waited for: at its priority, dying can take a while
                self._wish = None
        if self._runner and not self._wish and not self._runner.process.is_alive():
            self.stop()
        if self._wishes and not self._runner and now - self._quiet_from > _QUIET_S:
            self._runner, self._wish = Runner(self._plan, yielding=True), self._wishes[-1]
            self._runner.begin(self._wish)

    def stop(self) -> None:
        if self._runner:
            self._runner.stop()
        self._runner = self._wish = None
