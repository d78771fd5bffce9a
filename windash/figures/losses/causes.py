"""What the log says: losses by cause, and the stops that it does not explain."""

from collections.abc import Iterator

import numpy as np

from windash.figures.blocks import Block, Chart, Click, Table, remarks
from windash.figures.losses.events import MOST_SHOWN, event_table
from windash.figures.losses.totals import KIND_COLOURS, events_link
from windash.figures.style import axis, figure
from windash.operation.events import LOSS_KINDS
from windash.studies.losses.farm import FarmLosses
from windash.wording import losses as words

NO_ENTRY = "No entry in the log"
_MOST_BARS, _LABEL_LETTERS = 12, 44


def cause_blocks(found: FarmLosses, most_rows: int = MOST_SHOWN) -> Iterator[Block]:
    yield from remarks("log-notes", "How the log was read", found.log_notes)
    if found.lost_kwh > 0:
        yield cause_chart(found)
    if len(found.lost):
        yield cause_table(found, most_rows)
    if len(found.unexplained_stops):
        yield _unexplained(found, most_rows)


def cause_chart(found: FarmLosses) -> Chart:
    ranked = found.by_cause["cause"][:_MOST_BARS]
    sums = found.lost.pivot_table("lost_kwh", "cause", "kind", "sum").reindex(ranked) / 1000
    names = [cause or NO_ENTRY for cause in ranked]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": words.KIND_PLURALS[kind],
            "y": np.arange(len(names)),  # two long messages may share one short label
            "x": sums[kind].to_numpy(),
            "customdata": names,
            "hovertext": [
                f"{name}<br>{words.energy(1000 * mwh)}"
                for name, mwh in zip(names, sums[kind], strict=True)
            ],
            "hoverinfo": "text+name",
            "marker": {"color": KIND_COLOURS[kind]},
        }
        for kind in LOSS_KINDS
        if kind in sums
    ]
    labels = [n if len(n) <= _LABEL_LETTERS else f"{n[: _LABEL_LETTERS - 1]}…" for n in names]
    y = {"tickvals": list(range(len(names))), "ticktext": labels, "showgrid": False}
    y |= {"range": [len(names) - 0.5, -0.5], "zeroline": False, "fixedrange": True}
    layout = {"barmode": "stack", "showlegend": True, "legend": {"traceorder": "normal"}}
    return Chart(
        "causes",
        "The costliest causes",
        "All of a stop's loss goes to its first alarm, since later alarms are mostly its effects.",
        figure(bars, axis("Lost energy (MWh)"), y, **layout),
        found.by_cause,
        height=110 + 28 * len(names),
        click=Click({"cause": "customdata"}, events_link(found)),
        hint="Click a bar to list its events.",
    )


def cause_table(found: FarmLosses, most_rows: int) -> Table:
    table = found.by_cause[:most_rows]
    table = table.assign(
        cause=table["cause"].replace("", NO_ENTRY),
        lost_mwh=table["lost_kwh"] / 1000,
        share=table["lost_kwh"] / found.lost_kwh,
    )
    columns = {"cause": "Cause"} | ({"category": "Category"} if table["category"].any() else {})
    columns |= {"events": "Events", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
    columns |= {"lost_value": "In money"} if found.price is not None else {}
    formats = {"hours": ",.1f", "lost_mwh": ",.2f", "lost_value": ",.0f", "share": ".1%"}
    links = [events_link(found, cause=c) for c in table["cause"]]
    caption = "Each cause is a message of the log, in its own words."
    caption += _cut(len(table), len(found.by_cause))
    columns |= {"share": "Share"}
    return Table("cause-table", "Losses by cause", caption, table, columns, formats, links)


def _unexplained(found: FarmLosses, most_rows: int) -> Table:
    stops = found.unexplained_stops[:most_rows]
    said = ("Only a warning: " + stops["warning"]).where(stops["warning"] != "", "Nothing")
    stops = stops.assign(in_log=said.where(stops["is_covered"], "It does not cover this time"))
    caption = "The data show that the turbine stood still in usable wind, and no alarm says why."
    caption += _cut(len(stops), len(found.unexplained_stops))
    title, last = "Stops with no entry", {"in_log": "In the log"}
    return event_table(found, stops, "unexplained-stops", title, caption, last)


def _cut(shown: int, count: int) -> str:
    return f" These are the {shown:,} costliest of {count:,}." if shown < count else ""
