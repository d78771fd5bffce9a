"""The one callback that draws whatever the URL asks for, from the cache.

It sends only the slots that differ from what the browser shows. Where a stage is missing it
starts a job, whose outcome brings it back here.
"""

import hashlib
import logging
from dataclasses import dataclass, field
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.settings import FIELD_OF, SettingError
from windash.store import Workspace
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web import panel, shell
from windash.web.cards import message
from windash.web.downloads import BUNDLES
from windash.web.jobs import jobs
from windash.web.kept_cards import section_cards
from windash.web.page import Page, Section, all_pages, job_request
from windash.web.pages.data_form import in_words_of_form
from windash.web.plain import as_json, for_dash
from windash.web.server import ServerConfig
from windash.web.tour import tour_card
from windash.web.view import View, parse_query

_CARDS = [f"slot-{index}" for index in range(shell.CARD_SLOTS)]
_PANEL = [f"panel-{index}" for index in range(shell.PANEL_SLOTS)]
_SLOTS = ["nav", "context", "heading", "alert", "tour", *_PANEL, *_CARDS]
_TRY_AGAIN = Link(label="Try again")
_log = logging.getLogger(__name__)


@dataclass
class _Result:
    cards: list[Any] | None = None  # None leaves the earlier ones, looking stale
    alert: Component | None = None
    state: dict[str, Any] = field(default_factory=dict)  # for `assets/page-state.js`
    is_complete: bool = False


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
        result = _result(view, page, section, query, just_ended)

        shown = drawn if isinstance(drawn, dict) else {}
        place = f"{page.slug}/{section.slug}/{view.text('dataset')}"
        if result.cards is None and shown.get("place") != place:
            result.cards = []
        if config.look_ahead and section.needs_dataset and result.is_complete:
            settings = view.sticky_query
            if shown.get("ahead") != settings:
                shown["ahead"] = settings
                jobs(app.server).wish({"ahead": True, "page": page.slug, "query": settings})
        groups = _panel(view, page)
        slots = {
            "nav": shell.navigation(page),
            "context": shell.context(view, page),
            "heading": shell.heading(view, page, section),
            "alert": result.alert,
            "tour": tour_card(view),
            **_spread(_PANEL, groups),
            **(_spread(_CARDS, result.cards) if result.cards is not None else {}),
        }
        slots = {slot: for_dash(content) for slot, content in slots.items()}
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
        }
        state |= {"panel": bool(groups), "present": bool(view.text("present")), **result.state}
        updates = [slots[slot] if slot in changed else no_update for slot in _SLOTS]
        return [
            *updates,
            {**shown, **{slot: digests[slot] for slot in changed}, "place": place},
            state,
        ]


def _result(view: View, page: Page, section: Section, query: str, ended: Any) -> _Result:
    if section.needs_dataset and not view.text("dataset"):
        text = "Upload a turbine's SCADA export, or look around with simulated data."
        choices = Link("data", label="Choose data"), Link("", {"dataset": "demo"}, "Open the demo")
        return _Result([message("No dataset is open", text, *choices)])
    fault = _job_fault(ended)
    try:
        if prepare := BUNDLES.get(view.text("download")):
            prepare(view)  # the browser now fetches it, and asks for the page without `download`
            return _Result(None, None, {"download": view.text("download"), "stale": False})
        return _Result(section_cards(view, page, section), fault, is_complete=True)
    except NotReady as missing:
        request = job_request(page.slug, query)
        if not _is_outcome_of(ended, request):
            return _Result(None, fault, {"job": request, "stage": str(missing)})
        text = "The results were computed but could not be kept. The disk or the cache is full."
        return _Result(None, fault or message("Not finished", text, _TRY_AGAIN, tone="bad"))
    except SettingError as error:
        alert = message("Check the settings", str(error), tone="bad")
        return _Result(None, alert, {"invalid": error.setting, "reason": str(error)})
    except InputError as error:
        return _Result(
            [],
            message(
                "This cannot be shown",
                in_words_of_form(str(error)),
                *_remedies(view, str(error)),
                tone="bad",
            ),
        )
    except Exception:
        _log.exception("Drawing %s failed", page.slug)
        text = "windash met a fault of its own. The server's log has the details."
        return _Result([], message("This page could not be drawn", text, tone="bad"))


def _job_fault(outcome: Any) -> Component | None:
    if not isinstance(outcome, dict) or outcome.get("status") == "done":
        return None
    retry = () if outcome.get("status") == "refused" else (_TRY_AGAIN,)
    return message("Not finished", str(outcome.get("message")), *retry, tone="bad")


def _is_outcome_of(outcome: Any, request: dict[str, Any]) -> bool:
    ended = outcome.get("request") if isinstance(outcome, dict) else None
    return isinstance(ended, dict) and ended | {"nonce": None} == request | {"nonce": None}


def _remedies(view: View, reason: str) -> list[Link]:
    try:
        dataset = view.dataset
    except (InputError, NotReady):
        return [Link("data", {"dataset": None}, "Choose data")]
    remedies = []
    if changed := [name for name in FIELD_OF if name in view.params]:
        remedies.append(Link(params=dict.fromkeys(changed), label="Use the default settings"))
    if dataset.status != "ready" or "column" in reason:
        remedies.append(Link("data", {"section": "import"}, "Check the import"))
    return remedies


def _panel(view: View, page: Page) -> list[Component]:
    if page.controls is None:
        return []
    try:
        groups = list(page.controls(view))
        choice = panel.turbine_choice(view) if groups and page.slug != "fleet" else None
        return groups if choice is None else [ui.group("Dataset", choice), *groups]
    except (InputError, NotReady):  # there is no readable dataset to take the choices from
        return []


def _spread(slots: list[str], contents: list[Component]) -> dict[str, Any]:
    """One item a slot; the last slot takes whatever is left."""
    spread: list[Any] = [*contents[: len(slots) - 1], *[None] * len(slots)][: len(slots) - 1]
    return dict(zip(slots, [*spread, contents[len(slots) - 1 :] or None], strict=True))


def _digest(content: Any) -> str:
    return hashlib.sha256(as_json(content)).hexdigest()[:16]
