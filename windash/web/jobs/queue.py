"""The queue: which jobs there are, and which tabs wait for each."""

import hashlib
import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar

import diskcache
from pydantic import BaseModel

from windash.base import InputError
from windash.store.cache import MendingCache
from windash.store.files import DISK_FULL, new_id

T = TypeVar("T")

MAX_QUEUED = 100
_MAX_IDLE_REQUESTS = 4
_UNWATCHED_AFTER_S = 300  # browsers let a hidden tab poll only once a minute
_GIVES_WAY_AFTER_S = 8  # of silence; a tab in view polls every second
_EXPECTED_WITHIN_S = 0.5
_HANDOVER_S = 0.1  # a tab that repeats its request withdraws one ticket just before the next


class Outcome(BaseModel):
    status: Literal["done", "refused", "failed", "died"]
    message: str = ""


DIED = Outcome(
    status="died",
    message="The work stopped before it finished: the server was restarted or ran out of memory. "
    "Your data are safe. Please try again.",
)
NO_MEMORY = Outcome(
    status="failed",
    message="This would need more memory than the server has free, so it was stopped. Choose a "
    "shorter period or a longer step. For an import, export fewer columns or split the files.",
)
NO_ROOM = Outcome(status="failed", message=DISK_FULL)


class Job(BaseModel):
    request: dict[str, Any]  # without its nonce
    digest: str
    state: Literal["queued", "running", "ended"] = "queued"
    stage: str = "Starting"
    done: float | None = None
    outcome: Outcome | None = None

    @property
    def outlives_its_tab(self) -> bool:
        return self.state == "running" or "action" in self.request


class Ticket(BaseModel):
    """One tab's interest in a job."""

    job_id: str
    request: dict[str, Any]
    seen: float
    withdrawn: bool = False


def newest_requests(
    older: list[dict[str, Any]], newer: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The last few, each once and the newest last."""
    return [*(old for old in older if old not in newer), *newer][-_MAX_IDLE_REQUESTS:]


class Queue(BaseModel):
    """Jobs in the order of their arrival."""

    jobs: dict[str, Job] = {}
    tickets: dict[str, Ticket] = {}
    idle_requests: list[dict[str, Any]] = []  # until the dispatcher takes them

    def when_idle(self, request: dict[str, Any]) -> None:
        self.idle_requests = newest_requests(self.idle_requests, [request])

    def submit(self, ticket_id: str, request: dict[str, Any], who: str | None = None) -> None:
        """Join an identical job that has not ended, or queue a new one."""
        work = {key: value for key, value in request.items() if key != "nonce"}
        digest = hashlib.sha256(json.dumps(work, sort_keys=True).encode()).hexdigest()
        same = (i for i, job in self.jobs.items() if job.digest == digest and not job.outcome)
        if (job_id := next(same, None)) is None:
            if len(self.in_state("queued")) >= MAX_QUEUED:
                raise InputError("The server has too much work waiting. Try again in a minute.")
            self.jobs[job_id := new_id()] = Job(request=work | {"who": who}, digest=digest)
        self.tickets[ticket_id] = Ticket(job_id=job_id, request=request, seen=time.time())

    def expect(self, request: dict[str, Any], who: str | None = None) -> None:
        """Start a job that a tab is about to ask for. It is dropped if the tab does not."""
        self.submit(ticket_id := new_id(), request, who)
        self.tickets[ticket_id].withdrawn = True
        self.tickets[ticket_id].seen += _EXPECTED_WITHIN_S

    def touch(self, ticket_id: str, withdraw: bool = False) -> None:
        if ticket := self.tickets.get(ticket_id):
            ticket.seen = time.time()
            ticket.withdrawn |= withdraw

    def job_for(self, ticket_id: str) -> Job | None:
        ticket = self.tickets.get(ticket_id)
        return self.jobs.get(ticket.job_id) if ticket else None

    def in_state(self, *states: str) -> list[str]:
        return [job_id for job_id, job in self.jobs.items() if job.state in states]

    def in_line(self) -> list[str]:
        """The queued jobs in the order in which they will start: first those that tabs wait for."""
        awaited = self._awaited()
        return sorted(self.in_state("queued"), key=lambda job_id: job_id not in awaited)

    def start_next(self, limit: int) -> list[str]:
        """Returns the jobs to start. To make room, one whose tab fell silent is queued again."""
        awaited, running = self._awaited(), self.in_state("running")
        wanting = awaited.intersection(self.in_state("queued"))
        silent = [job_id for job_id in reversed(running) if job_id not in awaited]
        for job_id in silent[: max(len(running) + len(wanting) - limit, 0)]:
            self.jobs[job_id].state = "queued"
        starting = self.in_line()[: max(limit - len(self.in_state("running")), 0)]
        for job_id in starting:
            self.jobs[job_id].state = "running"
        return starting

    def _awaited(self) -> set[str]:
        since = time.time() - _GIVES_WAY_AFTER_S
        return {ticket.job_id for ticket in self.tickets.values() if ticket.seen > since}

    def end(self, job_id: str, outcome: Outcome) -> None:
        if (job := self.jobs.get(job_id)) and not job.outcome:
            job.state, job.outcome, job.request = "ended", outcome, {}

    def end_all(self, states: tuple[str, ...], outcome: Outcome) -> None:
        for job_id in self.in_state(*states):
            self.end(job_id, outcome)

    def prune(self) -> None:
        """Drop what nobody waits for. A running job, or a change, may outlive its tab."""
        now, wanted = time.time(), set()
        for ticket_id, ticket in list(self.tickets.items()):
            job, silent_s = self.jobs.get(ticket.job_id), now - ticket.seen
            if ticket.withdrawn:
                if silent_s < _HANDOVER_S:
                    wanted.add(ticket.job_id)
                elif silent_s > 10:  # until then, its tab may still ask what became of it
                    del self.tickets[ticket_id]
            elif silent_s < _UNWATCHED_AFTER_S or (job and job.outlives_its_tab):
                wanted.add(ticket.job_id)
            else:
                del self.tickets[ticket_id]
        self.jobs = {job_id: job for job_id, job in self.jobs.items() if job_id in wanted}


class SharedQueue:
    """The queue, where every process can see it. If it is lost, its jobs count as having died."""

    def __init__(self, folder: Path) -> None:
        self._cache = MendingCache(folder, eviction_policy="none", disk_min_file_size=2**30)

    def read(self) -> Queue:
        return self._cache.run(_load)

    def change(self, edit: Callable[[Queue], T]) -> T:
        """Edit the queue with no other process in between."""

        def transact(cache: diskcache.Cache) -> T | InputError:
            with cache.transact():
                queue = _load(cache)
                before = queue.model_dump_json()
                try:
                    result = edit(queue)
                except InputError as refusal:  # raised here, it would pass for damage
                    return refusal
                if (after := queue.model_dump_json()) != before:
                    cache.set("queue", after.encode())
                return result

        result = self._cache.run(transact)
        if isinstance(result, InputError):
            raise result
        return result

    def erase(self) -> None:
        self._cache.erase()

    def stamp(self) -> int:
        """Usually differs after a change, and is far cheaper than `read`."""
        try:
            return self._cache.database.stat().st_mtime_ns
        except OSError:
            return 0


def _load(cache: diskcache.Cache) -> Queue:
    return Queue.model_validate_json(cache.get("queue", b"{}"))
