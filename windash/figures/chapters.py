"""The report's chapters. A page's folder adds one by a module `chapter` with a `CHAPTER`."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from windash.figures.blocks import Block
from windash.figures.style import Palette
from windash.studies.analysis import Analysis


@dataclass(frozen=True)
class Subject:
    """What a report is about."""

    analysis: Analysis
    palette: Palette
    warranted: pd.DataFrame | None = None


@dataclass(frozen=True)
class Chapter:
    """`page` is the one that shows the same in the dashboard."""

    page: str
    title: str
    order: int
    build: Callable[[Subject], Iterable[Block]]


def all_chapters() -> list[Chapter]:
    folders = (path.parent.name for path in Path(__file__).parent.glob("*/chapter.py"))
    found = (importlib.import_module(f"{__package__}.{name}.chapter").CHAPTER for name in folders)
    return sorted(found, key=lambda chapter: chapter.order)
