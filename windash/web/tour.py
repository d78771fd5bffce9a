"""A short guided tour of the demo. The parameter `tour` holds the stop."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from windash.figures.blocks import Link
from windash.settings import FIELD_OF
from windash.web import controls as ui
from windash.web.view import View


@dataclass(frozen=True)
class _Stop:
    page: str
    section: str | None
    title: str
    text: str


_PRICE = 80  # per MWh, to show losses in money
_STOPS = (
    _Stop(
        "overview",
        None,
        "Start with the answers",
        "This turbine is simulated. The Overview says how it runs in a few sentences, each with "
        "a link to its evidence. Point at any underlined word to have it explained.",
    ),
    _Stop(
        "losses",
        None,
        "What was lost, and what it cost",
        "The steps lead from what the wind offered to what was made. Signals, beside any event, "
        "shows what the turbine did then. Put in your own price on the left.",
    ),
    _Stop(
        "losses",
        "causes",
        "Why it stood still",
        "The event log gives each stop its first alarm, so the fault that costs most comes first. "
        "One stop has no entry in the log: that is one to ask about.",
    ),
    _Stop(
        "compare",
        None,
        "Has anything changed?",
        "Some losses set off no alarm. A fault is built into the demo's later weeks, and Compare "
        "finds it at equal wind. That ends the pages for operations; those for analysis follow.",
    ),
    _Stop(
        "states",
        None,
        "It runs in a few distinct ways",
        "Each square shows which signals move together. When the controller holds the rotor at "
        "one speed, that speed stops following the wind and its cells turn pale.",
    ),
    _Stop(
        "power-curve",
        None,
        "Where the power settles",
        "After every gust the power returns to a level that depends on the wind. Those levels "
        "make this curve, one for each state, with the standard curve beside them.",
    ),
    _Stop(
        "dynamics",
        "switches",
        "When it changes state",
        "A controller that switches up in a stronger wind than it switches back down shows "
        "hysteresis. Here the two wind speeds are measured. To take all this with you, "
        "choose Download report.",
    ),
)


def tour_link(stop: int, label: str) -> Link:
    """The demo with its default settings, at one stop of the tour."""
    place = _STOPS[stop - 1]
    params: dict[str, object] = dict.fromkeys(FIELD_OF)
    params |= {"dataset": "demo-tour", "section": place.section, "tour": stop}
    params["price"] = _PRICE if place.page == "losses" else None
    return Link(place.page, params, label)


def tour_card(view: View) -> Component | None:
    number = int(view.choice("tour", [str(n) for n in range(len(_STOPS) + 1)]))
    if not number:
        return None
    stop, last = _STOPS[number - 1], number == len(_STOPS)
    end = Link(params={"tour": None})
    buttons = [
        ui.link("Finish" if last else "End the tour", end, "button" if last else "link"),
        None if last else ui.link("Next", tour_link(number + 1, "Next"), "button"),
    ]
    body = [
        html.Div(f"Tour · {number} of {len(_STOPS)}", className="eyebrow"),
        html.H2(stop.title),
        html.P(stop.text),
        html.Div(buttons, className="actions"),
    ]
    return html.Aside(body, className="tour-card", **ui.attributes(aria_label="Guided tour"))
