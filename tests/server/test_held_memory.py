"""The memory that a waiting job process keeps ready."""

import json
import os
import platform
import subprocess
import sys

import pytest

from windash.web.jobs import memory

# In a process of its own, since it changes how the whole process frees memory.
GROWTH = """
import sys, psutil
from windash.web.jobs.memory import hold_memory_until
def size(): return psutil.Process().memory_info().rss / 1e6
def is_called(within_s):
    if within_s: waiting.append(size() - before)
    return within_s >= float(sys.argv[1])
before, waiting = size(), []
hold_memory_until(is_called)
print([*waiting, size() - before])
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is told to hold memory")
@pytest.mark.parametrize(
    ("called_after_s", "waiting_mb", "left_mb"), [(0, 0, 0), (3, 280, 280), (3600, 280, 0)]
)
def test_it_is_kept_for_a_job_and_given_back_if_none_comes(called_after_s, waiting_mb, left_mb):
    printed = subprocess.check_output([sys.executable, "-c", GROWTH, str(called_after_s)])
    assert json.loads(printed) == pytest.approx([waiting_mb, left_mb], abs=20)


@pytest.mark.parametrize(
    ("free_gb", "limit_gb", "size_gb", "is_kept"),
    [
        (8, 0, 0.5, True),
        (8, 4, 0.5, True),
        (2, 0, 0.5, False),
        (8, 1, 0.5, False),
        (8, 0, 1, False),
    ],
)
def test_only_a_small_process_is_kept_and_only_with_memory_to_spare(
    monkeypatch, free_gb, limit_gb, size_gb, is_kept
):
    monkeypatch.setattr(memory, "free_bytes", lambda: free_gb * 10**9)
    monkeypatch.setattr(memory, "_family_bytes", lambda _: size_gb * 10**9)
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as waiting:
        assert memory.is_worth_keeping(waiting.pid, limit_gb * 10**9 or None) == is_kept
        assert not memory.is_worth_keeping(os.getpid(), None)  # it has a child
        waiting.communicate(b"\n")
