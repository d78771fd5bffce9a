"""The Data page's dated notes: what was done to a turbine, and when."""

from typing import Any

import numpy as np
from dash import ALL, Dash, Input, State, dcc, html
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.store import Workspace
from windash.store.manifest import StoredNote
from windash.web import controls as ui
from windash.web.page import Content, Section, editing, pressed
from windash.web.server.proxy import current_user
from windash.web.view import View
from windash.wording.formats import day_text

_EVERY_TURBINE = "every"


def _notes(view: View) -> Content:
    source, dataset = view.source, view.dataset
    caption = (
        "Note what was done to the turbine, such as “blades cleaned”. Each note shows on the time "
        "axes and in the report, and Compare can tell whether the turbine has changed since."
    )
    latest_first = sorted(dataset.notes, key=lambda note: note.when, reverse=True)
    rows = [_row(view, note) for note in latest_first]
    body = [html.H2("Dated notes"), html.P(caption, className="caption"), _form(view, source.name)]
    yield html.Section([*body, html.Div(rows, className="rows")], className="card full", id="notes")


def _form(view: View, turbine: str) -> Component:
    def field(label: str, name: str, **box: Any) -> Component:
        entry = dcc.Input("", id={"note-field": name}, **box)
        return html.Label([html.Span(label, className="field-label"), entry], className="field")

    def button(label: str, scope: str, look: str) -> Component:
        # The count makes this a new form after each note, and so an empty one.
        target = {"add-note": view.dataset.id, "on": scope, "count": len(view.dataset.notes)}
        return html.Button(label, id=target, className=look)

    example = str(view.source.end.astype("M8[D]"))
    if len(view.turbines) > 1:
        buttons = [
            button(f"Add to {turbine}", str(view.turbines.index(turbine)), "button"),
            button("Add to every turbine", _EVERY_TURBINE, "button quiet"),
        ]
    else:
        buttons = [button("Add the note", _EVERY_TURBINE, "button")]
    return ui.toolbar(
        field("Date, and time if you like", "when", placeholder=f"{example} 14:00"),
        field("What happened", "text", maxLength=200, style={"width": "28rem"}),
        *buttons,
    )


def _row(view: View, note: StoredNote) -> Component:
    when = day_text(note.when) + f", {note.when:%H:%M}".removesuffix(", 00:00")
    split = {"test_from": note.when.isoformat(), "turbine": note.turbine or view.text("turbine")}
    scope = (note.turbine or "Every turbine") if len(view.turbines) > 1 else None
    remove = dcc.ConfirmDialogProvider(
        html.Button("Remove", className="button quiet"),
        id={"remove-note": note.id, "of": view.dataset.id},
        message=f"Remove the note '{note.text}' for everyone?",
    )
    is_inside = view.source.start < np.datetime64(note.when) < view.source.end
    return html.Div(
        [
            html.Strong(when, style={"flex": "0 0 11.5rem"}),
            html.Span(scope, className="badge") if scope else None,
            html.Span(note.text, style={"overflowWrap": "anywhere"}),
            html.Span(note.who, className="facts"),
            ui.link("Compare before and after", Link("compare", split), "button quiet")
            if is_inside
            else html.Span("Outside the record", className="badge warning"),
            remove,
        ]
    )


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input({"add-note": ALL, "on": ALL, "count": ALL}, "n_clicks"),
        State({"note-field": ALL}, "value"),
        prevent_initial_call=True,
    )
    def add(_: Any, values: list[str | None]) -> None:
        if not (button := pressed()):
            return
        with editing():
            when, text = (str(value or "").strip() for value in values)
            turbines = workspace.dataset(button["add-note"]).export().turbines
            turbine = {str(place): name for place, name in enumerate(turbines)}.get(button["on"])
            workspace.add_note(button["add-note"], _checked(when, text, turbine))

    @app.callback(
        Input({"remove-note": ALL, "of": ALL}, "submit_n_clicks"), prevent_initial_call=True
    )
    def remove(_: Any) -> None:
        if button := pressed():
            with editing():
                workspace.remove_note(button["of"], button["remove-note"])


def _checked(when: Any, text: str, turbine: str | None) -> StoredNote:
    if not text:
        raise InputError("Write what happened, such as “blades cleaned”.")
    try:
        return StoredNote(when=when, text=text, turbine=turbine, who=current_user())
    except ValueError:
        raise InputError("Write the date like 2025-03-31, or 2025-03-31 14:00.") from None


SECTION = Section("notes", "Dated notes", _notes, register=_register)
