"""The Data page's time series. `from` and `to` set the window, and `show` the channels."""

from collections.abc import Mapping

import pandas as pd
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.figures.data.signals import signals_chart
from windash.scada.record import ROLES
from windash.studies.data.signals import Signals, mode_spells, signals
from windash.web import controls as ui
from windash.web.cards import message
from windash.web.page import Content, Section
from windash.web.view import View

_USUAL = ("power", "wind_speed", "rotor_speed", "pitch")
_MOST_CHANNELS = 8
_WHOLE = {"from": None, "to": None}


def _signals(view: View) -> Content:
    analysis = view.analysis
    channels = analysis.source.channels
    if not channels:
        raise InputError("No column of this dataset holds numbers.")
    chosen = [key for key in view.params.get("show", []) if key in channels][-_MOST_CHANNELS:]
    chosen = chosen or [key for key in _USUAL if key in channels] or list(channels)[:4]
    ordered = dict.fromkeys([*(key for key in _USUAL if key in channels), *channels])
    labels = {key: channels[key].label if key in ROLES else key for key in ordered}
    choice = ui.chips("Channels", "show", labels, chosen)
    try:
        found = signals(analysis, chosen, view.moment("from"), view.moment("to"), refine=True)
    except InputError as error:
        if not (view.text("from") or view.text("to")):
            raise
        return [message("Nothing to show", error, Link(params=_WHOLE, label="Show all"))]
    spells = mode_spells(analysis, found) if view.text("from") or view.text("to") else None
    in_utc = view.dataset.export().layout.timezone is not None
    return [ui.toolbar(choice, _moves(found)), signals_chart(found, in_utc, spells)]


def _moves(found: Signals) -> Component:
    def window(start: pd.Timestamp, end: pd.Timestamp) -> dict[str, str]:
        return {"from": start.isoformat(), "to": end.isoformat()}

    start, end, half = found.start, found.end, (found.end - found.start) / 2
    moves: dict[str, Mapping[str, str | None]] = {
        "← Earlier": window(start - half, end - half),
        "Later →": window(start + half, end + half),
        "Zoom in": window(start + half / 2, end - half / 2),
        "Zoom out": window(start - half, end + half),
        "Show all": _WHOLE,
    }
    return ui.row(*(ui.link(text, Link(params=move), "chip") for text, move in moves.items()))


SECTION = Section("signals", "Signals", _signals)
