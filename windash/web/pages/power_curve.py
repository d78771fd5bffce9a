"""The Power curve page: where the power settles in each wind and state, and how firmly."""

from collections.abc import Callable
from functools import wraps
from typing import cast

import numpy as np
from dash.development.base_component import Component

from windash.figures.blocks import Link, Remark, Remarks, remarks
from windash.figures.power_curve import curves, maps
from windash.figures.power_curve.bandwidths import scores_chart
from windash.figures.power_curve.checks import checks_blocks
from windash.figures.power_curve.scatter import levels_chart
from windash.figures.power_curve.settling import settling_charts
from windash.figures.power_curve.simulation import simulation_blocks
from windash.figures.power_curve.slices import slice_charts
from windash.figures.power_curve.tables import gaps_table, points_table
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve
from windash.studies.power_curve.bandwidths import suggest_bandwidths
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.checks import model_checks
from windash.studies.power_curve.power_model import why_no_power_model
from windash.studies.power_curve.scatter import outlines
from windash.studies.power_curve.simulation_check import simulation_check
from windash.studies.power_curve.study import power_curve
from windash.studies.series import too_slow
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.pages.warranted import register_warranted, warranted_control
from windash.web.view import View
from windash.wording.power_curve import suggested_widths, two_times

_QUANTITIES = {"drift": "Drift", "diffusion": "Diffusion", "potential": "Potential"}


def _with_dynamics(build: Callable[[View], Content]) -> Callable[[View], Content]:
    """For a section that has nothing to show where the samples are too far apart."""

    @wraps(build)
    def section(view: View) -> Content:
        if reason := too_slow(view.analysis):
            binned = Link(params={"section": "curve"}, label="See the binned curve")
            return [message("Too slow for dynamics", reason, binned)]
        return build(view)

    return section


def _binned_alone(view: View, reason: str) -> Content:
    """It needs no states, whose settings are hidden here."""
    if panel.why_no_power_on_wind(view.source) is None:
        yield ui.toolbar(warranted_control(view.dataset))
        yield curves.binned_chart(binned_curve(view.analysis), view.warranted_curve)
    yield message("Too slow for dynamics", reason)


def _curve(view: View) -> Content:
    if reason := too_slow(view.analysis):
        yield from _binned_alone(view, reason)
        return
    curve, palette = power_curve(view.analysis), view.palette
    on_wind = curves.is_power_on_wind(curve)
    binned = binned_curve(view.analysis) if on_wind else None
    warranted = view.warranted_curve if on_wind else None
    doubtful, choice = _doubtful(view)
    if curve.condition is None:
        yield ui.toolbar(choice)
        yield from slice_charts(curve, 0, palette, doubtful)
        yield levels_chart(outlines(view.analysis), curve.signal, palette)
        yield points_table(curve, palette, doubtful)
    else:
        other = "published" if curve.estimator == "refined" else "refined"
        overlaid = view.choice("overlay", ["", "1"])
        options = {"": curve.estimator.capitalize(), "1": f"With {other}"}
        overlay = ui.segments("Estimators shown", "overlay", options, overlaid)
        yield ui.toolbar(choice, overlay, warranted_control(view.dataset) if on_wind else None)
        yield curves.curve_chart(
            curve,
            palette,
            doubtful=doubtful,
            other=power_curve(view.analysis.using(estimator=other)) if overlaid else None,
            binned=binned,
            warranted=warranted,
            steady=steady_curve(view.analysis) if on_wind else None,
        )
        if len(curve.state_gaps):
            yield gaps_table(curve, palette)
        else:
            text = "No two states have significantly different stable points."
            yield from remarks("state-gaps", "Gaps between states", [text])
    yield from remarks("curve-notes", "Notes", view.palette.named(curve.notes))


@_with_dynamics
def _maps(view: View) -> Content:
    curve = power_curve(view.analysis)
    doubtful, choice = _doubtful(view)
    if curve.condition is None:
        yield ui.toolbar(choice)
        yield from slice_charts(curve, 0, view.palette, doubtful)
        return
    quantity = view.choice("map", list(_QUANTITIES))
    nodes, asked = maps.supported_conditions(curve), view.number("at")
    if asked is None:  # start where the record has most of its samples
        asked = curve.field.condition_nodes[np.nansum(curve.field.samples[0], axis=1).argmax()]
    at = float(nodes[np.abs(nodes - asked).argmin()])
    signal, palette = curve.signal.label, view.palette
    shown = {"": "Side by side"} | {s: f"{palette.name(s)}, large" for s in palette.states}
    axes = {"": signal, "relative": "Above the curve"}
    only, y_axis = view.choice("only", list(shown)), view.choice("axis", list(axes))
    yield ui.toolbar(
        ui.segments("Map", "map", _QUANTITIES, quantity),
        ui.segments("Vertical axis", "axis", axes, y_axis),
        ui.select("States", "only", shown, only),
        choice,
    )
    drawn = cast(maps.Quantity, quantity)
    yield maps.map_chart(
        curve, drawn, palette, doubtful, only=only, relative=bool(y_axis), slice_at=at
    )
    label = f"Slice at {curve.condition.label.lower()}"
    yield ui.toolbar(ui.slider(label, "at", nodes.tolist(), at, curve.condition.unit))
    yield from slice_charts(curve, at, view.palette, doubtful)


@_with_dynamics
def _settling(view: View) -> Content:
    curve = power_curve(view.analysis)
    doubtful, choice = _doubtful(view)
    yield ui.toolbar(choice)
    if curve.condition is None:
        yield points_table(curve, view.palette, doubtful)
    else:
        response = response_times(view.analysis) if curves.is_power_on_wind(curve) else None
        if response and (found := two_times(curve, response)):
            more = Link("controller", {"section": "response"}, "See the response")
            said = Remark(found.text, found.tone, more, found.heading)
            yield Remarks("settling-times", "Two different times", [said])
        yield from settling_charts(curve, view.palette, doubtful, response)
    yield from remarks("curve-notes", "Notes", view.palette.named(curve.notes))


@_with_dynamics
def _checks(view: View) -> Content:
    state, choice = panel.state_choice(view)
    return [ui.toolbar(choice), *checks_blocks(model_checks(view.analysis), state, view.palette)]


@_with_dynamics
def _simulation(view: View) -> Content:
    if reason := why_no_power_model(view.analysis):
        usual = Link(params={"signal": None, "condition": None}, label="Show power on wind")
        return [message("Nothing to simulate", reason, usual)]
    return simulation_blocks(simulation_check(view.analysis))


@_with_dynamics
def _bandwidths(view: View) -> Content:
    found, channels = suggest_bandwidths(view.analysis), view.source.channels
    text = suggested_widths(found, channels)
    by_user = {view.source.key_of(name): width for name, width in view.settings.bandwidths}
    if all(by_user.get(key, found.defaults[key]) == of for key, of in found.bandwidths.items()):
        yield message("The suggested bandwidths are in use", text)
    else:
        chosen = dict(view.settings.bandwidths) | found.bandwidths
        params = {"bandwidth": [f"{key}={width}" for key, width in chosen.items()]}
        yield message("Suggested bandwidths", text, Link(params=params, label="Apply"))
    yield scores_chart(found, channels)


def _doubtful(view: View) -> tuple[bool, Component]:
    chosen = view.choice("points", ["", "all"])
    return bool(chosen), ui.segments(
        "Fixed points", "points", {"": "Significant", "all": "All"}, chosen
    )


def _unsupported(view: View) -> str | None:
    return None if panel.has_own_signal(view) else panel.why_no_power_on_wind(view.source)


def _too_slow(view: View) -> str | None:
    return view.peek(too_slow)


def _controls(view: View) -> list[Component]:
    if _too_slow(view):  # only the binned curve is left
        binned = ui.group("Binned curve", panel.density_choice(view))
        return [binned, panel.signal_settings(view), *panel.data_settings(view)]
    suggest = ui.link("Suggest bandwidths", Link(params={"section": "bandwidths"}))
    return [
        panel.estimator_settings(view, ui.row(suggest)),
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
        Section("curve", "Curve", _curve, register=register_warranted),
        Section("maps", "Maps", _maps, why_not=_too_slow),
        Section("settling", "Settling", _settling, why_not=_too_slow),
        Section("checks", "Model checks", _checks, why_not=_too_slow),
        Section("simulation", "Simulation", _simulation, why_not=_too_slow),
        Section("bandwidths", "Bandwidths", _bandwidths, slow=True, why_not=_too_slow),
    ],
    _controls,
    unsupported=_unsupported,
    instead=panel.other_signals,
)
