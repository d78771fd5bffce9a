"""The top bar: which dataset, turbine and period are shown, and the way to the other pages."""

from contextlib import suppress
from datetime import timedelta

from dash import html
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web.page import Page, all_pages
from windash.web.view import View
from windash.wording.formats import day_text
from windash.wording.notes import on_page

_GROUPS = {
    "": ("data",),
    "Operations": ("overview", "losses", "compare", "fleet"),
    "Analysis": ("states", "power-curve", "controller", "dynamics", "jumps"),
}


def navigation(current: Page, view: View | None = None) -> list[Component]:
    """A page that no group lists comes last."""
    pages = all_pages()
    listed = {slug for slugs in _GROUPS.values() for slug in slugs}
    groups = _GROUPS | {"Analysis": (*_GROUPS["Analysis"], *(p for p in pages if p not in listed))}
    return [
        html.Div(
            [
                html.Span(title, className="nav-title") if title else None,
                *(_page_link(pages[slug], current, view) for slug in slugs if slug in pages),
            ],
            className="nav-group",
        )
        for title, slugs in groups.items()
    ]


def _page_link(page: Page, current: Page, view: View | None) -> Component:
    reason = page.why_not(view) if view else None
    return ui.link(
        page.title,
        Link(page.slug),
        "unsupported" if reason else "",
        aria_current="page" if page is current else None,
        data_tip=f"Not available for these data. {on_page(reason)}" if reason else None,
    )


def context(view: View, page: Page) -> list[Component | None]:
    """The switcher, and then the buttons at the right."""
    switcher = html.Div([*_choices(view, page), _period(view)], className="switcher")
    if view.text("present"):
        leave = ui.link("Leave presentation", Link(params={"present": None}), "button quiet")
        return [switcher, leave]
    sign_out = html.Form(
        html.Button("Sign out", className="button quiet"),
        action=f"{view.config.url_prefix}sign-out",
        method="post",
    )
    present = ui.link("Present", Link(params={"present": 1}), "button quiet")
    return [
        switcher,
        present if view.text("dataset") or view.text("fleet") else None,
        _report(view, page),
        sign_out if view.config.password else None,
    ]


def _report(view: View, page: Page) -> Component | None:
    name = "report.html" if page.is_of_one_turbine else "farm-report.html"
    has_subject = bool(view.text("dataset" if page.is_of_one_turbine else "fleet"))
    with suppress(NotReady):
        has_subject = has_subject or len(view.turbines) > 1
    link = ui.link("Download report", Link(params={"download": name}), "button")
    return link if has_subject else None


def _choices(view: View, page: Page) -> list[Component]:
    names = {dataset.id: dataset.name for dataset in view.workspace.datasets()}
    chosen, turbines = "", list[str]()
    with suppress(InputError, NotReady):
        if view.shows_its_dataset:
            chosen, turbines = view.dataset.id, list(view.turbines)
    if not names:
        return []
    options = names if chosen else {"": "Choose…", **names}
    choices = [ui.select("Dataset", "dataset", options, chosen)]
    if len(turbines) > 1 and page.is_of_one_turbine:
        current = view.text("turbine") if view.text("turbine") in turbines else turbines[0]
        with suppress(InputError):  # a link may spell the name loosely
            current = view.source.name
        choices.append(ui.select("Turbine", "turbine", {name: name for name in turbines}, current))
    return choices


def _period(view: View) -> Component | None:
    """A period limits every page, so it stays in sight, one click from the whole record."""
    ends = []
    for word, moment in (("from", view.moment("start")), ("to", view.moment("end"))):
        if moment is not None and moment != moment.normalize():
            ends.append(f"{word} {day_text(moment)}, {moment:%H:%M}")
        elif moment is not None:  # the pages name the last day that counts
            ends.append(f"{word} {day_text(moment - timedelta(days=word == 'to'))}")
    if not ends:
        return None
    whole = Link(params={"start": None, "end": None})
    return ui.link(f"Only {' '.join(ends)}", whole, "chip period", data_tip="Use the whole record")
