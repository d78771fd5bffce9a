"""Channels against time, one above the other."""

from typing import Any

import numpy as np

from windash.figures.blocks import Chart
from windash.figures.panels import Panel, panels
from windash.figures.style import ACCENT, band, line, translucent
from windash.settings import format_span
from windash.studies.signals import Envelope, Signals


def signals_chart(found: Signals, in_utc: bool) -> Chart:
    """Zooming writes `from` and `to` to the URL, which brings finer bins."""
    plots = [Panel(e.channel.title, _traces(found, e)) for e in found.envelopes]
    title = "Time (UTC)" if in_utc else "Time (as in the file)"
    x = {"type": "date", "range": [found.start, found.end], "title": {"text": title}}
    figure = panels(plots, x, {"fixedrange": True, "nticks": 4}, most_columns=1, share_y=False)
    for number in range(1, len(plots)):
        figure["layout"][f"xaxis{number if number > 1 else ''}"]["showticklabels"] = False
    figure["layout"] |= {"hovermode": "x", "dragmode": "zoom"}
    span = format_span(found.bin_s)
    reading = f"Each point is one sample of {span}."
    if found.samples_per_bin > 1:
        reading = (
            f"The line is the mean over {span}; the shade spans the least and greatest sample."
        )
    return Chart(
        "signals",
        "Signals",
        f"{reading} A break is a gap. Drag across a stretch to zoom in; double-click to see all.",
        figure,
        found.table,
        height=90 + 125 * len(plots),
        zoom=("from", "to"),
    )


def _traces(found: Signals, envelope: Envelope) -> list[dict[str, Any]]:
    name, mean = envelope.channel.label, envelope.mean
    # By start and stride, as times written out would lose their fractions and weigh ten times more.
    along: dict[str, Any] = {"x0": found.start, "dx": found.bin_s * 1000}
    hover: dict[str, Any] = {"hovertemplate": "%{y:,.4~r}<extra></extra>"}
    thin = {"color": ACCENT, "width": 1.2}
    known = np.pad(np.isfinite(mean), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    traces = [line(found.times, mean, name, ACCENT, line=thin, **along, **hover)]
    del traces[0]["x"]
    if alone.any():
        dots: dict[str, Any] = {
            "mode": "markers",
            "marker": {"color": ACCENT, "size": 3},
            "hoverinfo": "skip",
        }
        traces.append(line(found.times[alone], mean[alone], name, ACCENT, **dots))
    if found.samples_per_bin > 1:
        shade = band(found.times, envelope.low, envelope.high, name, ACCENT)
        outline = {"mode": "lines", "line": {"color": translucent(ACCENT, 0.25), "width": 0.6}}
        traces.insert(0, shade | outline | {"name": f"{name}, least to greatest"})
    return traces
