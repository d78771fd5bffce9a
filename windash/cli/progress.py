"""What a command says on standard error: its progress, its notes and what it wrote."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_bar: "Progress | None" = None  # there is one terminal


class StageLog:
    """A `Progress`: a bar on a terminal, and elsewhere each stage's name, once."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def __call__(self, stage: str, done: float | None) -> None:
        if sys.stderr.isatty():
            _show(stage, done)
        elif stage not in self._seen:
            print(f"{stage}...", file=sys.stderr)
            self._seen.add(stage)


def _show(stage: str, done: float | None) -> None:
    global _bar
    if _bar is None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        _bar = Progress(
            *columns, console=Console(file=sys.stderr), transient=True, redirect_stdout=False
        )
        _bar.add_task(stage)
        _bar.start()
    (task,) = _bar.tasks
    task.total = None if done is None else 1.0  # without a total, the bar pulses
    _bar.update(task.id, description=stage, completed=min(done or 0, 0.999))


def clear_bar() -> None:
    global _bar
    if _bar is not None:
        _bar.stop()
        _bar = None


def print_notes(notes: Iterable[str]) -> None:
    clear_bar()
    for note in dict.fromkeys(notes):
        print(f"Note: {note}", file=sys.stderr)


def print_outcome(result: object, out: object) -> None:
    """A result's short summary, and where it went."""
    clear_bar()
    print(*([] if result is None else [repr(result)]), f"Wrote {out}.", sep="\n", file=sys.stderr)
