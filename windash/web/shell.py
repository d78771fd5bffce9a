"""The frame around every page: top bar, side panel, progress, and slots for the cards."""

from dash import dcc, html
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web.page import Page, Section
from windash.web.view import LINK_VERSION, STICKY, View
from windash.wording.notes import on_page

CARD_SLOTS = 14
PANEL_SLOTS = 9
_STORES = (
    *("job-request", "job-progress", "job-outcome", "upload-status"),
    *("drawn", "typing-in", "redraw", "remark", "page-state"),
)


def layout(url_prefix: str) -> Component:
    brand = html.A("windash", href=url_prefix, className="brand")
    panel = [html.Div(id=f"panel-{index}") for index in range(PANEL_SLOTS)]
    cards = [html.Div(id=f"slot-{index}", className="slot") for index in range(CARD_SLOTS)]
    progress = html.Div(
        [
            html.Span(id="job-stage", role="status"),
            html.Progress(id="job-bar", max=1, **ui.attributes(aria_label="Progress")),
            html.Span(id="job-time"),
            html.Button("Cancel", id="job-cancel", className="button quiet"),
        ],
        id="job",
    )
    above = [html.Div(id=name) for name in ("notices-bar", "heading", "alert")]
    main = [*above, html.Div(cards, id="cards")]
    return html.Div(
        [
            dcc.Location(id="url", refresh=False),
            *(dcc.Store(id=name) for name in _STORES),
            html.A("Skip to the results", href="#main", className="skip"),
            html.Header([brand, html.Div(id="context"), html.Nav(id="nav")], id="top"),
            html.Aside(panel, id="panel", **ui.attributes(aria_label="Settings")),
            html.Main(main, id="main", tabIndex=-1),
            progress,
            html.Div(id="tour"),
        ],
        id="shell",
        **ui.attributes(
            data_prefix=url_prefix, data_sticky=" ".join(STICKY), data_version=LINK_VERSION
        ),
    )


def heading(view: View, page: Page, current: Section) -> list[Component | None]:
    sections = [] if page.why_not(view) else page.sections
    tabs = [_tab(view, section, section is current) for section in sections]
    title = html.Div([html.H1(page.title), _dataset_label(view, page)], className="title")
    intro = html.P(ui.prose(page.intro), className="intro")
    return [title, intro, html.Nav(tabs, className="section-tabs") if len(tabs) > 1 else None]


def _tab(view: View, section: Section, is_current: bool) -> Component:
    reason = section.why_not(view) if section.why_not else None
    return ui.link(
        section.title,
        Link(params={"section": section.slug}),
        "section-tab unsupported" if reason else "section-tab",
        aria_current="page" if is_current else None,
        data_tip=f"Not available for these data. {on_page(reason)}" if reason else None,
    )


def _dataset_label(view: View, page: Page) -> Component | None:
    if not view.shows_its_dataset:
        return None
    try:
        dataset = view.dataset
    except (InputError, NotReady):
        return None
    badge = html.Span("Simulated data", className="badge warning") if dataset.simulated else None
    is_of_all = not page.is_of_one_turbine or "farm" in (view.text("section"), view.text("scope"))
    return html.Div(
        [html.Span(dataset.name if is_of_all else view.title), badge],
        className="dataset-label",
    )
