"""Adding and removing a dataset's event log."""

import base64
import json
from typing import Any

from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props
from dash.development.base_component import Component

from windash.store import Dataset, Workspace
from windash.web import controls as ui
from windash.web.page import editing, pressed
from windash.wording.formats import listed

_TIP = "A list of alarms or statuses, as CSV, Excel or an archive. It gives each event its cause."


def log_control(dataset: Dataset) -> Component:
    if dataset.log_names:
        tip = ui.attributes(data_tip=f"The log is {listed(dataset.log_names, 5)}.")
        remove = {"remove-log": dataset.id, "was": json.dumps(dataset.log_names)}
        question = f"Remove the event log from '{dataset.name}' for everyone?"
        button = html.Button("Remove the log", className="button quiet log", **tip)
        return dcc.ConfirmDialogProvider(button, id=remove, message=question)
    button = html.Button(
        "Add an event log", className="button quiet log", **ui.attributes(data_tip=_TIP)
    )
    return dcc.Upload(button, id={"log": dataset.id}, multiple=True, className="log-upload")


def register_log(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input({"log": ALL}, "contents"), State({"log": ALL}, "filename"), prevent_initial_call=True
    )
    def add(_: Any, names: list[Any]) -> None:
        if not ctx.triggered_id or not (contents := ctx.triggered[0]["value"]):
            return
        chosen = names[[state["id"] for state in ctx.states_list[0]].index(ctx.triggered_id)]
        # Or the same file, once mended, could not be chosen again.
        set_props(ctx.triggered_id, {"contents": None})
        with editing():
            files = {
                str(name): base64.b64decode(content.partition(",")[2])
                for name, content in zip(chosen, contents, strict=True)
            }
            workspace.set_log(ctx.triggered_id["log"], files, was=())

    @app.callback(
        Input({"remove-log": ALL, "was": ALL}, "submit_n_clicks"), prevent_initial_call=True
    )
    def remove(_: Any) -> None:
        if button := pressed():
            with editing():
                workspace.set_log(button["remove-log"], {}, was=json.loads(button["was"]))
