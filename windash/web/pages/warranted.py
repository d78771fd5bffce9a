"""Adding and removing a dataset's warranted power curve."""

import base64
from typing import Any

from dash import ALL, Dash, Input, ctx, dcc, html
from dash.development.base_component import Component

from windash.store import Dataset, Workspace
from windash.studies.power_curve.warranted import read_warranted_curve
from windash.web import controls as ui
from windash.web.page import editing


def warranted_control(dataset: Dataset) -> Component:
    if dataset.warranted_curve:
        remove = {"remove-warranted": dataset.id}
        return html.Button("Remove the warranted curve", id=remove, className="button quiet")
    tip = ui.attributes(data_tip="A CSV file with two columns: wind speed in m/s and power in kW.")
    button = html.Button("Add a warranted curve", className="button quiet", **tip)
    return dcc.Upload(button, id={"warranted": dataset.id}, max_size=5_000_000)


def register_warranted(app: Dash, workspace: Workspace) -> None:
    @app.callback(Input({"warranted": ALL}, "contents"), prevent_initial_call=True)
    def add(_: Any) -> None:
        if ctx.triggered_id and (content := ctx.triggered[0]["value"]):
            with editing():
                curve = read_warranted_curve(base64.b64decode(content.partition(",")[2]))
                points = curve.to_numpy().tolist()
                workspace.update(ctx.triggered_id["warranted"], was=(), warranted_curve=points)

    @app.callback(Input({"remove-warranted": ALL}, "n_clicks"), prevent_initial_call=True)
    def remove(_: Any) -> None:
        if ctx.triggered_id and ctx.triggered[0]["value"]:
            with editing():
                workspace.update(ctx.triggered_id["remove-warranted"], warranted_curve=())
