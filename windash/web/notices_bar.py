"""What every page says above its title, when its numbers may not be what the user expects."""

from collections.abc import Iterator
from contextlib import suppress

from dash import html
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.store import Dataset
from windash.store.manifest import additions_in
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web.page import Page
from windash.web.view import APART, View
from windash.wording.history import by_whom, corrections_text, moment_text

_MOST = 4


def notices_bar(view: View, page: Page) -> list[Component]:
    notices: list[Component] = []
    shown = view.params.get("fleet") or [view.text("dataset"), view.text("test")]
    for name in filter(None, dict.fromkeys(shown)):
        with suppress(InputError, NotReady):
            dataset = view.find_dataset(name)
            is_open = name == view.text("dataset")
            if is_open:
                notices += _changed_since_the_link(dataset, view.revision_seen)
            if dataset.options_recalled:
                notices.append(_remembered_correction(dataset, name, is_open and len(shown) < 3))
            if is_open and page.slug == "states" and view.settings.standstill == "apart":
                notices += _names_elsewhere(dataset)
    return notices[:_MOST]


def _changed_since_the_link(dataset: Dataset, seen: int | None) -> Iterator[Component]:
    """New days are expected, and a change that was undone since is none."""
    if seen is None or seen >= dataset.revision:
        return
    then, since = dataset.history[:seen], dataset.history[seen:]
    actions = (
        Link("data", {"section": "history"}, "See the history"),
        Link(params={"revision": dataset.revision}, label="Got it"),
    )
    readings = [step for step in since if step.kind == "reading"]
    if readings and then[-1].options != dataset.options:
        yield _notice(
            "The reading of these data has changed since this link was made.",
            f"It was changed{by_whom(readings[-1].who)} on {moment_text(readings[-1].when)}, so "
            f"the numbers may differ. Before: {corrections_text(then[-1].options)}. "
            f"Now: {corrections_text(dataset.options)}.",
            *actions,
        )
    gone = set(additions_in(then)).difference(additions_in(dataset.history))
    if removals := [step for step in since if step.of in gone]:
        yield _notice(
            "Files were taken out of this dataset since this link was made.",
            f"This was done{by_whom(removals[-1].who)} on {moment_text(removals[-1].when)}, so "
            "the numbers may differ.",
            *actions,
        )


def _names_elsewhere(dataset: Dataset) -> Iterator[Component]:
    keys = [key for key, name in dataset.state_names.items() if name]
    if keys and not any(key.startswith(APART) for key in keys):
        yield _notice(
            "Your team's names belong to other states.",
            "They were given with standstill among the clusters. Here it is set aside first.",
            Link(params={"standstill": "cluster"}, label="Cluster standstill too"),
        )


def _remembered_correction(dataset: Dataset, name: str, is_open: bool) -> Component:
    return _notice(
        "A remembered correction is in force" + ("." if is_open else f" for “{dataset.name}”."),
        "It was made to an earlier file with the same columns: "
        f"{corrections_text(dataset.options)}.",
        Link("data", {"dataset": name, "section": "import"}, "Check the import"),
    )


def _notice(heading: str, text: str, *actions: Link) -> Component:
    words = html.P([html.Strong(heading), f" {text}"])
    links = [ui.link(action.label, action) for action in actions]
    return html.Div([words, *links], className="notice warning", role="status")
