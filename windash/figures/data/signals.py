"""Channels against time, one above the other."""

from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart
from windash.figures.data.time_axis import skip_caption, skip_marks, skipping
from windash.figures.modes import MODE_COLOURS
from windash.figures.panels import Panel, panels
from windash.figures.style import ACCENT, line, translucent
from windash.operation.modes import Mode
from windash.studies.data.signals import Envelope, Signals
from windash.wording.formats import format_span
from windash.wording.modes import MODE_ORDER, mode_name


def signals_chart(found: Signals, in_utc: bool, spells: pd.DataFrame | None = None) -> Chart:
    """Zooming writes `from` and `to` to the URL, which brings finer bins.

    `spells` of modes are drawn behind the signals.
    """
    plots = [
        Panel(e.channel.title, _traces(found, e), shapes=skip_marks(found.skipped))
        for e in found.envelopes
    ]
    title = "Time (UTC)" if in_utc else "Time (as in the file)"
    x = {"type": "date", "range": [found.start, found.end], "title": {"text": title}}
    x |= skipping(found.skipped, found.times)
    figure = panels(plots, x, {"fixedrange": True, "nticks": 4}, most_columns=1, share_y=False)
    for number in range(1, len(plots)):
        figure["layout"][f"xaxis{number if number > 1 else ''}"]["showticklabels"] = False
    figure["layout"] |= {"hovermode": "x", "dragmode": "zoom"}
    backdrop = [] if spells is None else _backdrop(spells)
    if backdrop:
        legend = {"y": 1, "yref": "container", "yanchor": "top", "traceorder": "normal"}
        legend |= {"itemclick": False, "itemdoubleclick": False}
        figure["layout"] |= {"showlegend": True, "legend": legend, "margin": {"t": 58}}
        figure["layout"]["shapes"] += backdrop
        figure["data"] = [trace | {"showlegend": False} for trace in figure["data"]]
    span = format_span(found.bin_s)
    reading = f"Each point is one sample of {span}."
    if found.samples_per_bin > 1:
        reading = (
            f"The line is the mean over {span}; the shade spans the least and greatest sample."
        )
    return Chart(
        "signals",
        "Signals",
        f"{reading} A break is a gap.{skip_caption(found.skipped)}"
        + " The colour behind it says what the turbine was doing." * bool(backdrop),
        figure,
        found.table,
        height=90 + max(125 * len(plots), 320) + 28 * bool(backdrop),
        zoom=("from", "to"),
        hint="Drag across a stretch to zoom in; double-click to see all.",
    )


def _backdrop(spells: pd.DataFrame) -> list[dict[str, Any]]:
    """One shape for each mode, across all plots: hundreds of rectangles would be slow to draw."""
    shapes = []
    for mode in (mode for mode in MODE_ORDER if mode != Mode.NO_DATA):
        own = spells.loc[spells["mode"] == mode, ["start", "end"]].to_numpy("M8[ms]")
        ends = [[str(time).replace("T", "_") for time in spell] for spell in own]
        if path := "".join(f"M{a},0L{a},1L{b},1L{b},0Z" for a, b in ends):
            shape = {"type": "path", "path": path, "xref": "x", "yref": "paper", "layer": "below"}
            style = {"fillcolor": translucent(MODE_COLOURS[mode], 0.22), "line": {"width": 0}}
            shapes.append(shape | style | {"name": mode_name(mode), "showlegend": True})
    return shapes


def _traces(found: Signals, envelope: Envelope) -> list[dict[str, Any]]:
    name, mean = envelope.channel.label, envelope.mean
    # By start and stride, as times written out would lose their fractions and weigh ten times more.
    along: dict[str, Any] = {"x0": found.start, "dx": found.bin_s * 1000}
    hover: dict[str, Any] = {"hovertemplate": "%{y:,.4~r}<extra></extra>"}
    thin = {"color": ACCENT, "width": 1.2, "simplify": False}
    known = np.pad(np.isfinite(mean), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    trace = line(found.times, mean, name, ACCENT, line=thin, **hover)
    if len(found.skipped):
        along = {"x": trace["x"]}
    del trace["x"]
    traces = [trace | along]
    if alone.any():
        dots: dict[str, Any] = {
            "mode": "markers",
            "marker": {"color": ACCENT, "size": 3},
            "hoverinfo": "skip",
        }
        traces.append(line(found.times[alone], mean[alone], name, ACCENT, **dots))
    if found.samples_per_bin > 1 and known.any():
        traces[:0] = [edge | along for edge in _shade(envelope)]
    return traces


def _shade(envelope: Envelope) -> list[dict[str, Any]]:
    """Two edges with a fill between. Plotly would fill a gap too, so there the edges meet."""
    bins, known = np.arange(len(envelope.mean)), np.isfinite(envelope.mean)
    bridge = np.interp(bins, bins[known], envelope.mean[known])
    edge: dict[str, Any] = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    edge["line"] = {"width": 0, "simplify": False}  # at a point a pixel it only costs time
    least, greatest = (
        edge | {"name": f"{envelope.channel.label}, {name}", "y": np.where(known, values, bridge)}
        for name, values in (("least", envelope.low), ("greatest", envelope.high))
    )
    return [least, greatest | {"fill": "tonexty", "fillcolor": translucent(ACCENT, 0.3)}]
