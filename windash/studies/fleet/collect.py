"""Every turbine's outcome: reused where it was finished before, and else from a worker."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Any

from windash.base import InputError, Note, Progress
from windash.settings import Settings
from windash.studies.analysis import ResultStore
from windash.studies.fleet import tasks
from windash.studies.fleet.inputs import Files, Input, Stored, Unreadable, natural_order
from windash.studies.fleet.records import Spool
from windash.studies.fleet.summary import FLEET_FIELDS
from windash.studies.fleet.tasks import Order, Outcome
from windash.studies.fleet.workers import WorkerDied, Workers

VERSION = 1  # of what is kept under a key
_CHECK_EVERY_S = 1.0


@dataclass(frozen=True)
class Member:
    """A row of the fleet. `label` is the turbine's name, with its origin if another shares it."""

    label: str
    origin: str
    dataset: str
    outcome: Outcome
    reused: bool


def result_key(subject: str, settings: Settings | None, *identity: Any) -> str:
    """Names a result by its data, the settings that a fleet uses, and the code."""
    used = settings and [getattr(settings, name) for name in FLEET_FIELDS]
    parts = [VERSION, tasks.CODE, subject, identity, used]
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()


class Collector:
    """Workers are started, or connected to, only once there is something for them to do."""

    def __init__(
        self,
        order: Order,
        start: Callable[[], Workers],
        cache: ResultStore | None,
        progress: Progress,
        spool: Spool,
    ) -> None:
        self._order, self._start, self._cache, self._progress = order, start, cache, progress
        self._spool = spool
        self._workers: Workers | None = None
        self._pending: dict[Future[Any], tuple[Files | Stored, str]] = {}
        self._finished: SimpleQueue[Future[Any]] = SimpleQueue()
        self._rows: list[tuple[Input, Outcome, bool]] = []
        self._unseen = 0

    def run(self, inputs: Sequence[Input]) -> list[Member]:
        """The members in the natural order of their names, however the tasks were timed."""
        self._unseen = len(inputs)
        self._progress("Reading the turbines", None)
        try:
            for item in inputs:
                self._unseen -= 1
                self._begin(item)
                while not self._finished.empty():
                    self._finish(self._finished.get())
            while self._workers and self._pending:
                try:
                    self._finish(self._finished.get(timeout=_CHECK_EVERY_S))
                except Empty:
                    self._workers.check()
        finally:
            if self._workers:
                self._workers.close()
        return _labelled(self._rows)

    def _begin(self, item: Input) -> None:
        if isinstance(item, Unreadable):
            self._add(item, Outcome(item.name, error=item.error))
        elif isinstance(item, Stored):
            self._begin_stored(item, result_key("turbine", self._order.settings, item.fingerprint))
        else:
            self._begin_files(item)

    def _begin_stored(self, item: Stored, key: str) -> None:
        if outcome := self._recall(key):
            self._add(item, outcome, reused=True)
        else:
            self._submit(item, key, tasks.read_stored, item)

    def _begin_files(self, item: Files) -> None:
        """Under the files' key lies their turbine's outcome, or the names of their several."""
        try:
            digest = item.digest()
        except InputError as error:
            self._add(item, Outcome(item.name, error=error.cause))
            return
        key = result_key("files", self._order.settings, digest, self._order.reading.model_dump())
        known = self._recall(key)
        if isinstance(known, tuple):
            outcomes = [self._recall(self._part_key(key, name)) for name in known]
        else:
            outcomes = [known]
        if not all(outcomes):
            self._submit(item, key, tasks.read_files, item, digest)
            return
        for left, outcome in enumerate(outcomes, 1 - len(outcomes)):
            self._add(item, outcome, reused=True, to_come=-left)

    def _submit(self, item: Files | Stored, key: str, task: Any, *arguments: Any) -> None:
        self._workers = self._workers or self._start()
        future = self._workers.submit(task, *arguments, self._order)
        self._pending[future] = item, key
        future.add_done_callback(self._finished.put)

    def _finish(self, future: Future[Any]) -> None:
        assert self._workers
        item, key = self._pending.pop(future)
        try:
            found = self._workers.result(future)
        except WorkerDied:
            name = item.name if isinstance(item, Files) else item.turbine
            found = Outcome(name, error=Note("fleet.died"), lasting=False)
        if isinstance(found, Outcome):
            if found.summary and found.records:
                self._spool.put(found.summary.records_key, found.records)
                self._keep(found.summary.records_key, found.records)
                found = replace(found, records=None)
            if found.lasting:
                self._keep(key, found)
            self._add(item, found)
            return
        self._keep(key, tuple(part.turbine for part in found))
        self._unseen += len(found)
        for part in found:
            self._unseen -= 1
            self._begin_stored(part, self._part_key(key, part.turbine))

    def _add(self, item: Input, outcome: Outcome, reused: bool = False, to_come: int = 0) -> None:
        self._rows.append((item, outcome, reused))
        done = len(self._rows)
        total = done + len(self._pending) + self._unseen + to_come
        self._progress(f"Turbines done: {done:,} of {total:,}", done / total)

    def _part_key(self, key: str, turbine: str) -> str:
        return result_key("part", self._order.settings, key, turbine)

    def _recall(self, key: str) -> Any:
        """An outcome counts only while its records are kept too."""
        if self._cache is None:
            return None
        found = self._cache.get(key)
        if isinstance(found, Outcome) and found.summary:
            if (records := self._cache.get(found.summary.records_key)) is None:
                return None
            self._spool.put(found.summary.records_key, records)
        return found

    def _keep(self, key: str, value: Any) -> None:
        if self._cache is not None:
            self._cache.set(key, value)


def _labelled(rows: Sequence[tuple[Input, Outcome, bool]]) -> list[Member]:
    def place(row: tuple[Input, Outcome, bool]) -> tuple[str, ...]:
        item, name = row[0], row[1].name
        return natural_order(name), name, item.origin, getattr(item, "dataset", "")

    names, used = Counter(outcome.name for _, outcome, _ in rows), Counter[str]()
    members = []
    for item, outcome, reused in sorted(rows, key=place):
        label = outcome.name if names[outcome.name] == 1 else f"{outcome.name} ({item.origin})"
        used[label] += 1
        label += f" #{used[label]}" if used[label] > 1 else ""
        members.append(Member(label, item.origin, getattr(item, "dataset", ""), outcome, reused))
    return members
