"""What a background job does: build a section once, so that it and its stages are in the cache."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from windash import demo, langevin, states
from windash.base import InputError, Progress
from windash.langevin import jumps, peak, simulate
from windash.store import Workspace
from windash.studies.analysis import NotReady
from windash.web.downloads import BUNDLES
from windash.web.kept_cards import section_cards
from windash.web.page import Page, all_pages
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query


def run(config: ServerConfig, workspace: Workspace, request: Any, progress: Progress) -> None:
    """`request` comes from the browser, so nothing in it is trusted but the queue's `who`."""
    page = all_pages().get(str(request.get("page"))) if isinstance(request, dict) else None
    if page is None:
        raise InputError("There is no such page.")
    params = parse_query(str(request.get("query", "")))
    view = View(config, workspace, params, True, progress, request.get("who"))
    section = page.section(view)
    if request.get("ahead"):
        _look_ahead(view, page)
        return
    if "action" in request:
        action = section.actions.get(str(request["action"]))
        if action is None:
            raise InputError("There is no such action.")
        action(view, request.get("payload"))
        return
    if prepare := BUNDLES.get(view.text("download")):
        prepare(view)
    section_cards(view, page, section)


def _look_ahead(view: View, current: Page) -> None:
    """Build every section of the dataset, those of the current page first."""
    try:  # a demo that has been deleted since must not be simulated again
        replace(view, may_compute=False).ready_dataset(view.text("dataset"))
    except NotReady:
        return
    pages = [page for page in all_pages().values() if not page.why_not(view)]
    places = [(p, s) for p in pages for s in p.sections if s.needs_dataset]
    for page, section in sorted(places, key=lambda at: (at[1].slow, at[0] is not current)):
        with suppress(InputError):
            params = view.params | {"section": [section.slug]}
            section_cards(replace(view, params=params), page, section)


def warm_up() -> None:
    """Import and compile once, in the process that every job is forked from."""
    all_pages()
    for module in (demo, states, langevin, jumps, peak, simulate):
        module.warm_up()
