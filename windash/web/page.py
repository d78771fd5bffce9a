"""A page is a list of sections; a section is a function from a `View` to what is shown."""

import importlib
import pkgutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from dash import Dash, ctx, set_props
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Block, Link
from windash.scada.record import Source
from windash.store import Workspace
from windash.store.folders import Conflict
from windash.studies.analysis import NotReady
from windash.web import pages
from windash.web.view import View
from windash.wording.notes import on_page

Content = Iterable[Block | Component]
Controls = Callable[[View], Sequence[Component]]


@dataclass(frozen=True)
class Section:
    """`build` runs in a web request, and again in a job whenever it meets an uncached stage.

    One that `needs_dataset` may depend only on the URL and on datasets from `view`, because its
    cards are kept. `register` adds the section's own callbacks. `actions` are jobs that they can
    start. Idle time goes to a `slow` one last.
    """

    slug: str
    title: str
    build: Callable[[View], Content]
    needs_dataset: bool = True
    register: Callable[[Dash, Workspace], None] | None = None
    actions: Mapping[str, Callable[[View, Any], None]] = field(default_factory=dict)
    slow: bool = False
    why_not: Callable[[View], str | None] | None = None  # for its tab; must read no data


@dataclass(frozen=True)
class Page:
    """`controls` fills the side panel, and must draw before any result exists."""

    slug: str
    title: str
    order: int
    intro: str
    sections: Sequence[Section]
    controls: Controls | None = None
    is_of_one_turbine: bool = True
    unsupported: Callable[[View], str | None] | None = None  # a quick look at channels and step
    instead: Callable[[Source], Sequence[Link]] | None = None  # settings with which it works

    def why_not(self, view: View) -> str | None:
        """Why the data can never support this page, if so."""
        try:
            return self.unsupported(view) if self.unsupported else None
        except (InputError, NotReady):
            return None

    def section(self, view: View) -> Section:
        chosen = view.choice("section", [section.slug for section in self.sections])
        return next(section for section in self.sections if section.slug == chosen)


@cache
def all_pages() -> dict[str, Page]:
    """The `PAGE` of every module in `pages`, by slug, in the order of the navigation."""
    names = (module.name for module in pkgutil.iter_modules(pages.__path__))
    modules = [importlib.import_module(f"{pages.__name__}.{name}") for name in names]
    found = sorted((m.PAGE for m in modules if hasattr(m, "PAGE")), key=lambda page: page.order)
    return {page.slug: page for page in found}


def job_request(page: str, query: str, **action: Any) -> dict[str, Any]:
    """What the background callback receives. The nonce lets the same request be made again."""
    return {"page": page, "query": query, **action, "nonce": str(time.time_ns())}


def start_action(page: str, query: str, action: str, payload: Any) -> None:
    """From a callback: run one of the section's `actions` as a job, then draw the page again."""
    set_props("job-request", {"data": job_request(page, query, action=action, payload=payload)})


def pressed() -> dict[str, Any] | None:
    """In a callback: the id of the button that was pressed. None if they have just been drawn."""
    return ctx.triggered_id if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None


def redraw() -> None:
    """From a callback: draw the page again, because something that it shows has changed."""
    set_props("redraw", {"data": str(time.time_ns())})


@contextmanager
def editing() -> Iterator[None]:
    """Around a callback's change to the workspace: then draw the page again, or say why not."""
    try:
        yield
    except InputError as error:
        set_props("remark", {"data": {"text": on_page(error), "nonce": str(time.time_ns())}})
        if isinstance(error, Conflict):  # so that the user sees what a second try would replace
            redraw()
    else:
        redraw()
