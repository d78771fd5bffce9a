"""The one callback that draws whatever the URL asks for, from the cache.

It sends only the slots that differ from what the browser shows. Where a stage is missing it
starts a job, whose outcome brings it back here.
"""

import hashlib
import logging
from collections.abc import Callable
from typing import Any, TypeVar

from dash import Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component

from windash.base import InputError
from windash.store import Workspace
from windash.studies.analysis import NotReady
from windash.web import header, shell
from windash.web.answer import Answer, answer, is_of_a_change
from windash.web.cards import message
from windash.web.jobs import jobs
from windash.web.notices_bar import notices_bar
from windash.web.page import Page, Section, all_pages
from windash.web.plain import as_json, for_dash
from windash.web.server import ServerConfig
from windash.web.tour import tour_card
from windash.web.view import View, parse_query

T = TypeVar("T")
_log = logging.getLogger(__name__)
_CARDS = [f"slot-{index}" for index in range(shell.CARD_SLOTS)]
_PANEL = [f"panel-{index}" for index in range(shell.PANEL_SLOTS)]
_SLOTS = ["nav", "context", "notices-bar", "heading", "alert", "tour", *_PANEL, *_CARDS]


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
        view, bad_link = _view_of(config, workspace, query)
        section = page.section(view)
        shown = drawn if isinstance(drawn, dict) else {}
        has_ended = "job-outcome.data" in ctx.triggered_prop_ids
        is_own_change = has_ended and is_of_a_change(outcome)
        if is_own_change:
            view.params.pop("revision", None)  # this user need not be told of it
        # What became of a change stays on the page until the user goes elsewhere.
        here = f"{page.slug}?{view.query}"
        stays = is_own_change or (shown.get("changed_at") == here and is_of_a_change(outcome))
        shown["changed_at"] = here if stays else None
        result = bad_link or answer(view, page, section, outcome if has_ended or stays else None)

        if (job := result.state.get("job")) and "action" not in job:
            jobs(app.server).expect(job)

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
            "place": place,
            # Noting it changes the address, which would start a running or failed job again.
            "revision": _part(_revision_to_note, view) if result.is_complete else None,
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


def _view_of(config: ServerConfig, workspace: Workspace, query: str) -> tuple[View, Answer | None]:
    try:
        return View(config, workspace, parse_query(query)), None
    except InputError as error:
        alert = message("This link cannot be opened", error, tone="bad")
        return View(config, workspace, {}), Answer([], alert)


def _slots(view: View, page: Page, section: Section, result: Answer) -> dict[str, Any]:
    """As JSON for Dash. The cards' slots are left out where the earlier ones are to stay."""
    slots = {
        "nav": _part(header.navigation, page, view) or header.navigation(page),
        "context": _part(header.context, view, page),
        "notices-bar": _part(notices_bar, view, page) or None,
        "heading": _part(shell.heading, view, page, section),
        "alert": result.alert,
        "tour": _part(tour_card, view),
        **_spread(_PANEL, _part(_panel, view, page) or []),
        **(_spread(_CARDS, result.cards) if result.cards is not None else {}),
    }
    return {slot: for_dash(content) for slot, content in slots.items()}


def _part(build: Callable[..., T], *arguments: Any) -> T | None:
    """One part of the frame. Whatever a link does to it, the others are still drawn."""
    try:
        return build(*arguments)
    except (InputError, NotReady):  # there is no readable dataset, or a setting is invalid
        return None
    except Exception:
        _log.exception("Drawing the page's %s failed", build.__name__)
        return None


def _panel(view: View, page: Page) -> list[Component]:
    return [] if page.controls is None or page.why_not(view) else list(page.controls(view))


def _revision_to_note(view: View) -> int:
    """The browser puts it in the link, which can then tell if the readings change later."""
    return min(view.revision_seen or view.dataset.revision, view.dataset.revision)


def _spread(slots: list[str], contents: list[Component]) -> dict[str, Any]:
    """One item a slot; the last slot takes whatever is left."""
    spread: list[Any] = [*contents[: len(slots) - 1], *[None] * len(slots)][: len(slots) - 1]
    return dict(zip(slots, [*spread, contents[len(slots) - 1 :] or None], strict=True))


def _digest(content: Any) -> str:
    return hashlib.sha256(as_json(content)).hexdigest()[:16]
