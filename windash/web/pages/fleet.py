"""The Fleet page: which turbines of a farm to look at first."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash.development.base_component import Component

from windash.base import InputError, Note
from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, Table, remarks
from windash.figures.export import numbers
from windash.figures.fleet import look_first
from windash.figures.fleet import ranking as figures
from windash.figures.fleet.changes import change_blocks
from windash.figures.fleet.controllers import controller_blocks
from windash.figures.fleet.overlays import CHOSEN, Overlays
from windash.figures.fleet.report import farm_report
from windash.settings import FIELD_OF
from windash.store import Dataset
from windash.studies.analysis import NotReady
from windash.studies.fleet import Fleet
from windash.studies.fleet.collect import result_key
from windash.studies.fleet.inputs import Input, Unreadable, natural_order, stored_turbines
from windash.studies.fleet.study import fleet_of
from windash.studies.states.epochs import DEFAULT_VARIABLES
from windash.studies.writing import labelled
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section
from windash.web.view import View
from windash.wording.fleet import turbine_table

_DEMO = Link("", {"dataset": "demo-farm", "fleet": None}, "Open the demo farm")
_OF_ONE_TURBINE = ("turbine", "signal", "condition")  # settings that a fleet ignores
_MOST_CHIPS = 10
_MOST_NOTES = 200
_MOST_REASONED = 8  # turbines


def _chosen_ids(view: View) -> list[str]:
    """The datasets in `fleet`, or else the open one if it has several turbines."""
    if chosen := view.params.get("fleet"):
        return list(dict.fromkeys(chosen))
    try:
        several = len(view.ready_dataset(view.text("dataset")).export().turbines) > 1
    except InputError:
        return []
    return [view.text("dataset")] if several else []


def _dataset(view: View, dataset_id: str) -> Dataset | Unreadable:
    try:
        return view.ready_dataset(dataset_id)
    except InputError as error:
        try:
            dataset = view.find_dataset(dataset_id)
        except InputError:
            return Unreadable("Deleted dataset", dataset_id[:8], error.cause)
        return Unreadable(dataset.name, dataset.name, dataset.error or error.cause, dataset.id)


def _inputs(dataset: Dataset | Unreadable) -> Sequence[Input]:
    if isinstance(dataset, Unreadable):
        return [dataset]
    try:
        export = dataset.export()
    except InputError as error:
        return [Unreadable(dataset.name, dataset.name, error.cause, dataset.id)]
    assert dataset.import_folder
    return stored_turbines(export, dataset.import_folder, dataset.name, dataset.id)


def _fleet(view: View, ids: Sequence[str]) -> Fleet:
    """Not a stage: a stage would cache the refusal of a scheduler that is only down."""
    settings, found = view.settings, (_dataset(view, each) for each in ids)
    datasets = {d.id if isinstance(d, Dataset) else repr(d): d for d in found}
    ready = {name: d for name, d in datasets.items() if isinstance(d, Dataset)}
    imports = sorted((d.name, str(d.import_folder)) for d in ready.values())
    key = result_key("fleet", settings, sorted(datasets), imports, view.text("attempt"))
    results = view.workspace.results_for(*ready)
    if (fleet := results.get(key)) is None:
        if not view.may_compute:
            raise NotReady("Analysing the turbines")
        with view.workspace.scratch("The analysis of a fleet") as folder:
            fleet = fleet_of(
                [item for dataset in datasets.values() for item in _inputs(dataset)],
                settings.replace(turbine=None, signal="power", condition="wind_speed"),
                scratch=folder,
                scheduler=view.config.scheduler,
                cache=results,
                progress=view.progress,
            )
        results.set(key, fleet)
    return fleet


def _build(view: View) -> Content:
    if not (ids := _chosen_ids(view)):
        return [_invitation(view)]
    fleet = _fleet(view, ids)
    blocks = fleet_content(view, fleet)
    # The page's heading labels only the open dataset, which a chosen set need not hold.
    return map(_marked, blocks) if fleet.simulated and view.text("fleet") else blocks


def report_maker(view: View) -> Callable[[], bytes]:
    """Analyses the fleet now, and returns what writes its report."""
    if not (ids := _chosen_ids(view)):
        raise InputError(Note("fleet.none_chosen"))
    title = _dataset(view, ids[0]).name if len(ids) == 1 else None
    return farm_report(_fleet(view, ids), title, view.settings.price).html


def _marked(block: Block | Component) -> Block | Component:
    if isinstance(block, Chart):
        title = f"{block.title} (simulated)"
        return replace(block, title=title, table=lambda: labelled(numbers(block), True))
    if isinstance(block, Table):
        return replace(block, table=labelled(block.table, True))
    return block


def _all_uploads(datasets: Sequence[Dataset]) -> Link | None:
    ids = [dataset.id for dataset in datasets if not dataset.simulated]
    return _choosing(ids, f"Use all {len(ids):,} uploads") if len(ids) > 1 else None


def _choosing(ids: Sequence[str], label: str = "") -> Link:
    """Closes the open dataset, whose name would else head the page and its downloads."""
    return Link("", {"fleet": list(ids), "dataset": None}, label)


def _dataset_chips(view: View, options: dict[str, str], chosen: Sequence[str]) -> Component:
    if not view.text("dataset"):
        tip = "Every turbine of each chosen dataset joins the fleet."
        return ui.chips("Datasets", "fleet", options, chosen, tip, _MOST_CHIPS)
    chips = []
    for each, name in options.items():
        toggled = [other for other in options if (other in chosen) != (other == each)]
        current = "true" if each in chosen else None
        chips.append(ui.link(name, _choosing(toggled), "chip", aria_current=current))
    return ui.row(*chips)


def _invitation(view: View) -> Component:
    datasets = view.workspace.datasets()
    actions = filter(None, [_all_uploads(datasets), _DEMO, Link("data", label="Upload data")])
    text = "A fleet is any set of datasets: one for each turbine, or one that holds many. "
    if datasets:
        text += "Choose them in the side panel. "
    text += "In the demo farm, which is simulated, some turbines have faults."
    return message("Choose the turbines", text, *actions)


def _opener(view: View) -> look_first.Opener:
    """A link to another dataset drops the settings, so these name them again."""
    settings = {k: v for k, v in view.params.items() if k in FIELD_OF and k not in _OF_ONE_TURBINE}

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
    in_view = len(names) if len(names) <= _MOST_CHIPS else 0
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
    yield from remarks("fleet-notes", "Notes", fleet.notes)


def _overlaid(charts: Callable[[Overlays], list[Chart]]) -> Callable[[View, Overlays], Content]:
    def draw(view: View, overlays: Overlays) -> Content:
        if drawn := charts(overlays):
            return [_picker(overlays), *drawn]
        text = overlays.fleet.too_slow or "No turbine has enough data for these figures."
        return [message("Nothing to overlay", text)]

    return draw


def _states(view: View, overlays: Overlays) -> Content:
    fleet = overlays.fleet
    return [*figures.pooled_blocks(fleet), figures.boundary_table(fleet, _opener(view))]


def _notes(view: View, overlays: Overlays) -> Content:
    fleet, opener = overlays.fleet, _opener(view)
    rows = [row for row in turbine_table(fleet, True).itertuples() if row.notes or row.error]
    notes = [
        Remark(
            row.error or row.notes,
            "bad" if row.error else "plain",
            opener(row, "overview"),
            row.turbine,
        )
        for row in rows[:_MOST_NOTES]
    ]
    if len(rows) > _MOST_NOTES:
        notes.append(Remark("The CSV of the ranking's table has the notes on all turbines."))
    yield from remarks("fleet-notes", "On the fleet", fleet.notes)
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


def _controls(view: View) -> list[Component]:
    datasets = sorted(view.workspace.datasets(), key=lambda dataset: natural_order(dataset.name))
    found = {}
    try:
        for each in _chosen_ids(view):
            dataset = _dataset(view, each)
            found[dataset.id if isinstance(dataset, Dataset) else each] = dataset
    except NotReady:
        found = {}
    options = {dataset.id: dataset.name for dataset in datasets}
    options |= {each: dataset.name for each, dataset in found.items() if each not in options}
    if not options:
        return []
    choice = _dataset_chips(view, options, list(found))
    uploads = _all_uploads(datasets)
    every = ui.hint("", uploads) if uploads else None
    groups = [
        ui.folded(f"Fleet: {len(found):,} datasets", choice, every)
        if len(found) > _MOST_CHIPS
        else ui.group("Fleet", choice, every)
    ]
    if first := next((d for d in found.values() if isinstance(d, Dataset)), None):
        one = _as_one_turbine(view, first)
        if view.text("section") == "states":
            groups.append(panel.state_settings(one))
        elif view.text("section") in ("curves", "settling", "jumps"):
            groups += [panel.estimator_settings(one), panel.estimator_details(one)]
        groups += panel.data_settings(one)
    return groups


def _as_one_turbine(view: View, dataset: Dataset) -> View:
    """The side panel offers the channels of one turbine, with the fleet's choices marked."""
    params = {name: given for name, given in view.params.items() if name not in _OF_ONE_TURBINE}
    params["dataset"] = [dataset.id]
    params.setdefault("variables", list(DEFAULT_VARIABLES))
    with suppress(InputError, NotReady):
        if pool := _fleet(view, _chosen_ids(view)).pool:
            params["variables"] = list(pool.variables)
            params.setdefault("states", [str(len(pool.names))])
    return replace(view, params=params)


def _section(slug: str, title: str) -> Section:
    def build(view: View) -> Content:
        return _build(replace(view, params=view.params | {"section": [slug]}))

    return Section(slug, title, build, needs_dataset=False)


PAGE = Page(
    "fleet",
    "Fleet",
    80,
    "Which turbines to look at first: each against its own past, and against the others.",
    [_section(slug, title) for slug, (title, _) in _SECTIONS.items()],
    _controls,
    is_of_one_turbine=False,
)
