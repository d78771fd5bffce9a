"""Blocks as Dash components."""

import json
from dataclasses import asdict
from typing import Any

import orjson
import pandas as pd
from dash import html
from dash.development.base_component import Component
from dash_ag_grid import AgGrid

from windash.figures.blocks import Block, Chart, Link, Remark, Remarks, Table, Tiles
from windash.figures.export import GRAPH_CONFIG, drawable, height_px
from windash.web.controls import attributes, link, link_json, prose
from windash.wording.notes import on_page

_MOST_PLAIN_ROWS = 60  # longer tables scroll in a grid
_PERIOD_TIP = "Limit every page to the stretch of time that this chart is zoomed to."


def card(block: Block | Component, presenting: bool = False) -> Component:
    if isinstance(block, Chart):
        return _chart(block, presenting)
    if isinstance(block, Table):
        long = block.sortable or len(block.table) > _MOST_PLAIN_ROWS
        return _framed(block, _grid(block) if long else _plain_table(block), [_numbers(block)])
    if isinstance(block, Tiles):
        return _tiles(block)
    if isinstance(block, Remarks):
        seen: set[str] = set()
        heading = html.H2(prose(block.title, seen)) if block.title else None
        notes = html.Ul([_note(note, seen) for note in block.notes], className="notes")
        return html.Section([heading, notes], className=f"card {block.width}", id=block.id)
    return block


def _framed(block: Chart | Table, body: Component, tools: list[Component]) -> Component:
    seen: set[str] = set()
    heading = html.Header([html.H2(prose(block.title, seen)), html.Div(tools, className="tools")])
    caption = html.P(prose(f"{block.caption} {block.hint}".strip(), seen), className="caption")
    return html.Section([heading, caption, body], className=f"card {block.width}", id=block.id)


def _numbers(block: Chart | Table) -> Component:
    kind = "first-download" if isinstance(block, Table) else ""
    label = f"Download the numbers of {block.title}"
    return _tool("CSV", kind, data_numbers=block.id, aria_label=label)


def _tool(text: str, kind: str, tip: str | None = None, **extra: str) -> Component:
    """`assets/figures.js` and `assets/tools.js` act on it."""
    return html.Button(text, className=f"tool {kind}", **attributes(data_tip=tip, **extra))


def _is_over_time(chart: Chart) -> bool:
    if chart.figure["layout"].get("xaxis", {}).get("type") == "date":
        return True
    firsts = (trace["x"][:1] for trace in chart.figure["data"] if len(trace.get("x", ())))
    return any(pd.Index(first).dtype.kind == "M" for first in firsts)


def _chart(chart: Chart, presenting: bool) -> Component:
    """`assets/plots.js` draws the figure."""
    figure = drawable(chart, font_size=17 if presenting else 12) | {"config": GRAPH_CONFIG}
    behaviour = attributes(
        data_figure=orjson.dumps(figure, option=orjson.OPT_SERIALIZE_NUMPY).decode(),
        data_click=json.dumps(asdict(chart.click), default=str) if chart.click else None,
        data_zoom=json.dumps(chart.zoom) if chart.zoom else None,
    )
    tools = [
        *([_tool("Use this period", "period", _PERIOD_TIP)] if _is_over_time(chart) else []),
        _tool("", "enlarge", "Enlarge", aria_label=f"Enlarge {chart.title}"),
        _tool("PNG", "first-download", data_picture=chart.id, aria_label=f"PNG of {chart.title}"),
        _tool("SVG", "", data_drawing=chart.id, aria_label=f"SVG of {chart.title}"),
        _numbers(chart),
    ]
    least = {"minHeight": _height(chart, presenting)}
    return _framed(chart, html.Div(className="plot", style=least, **behaviour), tools)


def _height(chart: Chart, presenting: bool) -> str:
    """In a presentation, a figure grows with its type, and more on a screen that has the room."""
    height = height_px(chart)
    grown = f"clamp({height * 1.25:.0f}px, {height / 7.8:.1f}vh, {height * 1.6:.0f}px)"
    return grown if presenting else f"{height}px"


def _plain_table(table: Table) -> Component:
    names = list(table.headings)
    aligns = ["number" if table.is_numeric(name) else "" for name in names]
    seen: set[str] = set()
    head = [
        html.Th(prose(table.headings[name], seen), className=align)
        for name, align in zip(names, aligns, strict=True)
    ]
    rows = [
        [html.Td(cell, className=align) for cell, align in zip(row, aligns, strict=True)]
        for row in table.rows()
    ]
    if table.links:
        head.append(html.Th())
        for row, target in zip(rows, table.links, strict=True):
            row.append(html.Td(link(target.label, target) if target else None, className="number"))
    body = html.Tbody([html.Tr(row) for row in rows])
    return html.Div(html.Table([html.Thead(html.Tr(head)), body]), className="table")


def _grid(table: Table) -> Component:
    """Each cell carries its value, which sorts, and its text, which shows."""
    rows: list[dict[str, Any]] = [{} for _ in range(len(table.table))]
    columns: list[dict[str, Any]] = []
    for index, (name, heading) in enumerate(table.headings.items()):
        numeric = table.is_numeric(name)
        texts = table.cells(name)
        for row, value, text in zip(rows, table.table[name], texts, strict=True):
            row[f"text{index}"] = text
            row[f"value{index}"] = None if pd.isna(value) else float(value) if numeric else text
        formatter = {"function": f"params.data.text{index}"}
        column: dict[str, Any] = {
            "field": f"value{index}",
            "headerName": heading,
            "valueFormatter": formatter,
        }
        column |= {"type": "rightAligned"} if numeric else {"tooltipField": f"text{index}"}
        columns.append(column | _column_width(heading, texts))
    if table.links:
        for row, target in zip(rows, table.links, strict=True):
            row["link"] = target and {"label": target.label, "target": link_json(target)}
        columns.append({"field": "link", "headerName": "", "cellRenderer": "GridLink"})
        columns[-1] |= {"sortable": False, "pinned": "right", "width": 90, "cellDataType": False}
    return AgGrid(
        rowData=rows,
        columnDefs=columns,
        defaultColDef={"flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions={
            "rowHeight": 36,
            "enableCellTextSelection": True,
            "animateRows": False,
            "enableBrowserTooltips": True,
        },
        style={"height": 70 + 36 * min(max(len(rows), 2), 12)},
    )


def _column_width(heading: str, texts: list[str]) -> dict[str, int]:
    """By its longest text. A number or a date is never cut, and a long sentence may be."""
    letters = max(map(len, [*heading.split(), *texts]), default=0)
    return {"flex": min(letters, 40) + 4, "minWidth": 28 + 8 * min(letters, 16)}


def _tiles(block: Tiles) -> Component:
    tiles = [
        html.Div(
            [
                html.Div(prose(tile.label), className="tile-label"),
                html.Div(tile.value, className="tile-value"),
                html.Div(prose(tile.detail), className="tile-detail"),
            ],
            className="tile coloured" if tile.colour else "tile",
            style={"--colour": tile.colour} if tile.colour else None,
        )
        for tile in block.tiles
    ]
    return html.Section(tiles, className=f"tiles {block.width}", id=block.id)


def _note(note: Remark, seen: set[str]) -> Component:
    heading: list[Any] = [html.Strong(prose(note.heading, seen)), " "] if note.heading else []
    evidence = link(note.link.label, note.link) if note.link else None
    text = html.P([*heading, *prose(on_page(note.text), seen)])
    return html.Li([text, evidence], className=note.tone)


def message(title: str, text: str | Exception, *actions: Link, tone: str = "plain") -> Component:
    """A card in place of results: what is the matter, and what to do about it."""
    buttons = html.Div([link(a.label, a, "button") for a in actions], className="actions")
    body = [html.H2(title), html.P(prose(on_page(text))), buttons if actions else None]
    role = "alert" if tone == "bad" else "status"
    return html.Section(body, className=f"card message full {tone}", role=role)
