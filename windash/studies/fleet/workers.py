"""Where tasks run: in local processes or on a Dask cluster, both through `concurrent.futures`."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

import psutil

from windash.base import InputError, Note

CONNECT_S = 5
WAIT_FOR_WORKERS_S = 60  # a cluster that scales on demand needs some time
_MOST_LOCAL_WORKERS = 8  # by default: a container sees its host's cores, but not its memory
_BYTES_PER_WORKER = 1_200_000_000  # enough for a turbine-year at 10 s
_STARTING = threading.Lock()


class WorkersError(InputError):
    """No task can run. This says nothing about the data, so it must never be cached."""


class WorkerDied(Exception):
    """Every process that took up a task died of it."""


class LocalWorkers:
    """Each process has a pool to itself, since one death fails every task of a pool."""

    def __init__(self, count: int | None = None) -> None:
        self._threads = ThreadPoolExecutor(count or default_count())
        self._own = threading.local()
        self._pools: list[ProcessPoolExecutor] = []
        self._lifeline, self._held = _Context().Pipe(duplex=False)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._threads.submit(self._run, task, *arguments)

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """Processes start on demand, so there is never a lack of them."""

    def close(self) -> None:
        """End the processes, also in the middle of a task."""
        self._held.close()
        self._threads.shutdown(cancel_futures=True)
        for pool in self._pools:
            pool.shutdown()
        self._lifeline.close()

    def _run(self, task: Callable[..., Any], *arguments: Any) -> Any:
        started = False
        for _ in range(2):  # a process may be killed for what its neighbour did to the memory
            if self._held.closed:
                break
            try:
                pool = self._pool()
                started = True
                return pool.submit(task, *arguments).result()
            except BrokenProcessPool:
                self._own.pool = None
        if started:
            raise WorkerDied
        raise WorkersError(Note("fleet.no_start"))

    def _pool(self) -> ProcessPoolExecutor:
        if getattr(self._own, "pool", None) is None:
            self._own.pool = ProcessPoolExecutor(1, _Context(), _end_with, (self._lifeline,))
            self._pools.append(self._own.pool)
            self._own.pool.submit(os.getpid).result()
        return self._own.pool


class ClusterWorkers:
    """Dask itself repeats the tasks of a worker that is lost."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise WorkersError(Note("fleet.no_dask")) from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise WorkersError(Note("fleet.unreachable", address=address)) from None
        self._executor = self._client.get_executor(pure=False)
        self._staffed_at = time.monotonic()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(task, *arguments)

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerDied from None
        except WorkersError:
            raise
        except CancelledError:
            raise self._lost() from None
        except Exception as error:  # tasks catch their own faults, so this one never began
            raise WorkersError(Note("fleet.cluster_failed", error=type(error).__name__)) from error

    def check(self) -> None:
        """Raises where waiting any longer is pointless."""
        if self._client.status != "running":
            raise self._lost()
        try:
            staffed = bool(self._client.nthreads())
        except (OSError, RuntimeError, CancelledError):
            raise self._lost() from None
        if staffed:
            self._staffed_at = time.monotonic()
        elif time.monotonic() - self._staffed_at > WAIT_FOR_WORKERS_S:
            cause = Note("fleet.unstaffed", address=self._address, seconds=WAIT_FOR_WORKERS_S)
            raise WorkersError(cause)

    def close(self) -> None:
        """The scheduler drops the tasks of a client that leaves."""
        self._client.close()

    def _lost(self) -> WorkersError:
        return WorkersError(Note("fleet.scheduler_lost", address=self._address))


Workers = LocalWorkers | ClusterWorkers


def default_count() -> int:
    """One process a core, as far as the free memory goes."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    fitting = psutil.virtual_memory().available // _BYTES_PER_WORKER
    return max(1, min(cores, fitting, _MOST_LOCAL_WORKERS))


class _Process(SpawnProcess):
    def start(self) -> None:
        """Spawning would run the user's script again. No task needs it, so it is kept from view."""
        with _STARTING:
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _Context(SpawnContext):
    Process = _Process


def _end_with(lifeline: Connection) -> None:
    """Leave when the parent hangs up or dies. Ctrl-C is for the parent to handle."""

    def watch() -> None:
        wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
