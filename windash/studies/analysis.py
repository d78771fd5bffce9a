"""One turbine's data with one set of settings, and the stages computed from them."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from windash.base import InputError, Note, Progress, no_progress
from windash.fingerprint import CODE
from windash.scada.logs import EventLog
from windash.scada.options import ReadOptions
from windash.scada.record import Record, Source
from windash.settings import NO_NEIGHBOURS, RECORD_FIELDS, SettingError, Settings

P = ParamSpec("P")
T = TypeVar("T")


class ResultStore(Protocol):
    """Where stage results outlive a process. It may forget any of them at any time."""

    def get(self, key: str) -> Any | None: ...

    def set(self, key: str, value: Any) -> None: ...


class NotReady(Exception):
    """A stage is not cached, and this analysis may not compute."""


@dataclass(frozen=True)
class Refusal:
    """Why a stage cannot run on this data. Cached like a result, so that a page can say why."""

    cause: str
    setting: str | None
    is_of_setting: bool

    def error(self) -> InputError:
        return (SettingError if self.is_of_setting else InputError)(self.cause, self.setting)


@dataclass(frozen=True)
class Analysis:
    """The argument of every study. Each stage runs at most once for the settings that it uses."""

    source: Source
    settings: Settings = field(default_factory=Settings)
    results: ResultStore | None = None
    progress: Progress = no_progress
    may_compute: bool = True  # False in a web request, which must leave heavy work to a job
    others: tuple[Source, ...] = field(default=(), repr=False)  # the dataset's other turbines
    log: EventLog | None = field(default=None, repr=False)  # the event log, which is part of no key
    log_reading: ReadOptions = field(default_factory=ReadOptions, repr=False)  # for a later log
    _records: dict[str, Record] = field(default_factory=dict, repr=False)
    _memo: dict[str, Any] = field(default_factory=dict, repr=False)
    _running: list[str] = field(default_factory=list, repr=False)

    def using(self, **changes: Any) -> "Analysis":
        """The same data with some settings changed. Shares every stage that they do not touch."""
        return replace(self, settings=self.settings.replace(**changes))

    def of(self, source: Source) -> "Analysis":
        """Another turbine of the dataset. Its stages are shared, and its rows go when it does."""
        others = sorted({self.source, *self.others} - {source}, key=lambda other: other.name)
        settings = self.settings.replace(turbine=source.name)
        return replace(self, source=source, settings=settings, others=tuple(others), _records={})

    def neighbours(self) -> tuple[Source, ...]:
        """The turbines that the settings name, or else all others."""
        chosen, by_name = self.settings.neighbours, {o.name.casefold(): o for o in self.others}
        if chosen == NO_NEIGHBOURS:
            return ()
        names = [name for name in chosen if name.casefold() != self.source.name.casefold()]
        if unknown := [name for name in names if name.casefold() not in by_name]:
            known = tuple(other.name for other in self.others)
            cause = Note("operation.unknown_neighbour", name=unknown[0], known=known)
            raise SettingError(cause, "neighbours")
        return tuple(by_name[name.casefold()] for name in names) if chosen else self.others

    @property
    def record(self) -> Record:
        """The gridded data. Heavy: use it inside a stage."""
        key = self.key("record", RECORD_FIELDS)
        if key not in self._records:
            self._records[key] = self.source.to_record(self.settings)
        return self._records[key]

    def key(self, stage_name: str, fields: Sequence[str], *arguments: Any) -> str:
        """Names a result by its data, its settings and the code that made it."""
        parts = [self.source.fingerprint, CODE, stage_name]
        parts += [getattr(self.settings, name) for name in fields]
        if "neighbours" in fields:
            parts += sorted(other.fingerprint for other in self.others)
        text = json.dumps([*parts, *arguments], default=_identify, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def fetch(self, key: str, label: str, compute: Callable[[], T]) -> T:
        """The result under `key`: from memory, from the cache, or computed now."""
        if key not in self._memo:
            value = self.results.get(key) if self.results is not None else None
            if value is None:
                if not self.may_compute:
                    raise NotReady(label)
                value = self._compute(label, compute)
                if self.results is not None:
                    self.results.set(key, value)
            self._memo[key] = value
        if isinstance(self._memo[key], Refusal):
            raise self._memo[key].error()
        return self._memo[key]

    def _compute(self, label: str, compute: Callable[[], T]) -> T | Refusal:
        self._running.append(label)
        self.progress(label, None)
        try:
            return compute()
        except InputError as error:
            return Refusal(error.cause, error.setting, isinstance(error, SettingError))
        finally:
            self._running.pop()
            if self._running:  # back in the stage that asked for this one
                self.progress(self._running[-1], None)


def stage(
    label: str, uses: Sequence[str]
) -> Callable[[Callable[Concatenate[Analysis, P], T]], Callable[Concatenate[Analysis, P], T]]:
    """Cache a study's result under the settings that it `uses` and its further arguments.

    `label` is what the user sees while it runs. Further arguments are JSON values or other
    analyses. The result is built of dataclasses, arrays, DataFrames and plain values, is not
    `None`, and holds no raw rows.
    """

    def decorate(
        study: Callable[Concatenate[Analysis, P], T],
    ) -> Callable[Concatenate[Analysis, P], T]:
        @wraps(study)
        def cached(analysis: Analysis, /, *args: P.args, **kwargs: P.kwargs) -> T:
            key = analysis.key(f"{study.__module__}.{study.__name__}", uses, args, kwargs)
            return analysis.fetch(key, label, lambda: study(analysis, *args, **kwargs))

        return cached

    return decorate


def if_possible(study: Callable[[Analysis], T], analysis: Analysis) -> T | None:
    """A study's result, or `None` where the data does not allow it."""
    try:
        return study(analysis)
    except InputError:
        return None


@contextmanager
def meanwhile(study: Callable[[Analysis], object], *analyses: Analysis) -> Iterator[None]:
    """Run a stage on a second core, so that it is there when it is asked for after this block.

    A failure in it comes again, and is raised, at that point.
    """
    with ThreadPoolExecutor(1) as pool:
        for analysis in analyses:
            pool.submit(study, replace(analysis, progress=no_progress, _running=[]))
        yield


def _identify(value: object) -> str:
    if isinstance(value, Analysis):
        return value.key("analysis", tuple(Settings.model_fields))
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(f"A {type(value).__name__} cannot be part of a cache key")
