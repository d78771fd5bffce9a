"""The Power curve page: where the power settles in each wind and state, and how firmly."""

import base64
from collections.abc import Callable
from functools import wraps
from typing import Any, cast

import numpy as np
from dash import ALL, Dash, Input, ctx, dcc, html
from dash.development.base_component import Component

from windash.figures import curves, maps
from windash.figures.blocks import Link, remarks
from windash.store import Workspace
from windash.studies.binned_curve import binned_curve
from windash.studies.power_curve import PowerCurve, power_curve
from windash.studies.warranted import MAX_BYTES, read_warranted_curve
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section, editing
from windash.web.view import View

_QUANTITIES = {"drift": "Drift", "diffusion": "Diffusion", "potential": "Potential"}


def _with_dynamics(build: Callable[[View, PowerCurve], Content]) -> Callable[[View], Content]:
    """For a section that has nothing to show where the samples are too far apart."""

    @wraps(build)
    def section(view: View) -> Content:
        curve = power_curve(view.analysis)
        if curve.too_slow:
            binned = Link(params={"section": "curve"}, label="See the binned curve")
            return [message("Too slow for dynamics", curve.too_slow, binned)]
        return build(view, curve)

    return section


def _curve(view: View) -> Content:
    curve, palette = power_curve(view.analysis), view.palette
    on_wind = curves.is_power_on_wind(curve)
    binned = binned_curve(view.analysis) if on_wind else None
    warranted = view.warranted_curve if on_wind else None
    if curve.too_slow:
        yield message("Too slow for dynamics", curve.too_slow)
        if binned is not None:
            yield ui.toolbar(*_warranted_controls(view))
            yield curves.binned_chart(binned, warranted)
        return
    doubtful, choice = _doubtful(view)
    if curve.condition is None:
        yield ui.toolbar(choice)
        yield from maps.slice_charts(curve, 0, palette, doubtful)
        yield curves.points_table(curve, palette, doubtful)
    else:
        other = "published" if curve.estimator == "refined" else "refined"
        overlaid = view.choice("overlay", ["", "1"])
        options = {"": curve.estimator.capitalize(), "1": f"With {other}"}
        overlay = ui.segments("Estimators shown", "overlay", options, overlaid)
        yield ui.toolbar(choice, overlay, *(_warranted_controls(view) if on_wind else ()))
        yield curves.curve_chart(
            curve,
            palette,
            doubtful=doubtful,
            other=power_curve(view.analysis.using(estimator=other)) if overlaid else None,
            binned=binned,
            warranted=warranted,
        )
        if len(curve.state_gaps):
            yield curves.gaps_table(curve, palette)
        else:
            text = "No two states have significantly different stable points."
            yield from remarks("state-gaps", "Gaps between states", [text])
    yield from remarks("curve-notes", "Notes", curve.notes)


@_with_dynamics
def _maps(view: View, curve: PowerCurve) -> Content:
    doubtful, choice = _doubtful(view)
    if curve.condition is None:
        yield ui.toolbar(choice)
        yield from maps.slice_charts(curve, 0, view.palette, doubtful)
        return
    quantity = view.choice("map", list(_QUANTITIES))
    nodes, asked = maps.supported_conditions(curve), view.number("at")
    if asked is None:  # start where the record has most of its samples
        asked = curve.field.condition_nodes[np.nansum(curve.field.samples[0], axis=1).argmax()]
    at = float(nodes[np.abs(nodes - asked).argmin()])
    yield ui.toolbar(ui.segments("Map", "map", _QUANTITIES, quantity), choice)
    yield maps.map_chart(curve, cast(maps.Quantity, quantity), view.palette, doubtful)
    label = f"Slice at {curve.condition.label.lower()}"
    yield ui.toolbar(ui.slider(label, "at", nodes.tolist(), at, curve.condition.unit))
    yield from maps.slice_charts(curve, at, view.palette, doubtful)


@_with_dynamics
def _settling(view: View, curve: PowerCurve) -> Content:
    doubtful, choice = _doubtful(view)
    yield ui.toolbar(choice)
    if curve.condition is None:
        yield curves.points_table(curve, view.palette, doubtful)
    else:
        yield from curves.settling_charts(curve, view.palette, doubtful)
    yield from remarks("curve-notes", "Notes", curve.notes)


def _doubtful(view: View) -> tuple[bool, Component]:
    chosen = view.choice("points", ["", "all"])
    return bool(chosen), ui.segments(
        "Fixed points", "points", {"": "Significant", "all": "All"}, chosen
    )


def _warranted_controls(view: View) -> list[Component]:
    dataset = view.dataset
    if dataset.warranted_curve:
        remove = {"remove-warranted": dataset.id}
        return [html.Button("Remove the warranted curve", id=remove, className="button quiet")]
    tip = ui.attributes(data_tip="A CSV file with two columns: wind speed in m/s and power in kW.")
    button = html.Button("Add a warranted curve", className="button quiet", **tip)
    # Files somewhat over the limit still reach the server, which says why they are refused.
    return [dcc.Upload(button, id={"warranted": dataset.id}, max_size=10 * MAX_BYTES)]


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Input({"warranted": ALL}, "contents"), prevent_initial_call=True)
    def add_warranted(_: Any) -> None:
        if ctx.triggered_id and (content := ctx.triggered[0]["value"]):
            with editing():
                curve = read_warranted_curve(base64.b64decode(content.partition(",")[2]))
                workspace.update(
                    ctx.triggered_id["warranted"], warranted_curve=curve.values.tolist()
                )

    @app.callback(Input({"remove-warranted": ALL}, "n_clicks"), prevent_initial_call=True)
    def remove_warranted(_: Any) -> None:
        if ctx.triggered_id and ctx.triggered[0]["value"]:
            with editing():
                workspace.update(ctx.triggered_id["remove-warranted"], warranted_curve=())


def _controls(view: View) -> list[Component]:
    return [
        panel.estimator_settings(view),
        panel.state_settings(view),
        panel.estimator_details(view),
        panel.signal_settings(view),
        *panel.data_settings(view),
    ]


PAGE = Page(
    "power-curve",
    "Power curve",
    40,
    "Where the power settles in each wind and each state, and how firmly it is held there.",
    [
        Section("curve", "Curve", _curve, register=_register),
        Section("maps", "Maps", _maps),
        Section("settling", "Settling", _settling),
    ],
    _controls,
)
