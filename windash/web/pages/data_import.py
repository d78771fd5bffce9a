"""The Data page's import step: what was understood, over a live preview, open to correction."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd
from dash import ALL, Dash, Input, State, ctx, html
from dash.development.base_component import Component

from windash import __version__
from windash.base import InputError
from windash.figures.blocks import Link, Table, Tile, Tiles, remarks
from windash.scada import Export, Layout, ReadOptions, scan
from windash.scada.record import ROLES
from windash.settings import format_duration
from windash.store import Dataset, Workspace
from windash.studies.analysis import NotReady
from windash.web import controls as ui
from windash.web.demos import DEMO_IDS
from windash.web.page import Content, Section, job_request, start_action
from windash.web.pages.data_form import AFRESH, PREFIX, columns_card, draft_options, format_card
from windash.web.view import View
from windash.wording.formats import counted, listed
from windash.wording.notes import on_page

_ROWS = 5
_PACKED = (".xlsx", ".xlsm", ".xls", ".zip", ".gz")


@dataclass(frozen=True)
class _Glimpse:
    layout: Layout
    lines: tuple[str, ...]
    rows: pd.DataFrame | None
    problem: str | None


def import_request(dataset_id: str) -> dict[str, Any]:
    """One job for every page, so that moving among them does not start the import again."""
    return job_request("data", f"dataset={dataset_id}&section=import", action="read")


def _read(view: View, _: Any = None) -> None:
    with suppress(InputError):  # the dataset keeps the reason, and each page shows it
        view.ready_dataset(view.text("dataset"))


def _import(view: View) -> Content:
    _read(view)
    dataset = view.dataset
    export = None
    with suppress(InputError):
        export = dataset.export()
    try:
        draft, fault = draft_options(view, dataset.options), None
    except InputError as error:
        draft, fault = dataset.options, error.cause
    glimpse = _glimpse(view, dataset, draft, export)
    changed = draft != dataset.options
    layout = export.layout if export and not changed else glimpse.layout
    is_demo = view.text("dataset") in DEMO_IDS  # shared by everyone, so not to be changed
    problem = fault or (glimpse.problem if changed else None)
    if not is_demo:
        yield _status(view, dataset, export, changed, problem)
    if export:
        yield _tiles(export)
    yield _raw_lines(glimpse)
    yield _understood(glimpse)
    if not is_demo:
        yield columns_card(draft, layout)
        several = max(len(dataset.files), len(export.layout.files if export else ())) > 1
        yield format_card(view, draft, layout, several or dataset.file_names[0].endswith(".zip"))
    if export:
        yield from remarks("reading-notes", "What was guessed, converted or left out", export.notes)


def _glimpse(view: View, dataset: Dataset, draft: ReadOptions, export: Export | None) -> _Glimpse:
    """Plain files show their head at once. Unpacking a large one is a job, done once a draft."""
    settled = export.layout.date_format if export and not dataset.options.date_format else None
    options = draft.replace(max_size_gb=view.config.size_limit / 1e9)
    if settled in ("day-first", "month-first") and not draft.date_format:
        options = options.replace(date_format=settled)
    packed = any(name.lower().endswith(_PACKED) for name in dataset.file_names)
    if not packed or dataset.size_bytes < 300_000:
        return _scan(view, options)
    results = view.workspace.results_for(dataset.id)
    identity = f"preview {__version__} {dataset.id} {options.model_dump_json()}"
    key = hashlib.sha256(identity.encode()).hexdigest()
    if (glimpse := results.get(key)) is None:
        if not view.may_compute:
            raise NotReady("Reading the first rows")
        results.set(key, glimpse := _scan(view, options))
    return glimpse


def _scan(view: View, options: ReadOptions) -> _Glimpse:
    dataset, rows = view.dataset, None
    if not dataset.files:
        raise InputError(dataset.error or "This dataset has no files.")
    with view.workspace.scratch("The preview", dataset.id) as folder:
        preview = scan(dataset.files, options, scratch=folder)
    if preview.export:
        turbine = preview.export.turbine(preview.export.turbines[0])
        values = {
            key: turbine.columns[key].values[:_ROWS] for key in ROLES if key in turbine.columns
        }
        rows = pd.DataFrame({"time": turbine.times_ms[:_ROWS].view("M8[ms]"), **values})
        if len(preview.export.turbines) > 1:
            rows.insert(0, "turbine", turbine.name)
    return _Glimpse(preview.layout, preview.lines, rows, preview.problem)


def _status(
    view: View, dataset: Dataset, export: Export | None, changed: bool, problem: str | None
) -> Component:
    undo = {name: None for name in view.params if name.startswith(PREFIX)}
    apply = html.Button("Read again", id={"apply-import": dataset.id}, className="button")
    discard = ui.link("Discard changes", Link(params=undo), "button quiet")
    tone, actions = "plain", [apply, discard]
    if problem:
        title, text, tone, actions = "These choices do not work", problem, "bad", [discard]
    elif changed:
        title = "Not applied yet"
        text = "The preview follows your changes. Reading again applies them to the whole dataset, "
        text += "for everyone who uses it, and to the next file with the same columns."
    elif export is None:
        title, tone, actions = "The data could not be read", "bad", [apply]
        text = f"{on_page(dataset.error or 'The stored data must be read again.')} "
        text += "Correct it below; there is no need to upload again."
    else:
        title, text = "The data were read", "Check the preview, and correct below what is wrong."
        if dataset.options_recalled:
            text = f"Corrections made to an earlier file with these columns were applied. {text}"
        actions = [ui.link("Open the overview", Link("overview"), "button")]
        if "power" not in export.layout.columns:
            title, text = "No power column was found", "Choose it under Columns."
        if proposed := export.layout.proposed:
            looks = (f"“{n}” looks like {ROLES[r].label.lower()}" for r, n in proposed.items())
            title = "Some columns were not recognised by name"
            text = f"Going by their values, {' and '.join(looks)}. "
            text += "Try them in the preview, or choose others under Columns."
            choice = {f"{PREFIX}columns.{role}": name for role, name in proposed.items()}
            actions = [ui.link("Try these columns", Link(params=choice), "button")]
    if not changed and dataset.options != ReadOptions():
        actions.append(
            ui.link("Back to the guesses", Link(params=undo | {AFRESH: 1}), "button quiet")
        )
    words = html.Div([html.H2(title), html.P(on_page(text))])
    pending = " pending" if changed or problem else ""
    return html.Section(
        [words, html.Div(actions, className="actions")],
        id="import-status",
        className=f"card message full {tone}{pending}",
        role="alert" if tone == "bad" else "status",
    )


def _tiles(export: Export) -> Tiles:
    summary, layout = export.summary(), export.layout
    clock = "UTC" if layout.timezone else "the file's clock"
    step = format_duration(layout.step_s) if layout.step_s else "–"
    end = summary["end"][:16].replace("T", " ")
    return Tiles(
        "import-tiles",
        [
            Tile(
                "Rows",
                f"{summary['rows']:,}",
                f"made from {export.rows:,} in {counted(len(layout.files), 'file')}",
            ),
            Tile("From", summary["start"][:10], f"to {end}, {clock}"),
            Tile("Step", step, "between most rows"),
            Tile("Turbines", str(len(export.turbines)), listed(export.turbines, 4)),
        ],
    )


def _raw_lines(glimpse: _Glimpse) -> Component:
    header_row = glimpse.layout.header_row or 1
    lines = [
        html.Div(
            [
                html.Span(f"{number:>2}  ", className="line-number"),
                line.replace("\t", " ⇥ "),
            ],
            className="header-line" if number == header_row else None,
        )
        for number, line in enumerate(glimpse.lines[: header_row + 9], 1)
    ]
    caption = f"The start of {next(iter(glimpse.layout.files), 'the file')}."
    body = [html.H2("As written"), html.P(caption, className="caption")]
    text = html.Pre(lines or "Nothing in it can be shown as text.", tabIndex=0)
    return html.Section([*body, text], className="card half", id="import-raw")


def _understood(glimpse: _Glimpse) -> Table | Component:
    if glimpse.rows is None:
        body = [
            html.H2("As understood"),
            html.P(on_page(glimpse.problem or ""), className="caption"),
        ]
        return html.Section(body, className="card half", id="import-preview")
    time = "Time (UTC)" if glimpse.layout.timezone else "Time"
    headings = {"turbine": "Turbine", "time": time} | {key: c.title for key, c in ROLES.items()}
    caption = "The earliest of the first rows, in the units of the analysis."
    if glimpse.layout.date_format is None:
        caption += " Day and month could swap here; they are shown as if the day came first."
    return Table(
        "import-preview",
        "As understood",
        caption,
        glimpse.rows,
        {name: headings[name] for name in glimpse.rows},
        dict.fromkeys(ROLES, ",.7g") | {"time": "%d %b %Y %H:%M:%S".replace(" ", "\xa0")},
        width="half",
    )


def _apply(view: View, _: Any) -> None:
    dataset = view.dataset
    if view.text("dataset") in DEMO_IDS:
        raise InputError("The demo is shared, so its import cannot be changed.")
    view.read_again(draft_options(view, dataset.options))


def _register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Input({"apply-import": ALL}, "n_clicks"), State("url", "search"), prevent_initial_call=True
    )
    def apply(_: Any, query: str) -> None:
        if len(ctx.triggered) == 1 and ctx.triggered[0]["value"]:
            start_action("data", query.removeprefix("?"), "apply", None)


SECTION = Section(
    "import", "Import", _import, register=_register, actions={"read": _read, "apply": _apply}
)
