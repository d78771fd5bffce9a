"""The Data page's history: adding files to a dataset, who changed it, and the way back."""

from typing import Any
from urllib.parse import urlencode

from dash import ALL, Dash, Input, State, html
from dash.development.base_component import Component

from windash.base import InputError
from windash.store import Dataset, Workspace
from windash.store.manifest import Revision, additions_in
from windash.web import controls as ui
from windash.web.cards import message
from windash.web.demos import DEMO_IDS
from windash.web.page import Content, Section, pressed, start_action
from windash.web.view import View, parse_query
from windash.wording.formats import listed
from windash.wording.history import by_whom, corrections_text, gain_text, moment_text

_LATEST_ADDITIONS = 100


def _history(view: View) -> Content:
    dataset = view.ready_dataset(view.text("dataset"))
    if view.text("dataset") in DEMO_IDS:
        yield message("The demo does not grow", "Upload a file of your own to add others to it.")
        return
    yield _add_zone(dataset)
    yield _by_script(dataset)
    in_force = additions_in(dataset.history)
    hidden = set(in_force[:-_LATEST_ADDITIONS])
    numbers = [n for n in range(dataset.revision, 0, -1) if n not in hidden]
    caption = "Every change applies to all who use this dataset, and can be undone."
    if hidden:
        caption += f" Of the additions, the latest {_LATEST_ADDITIONS} are shown."
    rows = html.Div([_row(dataset, n, n in in_force) for n in numbers], className="rows")
    body = [html.H2("History"), html.P(caption, className="caption"), rows]
    yield html.Section(body, className="card full", id="history")


def _add_zone(dataset: Dataset) -> Component:
    """`assets/upload.js` sends the files, and then starts the action `add` on this query."""
    caption = (
        f"They are read like the files of “{dataset.name}”, and overlaps are merged. "
        "Files that do not fit are refused, and change nothing."
    )
    body = [
        html.H2("Drop further exports here"),
        html.P(caption, className="caption"),
        html.Button("Choose files", id="upload-button", className="button"),
    ]
    target = ui.attributes(data_add_query=urlencode({"dataset": dataset.id, "section": "history"}))
    return html.Section(body, id="upload-zone", className="card two-thirds", **target)


def _by_script(dataset: Dataset) -> Component:
    text = "A script on the server can do the same while the dashboard runs:"
    body = [html.H2("Every night"), html.P(text), html.Code(f"windash add {dataset.id} FILE")]
    return html.Section(body, className="card third welcome")


def _row(dataset: Dataset, number: int, is_in_force: bool) -> Component:
    step = dataset.history[number - 1]
    title, facts = _described(dataset, step)
    when = html.Div(moment_text(step.when) + by_whom(step.who), className="facts")
    badge = action = None
    if step.kind == "addition":
        badge = None if is_in_force else html.Span("Taken out", className="badge warning")
        action = ("Take out", "take-out") if is_in_force else ("Put back", "put-back")
    elif step.kind in ("upload", "reading") and step.options != dataset.options:
        action = "Go back to this reading", "go-back"
    target = action and {"revise": action[1], "revision": number, "seen": dataset.revision}
    button = action and html.Button(action[0], id=target, className="button quiet")
    heading = html.Div([html.Strong(title), when], className="name")
    return html.Div([heading, html.Span(facts, className="facts"), badge, button])


def _described(dataset: Dataset, step: Revision) -> tuple[str, str]:
    places = dataset.history[step.of - 1].files if step.of else step.files
    files = listed((dataset.file_names[place] for place in places), 3)
    reading = corrections_text(step.options)
    return {
        "upload": ("Uploaded", f"{files}. Read with {reading}."),
        "reading": ("Reading changed", f"Read with {reading}."),
        "addition": ("Files added", f"{files}: {gain_text(step.gain)}." if step.gain else files),
        "taken_out": ("Files taken out", files),
        "put_back": ("Files put back", files),
    }[step.kind]


def _changeable(view: View) -> Dataset:
    if view.text("dataset") in DEMO_IDS:
        raise InputError("The demo is shared, so it cannot be changed.")
    return view.dataset


def _add(view: View, upload_id: Any) -> None:
    uploads = view.workspace.uploads
    try:
        files = uploads.arrived(upload_id)
        gain = view.workspace.extend(_changeable(view).id, files, view.progress, view.who)
    finally:
        uploads.abandon(upload_id)
    if gain is None:
        raise InputError("The dataset already holds all that is in these files.")


def _revision(view: View, number: Any) -> int:
    if type(number) is not int or not 1 <= number <= _changeable(view).revision:
        raise InputError("The dataset's history has no such entry.")
    return number


def _go_back(view: View, number: Any) -> None:
    view.read_again(view.dataset.history[_revision(view, number) - 1].options)


def _set_addition(view: View, number: Any, wanted: bool) -> None:
    revision = _revision(view, number)
    view.workspace.set_addition(view.dataset.id, revision, wanted, view.progress, view.who)


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input({"revise": ALL, "revision": ALL, "seen": ALL}, "n_clicks"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def revise(_: Any, query: str) -> None:
        if button := pressed():
            params = parse_query(query) | {"revision": [button["seen"]]}  # the link's may be older
            start_action("data", urlencode(params, True), button["revise"], button["revision"])


SECTION = Section(
    "history",
    "Additions and history",
    _history,
    register=_register,
    actions={
        "add": _add,
        "go-back": _go_back,
        "take-out": lambda view, number: _set_addition(view, number, wanted=False),
        "put-back": lambda view, number: _set_addition(view, number, wanted=True),
    },
)
