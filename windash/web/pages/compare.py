"""The Compare page: has the turbine changed, since when, and what does it cost?"""

import pandas as pd
from dash.development.base_component import Component

from windash.base import InputError, Note, is_note
from windash.figures.blocks import Link, remarks, show
from windash.figures.compare import details, history, trend
from windash.figures.compare import verdict as charts
from windash.figures.style import Palette
from windash.scada.record import ROLES
from windash.settings import NO_NEIGHBOURS
from windash.studies.analysis import if_possible
from windash.studies.compare import Comparison, compare, halfway
from windash.studies.compare.fluctuations import POWER_STEPS, SPEED_SPREAD
from windash.studies.compare.steps import lasting_steps
from windash.studies.series import SLOWEST_STEP_S
from windash.studies.states.study import states
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.view import View
from windash.wording.formats import day_text
from windash.wording.notes import on_page

_DYNAMICS = ("stable_point", "relaxation_time", "diffusion", POWER_STEPS, SPEED_SPREAD, "kurtosis")
_STATES = ("share", "boundary", "unusual")
_NOT_COMPARED = ("compare.too_slow", "compare.no_states", "compare.no_points")


def _comparison(view: View) -> Comparison:
    """By default, the later half of the dataset against the earlier."""
    reference, settings = view.analysis, view.settings
    test_from, reference_until = _date(view, "test_from"), _date(view, "reference_until")
    if _is_one_record(view):
        test = reference
        test_from = test_from or reference_until or halfway(reference)
        reference_until = reference_until or test_from
    else:
        test = view.analysis_of(*_test_data(view))
    periods = {
        "reference": (reference, _date(view, "reference_from"), reference_until),
        "test": (test, test_from, _date(view, "test_until")),
    }
    chosen = []
    for name, (analysis, start, end) in periods.items():
        start, end = start or settings.start, end or settings.end
        if start and end and start >= end:
            raise InputError(f"The {name} period must start before it ends.")
        chosen.append(analysis.using(start=start, end=end))
    comparison = compare(chosen[0], chosen[1])
    # The user names the states of the whole record, which take time to find.
    has_names = view.dataset.state_names and comparison.state_names
    whole = if_possible(states, reference) if has_names else None
    return comparison.renamed(
        dict(zip(whole.names, view.palette.names, strict=True)) if whole else {}
    )


def _date(view: View, name: str) -> pd.Timestamp | None:
    moment = view.moment(name)
    if moment is None and view.text(name):
        raise InputError(f"Write '{name.replace('_', ' ')}' as a date, such as 2025-03-31.")
    return moment


def _test_data(view: View) -> tuple[str, str | None]:
    """The test's dataset and turbine."""
    other = view.text("test")
    turbine = view.text("test_turbine") or (None if other else view.settings.turbine)
    return other or view.text("dataset"), turbine


def _is_one_record(view: View) -> bool:
    dataset, turbine = _test_data(view)
    same_dataset = view.find_dataset(dataset).id == view.dataset.id
    return same_dataset and turbine in (None, view.source.name)


def _verdict(view: View) -> Content:
    comparison = _comparison(view)
    yield charts.verdict_tiles(comparison)
    is_dated = view.text("test_from") or view.text("reference_until")
    yield charts.findings_notes(comparison, is_halved=_is_one_record(view) and not is_dated)
    yield from charts.allowances_table(comparison)
    yield charts.curves_chart(comparison)
    yield charts.gap_chart(comparison)
    yield from remarks("compare-notes", "Notes", comparison.notes)


def _history(view: View) -> Content:
    found = lasting_steps(view.analysis)
    return [history.history_notes(found), history.history_chart(found)]


def _trend(view: View) -> Content:
    comparison = _comparison(view)
    yield trend.energy_trend_chart(comparison)
    for measure in (SPEED_SPREAD, POWER_STEPS):
        if (comparison.weekly["measure"] == measure).any():
            yield trend.fluctuation_trend_chart(comparison, measure)


def _dynamics(view: View) -> Content:
    comparison = _comparison(view)
    if not comparison.tests["quantity"].isin(_DYNAMICS).any():
        yield _unavailable(comparison, "Dynamics")
        return
    if not comparison.points.empty:
        palette, present = Palette(comparison.state_names), set(comparison.points["state"])
        options = {state: palette.name(state) for state in palette.states if state in present}
        state = view.choice("state", list(options))
        yield ui.toolbar(ui.segments("State", "state", options, state))
        yield from (drawn := details.by_wind_charts(comparison, state))
        yield from details.missing_by_wind(drawn)
    yield details.differences_table(comparison, _DYNAMICS)


def _states(view: View) -> Content:
    comparison = _comparison(view)
    if comparison.shares.empty:
        yield _unavailable(comparison, "States")
        return
    yield details.shares_chart(comparison)
    if comparison.tests["quantity"].isin(_STATES).any():
        yield details.differences_table(comparison, _STATES)


def _epochs(view: View) -> Content:
    comparison = _comparison(view)
    if not comparison.state_names:
        return [_unavailable(comparison, "Epochs")]
    if comparison.unusual.empty:
        return [message("No unusual epochs", "Every epoch of the test looks like its state.")]
    dataset, turbine = _test_data(view)
    return [details.unusual_table(comparison, {"dataset": dataset, "turbine": turbine})]


def _unavailable(comparison: Comparison, subject: str) -> Component:
    reasons = [on_page(note) for note in comparison.notes if is_note(note, *_NOT_COMPARED)]
    text = " ".join(reasons) or "The periods share too little running time in the same wind."
    return message(f"{subject} are not compared", text)


def _split_choice(view: View) -> Component:
    """The turbine's dated notes, and the steps that were found, as the start of the test."""
    found = view.peek(lasting_steps)
    events = [(note.when, note.text) for note in view.dated_notes]
    events += (
        [(s.date, f"step of {show(s.percent.value, '+.1f')}%") for s in found.steps]
        if found
        else []
    )
    if not events:
        action = Link("data", {"section": "notes"}, "Add a dated note")
        return ui.hint("To judge a repair, start the test at its date.", action)
    options = {
        when.isoformat().removesuffix("T00:00:00"): f"{day_text(when)}: {text}"
        for when, text in sorted(events)
    }
    chosen = view.text("test_from")
    options = {"": "The date above" if chosen and chosen not in options else "Halfway", **options}
    return ui.select(
        "Or start at", "test_from", options, chosen, "A dated note, or a lasting step."
    )


def _neighbours(view: View) -> Component | None:
    others, chosen = [source.name for source in view.analysis.others], view.settings.neighbours
    if not others:
        return None
    alone = chosen == NO_NEIGHBOURS
    modes = {"": "Automatic", NO_NEIGHBOURS[0]: "None"}
    tip = "Turbines that share its weather. Automatic takes the four that track its wind best."
    return ui.group(
        "Neighbours",
        ui.segments("Judge against", "neighbours", modes, ",".join(chosen), tip),
        ui.chips("Or choose", "neighbours", {n: n for n in others}, () if alone else chosen),
    )


def _fast_settings(view: View) -> list[Component]:
    """For the states and the dynamics. The energy always allows for the air, where it can."""
    if view.source.step_s > SLOWEST_STEP_S:
        return []
    density = {"": "As measured", "true": "Normalised"}
    choice = panel.setting_segments(view, "Wind, for air density", "normalise_density", density)
    dynamics = ui.folded("Dynamics", choice, changed="normalise_density" in view.params)
    return [panel.state_settings(view), dynamics]


def _controls(view: View) -> list[Component]:
    if view.text("section") == "history":  # which has no reference and no test
        return [*filter(None, [_neighbours(view)]), *panel.data_settings(view)]
    others = [
        d for d in view.workspace.datasets() if d.status == "ready" and d.id != view.dataset.id
    ]
    datasets = {"": "This dataset", **{dataset.id: dataset.name for dataset in others}}
    chosen = view.choice("test", list(datasets))
    turbines = view.ready_dataset(chosen or view.dataset.id).export().turbines
    turbine = None
    if len(turbines) > 1:
        options = {"": turbines[0] if chosen else "The same", **{name: name for name in turbines}}
        turbine = ui.select("Turbine", "test_turbine", options, view.text("test_turbine"))
    split = "the end", "the start"
    if not chosen and view.text("test_turbine") in ("", view.source.name):
        middle = view.moment("test_from") or view.moment("reference_until") or view.peek(halfway)
        split = (f"{middle:%Y-%m-%d}",) * 2 if middle else ("halfway", "halfway")

    def date(label: str, name: str, placeholder: str, tip: str) -> Component:
        return ui.date_entry(label, name, view.text(name), placeholder, tip)

    return [
        ui.group(
            "Reference",
            date("From", "reference_from", "the start", "The first day of normal running."),
            date("Until", "reference_until", split[0], "This day is left out."),
        ),
        ui.group(
            "Test",
            ui.select("Data", "test", datasets, chosen, "The data to judge against the reference."),
            turbine,
            date("From", "test_from", split[1], "The first day to judge."),
            date("Until", "test_until", "the end", "This day is left out."),
            _split_choice(view),
        ),
        *filter(None, [_neighbours(view)]),
        *_fast_settings(view),
        *panel.data_settings(view),
    ]


def _unsupported(view: View) -> Note | None:
    missing = [
        ROLES[key].label for key in ("power", "wind_speed") if key not in view.source.channels
    ]
    return Note("compare.needs_channels", missing=tuple(missing)) if missing else None


PAGE = Page(
    "compare",
    "Compare",
    70,
    "Has the turbine changed? A test period against a reference, always at equal wind speed.",
    [
        Section("verdict", "Verdict", _verdict),
        Section("history", "Whole record", _history),
        Section("trend", "Week by week", _trend),
        Section("dynamics", "Dynamics", _dynamics, why_not=panel.why_no_dynamics),
        Section("states", "States", _states, why_not=panel.why_no_dynamics),
        Section("epochs", "Unusual epochs", _epochs, why_not=panel.why_no_dynamics),
        Section(
            "differences",
            "All differences",
            lambda view: [details.differences_table(_comparison(view))],
        ),
    ],
    _controls,
    unsupported=_unsupported,
)
