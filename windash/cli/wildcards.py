"""File patterns such as `*.csv`, which the shells of Windows pass on as they are."""

import glob
from pathlib import Path


def expanded(arguments: list[str]) -> list[str]:
    """Each pattern that matches files, replaced by them. Anything else stays as it is."""
    return [name for argument in arguments for name in _matches(argument) or [argument]]


def _matches(argument: str) -> list[str]:
    if not {"*", "?"} & set(argument) or argument.startswith("-") or Path(argument).exists():
        return []
    return sorted(glob.glob(argument.replace("[", "[[]")))  # noqa: PTH207 - it may be absolute
