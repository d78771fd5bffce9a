"""What a section has to show for a URL: its cards, a job to start first, or what is wrong."""

import logging
from dataclasses import dataclass, field
from typing import Any

from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.settings import FIELD_OF, SettingError
from windash.store.files import unusable_folder, unusable_text
from windash.studies.analysis import NotReady
from windash.web.cards import message
from windash.web.downloads import BUNDLES
from windash.web.kept_cards import section_cards
from windash.web.page import Page, Section, job_request
from windash.web.pages.data_import import import_request
from windash.web.view import NotImported, View
from windash.wording.notes import on_page

_TRY_AGAIN = Link(label="Try again")
_CHECK_THE_IMPORT = Link("data", {"section": "import"}, "Check the import")
_log = logging.getLogger(__name__)


@dataclass
class Answer:
    cards: list[Any] | None = None  # None leaves the earlier ones, looking stale
    alert: Component | None = None
    state: dict[str, Any] = field(default_factory=dict)  # for `assets/page-state.js`
    is_complete: bool = False


def answer(view: View, page: Page, section: Section, ended: Any) -> Answer:
    """`ended` is the outcome of the tab's job, if that is why the page is being drawn."""
    if section.needs_dataset and not view.text("dataset"):
        text = "Upload a turbine's SCADA export, or look around with simulated data."
        choices = Link("data", label="Choose data"), Link("", {"dataset": "demo"}, "Open the demo")
        return Answer([message("No dataset is open", text, *choices)])
    fault = _job_fault(ended)
    try:
        if prepare := BUNDLES.get(view.text("download")):
            prepare(view)  # the browser now fetches it, and asks for the page without `download`
            return Answer(None, None, {"download": view.text("download"), "stale": False})
        if reason := page.why_not(view):
            title = f"The {page.title} page is not available for these data"
            others = page.instead(view.source) if page.instead else ()
            return Answer([message(title, reason, _CHECK_THE_IMPORT, *others)], fault)
        return Answer(section_cards(view, page, section), fault, is_complete=True)
    except NotReady as missing:
        request = job_request(page.slug, view.query)
        if isinstance(missing, NotImported) and section.needs_dataset:
            request = import_request(missing.dataset_id)
        if not _is_outcome_of(ended, request):
            return Answer(None, fault, {"job": request, "stage": str(missing)})
        text = "The results were computed but could not be kept. The disk or the cache is full."
        return Answer(None, fault or message("Not finished", text, _TRY_AGAIN, tone="bad"))
    except SettingError as error:
        at_fault = [error.setting] if error.setting in view.params else FIELD_OF
        reset = Link(params=dict.fromkeys(at_fault), label="Use the default")
        alert = message("Check the settings", error, reset, tone="bad")
        return Answer(None, alert, {"invalid": error.setting, "reason": on_page(error)})
    except InputError as error:
        return Answer([], message("This cannot be shown", error, *_remedies(view), tone="bad"))
    except Exception:
        _log.exception("Drawing %s failed", page.slug)
        text = "windash met a fault of its own. The server's log has the details."
        if folder := unusable_folder(view.workspace.path):
            text = unusable_text(folder)
        return Answer([], message("This page could not be drawn", text, tone="bad"))


def is_of_a_change(outcome: Any) -> bool:
    """Whether this outcome is that of a change to a dataset, which the user asked for."""
    request = outcome.get("request") if isinstance(outcome, dict) else None
    return isinstance(request, dict) and request.get("action", "read") != "read"


def _job_fault(outcome: Any) -> Component | None:
    if not isinstance(outcome, dict) or outcome.get("status") == "done":
        return None
    is_refused = outcome.get("status") == "refused"
    if is_of_a_change(outcome):  # which a redraw would not try again
        title = "Nothing was changed" if is_refused else "Not finished"
        return message(title, str(outcome.get("message")), tone="bad")
    retry = () if is_refused else (_TRY_AGAIN,)
    return message("Not finished", str(outcome.get("message")), *retry, tone="bad")


def _is_outcome_of(outcome: Any, request: dict[str, Any]) -> bool:
    ended = outcome.get("request") if isinstance(outcome, dict) else None
    if not isinstance(ended, dict):
        return False
    # Of a very long request, a fault of the queue leaves only the nonce.
    return ended.keys() == {"nonce"} or ended | {"nonce": None} == request | {"nonce": None}


def _remedies(view: View) -> list[Link]:
    try:
        view.find_dataset(view.text("dataset"))
    except (InputError, NotReady):
        return [Link("data", {"dataset": None}, "Choose data")]
    remedies = [_CHECK_THE_IMPORT]
    if changed := [name for name in FIELD_OF if name in view.params]:
        remedies.insert(0, Link(params=dict.fromkeys(changed), label="Use the default settings"))
    return remedies
