"""The jobs' memory: having it ready, and stopping a job with a reason before it runs out."""

import ctypes
import platform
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
_LARGEST_HELD_BYTES, _KEPT_BYTES = 150_000_000, 800_000_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # as in glibc's malloc.h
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


def has_plenty(job_limit_bytes: int | None) -> bool:
    """Whether some memory can be left to a process that only waits."""
    return min(free_bytes(), job_limit_bytes or _PLENTY_BYTES) >= _PLENTY_BYTES


def is_worth_keeping(pid: int, job_limit_bytes: int | None) -> bool:
    """Whether the process of a finished job may wait for another."""
    with suppress(psutil.Error):
        is_alone = not psutil.Process(pid).children()
        return is_alone and _family_bytes(pid) < _KEPT_BYTES and has_plenty(job_limit_bytes)
    return False


def hold_memory_until(is_called: Callable[[float], bool]) -> None:
    """Have memory ready for a job that `is_called` within so many seconds, or else give it back.

    A virtual machine hands free memory back to its host within a second or two. Getting it again
    can take a short job longer than its arithmetic. So glibc is told to keep what is freed.
    """
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_MMAP_THRESHOLD, _LARGEST_HELD_BYTES)
    libc.mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
    with suppress(MemoryError):
        held: list[np.ndarray] = []
        while len(held) < _HELD_BLOCKS and not is_called(0):
            held.append(np.ones(_BLOCK_BYTES, np.uint8))
        held.clear()
    if not is_called(_HELD_S):
        libc.malloc_trim(0)


def _family_bytes(pid: int) -> int:
    """Without mapped files, which the system can take back."""
    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in (process, *process.children(recursive=True)):
            used = member.memory_info()
            total += used.rss - getattr(used, "shared", 0)
    return total
