"""What a page or a report is made of: charts, tables, headline figures and sentences."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

# A Plotly figure as a plain dict: building `graph_objects` takes longer than drawing them.
Figure = dict[str, Any]
Width = Literal["full", "half", "third", "two-thirds"]
Tone = Literal["plain", "good", "warning", "bad"]


@dataclass(frozen=True)
class Link:
    """A change to the URL: another page (empty for this one) and parameters (`None` removes)."""

    page: str = ""
    params: Mapping[str, Any] = field(default_factory=dict)
    label: str = "Show"


@dataclass(frozen=True)
class Click:
    """Follow `link`, with each parameter in `take` read from the clicked point.

    A point offers `x`, `y`, `customdata`, `customdata.N` and its trace's `meta`.
    """

    take: Mapping[str, str]
    link: Link = Link()


@dataclass(frozen=True)
class Chart:
    """`caption` says how to read it, and `hint` what a click or a drag does, on pages only.

    `table` has or makes its numbers, if not the traces'.
    """

    id: str
    title: str
    caption: str
    figure: Figure
    table: pd.DataFrame | Callable[[], pd.DataFrame] | None = None
    width: Width = "full"
    height: int = 380
    click: Click | None = None
    zoom: tuple[str, str] | None = None  # the parameters that receive the x range after a zoom
    hint: str = ""


@dataclass(frozen=True)
class Table:
    """`columns` maps the shown columns to their headings; `links` has one entry a row."""

    id: str
    title: str
    caption: str
    table: pd.DataFrame
    columns: Mapping[str, str] | None = None
    formats: Mapping[str, str] = field(default_factory=dict)  # format specs, such as ".1%"
    links: Sequence[Link | None] = ()
    width: Width = "full"
    sortable: bool = False
    hint: str = ""  # as for a chart

    @property
    def headings(self) -> Mapping[str, str]:
        return self.columns or {name: str(name) for name in self.table.columns}

    def is_numeric(self, column: str) -> bool:
        return self.table[column].dtype.kind in "iuf"

    def rows(self) -> list[tuple[str, ...]]:
        """The shown columns as the reader sees them, row by row."""
        return list(zip(*map(self.cells, self.headings), strict=True))

    def cells(self, column: str) -> list[str]:
        """A column as the reader sees it."""
        return [show(value, self.formats.get(column)) for value in self.table[column]]


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str = ""
    colour: str | None = None


@dataclass(frozen=True)
class Tiles:
    """A row of headline figures."""

    id: str
    tiles: Sequence[Tile]
    width: Width = "full"


@dataclass(frozen=True)
class Remark:
    text: str
    tone: Tone = "plain"
    link: Link | None = None
    heading: str = ""


@dataclass(frozen=True)
class Remarks:
    """Findings, verdicts or remarks."""

    id: str
    title: str
    notes: Sequence[Remark]
    width: Width = "full"


Block = Chart | Table | Tiles | Remarks


def remarks(id: str, title: str, lines: Sequence[str], tone: Tone = "plain") -> list[Block]:
    """Plain sentences as a block, or no block where there are none."""
    return (
        [Remarks(id, title, [Remark(line, tone) for line in dict.fromkeys(lines)])] if lines else []
    )


def show(value: Any, spec: str | None = None) -> str:
    """A value for the eye: three significant digits unless `spec` says otherwise."""
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return value.strftime(spec or "%Y-%m-%d %H:%M")
    if isinstance(value, int | float | np.number):
        whole = isinstance(value, int | np.integer) or abs(float(value)) >= 999.5
        text = format(value, spec or (",.0f" if whole else ".3g"))
        return "−" + text[1:] if text.startswith("-") else text
    return str(value)
