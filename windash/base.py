"""The few names that every layer shares."""

import gc
import importlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

# Takes the stage in the user's words and the share of it that is done, if known.
Progress = Callable[[str, float | None], None]


def worded(name: str, *arguments: Any) -> Any:
    """Call `module.function` of `windash.wording`, which lies above the results that offer text."""
    module, _, function = name.rpartition(".")
    return getattr(importlib.import_module(f"windash.wording.{module}"), function)(*arguments)


class Note(str):
    """A remark or a cause of error: its `kind`, such as `states.few_epochs`, and its `facts`.

    To a script it is also its sentence, from `wording/notes`. Only kind and facts are ever stored.
    """

    kind: str
    facts: dict[str, Any]

    def __new__(cls, kind: str, /, **facts: Any) -> "Note":
        note = super().__new__(cls, worded("notes.sentence", kind, facts))
        note.kind, note.facts = kind, facts
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.kind,), self.facts


def is_note(note: object, *kinds: str) -> bool:
    return isinstance(note, Note) and note.kind in kinds


class InputError(ValueError):
    """The data or the settings cannot be used. `setting` is the one at fault, if any."""

    def __init__(self, cause: str = "", setting: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.setting = cause, setting


def no_progress(stage: str, done: float | None) -> None:
    """The `Progress` of a caller who is not watching."""


def shipped(folder: str) -> Path:
    """`assets` or `data`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def collect_rarely() -> None:
    """For a process of ours: its libraries make a million lasting objects, slow to look through."""
    gc.set_threshold(200_000)


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` only once it is complete."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file, such as record.csv.")
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{uuid4().hex}.part")
    try:
        with unfinished.open("wb") as file:
            yield file
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
