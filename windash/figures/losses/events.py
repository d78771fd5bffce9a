"""Single events, each of which opens its signals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Click, Link, Table
from windash.figures.losses.totals import KIND_COLOURS
from windash.figures.style import INK, axis, figure, line, log_ticks
from windash.studies.losses.farm import FarmLosses
from windash.wording import losses as words
from windash.wording.formats import format_span

MOST_SHOWN = 1000  # a page must stay light; the files hold every event
_SIGNALS = Link("data", {"section": "signals"})
_MARKS = {
    "possible_icing": ("Possible icing", "square-open"),
    "in_storm": ("Storm", "diamond-open"),
}


def event_table(
    found: FarmLosses,
    events: pd.DataFrame,
    id: str,
    title: str,
    caption: str,
    last_columns: Mapping[str, str] | None = None,
) -> Table:
    """The `events` in their order, less the columns that would be empty."""
    rows = list(events.itertuples())
    table = events.assign(
        event=events["kind"].map(words.KIND_NAMES),
        lost_mwh=events["lost_kwh"] / 1000,
        marks=[words.marks(row) for row in rows],
    )
    columns = {"turbine": "Turbine"} if len(found.turbines) > 1 else {}
    columns |= {"start": "Start", "event": "Kind", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
    columns |= {"lost_value": "In money"} if found.price is not None else {}
    columns |= {} if found.has_log else {"wind_speed": "Wind (m/s)"}  # a cause needs the room
    for name, heading in {**(last_columns or {"cause": "Cause"}), "marks": "Remarks"}.items():
        columns |= {name: heading} if (table[name] != "").any() else {}
    formats = {"lost_mwh": ",.2f", "lost_value": ",.0f", "wind_speed": ".1f"}
    formats["hours"] = ",.2f" if (events["hours"] < 0.1).any() else ",.1f"
    links = [Link("data", {**_SIGNALS.params, **words.signals_of(r)}, "Signals") for r in rows]
    return Table(id, title, caption, table, columns, formats, links)


def costliest(found: FarmLosses, count: int = 10) -> Table:
    events = found.lost[:count]
    caption = "The energy that the turbine's normal curve gives in that wind, less what it made."
    if len(found.lost) > count and found.lost_kwh > 0:
        part = words.share(events["lost_kwh"].sum() / found.lost_kwh)
        caption += f" These {count} of {len(found.lost):,} events make up {part} of the loss."
    return event_table(found, events, "costliest", "The costliest events", caption)


def event_chart(found: FarmLosses, events: pd.DataFrame) -> Chart:
    events = events[events["lost_kwh"] > 0]
    traces = []
    for kind, colour in KIND_COLOURS.items():
        if len(rows := events[events["kind"] == kind]):
            trace = line(rows["start"], rows["lost_kwh"] / 1000, words.KIND_NAMES[kind], colour)
            trace["customdata"] = [[*words.signals_of(row).values()] for row in rows.itertuples()]
            trace["hovertext"] = [
                f"{row.start:%Y-%m-%d %H:%M}, for {format_span(row.hours * 3600)}<br>"
                + "<br>".join(filter(None, [words.energy(row.lost_kwh), row.cause]))
                for row in rows.itertuples()
            ]
            trace |= {"mode": "markers", "hoverinfo": "text+name"}
            traces.append(trace | {"marker": {"color": colour, "size": 8}})
    for column, (name, symbol) in _MARKS.items():
        if len(rows := events[events[column]]):
            ring = {"symbol": symbol, "size": 13, "color": INK, "line": {"width": 1}}
            trace = line(rows["start"], rows["lost_kwh"] / 1000, name, INK, mode="markers")
            traces.append(trace | {"marker": ring, "hoverinfo": "skip"})
    span = [found.turbines["start"].min(), found.turbines["end"].max()]
    decades = np.log10(events["lost_kwh"] / 1000).agg(["min", "max"]).fillna(0)
    y = axis("Lost energy (MWh)", type="log", **log_ticks(*decades))
    return Chart(
        "events-over-time",
        "When they happened",
        "Each dot is an event, at its start. The higher it lies, the more it cost.",
        figure(traces, axis("Start", type="date", range=span), y, showlegend=True),
        events,
        height=320,
        click=Click(
            {"turbine": "customdata.0", "from": "customdata.1", "to": "customdata.2"}, _SIGNALS
        ),
        hint="Click one to see its signals.",
    )
