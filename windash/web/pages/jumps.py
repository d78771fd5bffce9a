"""The Jumps page: how much of a signal's noise comes in sudden steps, and where."""

from collections.abc import Callable, Sequence
from itertools import chain

from dash.development.base_component import Component

from windash.figures.blocks import Link, Remarks, remarks
from windash.figures.jumps import charts
from windash.figures.jumps.largest import largest_table
from windash.studies.analysis import Analysis
from windash.studies.jumps.study import Jumps, jumps
from windash.studies.series import too_slow
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.view import View

_OF_JUMPS = ("jump_rate", "jump_variance")
_OF_BALANCE = ("diffusion", "jump_contribution", "diffusion_to_jump_ratio")
_SHORT = {  # so that the choice of map fits one row
    "jump_rate": "Rate",
    "jump_variance": "Variance",
    "diffusion": "Diffusion",
    "diffusion_to_jump_ratio": "Ratio",
}


def _section(slug: str, title: str, build: Callable[[View, Jumps], Content]) -> Section:
    def guarded(view: View) -> Content:
        result = jumps(view.analysis)
        if result.too_slow:
            binned = Link("power-curve", {"section": "curve"}, "See the binned curve")
            return [message("Too slow for jumps", result.too_slow, binned)]
        if result.medians.empty:
            return [message("Too few samples", result.notes[-1])]
        verdict = Remarks("jump-verdict", "Are there jumps?", [charts.jump_verdict(result)])
        warned = result.estimator == "published" and slug != "largest"
        return chain([verdict] if warned or slug == "summary" else [], build(view, result))

    return Section(slug, title, guarded)


def _profiles(view: View, result: Jumps, quantities: Sequence[str]) -> Content:
    state, choice = panel.state_choice(view)
    estimator = "published" if result.estimator == "refined" else "refined"
    overlaid = view.choice("overlay", ["", "1"])
    options = {"": result.estimator.capitalize(), "1": f"With {estimator}"}
    yield ui.toolbar(choice, ui.segments("Estimators shown", "overlay", options, overlaid))
    other = jumps(view.analysis.using(estimator=estimator)) if overlaid else None
    for quantity in quantities:
        yield charts.profile_chart(result, quantity, state, view.palette, other)


def _summary(view: View, result: Jumps) -> Content:
    yield charts.jump_share_chart(result, view.palette)
    yield from _profiles(view, result, _OF_JUMPS)
    yield from remarks("jump-notes", "Notes", view.palette.named(result.notes))


def _balance(view: View, result: Jumps) -> Content:
    return _profiles(view, result, _OF_BALANCE)


def _coefficients(view: View, result: Jumps) -> Content:
    yield from _profiles(view, result, ("k4", "k6"))
    meaning = (
        "The refined estimator removes the drift and what normal noise would give. Quick ramps "
        "can still raise these coefficients, so a positive value alone does not prove jumps. The "
        "Summary says where they are significant."
        if result.estimator == "refined"
        else "The published estimator takes moments of the increments. At a finite step they are "
        "positive for a pure diffusion too."
    )
    yield from remarks("jump-coefficients", "Notes", [meaning])


def _maps(view: View, result: Jumps) -> Content:
    if result.condition is None:
        text = "A map needs a condition. The other sections show the values along the signal."
        yield message("No condition, so no map", text, Link(params={"section": "summary"}))
        return
    options = {name: _SHORT.get(name, about.label) for name, about in charts.QUANTITIES.items()}
    quantity = view.choice("map", list(options))
    yield ui.toolbar(ui.segments("Map", "map", options, quantity))
    yield charts.map_chart(result, quantity, view.palette)


def _largest(view: View, result: Jumps) -> Content:
    state, choice = panel.state_choice(view)
    return [ui.toolbar(choice), largest_table(result, state, view.palette)]


def _unsupported(view: View) -> str | None:
    if panel.has_own_signal(view):
        return None
    return panel.why_no_power_on_wind(view.source) or too_slow(Analysis(view.source))


def _controls(view: View) -> list[Component]:
    return [
        panel.estimator_settings(view),
        panel.state_settings(view),
        panel.estimator_details(view, for_jumps=True),
        panel.signal_settings(view),
        *panel.data_settings(view, view.source.step_s),
    ]


PAGE = Page(
    "jumps",
    "Jumps",
    60,
    "Where a signal changes in sudden jumps rather than in small steps, how often and how far.",
    [
        _section("summary", "Summary", _summary),
        _section("balance", "Jumps and diffusion", _balance),
        _section("coefficients", "Coefficients", _coefficients),
        _section("maps", "Maps", _maps),
        _section("largest", "Largest steps", _largest),
    ],
    _controls,
    unsupported=_unsupported,
    instead=panel.other_signals,
)
