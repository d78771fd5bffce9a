"""What was lost in all: the headline figures, the waterfall, and the months."""

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Click, Link, Remark, Remarks, Tile, Tiles
from windash.figures.modes import MODE_COLOURS
from windash.figures.style import ACCENT, FAINT, axis, figure
from windash.operation.events import LOSS_KINDS
from windash.operation.modes import Mode
from windash.studies.losses.farm import FarmLosses
from windash.wording import losses as words
from windash.wording.formats import number

KIND_COLOURS = {
    "stop": MODE_COLOURS[Mode.STOPPED],
    "derating": MODE_COLOURS[Mode.DERATED],
    "underperformance": "#8c5a9e",
    "no_data": FAINT,
}
_FEWEST_BARS = 4  # to make room for: a single one would fill the chart
_STEEP_SHARE = 0.25  # smaller losses would be slivers on an axis from zero


def events_link(found: FarmLosses, **choices: str) -> Link:
    """To the events of the same turbines."""
    scope = "farm" if len(found.turbines) > 1 else None
    return Link("losses", {"section": "events", "scope": scope, **choices}, "Events")


def tiles(found: FarmLosses) -> Tiles:
    lost, possible = found.lost_kwh, found.possible_kwh
    of_possible = f": {words.share(lost / possible)} of the possible" if possible > 0 else ""
    shown = [
        Tile("Lost", words.energy(lost), words.period(found) + of_possible),
        Tile("Produced", words.energy(found.actual_kwh), f"Of {words.energy(possible)} possible")
        if found.price is None
        else Tile("Lost in money", words.money(lost, found.price), f"At {found.price:,g} per MWh"),
        Tile(
            "Time-based availability",
            words.share(found.time_availability),
            "Of the time with data",
        ),
        Tile(
            "Production-based availability",
            words.share(found.production_availability),
            "Of the possible energy",
        ),
    ]
    return Tiles("loss-tiles", shown)


def findings(found: FarmLosses) -> Remarks:
    notes = [
        Remark(f.text, f.tone, Link(f.evidence[0], {"section": f.evidence[1], **f.at}), f.heading)
        for f in words.findings(found)
    ]
    return Remarks("loss-findings", "What stands out", notes)


def waterfall(found: FarmLosses) -> Chart:
    lost = np.array([found.turbines[f"{kind}_kwh"].sum() for kind in LOSS_KINDS])
    kwh = np.array([found.possible_kwh, *lost, found.actual_kwh])
    bases = np.array([0, *(found.possible_kwh - lost.cumsum()), 0])
    names = ["Possible", *(words.KIND_PLURALS[kind] for kind in LOSS_KINDS), "Actual"]
    is_cut = 0 < lost.sum() < _STEEP_SHARE * found.possible_kwh
    floor = found.actual_kwh - 1.5 * lost.sum() if is_cut else 0
    bars = {
        "type": "bar",
        "name": "Energy",
        "x": [name.replace("Underp", "Under-<br>p") for name in names],
        "y": kwh / 1000,
        "base": bases / 1000,
        "text": [_label(value) for value in kwh * [1, -1, -1, -1, 1]],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": [FAINT, *(KIND_COLOURS[kind] for kind in LOSS_KINDS), ACCENT]},
    }
    top = found.possible_kwh + 0.1 * (found.possible_kwh - floor)
    y = axis("Energy (MWh)", range=[floor / 1000, top / 1000], fixedrange=True)
    return Chart(
        "waterfall",
        "From possible to actual energy",
        "Each step is one kind of loss, against the turbine's own power curve. A small, lasting "
        "loss can hide in that curve, so Compare looks for those."
        + " The axis does not start at zero."
        * bool(is_cut),
        figure([bars], {"fixedrange": True, "tickangle": 0}, y, showlegend=False),
        pd.DataFrame({"step": names, "energy_kwh": kwh}),
        "half",
        340,
    )


def _label(kwh: float) -> str:
    """In MWh."""
    decimals = 0 if abs(kwh) >= 99_950 else 1 if abs(kwh) >= 995 else 2
    return number(kwh / 1000, f",.{decimals}f") if abs(kwh) > 0 else "none"


def by_month(found: FarmLosses) -> Chart:
    table = found.by_month.assign(month=pd.to_datetime(found.by_month["month"]))
    months = found.months
    firsts = months.to_timestamp()
    windows = [[f"{m.start_time:%Y-%m-%d}", f"{(m + 1).start_time:%Y-%m-%d}"] for m in months]
    bars = [
        {
            "type": "bar",
            "name": words.KIND_PLURALS[kind],
            "x": list(firsts.strftime("%b %Y")),
            "y": rows.groupby("month")["lost_kwh"].sum().reindex(firsts).to_numpy() / 1000,
            "customdata": windows,
            "marker": {"color": KIND_COLOURS[kind]},
            "hovertemplate": "%{x}: %{y:,.1f} MWh<extra>%{fullData.name}</extra>",
        }
        for kind in LOSS_KINDS
        if len(rows := table[table["kind"] == kind])
    ]
    by_year = len(months) > 36
    ticks = firsts[~firsts.year.duplicated()] if by_year else firsts[:: -(-len(months) // 4)]
    x = {"type": "category", "tickangle": 0, "tickvals": list(ticks.strftime("%b %Y"))}
    x["ticktext"] = list(ticks.strftime("%Y" if by_year else "%b %Y"))
    spare = max(_FEWEST_BARS - len(months), 0) / 2
    x["range"] = [-0.5 - spare, len(months) - 0.5 + spare]
    layout = {"barmode": "stack", "showlegend": True, "legend": {"traceorder": "normal"}}
    return Chart(
        "losses-by-month",
        "Losses by month",
        "The lost energy of each calendar month, by kind.",
        figure(bars, x, axis("Lost energy (MWh)", rangemode="tozero"), **layout),
        found.by_month,
        "half",
        340,
        Click({"from": "customdata.0", "to": "customdata.1"}, events_link(found)),
        hint="Click a bar to list that month's events.",
    )
