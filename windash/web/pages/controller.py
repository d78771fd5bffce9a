"""The Controller page: set points, control curves, the response time and the steady curve."""

from dash.development.base_component import Component

from windash.base import Note
from windash.figures.blocks import Link
from windash.figures.controller.curves import curve_blocks, steady_chart
from windash.figures.controller.response import response_blocks, spectrum_charts
from windash.figures.style import Palette
from windash.studies.controller.response import response_times, too_slow_to_respond
from windash.studies.controller.steady import steady_curve
from windash.studies.power_curve.binned import binned_curve
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.view import View
from windash.wording.controller import typical_response


def _curves(view: View) -> Content:
    return curve_blocks(view.analysis)


def _response(view: View) -> Content:
    response = response_times(view.analysis)
    if response.refusal:
        curves = Link(params={"section": "curves"}, label="See the set points")
        yield message("Not in these data", response.refusal, curves)
        return
    states = list(dict.fromkeys(response.table["state"]))
    palette = Palette(()) if states == ["all"] else view.palette
    yield from response_blocks(response, palette)
    state = view.choice("state", states)
    rows = response.of_state(state)
    winds = {f"{wind:g}": f"{wind:g} m/s" for wind in rows["wind_speed"]}
    wind = view.choice("wind", [f"{typical_response(rows).wind_speed:g}", *winds])
    names = {name: palette.name(name) for name in states}
    yield ui.toolbar(
        ui.select("Evidence for", "state", names, state), ui.select("At", "wind", winds, wind)
    )
    yield from spectrum_charts(response, state, float(wind), palette)


def _steady(view: View) -> Content:
    steady = steady_curve(view.analysis)
    if steady.refusal:
        binned = Link("power-curve", {"section": "curve"}, "See the binned curve")
        instead = [binned] if "wind_speed" in view.source.channels else []
        return [message("Not in these data", steady.refusal, *instead)]
    return [steady_chart(steady, binned_curve(view.analysis))]


def _too_slow(view: View) -> Note | None:
    return view.peek(too_slow_to_respond)


def _controls(view: View) -> list[Component]:
    may_respond = "wind_speed" in view.source.channels and not _too_slow(view)
    has_states = view.text("section") == "response" and may_respond
    by_state = [panel.state_settings(view)] if has_states else []
    return [*by_state, *panel.data_settings(view)]


def _unsupported(view: View) -> str | None:
    return None if "power" in view.source.channels else Note("controller.no_power")


PAGE = Page(
    "controller",
    "Controller",
    45,
    "The levels and curves that the controller keeps to, and how fast the turbine responds.",
    [
        Section("curves", "Set points and curves", _curves),
        Section("response", "Response time", _response, why_not=_too_slow),
        Section("steady", "Steady wind", _steady, why_not=panel.why_no_dynamics),
    ],
    _controls,
    unsupported=_unsupported,
)
