"""The Fleet page: which turbines of a farm to look at first."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from windash.base import InputError, Note, is_note
from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, Table, remarks
from windash.figures.dated_notes import marked
from windash.figures.export import numbers
from windash.figures.fleet import look_first
from windash.figures.fleet import ranking as figures
from windash.figures.fleet.changes import change_blocks
from windash.figures.fleet.controllers import controller_blocks
from windash.figures.fleet.overlays import CHOSEN, Overlays
from windash.figures.fleet.report import farm_report
from windash.settings import FIELD_OF
from windash.studies.fleet import Fleet
from windash.studies.writing import labelled
from windash.web import controls as ui
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.pages.fleet_datasets import (
    analysed,
    chosen_ids,
    dataset_of,
    dated_notes,
    why_no_dynamics,
    why_no_fleet,
)
from windash.web.pages.fleet_panel import MOST_CHIPS, OF_ONE_TURBINE, all_uploads, controls
from windash.web.view import View
from windash.wording.fleet import turbine_table

_DEMO = Link("", {"dataset": "demo-farm", "fleet": None}, "Open the demo farm")
_ON_STATES = ("states.too_slow", "fleet.not_pooled", "fleet.odd_state")
_MOST_NOTES = 200
_MOST_REASONED = 8  # turbines


def _build(view: View) -> Content:
    if not (ids := chosen_ids(view)):
        return [_invitation(view)]
    fleet = analysed(view, ids)
    notes = dated_notes(view, fleet)
    blocks = (marked(block, notes) for block in fleet_content(view, fleet))
    # The page's heading labels only the open dataset, which a chosen set need not hold.
    return map(_as_simulated, blocks) if fleet.simulated and view.text("fleet") else blocks


def report_maker(view: View) -> Callable[[], bytes]:
    """Analyses the fleet now, and returns what writes its report."""
    if not (ids := chosen_ids(view)):
        raise InputError(Note("fleet.none_chosen"))
    title = dataset_of(view, ids[0]).name if len(ids) == 1 else None
    fleet = analysed(view, ids)
    return farm_report(fleet, title, view.settings.price, dated_notes(view, fleet)).html


def _as_simulated(block: Block | Component) -> Block | Component:
    if isinstance(block, Chart):
        title = f"{block.title} (simulated)"
        return replace(block, title=title, table=lambda: labelled(numbers(block), True))
    if isinstance(block, Table):
        return replace(block, table=labelled(block.table, True))
    return block


def _invitation(view: View) -> Component:
    datasets = view.workspace.datasets()
    actions = filter(None, [all_uploads(datasets), _DEMO, Link("data", label="Upload data")])
    text = "The open dataset holds one turbine. " * (len(view.turbines) == 1)
    text += "A fleet is any set of datasets: one for each turbine, or one that holds many. "
    if datasets:
        text += "Choose them in the side panel. "
    text += "In the demo farm, which is simulated, some turbines have faults."
    return message("Choose the turbines", text, *actions)


def _opener(view: View) -> look_first.Opener:
    """A link to another dataset drops the settings, so these name them again."""
    settings = {k: v for k, v in view.params.items() if k in FIELD_OF and k not in OF_ONE_TURBINE}

    def opener(row: Any, page: str, **params: str) -> Link | None:
        if not row.dataset:
            return None
        return Link(
            page, {**settings, **params, "dataset": row.dataset, "turbine": row.name}, "Open"
        )

    return opener


def _retry(view: View) -> Link:
    """The fleet is cached with its failures, of which some may pass."""
    return Link("", {"attempt": int(view.number("attempt") or 0) + 1}, "Try again")


def _picker(overlays: Overlays) -> Component:
    names = {name: name for name in overlays.fleet.reviews}
    tip = "Draws a turbine's line boldly, and in colour. So does a click on the line."
    in_view = len(names) if len(names) <= MOST_CHIPS else 0
    return ui.toolbar(ui.chips("Pick out", CHOSEN, names, overlays.chosen, tip, in_view))


def _changes(view: View, overlays: Overlays) -> Content:
    fleet, opener = overlays.fleet, _opener(view)
    yield look_first.headline(fleet, view.settings.price)
    if failed := look_first.failures(fleet, _retry(view)):
        yield Remarks("fleet-failures", "", failed)
    if fleet.reviews:
        charts = change_blocks(overlays)
        if len(charts) > 1:  # some lines are grey
            yield _picker(overlays)
        yield from charts[:1]
        yield look_first.reasons(fleet, opener, _MOST_REASONED)
        yield from charts[1:]
    yield look_first.status_table(fleet, opener)
    yield from look_first.step_table(fleet)


def _controllers(view: View, overlays: Overlays) -> Content:
    yield from controller_blocks(overlays.fleet, _opener(view))
    if charts := overlays.controllers():
        yield _picker(overlays)
        yield from charts


def _ranking(view: View, overlays: Overlays) -> Content:
    fleet, opener = overlays.fleet, _opener(view)
    yield figures.headline(fleet)
    yield from figures.findings(fleet, opener, _retry(view))
    if fleet.turbines["rank"].notna().any():
        yield figures.ranking_chart(overlays)
        yield overlays.trend()
    yield figures.ranking_table(fleet, opener)
    on_ranking = [note for note in fleet.notes if _is_on_ranking(note)]
    yield from remarks("fleet-notes", "Notes", on_ranking)


def _is_on_ranking(note: str) -> bool:
    """Those on the reading of files and on states have their own sections."""
    return isinstance(note, Note) and note.kind.startswith("fleet.") and note.kind not in _ON_STATES


def _overlaid(charts: Callable[[Overlays], list[Chart]]) -> Callable[[View, Overlays], Content]:
    def draw(view: View, overlays: Overlays) -> Content:
        if drawn := charts(overlays):
            return [_picker(overlays), *drawn]
        text = overlays.fleet.too_slow or "No turbine has enough data for these figures."
        return [message("Not available for these data", text)]

    return draw


def _states(view: View, overlays: Overlays) -> Content:
    fleet = overlays.fleet
    doubts = [note for note in fleet.notes if is_note(note, *_ON_STATES)]
    return [
        *remarks("fleet-notes", "", doubts, "warning"),
        *figures.pooled_blocks(fleet),
        figures.boundary_table(fleet, _opener(view)),
    ]


def _notes(view: View, overlays: Overlays) -> Content:
    fleet, opener = overlays.fleet, _opener(view)
    rows = [row for row in turbine_table(fleet, True).itertuples() if row.notes or row.error]
    notes = [
        Remark(
            row.error or row.notes,
            "bad" if row.error else "plain",
            opener(row, "overview"),
            f"{row.turbine}:",
        )
        for row in rows[:_MOST_NOTES]
    ]
    if len(rows) > _MOST_NOTES:
        notes.append(Remark("The CSV of the ranking's table has the notes on all turbines."))
    yield from remarks("fleet-notes", "On the fleet, or on each of its turbines", fleet.notes)
    yield Remarks("turbine-notes", "On single turbines", notes or [Remark("There are none.")])


_SECTIONS = {
    "changes": ("Changes", _changes),
    "ranking": ("Ranking", _ranking),
    "curves": ("Power curves", _overlaid(Overlays.curves)),
    "controllers": ("Controllers", _controllers),
    "settling": ("Response", _overlaid(Overlays.dynamics)),
    "jumps": ("Jumps", _overlaid(Overlays.jumps)),
    "states": ("States", _states),
    "notes": ("Notes", _notes),
}


def fleet_content(view: View, fleet: Fleet) -> Content:
    """The section that the view asks for."""
    _, draw = _SECTIONS[view.choice("section", list(_SECTIONS))]
    names = set(fleet.turbines["turbine"])
    if len(fleet.errors) == len(names) and draw not in (_changes, _ranking):
        return figures.findings(fleet, _opener(view), _retry(view))
    return draw(view, Overlays(fleet, [n for n in view.params.get(CHOSEN, []) if n in names]))


def _section(slug: str, title: str) -> Section:
    def build(view: View) -> Content:
        return _build(replace(view, params=view.params | {"section": [slug]}))

    why_not = why_no_dynamics if slug in ("settling", "jumps") else None
    return Section(slug, title, build, needs_dataset=False, why_not=why_not)


PAGE = Page(
    "fleet",
    "Fleet",
    80,
    "Which turbines to look at first: each against its own past, and against the others.",
    [_section(slug, title) for slug, (title, _) in _SECTIONS.items()],
    controls,
    is_of_one_turbine=False,
    unsupported=why_no_fleet,
)
