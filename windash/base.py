"""The few names that every layer shares."""

import gc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

# Takes the stage in the user's words and the share of it that is done, if known.
Progress = Callable[[str, float | None], None]


class InputError(ValueError):
    """The data or the settings cannot be used. The message is for the user and names the cause."""


def no_progress(stage: str, done: float | None) -> None:
    """The `Progress` of a caller who is not watching."""


def shipped(folder: str) -> Path:
    """`assets` or `data`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def collect_rarely() -> None:
    """For a process of ours: its libraries make a million lasting objects, slow to look through."""
    gc.set_threshold(200_000)
