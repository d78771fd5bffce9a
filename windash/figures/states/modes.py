"""How the states are made up of modes, and whether that makes them ways of running."""

import numpy as np

from windash.base import is_note
from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, remarks
from windash.figures.modes import MODE_COLOURS
from windash.figures.states.epochs import named_rows
from windash.figures.style import Palette, axis, figure
from windash.operation.modes import Mode
from windash.studies.states.study import States
from windash.wording.modes import MODE_ORDER, mode_name

_LABELLED_SHARE = 0.06


def doubt_remark(found: States, palette: Palette, remedy: Link | None = None) -> list[Block]:
    """For the top of a page, if the states say little, or if one is only a few outliers."""
    if found.doubt:
        return remarks("state-doubt", "These states say little", [found.doubt], "warning")
    if not (outliers := palette.named(_on_top(found))):
        return []
    said = Remark(" ".join(outliers), "warning", remedy)
    return [Remarks("state-outliers", "Not every state is a way of running", [said])]


def other_notes(found: States) -> list[str]:
    return [note for note in found.notes if note not in _on_top(found)]


def _on_top(found: States) -> list[str]:
    outliers = [note for note in found.notes if is_note(note, "states.outliers")]
    return [found.doubt] if found.doubt else outliers


def make_up_chart(found: States, palette: Palette) -> list[Block]:
    """A bar for each state; nothing where no mode is known."""
    if found.mode_shares[:, Mode.NO_DATA].min() > 0.5:
        return []
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": mode_name(mode),
            "x": shares,
            "y": np.arange(found.count),
            "width": 0.68,
            "marker": {"color": MODE_COLOURS[mode]},
            "text": [f"{share:.0%}" * int(share >= _LABELLED_SHARE) for share in shares],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "hovertemplate": "%{fullData.name}: %{x:.1%}<extra></extra>",
        }
        for mode in MODE_ORDER
        if (shares := found.mode_shares[:, mode]).max() >= 0.001
    ]
    x = axis("Share of the state's time", tickformat=".0%", range=[0, 1], fixedrange=True)
    layout = {"barmode": "stack", "legend": {"traceorder": "normal"}}
    chart = Chart(
        "state-modes",
        "What the turbine does in each state",
        "A state is given to a whole epoch, while a mode says what the turbine does at each "
        "moment. Each bar splits a state's time into modes. A bar of mostly one colour is one "
        "clear way of running.",
        figure(traces, x, named_rows(list(palette.names)), **layout),
        found.mode_table(),
        height=120 + 38 * found.count,
    )
    return [chart]
