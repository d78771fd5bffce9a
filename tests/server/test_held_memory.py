"""The memory that a waiting job process keeps warm."""

import tracemalloc

import pytest

from windash.web.jobs import memory


@pytest.mark.parametrize(
    ("free_gb", "is_called_at_once", "held_mb"), [(8, False, 280), (8, True, 0), (2, False, 0)]
)
def test_it_is_held_only_while_waiting_and_if_there_is_plenty(
    monkeypatch, free_gb, is_called_at_once, held_mb
):
    monkeypatch.setattr(memory, "free_bytes", lambda: free_gb * 10**9)
    tracemalloc.start()
    try:
        memory.hold_memory_until(lambda _: is_called_at_once)
        left, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (round(peak / 1e6), round(left / 1e6)) == (held_mb, 0)
