"""The States page: which ways of running the turbine has, and when it uses each."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from dash import ALL, Dash, Input, ctx, dcc, html
from dash.development.base_component import Component

from windash.figures.blocks import Chart, Link, Tile, Tiles, remarks, show
from windash.figures.data.signals import signals_chart
from windash.figures.power_curve.scatter import scatter_chart
from windash.figures.states import centroids, epochs, modes, silhouettes
from windash.figures.states.boundaries import METHODS, boundary_blocks
from windash.figures.states.tree import tree_chart
from windash.figures.style import INK
from windash.store import Workspace
from windash.studies.data.signals import mode_spells, signals
from windash.studies.power_curve.scatter import outlines, scatter
from windash.studies.states import study
from windash.studies.states.boundaries import boundaries
from windash.studies.states.epoch_choices import why_no_states
from windash.web import controls as ui
from windash.web import panel
from windash.web.cards import message
from windash.web.page import Content, Page, Section, editing
from windash.web.pages.state_doubts import doubts
from windash.web.view import View, state_key

_MOST_SIGNALS = 8


def _states(view: View) -> Content:
    found, palette = study.states(view.analysis), view.palette
    yield from doubts(view)
    yield centroids.state_tiles(found, palette)
    yield from modes.make_up_chart(found, palette)
    yield centroids.centroid_chart(found, study.epochs(view.analysis).labels, palette)
    if {"power", "wind_speed"} <= view.source.channels.keys():
        on_wind = view.analysis.using(signal="power", condition="wind_speed")
        yield scatter_chart(scatter(on_wind), palette, outlines=outlines(on_wind))
    yield epochs.dropped_table(found)
    yield _names_form(view, found)
    yield from remarks("state-notes", "Notes", palette.named(modes.other_notes(found)))


def _when(view: View) -> Content:
    found, palette = study.states(view.analysis), view.palette
    yield from doubts(view)
    yield epochs.timeline_chart(found, palette, view.moment("from"), view.moment("to"))
    if found.epochs["wind_speed"].isna().all():
        yield message("No wind speed", "The other figures here need a wind speed column.")
        return
    yield epochs.state_by_wind_chart(found, palette)
    is_filled = found.epochs["filled_share"].any()
    yield epochs.gustiness_chart(found, palette, "half" if is_filled else "full")
    if is_filled:
        yield epochs.filled_chart(found, palette)


def _tree(view: View) -> Content:
    count, labels = study.states(view.analysis).count, study.epochs(view.analysis).labels
    return [tree_chart(study.clustering(view.analysis), count, labels, view.palette)]


def _silhouettes(view: View) -> Content:
    tree, count = study.clustering(view.analysis), study.states(view.analysis).count
    if len(tree.solutions) < 2:
        return [message("Only one state", "Silhouettes compare two states or more.")]
    return [
        silhouettes.silhouette_chart(tree, count, view.palette),
        silhouettes.silhouette_table(tree, count),
        *remarks("tree-notes", "Notes", tree.notes),
    ]


def _boundaries(view: View) -> Content:
    found, labels = boundaries(view.analysis), study.epochs(view.analysis).labels
    options = {method: METHODS[method] for method in METHODS if method in found.methods}
    yield from doubts(view)
    method = view.choice("method", list(options) or [""])
    for block in boundary_blocks(found, labels, view.palette, method):
        if block.id == "reassigned-centroids":
            yield ui.toolbar(ui.segments("Reassign by", "method", options, method))
        yield block


def _epoch(view: View) -> Content:
    found, matrices, palette = (
        study.states(view.analysis),
        study.epochs(view.analysis),
        view.palette,
    )
    starts, asked = found.epochs["start"], view.moment("moment")
    index = int(np.argmax(found.labels > 0))
    if asked is not None:
        index = max(int(starts.searchsorted(asked, side="right")) - 1, 0)
    row, state = found.epochs.iloc[index], int(found.labels[index])
    steps = [
        ui.link(label, Link(params={"moment": starts.iloc[other].isoformat()}), "button quiet")
        for label, other in (("← Earlier", index - 1), ("Later →", index + 1))
        if 0 <= other < len(starts)
    ]
    yield ui.toolbar(ui.entry("Epoch at", "moment", f"{row.start:%Y-%m-%d %H:%M}"), *steps)
    facts = [
        ("Mean wind speed", row.wind_speed, ".1f", " m/s"),
        ("Mean power", row.power, ",.0f", " kW"),
        ("Silhouette", row.silhouette, ".2f", ""),
    ]
    yield Tiles(
        "epoch-tiles",
        [
            Tile("State", palette.name(state), colour=palette.colour(state))
            if state
            else Tile("State", "None", epochs.without_state(found.rows["reason"].iloc[index])),
            *(
                Tile(label, show(of, spec) + unit)
                for label, of, spec, unit in facts
                if pd.notna(of)
            ),
        ],
    )
    if state:
        pair = [
            ("This epoch", INK, matrices.matrix(index)),
            (f"Centroid: {palette.name(state)}", palette.colour(state), found.centroids[state - 1]),
        ]
        yield Chart(
            "epoch-matrix",
            "Its correlation matrix",
            "The more alike the two grids, the more typical this epoch is of its state.",
            squares := centroids.matrices_figure(pair, matrices.labels),
            height=centroids.matrices_height(squares),
        )
    span = row.start, row.start + pd.Timedelta(seconds=found.epoch_s)
    series = signals(view.analysis, found.variables[:_MOST_SIGNALS], *span)
    in_utc = view.dataset.export().layout.timezone is not None
    chart = signals_chart(series, in_utc, mode_spells(view.analysis, series))
    caption = "The readings of this epoch. The background shows the mode at each moment."
    yield replace(chart, title="Its signals", caption=caption, zoom=None, hint="")


def _names_form(view: View, found: study.States) -> Component:
    palette, stored = view.palette, view.dataset.state_names
    keys = [state_key(view.analysis, state) for state in range(1, found.count + 1)]
    rows = [
        html.Label(
            [
                html.Span(className="dot", style={"--colour": palette.colour(state)}),
                dcc.Input(
                    palette.name(state),
                    id={
                        "state-name": key,
                        "of": view.dataset.id,
                        "was": stored.get(key, ""),
                        "shown": palette.name(state),
                    },
                    placeholder=found.names[state - 1],
                    debounce=True,
                    maxLength=40,
                ),
            ],
            **ui.attributes(aria_label=f"Name of state {state}"),
        )
        for state, key in enumerate(keys, 1)
    ]
    caption = "Use your team's words. An empty box brings back the name derived from the data."
    body = [
        html.H2("Names"),
        html.P(caption, className="caption"),
        html.Div(rows, className="rows"),
    ]
    return html.Section(body, className="card half", id="state-names")


def _register(app: Dash, workspace: Workspace) -> None:
    boxes = dict.fromkeys(("state-name", "of", "was", "shown"), ALL)

    @app.callback(Input(boxes, "value"), prevent_initial_call=True)
    def rename(_: Any) -> None:
        box, name = ctx.triggered_id, str(ctx.triggered[0]["value"] or "").strip()[:40]
        if len(ctx.triggered) != 1 or not box or name == box["shown"]:
            return  # the form has just been drawn
        with editing():
            workspace.name_state(box["of"], str(box["state-name"]), name, was=str(box["was"]))


PAGE = Page(
    "states",
    "States",
    30,
    "The turbine's ways of running, found from which signals move together in each epoch.",
    [
        Section("states", "States", _states, register=_register),
        Section("when", "Time and wind", _when),
        Section("tree", "Tree", _tree),
        Section("silhouettes", "Silhouettes", _silhouettes),
        Section("boundaries", "Boundaries", _boundaries),
        Section("epoch", "One epoch", _epoch),
    ],
    lambda view: [panel.state_settings(view), *panel.data_settings(view)],
    unsupported=lambda view: why_no_states(view.source),
)
