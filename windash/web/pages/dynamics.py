"""The State dynamics page: how the turbine moves between its states."""

import math

import numpy as np
import pandas as pd
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link, Width, remarks
from windash.figures.dynamics import maps, slices
from windash.figures.dynamics import switches as switching
from windash.figures.dynamics.maps import Viewpoint
from windash.settings import format_duration
from windash.studies.analysis import Analysis
from windash.studies.dynamics.study import (
    StateDynamics,
    conditions_of,
    increments_at,
    state_dynamics,
)
from windash.studies.dynamics.switches import switches
from windash.studies.states.epoch_choices import why_no_states
from windash.studies.states.study import States, states
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.pages.state_doubts import doubts
from windash.web.view import View

_WINDOW_EPOCHS = (48, 144, 336, 672)  # 1, 3, 7 and 14 days of half hours
_ROW_OFFSETS_M_S = (-1.5, -0.75, 0, 0.75, 1.5)
_FORGET_POINT = {"moment": None, "distance": None}


def _against_wind(view: View) -> Content:
    if refusal := _without_wind(view):
        yield refusal
        return
    dynamics = state_dynamics(_analysis(view, "wind_speed"))
    state, choice = _reference(view)
    yield from doubts(view)
    yield ui.toolbar(choice, _drift_choice(view))
    point = _wind_viewpoint(view, dynamics, state)
    yield from _maps_and_slices(view, point, view.palette.half_width)
    yield from remarks("dynamics-notes", "Notes", dynamics.notes)


def _transitions(view: View) -> Content:
    if refusal := _without_wind(view):
        yield refusal
        return
    analysis = _analysis(view, "wind_speed")
    results = [state_dynamics(analysis.using(drift=drift)) for drift in ("peak", "mean")]
    state, choice = _reference(view)
    points = [point for result in results if (point := _wind_viewpoint(view, result, state))]
    if not points:
        yield from (ui.toolbar(choice), _unsupported())
        return
    yield from doubts(view)
    speeds, window, node = results[0].condition_nodes, points[0].window, points[0].node
    yield ui.toolbar(
        choice, ui.slider("Around", "at", speeds[window].tolist(), speeds[node], "m/s")
    )
    nearest = np.abs(speeds - speeds[node] - np.array(_ROW_OFFSETS_M_S)[:, None]).argmin(axis=1)
    row = np.unique(np.clip(nearest, window.start, window.stop - 1))
    has_line = np.isfinite(points[0].field.potential[row]).sum(axis=1) > 1
    yield slices.potential_row(points, row[has_line | (row == node)].tolist())
    yield from slices.bistable_block(results, state, view.palette)


def _against_time(view: View) -> Content:
    found, palette = states(view.analysis), view.palette
    dynamics = state_dynamics(_analysis(view, "time"))
    state, choice = _reference(view)
    epochs, window_controls = _time_window(view, found)
    yield from doubts(view)
    yield ui.toolbar(choice, _drift_choice(view), *window_controls)
    if epochs.stop - epochs.start < len(found.epochs):
        yield maps.record_chart(found, palette, state, epochs)
    yield maps.distance_chart(found, palette, epochs)

    hours = conditions_of(found, "time")[[epochs.start, epochs.stop - 1]] + [
        0,
        found.epoch_s / 3600,
    ]
    window = slice(*np.searchsorted(dynamics.condition_nodes, hours - 1e-9).tolist())
    moment = view.moment("moment")
    at = (moment - dynamics.start) / pd.Timedelta(hours=1) if moment is not None else math.nan
    at = at if hours[0] <= at <= hours[1] else hours.mean()
    yield from _maps_and_slices(view, _viewpoint(view, dynamics, state, window, at), "full")
    yield from remarks("dynamics-notes", "Notes", dynamics.notes)


def _switches(view: View) -> Content:
    found, palette = switches(view.analysis), view.palette
    yield switching.verdict_notes(found, palette)
    if found.tests:
        yield switching.switch_chart(found, palette)
        yield switching.switch_table(found, palette)
    yield switching.transition_chart(found, palette)
    yield switching.dwell_chart(found, palette)
    yield switching.dwell_table(found, palette)
    yield from remarks("switch-notes", "Notes", found.notes)


def _analysis(view: View, against: str) -> Analysis:
    """The time bandwidth has its own parameter, so that m/s are never read as hours."""
    if against == "wind_speed":
        return view.analysis.using(against=against)
    hours = view.number("time_bandwidth")
    if view.text("time_bandwidth") and not (hours and 1e-3 < hours < 1e6):
        raise InputError("The time bandwidth must be a positive number of hours.")
    return view.analysis.using(against=against, against_bandwidth=hours)


def _reference(view: View) -> tuple[int, Component]:
    """Until the user picks one, the first state in which the turbine spends much of its time."""
    counts, palette = np.array(states(view.analysis).counts), view.palette
    options = {state: palette.name(state) for state in palette.states[1:]}
    state = view.choice("state", [str(np.argmax(counts >= counts.max() / 2) + 1), *options])
    return int(state), ui.segments("Seen from", "state", options, state)


def _drift_choice(view: View) -> Component:
    return panel.setting_segments(view, "Drift", "drift", {"mean": "Mean", "peak": "Peak"})


def _wind_viewpoint(view: View, dynamics: StateDynamics, state: int) -> Viewpoint | None:
    """Until the user picks a wind speed, the one at which the turbine switches most."""
    supported = np.flatnonzero(np.isfinite(dynamics.fields[state - 1].drift).any(axis=1))
    if not len(supported):
        return None
    at, events = view.number("at"), switches(view.analysis).events
    if at is None and len(events):
        at = events["wind_speed"][events["test"] == events["test"].mode().iloc[0]].median()
    at = float(dynamics.condition_nodes[supported].mean()) if at is None else at
    return _viewpoint(view, dynamics, state, slice(supported[0], supported[-1] + 1), at)


def _viewpoint(
    view: View, dynamics: StateDynamics, state: int, window: slice, at: float
) -> Viewpoint | None:
    """The supported node nearest to `at`; by default at the distance with the most epochs."""
    field = dynamics.fields[state - 1]
    supported = window.start + np.flatnonzero(np.isfinite(field.drift[window]).any(axis=1))
    if not len(supported):
        return None
    node = int(supported[np.abs(dynamics.condition_nodes[supported] - at).argmin()])
    distance = view.number("distance")
    if distance is None or not 0 <= distance <= field.distance_nodes[-1]:
        distance = float(field.distance_nodes[np.nanargmax(field.samples[node])])
    return Viewpoint(dynamics, view.palette, state, window, node, distance)


def _maps_and_slices(view: View, point: Viewpoint | None, width: Width) -> Content:
    if point is None:
        yield _unsupported()
        return
    yield maps.map_chart(point, "drift", width)
    yield maps.map_chart(point, "potential", width)
    found = states(view.analysis)
    increments = increments_at(found, point.dynamics, point.state, point.node, point.distance)
    yield from slices.increments_block(point, increments, view.settings.min_epochs)
    yield slices.profile_chart(point)


def _time_window(view: View, found: States) -> tuple[slice, list[Component]]:
    starts = found.epochs["start"]
    spans = {str(count): format_duration(count * found.epoch_s) for count in _WINDOW_EPOCHS}
    span = view.choice("span", [str(_WINDOW_EPOCHS[1]), *spans])
    length, asked = min(int(span), len(starts)), view.moment("from")
    borders = np.array([0, *found.grid.jumps, len(starts)])  # no window spans a long gap
    longest = borders[np.diff(borders).argmax()]
    first = int(longest + np.argmax(found.labels[longest:] > 0))
    if asked is not None:
        first = int(
            starts.searchsorted(min(max(asked, starts.iloc[0]), starts.iloc[-1]).floor("s"))
        )
    part = int(borders.searchsorted(min(first, len(starts) - 1), "right"))
    first = int(max(min(first, borders[part] - length), borders[part - 1]))
    stop = int(min(first + length, borders[part]))
    moves = {"← Earlier": max(first - length, 0), "Later →": stop if stop < len(starts) else first}
    buttons = [
        ui.link(
            label,
            Link(params={"from": starts.iloc[other].isoformat(), **_FORGET_POINT}),
            "button quiet",
            aria_disabled="true" if other == first else None,
        )
        for label, other in moves.items()
    ]
    return slice(first, stop), [ui.segments("Window", "span", spans, span), ui.row(*buttons)]


def _without_wind(view: View) -> Component | None:
    if states(view.analysis).epochs["wind_speed"].notna().any():
        return None
    return message(
        "No wind speed",
        "This view needs a wind speed column. The dynamics against time work without one.",
        Link(params={"section": "time"}, label="Against time"),
    )


def _unsupported() -> Component:
    return message(
        "Too few epochs here",
        "No point of the map has enough epochs nearby. Try wider bandwidths or a lower support.",
    )


def _controls(view: View) -> list[Component]:
    timed = view.text("section") == "time"
    across = panel.setting_entry(view, "Wind bandwidth (m/s)", "against_bandwidth", "0.5")
    if timed:
        hours = view.text("time_bandwidth")
        across = ui.entry("Time bandwidth (h)", "time_bandwidth", hours, "automatic")
    smoothing = ui.group(
        "Smoothing",
        panel.setting_entry(view, "Distance bandwidth", "distance_bandwidth", "automatic"),
        across,
        panel.setting_entry(view, "Support (epochs)", "min_epochs", "5"),
    )
    has_maps = timed or (
        view.text("section") != "switches" and "wind_speed" in view.source.channels
    )
    groups = [smoothing] if has_maps else []
    return [panel.state_settings(view), *groups, *panel.data_settings(view)]


PAGE = Page(
    "dynamics",
    "State dynamics",
    50,
    "How the turbine moves between its states, and whether it switches back where it switched up.",
    [
        Section("wind", "Against wind speed", _against_wind),
        Section("transitions", "Across a transition", _transitions),
        Section("time", "Against time", _against_time),
        Section("switches", "Switches", _switches),
    ],
    _controls,
    unsupported=lambda view: why_no_states(view.source),
)
