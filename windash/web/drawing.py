"""The one callback that draws whatever the URL asks for, from the cache.

It sends only the slots that differ from what the browser shows. Where a stage is missing it
starts a job, whose outcome brings it back here.
"""

import hashlib
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component

from windash.base import InputError
from windash.store import Workspace
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web import panel, shell
from windash.web.answer import Answer, answer
from windash.web.jobs import jobs
from windash.web.page import Page, Section, all_pages
from windash.web.plain import as_json, for_dash
from windash.web.server import ServerConfig
from windash.web.tour import tour_card
from windash.web.view import View, parse_query

_CARDS = [f"slot-{index}" for index in range(shell.CARD_SLOTS)]
_PANEL = [f"panel-{index}" for index in range(shell.PANEL_SLOTS)]
_SLOTS = ["nav", "context", "heading", "alert", "tour", *_PANEL, *_CARDS]


def register_drawing(app: Dash, config: ServerConfig, workspace: Workspace) -> None:
    @app.callback(
        [Output(slot, "children") for slot in _SLOTS],
        Output("drawn", "data"),
        Output("page-state", "data"),
        Input("url", "href"),
        Input("job-outcome", "data"),
        Input("redraw", "data"),
        State("drawn", "data"),
        State("typing-in", "data"),
    )
    def draw(href: str | None, outcome: Any, _: Any, drawn: Any, typing_in: Any) -> list[Any]:
        path, _, query = (href or "").partition("#")[0].partition("?")
        page = all_pages().get(path.rpartition("/")[2], all_pages()["data"])
        view = View(config, workspace, parse_query(query))
        section = page.section(view)
        just_ended = outcome if "job-outcome.data" in ctx.triggered_prop_ids else None
        result = answer(view, page, section, query, just_ended)

        shown = drawn if isinstance(drawn, dict) else {}
        place = f"{page.slug}/{section.slug}/{view.text('dataset')}"
        if result.cards is None and shown.get("place") != place:
            result.cards = []
        is_open = section.needs_dataset and result.is_complete
        if config.look_ahead and is_open and shown.get("ahead") != view.sticky_query:
            shown["ahead"] = view.sticky_query
            jobs(app.server).when_idle({"ahead": True, "page": page.slug, "query": shown["ahead"]})

        slots = _slots(view, page, section, result)
        digests = {slot: _digest(content) for slot, content in slots.items()}
        changed = {slot for slot in slots if digests[slot] != shown.get(slot)}
        # A slot that is sent is built anew, which would lose what is being typed in it.
        held = [slot for slot in changed if slot == typing_in and shown.get("place") == place]
        changed.difference_update(held)
        state = {
            "held": bool(held),
            "title": page.title,
            "href": href,
            "query": query,
            "stale": result.cards is None,
            "panel": slots[_PANEL[0]] is not None,
            "present": bool(view.text("present")),
            **result.state,
        }
        updates = [slots[slot] if slot in changed else no_update for slot in _SLOTS]
        return [
            *updates,
            {**shown, **{slot: digests[slot] for slot in changed}, "place": place},
            state,
        ]


def _slots(view: View, page: Page, section: Section, result: Answer) -> dict[str, Any]:
    """As JSON for Dash. The cards' slots are left out where the earlier ones are to stay."""
    slots = {
        "nav": shell.navigation(page),
        "context": shell.context(view, page),
        "heading": shell.heading(view, page, section),
        "alert": result.alert,
        "tour": tour_card(view),
        **_spread(_PANEL, _panel(view, page)),
        **(_spread(_CARDS, result.cards) if result.cards is not None else {}),
    }
    return {slot: for_dash(content) for slot, content in slots.items()}


def _panel(view: View, page: Page) -> list[Component]:
    if page.controls is None:
        return []
    try:
        groups = list(page.controls(view))
        choice = panel.turbine_choice(view) if groups and page.is_of_one_turbine else None
        return groups if choice is None else [ui.group("Dataset", choice), *groups]
    except (InputError, NotReady):  # there is no readable dataset to take the choices from
        return []


def _spread(slots: list[str], contents: list[Component]) -> dict[str, Any]:
    """One item a slot; the last slot takes whatever is left."""
    spread: list[Any] = [*contents[: len(slots) - 1], *[None] * len(slots)][: len(slots) - 1]
    return dict(zip(slots, [*spread, contents[len(slots) - 1 :] or None], strict=True))


def _digest(content: Any) -> str:
    return hashlib.sha256(as_json(content)).hexdigest()[:16]
