"""A turbine's dated notes, such as "blades cleaned": on any time axis, and as a table."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Figure, Table
from windash.figures.style import INK, MUTED
from windash.wording.formats import day_text

T = TypeVar("T")
_LABEL_LETTERS = 26
_LABEL_SHARE = 0.2  # of the axis, that a label may cover


@dataclass(frozen=True)
class DatedNote:
    """`when` is on the data's clock. `turbine` is empty where it goes without saying."""

    when: datetime
    text: str
    turbine: str = ""
    who: str = ""

    @property
    def label(self) -> str:
        return f"{self.turbine}: {self.text}" if self.turbine else self.text


def marked(block: T, notes: Sequence[DatedNote]) -> T:
    """The block, with a line and a label for each note within the time that it shows."""
    if not notes or not isinstance(block, Chart):
        return block
    layout = dict(block.figure["layout"])
    axes = [key for key in layout if key.startswith("xaxis") and layout[key].get("type") == "date"]
    if not axes or (period := _period(block.figure, axes[0])) is None:
        return block
    start, end = period
    shown = sorted((note for note in notes if start <= note.when <= end), key=lambda n: n.when)
    axis, room = axes[0].replace("axis", ""), (end - start) * _LABEL_SHARE
    room *= 1 if block.width == "full" else 2
    # Without a legend there is room above the plot, where a label hides no data.
    is_bare = layout.get("showlegend") is False or all(
        trace["type"] == "heatmap" for trace in block.figure["data"]
    )
    if is_bare:
        layout["margin"] = {"t": 26, **layout.get("margin", {})}
    lines, labels = [], []
    for note, following in zip(shown, [*(note.when for note in shown[1:]), None], strict=False):
        at = note.when.isoformat()
        lines.append(_line(at, axis))
        needed = room * min((len(note.label) + 3) / _LABEL_LETTERS, 1)
        is_crowded = (following or end) - note.when < needed
        before = [other for other in shown if note.when - 2 * room < other.when < note.when]
        to_the_left = is_crowded and not before and note.when - room > start
        text = note.label[:_LABEL_LETTERS].rstrip() + "…" * (len(note.label) > _LABEL_LETTERS)
        label = _label(note, at, axis, "✎" if is_crowded and not to_the_left else f"✎ {text}")
        is_above = is_bare and note.when - room * (1 + to_the_left) > start  # clear of a title
        label["xanchor"] = "right" if to_the_left else "left"
        labels.append(label | {"yanchor": "bottom" if is_above else "top"})
    layout["shapes"] = [*layout.get("shapes", ()), *lines]
    layout["annotations"] = [*layout.get("annotations", ()), *labels]
    return replace(block, figure={**block.figure, "layout": layout}) if shown else block


def _line(at: str, axis: str) -> dict[str, Any]:
    line = {"color": INK, "width": 1, "dash": "dot"}
    ends = {"x0": at, "x1": at, "y0": 0, "y1": 1}
    return {"type": "line", "xref": axis, "yref": "paper", "line": line, **ends}


def _label(note: DatedNote, at: str, axis: str, text: str) -> dict[str, Any]:
    whole = "<br>".join(textwrap.wrap(f"{day_text(note.when)}: {note.label}", 50))
    place = {"x": at, "xref": axis, "y": 1, "yref": "paper"}
    look = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "font": {"color": MUTED}}
    return {"text": text, "hovertext": whole, **place, **look}


def _period(figure: Figure, axis: str) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """A mark outside it would stretch the axis."""
    ends = figure["layout"][axis].get("range")
    if ends is None:
        ends = [end for trace in figure["data"] for end in _ends(trace)]
    times = pd.DatetimeIndex([pd.Timestamp(end) for end in ends]).dropna()
    return (times.min(), times.max()) if len(times) else None


def _ends(trace: dict[str, Any]) -> list[Any]:
    """Bars that lie along the axis have their times in `base`, and lengths in `x`."""
    values = np.ravel(trace.get("base" if trace.get("orientation") == "h" else "x", ()))
    if values.dtype.kind not in "MOU":
        return []
    times = pd.to_datetime(values, errors="coerce", format="ISO8601")
    return [times.min(), times.max()]


def dated_notes_table(notes: Sequence[DatedNote]) -> Table:
    rows = pd.DataFrame(
        [(pd.Timestamp(note.when), note.label, note.who) for note in notes],
        columns=["date", "note", "who"],
    )
    headings = {"date": "Date", "note": "Note"} | ({"who": "By"} if rows["who"].any() else {})
    caption = "What the team noted. Dotted lines mark these dates in the charts."
    return Table("dated-notes", "Dated notes", caption, rows, headings, {"date": "%d %b %Y %H:%M"})
