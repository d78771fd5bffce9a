"""The Data page: upload, the demo, and the datasets that are kept."""

from datetime import date
from typing import Any

from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props
from dash.development.base_component import Component

from windash.base import InputError
from windash.figures.blocks import Link, Remark, Remarks
from windash.settings import format_duration
from windash.store import Dataset, Workspace
from windash.store.bin import KEPT, Deleted
from windash.web import controls as ui
from windash.web import panel
from windash.web.page import Content, Page, Section, editing, pressed
from windash.web.pages import data_history, data_import, data_notes, data_quality, data_signals
from windash.web.pages.losses_log import log_control
from windash.web.server.proxy import current_user
from windash.web.tour import tour_link
from windash.web.view import View, parse_query
from windash.wording.formats import day_text
from windash.wording.history import by_whom
from windash.wording.notes import on_page


def _datasets(view: View) -> Content:
    if notices := view.workspace.notices():
        yield Remarks(
            "notices", "While you were away", [Remark(text, "warning") for text in notices]
        )
        yield ui.toolbar(
            html.Button("Dismiss", id={"dismiss": "notices"}, className="button quiet")
        )
    yield _upload_zone(view)
    yield _welcome()
    if datasets := view.workspace.datasets():
        rows = html.Div([_row(dataset) for dataset in datasets], className="rows")
        yield html.Section([html.H2("Datasets"), rows], className="card full", id="datasets")
    if deleted := view.workspace.bin.contents():
        yield _bin(deleted)


def _upload_zone(view: View) -> Component:
    limit = view.config.size_limit.human_readable(decimal=True, separator=" ").replace(".0 ", " ")
    body = [
        html.H2("Drop a SCADA export here"),
        html.P(
            f"CSV, Excel, Parquet or an archive, up to {limit}. Several files make one dataset. "
            "The data never leave this server.",
            className="caption",
        ),
        html.Button("Choose files", id="upload-button", className="button"),
    ]
    return html.Section(body, id="upload-zone", className="card two-thirds")


def _welcome() -> Component:
    farm = ui.link("a simulated farm", Link("fleet", {"dataset": "demo-farm"}))
    text: list[Any] = [
        "Try a simulated 3 MW turbine with a fault in its later weeks, or ",
        farm,
        ".",
    ]
    demo = ui.link("Open the demo", Link("overview", {"dataset": "demo"}), "button")
    tour = ui.link("Take the tour", tour_link(1, ""), "button quiet")
    body = [html.H2("No data at hand?"), html.P(text), html.Div([demo, tour], className="actions")]
    return html.Section(body, className="card third welcome")


def _row(dataset: Dataset) -> Component:
    name = dcc.Input(dataset.name, id={"dataset-name": dataset.id}, debounce=True, maxLength=120)
    failed = dataset.status == "failed"
    target = Link("overview", {"dataset": dataset.id})
    if failed:
        target = Link("data", {"dataset": dataset.id, "section": "import"})
    delete = dcc.ConfirmDialogProvider(
        html.Button("Delete", className="button quiet"),
        id={"delete-dataset": dataset.id},
        message=f"Delete '{dataset.name}' for everyone? It stays in the bin for {KEPT.days} days.",
    )
    add = Link("data", {"dataset": dataset.id, "section": "history"})
    return html.Div(
        [
            html.Label(name, className="name", **ui.attributes(aria_label="Name of the dataset")),
            html.Span(_facts(dataset), className="facts"),
            html.Span("Simulated", className="badge warning") if dataset.simulated else None,
            html.Span("Not read", className="badge bad") if failed else None,
            dcc.Store({"name-shown": dataset.id}, data=dataset.name),
            ui.link("Correct" if failed else "Open", target, "button"),
            None if failed else ui.link("Add files", add, "button quiet"),
            log_control(dataset) if dataset.status == "ready" else None,
            delete,
        ]
    )


def _bin(deleted: list[Deleted]) -> Component:
    caption = (
        f"A deleted dataset can be restored for {KEPT.days} days, with its links, names and notes. "
        "Purging removes it from the server at once."
    )
    rows = html.Div([_deleted_row(each) for each in deleted], className="rows")
    body = [html.H2("Bin"), html.P(caption, className="caption"), rows]
    return html.Section(body, className="card full", id="bin")


def _deleted_row(deleted: Deleted) -> Component:
    dataset = deleted.dataset
    facts = (
        f"{_size(dataset)} · deleted on {day_text(deleted.when)}{by_whom(deleted.who)} · "
        f"kept until {day_text(deleted.when + KEPT)}"
    )
    purge = dcc.ConfirmDialogProvider(
        html.Button("Purge", className="button quiet"),
        id={"purge-dataset": dataset.id},
        message=f"Remove '{dataset.name}' and all its files for good? This cannot be undone.",
    )
    restore = html.Button("Restore", id={"restore-dataset": dataset.id}, className="button quiet")
    name = html.Span(dataset.name, className="name")
    return html.Div([name, html.Span(facts, className="facts"), restore, purge])


def _size(dataset: Dataset) -> str:
    size = dataset.size_bytes / 1e6
    return f"{size:,.0f} MB" if size >= 10 else f"{size:.2g} MB"


def _facts(dataset: Dataset) -> str:
    facts = [_size(dataset)]
    if dataset.status == "uploaded":
        return f"{facts[0]} · not read yet"
    try:
        summary = dataset.export().summary()
    except InputError as error:
        return on_page(error)
    turbines = len(summary["turbines"])
    facts[:0] = [
        " to ".join(day_text(date.fromisoformat(summary[end][:10])) for end in ("start", "end")),
        f"{summary['rows']:,} rows of {format_duration(summary['step_s'])}",
        *([f"{turbines} turbines"] if turbines > 1 else []),
    ]
    return " · ".join(fact.replace(" ", "\xa0") for fact in facts)


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(Input({"dismiss": ALL}, "n_clicks"), prevent_initial_call=True)
    def dismiss(clicks: list[int | None]) -> None:
        if any(clicks):
            with editing():
                workspace.dismiss_notices()

    @app.callback(
        Input({"dataset-name": ALL}, "value"),
        State({"name-shown": ALL}, "data"),
        prevent_initial_call=True,
    )
    def rename(*_: Any) -> None:
        if len(ctx.triggered) == 1 and ctx.triggered_id:
            dataset_id = ctx.triggered_id["dataset-name"]
            shown = {each["id"]["name-shown"]: each["value"] for each in ctx.states_list[0]}
            name = str(ctx.triggered[0]["value"] or "").strip()
            if name != shown.get(dataset_id):  # or the list has just been drawn
                with editing():
                    workspace.update(dataset_id, was=shown.get(dataset_id), name=name)

    @app.callback(Input({"restore-dataset": ALL}, "n_clicks"), prevent_initial_call=True)
    def restore(_: Any) -> None:
        if button := pressed():
            with editing():
                workspace.bin.restore(button["restore-dataset"])

    @app.callback(Input({"purge-dataset": ALL}, "submit_n_clicks"), prevent_initial_call=True)
    def purge(_: Any) -> None:
        if button := pressed():
            with editing():
                workspace.bin.purge(button["purge-dataset"])

    @app.callback(
        Input({"delete-dataset": ALL}, "submit_n_clicks"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def delete(_: Any, query: str) -> None:
        if not (button := pressed()):
            return
        with editing():
            workspace.delete(button["delete-dataset"], current_user())
        if "dataset" in parse_query(query or ""):  # the URL may name the one that is gone
            set_props("remark", {"data": {"go": {"page": "data", "params": {"dataset": None}}}})


def _controls(view: View) -> list[Component]:
    return panel.data_settings(view) if view.text("section") in ("signals", "quality") else []


PAGE = Page(
    "data",
    "Data",
    10,
    "Bring in a turbine's SCADA export, and check that it was understood.",
    [
        Section("datasets", "Datasets", _datasets, needs_dataset=False, register=_register),
        data_import.SECTION,
        data_signals.SECTION,
        data_quality.SECTION,
        data_history.SECTION,
        data_notes.SECTION,
    ],
    _controls,
)
