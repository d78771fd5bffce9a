"""The pages' charts as Plotly figures. The pages themselves draw them, so both always agree."""

import base64
import difflib
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import plotly.graph_objects as go

from windash import api
from windash.api.options import Options, explains_options
from windash.base import InputError, Note
from windash.figures.blocks import Chart
from windash.figures.export import drawable, height_px
from windash.settings import DYNAMICS_FIELDS, LANGEVIN_FIELDS
from windash.studies.analysis import Analysis
from windash.studies.fleet import Fleet
from windash.studies.loading import Data
from windash.web.chart_places import IDS, PLACES
from windash.web.unstored import message_text, section_content

_TITLE_PX = 60


@explains_options(("turbine", "neighbours", "price", *LANGEVIN_FIELDS, *DYNAMICS_FIELDS))
def plot(
    data: Data | Analysis | Fleet,
    name: str,
    *,
    choices: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> go.Figure:
    """One chart of the dashboard, as a figure to show, change or save.

    Parameters
    ----------
    data
        A path, several paths, a DataFrame, or an `Analysis` from `load`, with which several charts
        share their work. For a chart named `fleet-…`, a farm's data or the result of `fleet`.
    name
        Such as `centroids`, `silhouettes`, `curve`, `drift`, `diffusion` or `potential`. A wrong
        name raises an `InputError` that lists them all.
    choices
        The page's own choices, as its address shows them: `{"at": 8}` for the slice at 8 m/s,
        `{"state": 2}`, or `{"test_from": "2025-03-31"}`. By default those that the page opens with.

    Examples
    --------
    >>> turbine = windash.load("turbine.csv")
    >>> figure = windash.plot(turbine, "drift", bandwidth={"power": 100})
    """
    chart_id = _chart_id(name)
    page, params = PLACES[chart_id]
    chosen = {
        key: [str(each) for each in (value if isinstance(value, list | tuple) else [value])]
        for key, value in {**(choices or {}), **params}.items()
    }
    subject, reason = _subject(data, page, options), ""
    simulated = subject.simulated if isinstance(subject, Fleet) else subject.source.simulated
    for block in section_content(subject, page, chosen):
        if isinstance(block, Chart) and block.id == chart_id:
            return _figure(block, simulated)
        reason = reason or message_text(block)
    raise InputError(Note("plot.not_drawn", name=name, reason=reason))


def _chart_id(name: str) -> str:
    wanted = str(name).strip().lower().replace("_", "-")
    if chart_id := IDS.get(wanted) or (name if name in PLACES else None):
        return chart_id
    close = tuple(difflib.get_close_matches(wanted, IDS, 1))
    raise InputError(Note("plot.unknown", name=str(name), close=close, names=tuple(sorted(IDS))))


def _subject(data: Any, page: str, options: Options) -> Analysis | Fleet:
    if isinstance(data, Fleet):
        if page != "fleet" or options:
            raise InputError(Note("plot.fleet_given"))
        return data
    if page != "fleet":
        return api.load(data, **options)
    if isinstance(data, Analysis):
        raise InputError(Note("plot.fleet_needed"))
    return api.fleet(data, **options)


def _figure(chart: Chart, simulated: bool) -> go.Figure:
    drawn = drawable(chart)
    traces = [{key: _unpacked(value) for key, value in trace.items()} for trace in drawn["data"]]
    figure = go.Figure(traces, drawn["layout"])
    title = chart.title.replace("&", "&amp;").replace("<", "&lt;") + " (simulated)" * simulated
    top = (figure.layout.margin.t or 0) + _TITLE_PX
    return figure.update_layout(
        title={"text": title, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 12}},
        margin={"t": top},
        height=height_px(chart) + _TITLE_PX,
        meta={"caption": chart.caption},
    )


def _unpacked(value: Any) -> Any:
    """A script expects arrays where the page gets them as base64."""
    if not (isinstance(value, dict) and "bdata" in value):
        return value
    shape = [int(length) for length in value.get("shape", "-1").split(",")]
    return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).reshape(shape)
