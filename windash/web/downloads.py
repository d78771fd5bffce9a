"""Routes that send the numbers of one card, the report, or all tables."""

import io
from collections.abc import Callable

from flask import Flask, Response, request, send_file

from windash.api.bundle import table_makers, zipped
from windash.base import InputError
from windash.figures.blocks import Chart, Table
from windash.figures.export import numbers
from windash.figures.report import report
from windash.store import Workspace
from windash.studies.analysis import NotReady
from windash.studies.writing import csv_bytes, labelled
from windash.web.kept_cards import forget_cards
from windash.web.page import Content, Page, all_pages
from windash.web.pages.fleet import report_maker as farm_report
from windash.web.server import ServerConfig
from windash.web.view import View, parse_query
from windash.wording.notes import on_page


def _report(view: View) -> Callable[[], bytes]:
    added = view.warranted_curve, view.dated_notes
    return report(view.analysis, view.title, view.palette, *added).html


def _tables(view: View) -> Callable[[], bytes]:
    files = table_makers(view.analysis, view.palette.names)
    return lambda: zipped(files())


# Downloads that may need a job first. Each asks for its stages, and returns what writes the file.
BUNDLES = {"report.html": _report, "farm-report.html": farm_report, "tables.zip": _tables}


def register_downloads(server: Flask, config: ServerConfig, workspace: Workspace) -> None:
    def send(name: str, make: Callable[[View], bytes]) -> Response:
        try:
            view = View(config, workspace, parse_query(request.query_string.decode("latin-1")))
            content = make(view)
            stem = "windash"
            if view.shows_its_dataset:
                is_of_farm = name.startswith(("farm-", "fleet-"))
                stem = _file_stem(view.dataset.name if is_of_farm else view.title)
        except NotReady:
            text = "These results are no longer cached. Reload the page, then download again."
            return Response(text, 409, mimetype="text/plain")
        except InputError as error:
            return Response(on_page(error), 400, mimetype="text/plain")
        return send_file(io.BytesIO(content), as_attachment=True, download_name=f"{stem} {name}")

    @server.get(f"{config.url_prefix}download/<page>/<card>.csv")
    def card_numbers(page: str, card: str) -> Response:
        return send(f"{_file_stem(card)}.csv", lambda view: _card_numbers(view, page, card))

    @server.get(f"{config.url_prefix}download/<name>")
    def bundle(name: str) -> Response:
        if name not in BUNDLES:
            return Response("There is no such download.", 404, mimetype="text/plain")
        return send(name, lambda view: BUNDLES[name](view)())


def _card_numbers(view: View, page: str, card: str) -> bytes:
    for block in _blocks(view, all_pages()[page]) if page in all_pages() else ():
        if isinstance(block, Chart | Table) and block.id == card:
            table = numbers(block) if isinstance(block, Chart) else block.table
            simulated = view.shows_its_dataset and view.dataset.simulated
            return csv_bytes(labelled(table, simulated))
    raise InputError("There is no such figure.")


def _blocks(view: View, page: Page) -> Content:
    section = page.section(view)
    try:
        yield from section.build(view)
    except NotReady:
        forget_cards(view, page, section)
        raise


def _file_stem(name: str) -> str:
    """A user's text, without what a file system or a header would act on."""
    return "".join(c if c.isalnum() or c in " -_()·" else "_" for c in name)[:80].strip()
