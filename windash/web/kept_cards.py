"""A section's cards, ready to send. Building them takes longer than the rest of a request."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import orjson

from windash.base import InputError
from windash.figures.dated_notes import marked
from windash.store.results import NoRoom
from windash.web.cards import card
from windash.web.jobs.setup import CODE_DIGEST
from windash.web.page import Page, Section
from windash.web.plain import as_json, for_dash
from windash.web.view import View


def section_cards(view: View, page: Page, section: Section) -> list[Any]:
    """As JSON for Dash. They are kept until a dataset that the section looked at changes."""
    if not section.needs_dataset:
        return _built(view, section)
    key = _key(view, page, section)
    if kept := view.workspace.results.get(key):
        datasets, text = kept
        if _described(view, datasets) == datasets:
            return orjson.loads(text)
    cards = _built(view, section)
    if datasets := _described(view, list(view.datasets_seen)):
        _keep(view, key, (datasets, as_json(cards)))
    return cards


def forget_cards(view: View, page: Page, section: Section) -> None:
    """So that the page asks for its stages again."""
    _keep(view, _key(view, page, section), ())


def _built(view: View, section: Section) -> list[Any]:
    blocks = list(section.build(view))
    # Where another dataset is shown as well, its reader could take the notes for that one's.
    if section.needs_dataset and not view.text("test") and view.dataset.notes:
        with suppress(InputError):  # the Import section also shows data that cannot be read
            blocks = [marked(block, view.dated_notes) for block in blocks]
    return [for_dash(card(block, bool(view.text("present")))) for block in blocks]


def _key(view: View, page: Page, section: Section) -> str:
    query = replace(view, params=view.params | {"section": [section.slug]}).query
    return hashlib.sha256(CODE_DIGEST + f"{page.slug}?{query}".encode()).hexdigest()


def _described(view: View, names: Iterable[str]) -> dict[str, str] | None:
    """A digest of all that is known of these datasets, unless one is gone or cannot be read."""
    try:
        datasets = {name: view.find_dataset(name) for name in names}
        for dataset in datasets.values():
            dataset.export()
    except InputError:
        return None
    return {
        name: hashlib.sha256(ascii(dataset).encode()).hexdigest()
        for name, dataset in datasets.items()
    }


def _keep(view: View, key: str, value: Any) -> None:
    owners = [dataset.id for dataset in view.datasets_seen.values()]
    with suppress(NoRoom):
        view.workspace.results_for(*owners).set(key, value)
