"""The Fleet page's side panel."""

from collections.abc import Sequence
from dataclasses import replace

from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.store import Dataset
from windash.studies.analysis import NotReady
from windash.studies.fleet import Fleet
from windash.studies.fleet.inputs import natural_order
from windash.studies.states.epoch_choices import DEFAULT_VARIABLES
from windash.web import controls as ui
from windash.web import panel
from windash.web.pages.fleet_datasets import analysed, chosen_ids, dataset_of
from windash.web.view import View

OF_ONE_TURBINE = ("turbine", "signal", "condition")  # settings that a fleet ignores
MOST_CHIPS = 10
_OF_DYNAMICS = ("curves", "settling", "jumps")


def controls(view: View) -> list[Component]:
    datasets = sorted(view.workspace.datasets(), key=lambda dataset: natural_order(dataset.name))
    found = {}
    try:
        for each in chosen_ids(view):
            dataset = dataset_of(view, each)
            found[dataset.id if isinstance(dataset, Dataset) else each] = dataset
    except NotReady:
        found = {}
    options = {dataset.id: dataset.name for dataset in datasets}
    options |= {each: dataset.name for each, dataset in found.items() if each not in options}
    if not options:
        return []
    choice = _dataset_chips(view, options, list(found))
    uploads = all_uploads(datasets)
    every = ui.hint("", uploads) if uploads else None
    groups = [
        ui.folded(f"Fleet: {len(found):,} datasets", choice, every)
        if len(found) > MOST_CHIPS
        else ui.group("Fleet", choice, every)
    ]
    if first := next((d for d in found.values() if isinstance(d, Dataset)), None):
        fleet = _if_analysed(view)
        one = _as_one_turbine(view, first, fleet)
        if view.text("section", "changes") == "changes":
            groups.append(panel.money_settings(one))
        elif view.text("section") == "states":
            groups.append(panel.state_settings(one))
        elif view.text("section") in _OF_DYNAMICS and fleet and fleet.too_slow:
            groups.append(ui.group("Binned curves", panel.density_choice(one)))
        elif view.text("section") in _OF_DYNAMICS:
            groups += [panel.estimator_settings(one), panel.estimator_details(one)]
        groups += panel.data_settings(one)
    return groups


def all_uploads(datasets: Sequence[Dataset]) -> Link | None:
    ids = [dataset.id for dataset in datasets if not dataset.simulated]
    label = "Use both uploads" if len(ids) == 2 else f"Use all {len(ids):,} uploads"
    return _choosing(ids, label) if len(ids) > 1 else None


def _choosing(ids: Sequence[str], label: str = "") -> Link:
    """Closes the open dataset, whose name would else head the page and its downloads."""
    return Link("", {"fleet": list(ids), "dataset": None}, label)


def _dataset_chips(view: View, options: dict[str, str], chosen: Sequence[str]) -> Component:
    if not view.text("dataset"):
        tip = "Every turbine of each chosen dataset joins the fleet."
        return ui.chips("Datasets", "fleet", options, chosen, tip, MOST_CHIPS)
    chips = []
    for each, name in options.items():
        toggled = [other for other in options if (other in chosen) != (other == each)]
        current = "true" if each in chosen else None
        chips.append(ui.link(name, _choosing(toggled), "chip", aria_current=current))
    return ui.row(*chips)


def _if_analysed(view: View) -> Fleet | None:
    try:
        return analysed(view, chosen_ids(view))
    except (InputError, NotReady):
        return None


def _as_one_turbine(view: View, dataset: Dataset, fleet: Fleet | None) -> View:
    """The side panel offers the channels of one turbine, with the fleet's choices marked."""
    params = {name: given for name, given in view.params.items() if name not in OF_ONE_TURBINE}
    params["dataset"] = [dataset.id]
    params.setdefault("variables", list(DEFAULT_VARIABLES))
    if fleet and fleet.pool:
        params["variables"] = list(fleet.pool.variables)
        params.setdefault("states", [str(len(fleet.pool.names))])
    return replace(view, params=params)
