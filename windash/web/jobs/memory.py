"""The jobs' memory: having it ready, and stopping a job with a reason before it runs out."""

import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

_RESERVE_BYTES = 300_000_000  # for the web workers, and for what a job takes between two looks
_SMALL_BYTES = 500_000_000  # stopping a job of this size would not help a machine that is full
_MEASURE_S = 0.25
_PLENTY_BYTES = 3_000_000_000
_HELD_BLOCKS, _BLOCK_BYTES, _HELD_S = 7, 40_000_000, 300  # what a year at 10 s needs
# A container's limit, its use, and the part of that which is file cache: cgroup version 2, then 1.
_CGROUP_FILES = (
    ("memory.max", "memory.current", "memory.stat", ("active_file", "inactive_file")),
    (
        *("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat"),
        ("total_active_file", "total_inactive_file"),
    ),
)


class MemoryWatch:
    def __init__(self, job_limit_bytes: int | None) -> None:
        self._job_limit_bytes = job_limit_bytes
        self._measured = 0.0

    def too_large(self, pids: Collection[int]) -> int | None:
        """The process with the largest family, if that is over the limit or memory is short."""
        if not pids:
            return None
        is_short = free_bytes() < _RESERVE_BYTES
        is_due = self._job_limit_bytes and time.monotonic() - self._measured > _MEASURE_S
        if not (is_short or is_due):
            return None
        self._measured = time.monotonic()
        size, pid = max((_family_bytes(pid), pid) for pid in pids)
        is_over = self._job_limit_bytes and size > self._job_limit_bytes
        return pid if is_over or (is_short and size > _SMALL_BYTES) else None


def free_bytes(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """What can still be had: of the machine, or of this container's share if that is less."""
    free = psutil.virtual_memory().available
    for limit, used, statistics, caches in _CGROUP_FILES:
        with suppress(OSError, ValueError, KeyError):  # no such limit
            room = int((cgroup / limit).read_text()) - int((cgroup / used).read_text())
            if room < free:
                parts = dict(
                    line.split() for line in (cgroup / statistics).read_text().splitlines()
                )
                free = min(free, room + sum(int(parts[name]) for name in caches))
    return free


def hold_memory_until(is_called: Callable[[float], bool]) -> None:
    """Keep some memory warm for a job that `is_called` within so many seconds, and then free it.

    A virtual machine hands free memory back to its host within a second or two. Getting it again
    can take a short job longer than its arithmetic.
    """
    if free_bytes() < _PLENTY_BYTES:
        return
    with suppress(MemoryError):
        held: list[np.ndarray] = []
        while len(held) < _HELD_BLOCKS and not is_called(0):
            held.append(np.ones(_BLOCK_BYTES, np.uint8))
        is_called(_HELD_S)


def _family_bytes(pid: int) -> int:
    """Without mapped files, which the system can take back."""
    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in (process, *process.children(recursive=True)):
            used = member.memory_info()
            total += used.rss - getattr(used, "shared", 0)
    return total
