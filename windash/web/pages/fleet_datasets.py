"""Which datasets make up the Fleet page's fleet, and their analysis."""

from collections.abc import Sequence

from windash.base import InputError, Note
from windash.figures.dated_notes import DatedNote
from windash.store import Dataset
from windash.studies.analysis import Analysis, NotReady
from windash.studies.fleet import Fleet
from windash.studies.fleet.collect import result_key
from windash.studies.fleet.inputs import Input, Unreadable, stored_turbines
from windash.studies.fleet.study import fleet_of
from windash.studies.series import power_too_slow
from windash.web.view import View


def chosen_ids(view: View) -> list[str]:
    """The datasets in `fleet`, or else the open one if it has several turbines."""
    if chosen := view.params.get("fleet"):
        return list(dict.fromkeys(chosen))
    try:
        several = len(view.ready_dataset(view.text("dataset")).export().turbines) > 1
    except InputError:
        return []
    return [view.text("dataset")] if several else []


def dataset_of(view: View, dataset_id: str) -> Dataset | Unreadable:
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


def analysed(view: View, ids: Sequence[str]) -> Fleet:
    """Not a stage: a stage would cache the refusal of a scheduler that is only down."""
    settings, found = view.settings, (dataset_of(view, each) for each in ids)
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


def why_no_fleet(view: View) -> Note | None:
    """One turbine can still join other datasets, and the demo leads on to the demo farm."""
    if view.text("fleet") or not view.text("dataset"):
        return None
    try:
        dataset, turbines = view.dataset, view.turbines
        if len(turbines) != 1 or dataset.simulated or len(view.workspace.datasets()) > 1:
            return None
    except (InputError, NotReady):
        return None
    return Note("fleet.only_one")


def why_no_dynamics(view: View) -> Note | None:
    """Why not even the fleet's fastest turbine can show them. Reads no data."""
    try:
        found = [dataset_of(view, each) for each in chosen_ids(view)]
        exports = [dataset.export() for dataset in found if isinstance(dataset, Dataset)]
        turbines = [turbine for export in exports for turbine in export.readings.values()]
        fastest = min(turbines, key=lambda turbine: turbine.step_s, default=None)
        return power_too_slow(Analysis(fastest, view.settings)) if fastest else None
    except (InputError, NotReady):
        return None


def dated_notes(view: View, fleet: Fleet) -> list[DatedNote]:
    """Oldest first. Each says whose it is, unless it is on the whole fleet."""
    notes = []
    for dataset_id, rows in fleet.numbers.groupby("dataset"):
        if dataset_id and isinstance(dataset := dataset_of(view, str(dataset_id)), Dataset):
            labels: dict[str | None, str] = dict(zip(rows["name"], rows["turbine"], strict=True))
            labels[None] = dataset.name if len(rows) > 1 else rows["turbine"].iloc[0]
            if len(rows) == len(fleet.numbers):
                labels[None] = ""
            notes += [
                DatedNote(note.when, note.text, labels[note.turbine], note.who or "")
                for note in dataset.notes
                if note.turbine in labels
            ]
    return sorted(notes, key=lambda note: note.when)
