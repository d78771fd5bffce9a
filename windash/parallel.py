"""Threads for work that releases the GIL: compiled loops, and NumPy on large arrays."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = min(os.cpu_count() or 1, 4)  # more would only wait for the memory
_WORTH_A_THREAD = 200_000  # samples


def threads_for(samples: int) -> int:
    return THREADS if samples >= _WORTH_A_THREAD else 1


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on the processor's cores. The caller's `np.errstate` holds in each thread."""
    items = list(items)
    if len(items) == 1:
        return [work(items[0])]
    with ThreadPoolExecutor(THREADS) as pool:
        running = [pool.submit(copy_context().run, work, item) for item in items]
    return [future.result() for future in running]
