"""A farm's losses: each turbine against time, and their totals."""

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Click, Link, Table
from windash.figures.style import axis, colourbar, figure
from windash.operation.events import LOSS_KINDS
from windash.studies.losses.farm import FarmLosses
from windash.wording import losses as words

# The cell's length, and the longest record in days that gets it.
_CELLS = {"hour": ("1h", 14), "day": ("1D", 400), "week": ("7D", 2800), "month": ("30D", np.inf)}
_REDS = [[0, "#e9edf0"], [1e-6, "#fdeedd"], [0.3, "#f2b06a"], [0.65, "#cf5a32"], [1, "#6e1220"]]
_MOST_NAMES = 60


def farm_timeline(found: FarmLosses) -> Chart:
    start, end = found.turbines["start"].min(), found.turbines["end"].max()
    unit = next(name for name, (_, days) in _CELLS.items() if (end - start).days <= days)
    cell = pd.Timedelta(_CELLS[unit][0])
    first = start.floor("h" if unit == "hour" else "D")
    edges = pd.date_range(first, periods=-((first - end) // cell) + 1, freq=cell)
    names = list(found.turbines["turbine"])
    mwh = np.array([found.lost_kwh_between(name, edges) / 1000 for name in names])
    heatmap = {
        "type": "heatmap",
        "name": "Lost energy (MWh)",
        "x": (edges[:-1] + cell / 2).to_numpy(),
        "y": names,
        "z": mwh,
        "zmin": 0,
        "zmax": float(np.fmax(np.nanquantile(np.append(mwh[mwh > 0], 0), 0.99), 1e-3)),
        "colorscale": _REDS,
        "colorbar": colourbar(f"Lost per {unit} (MWh)"),
        "ygap": 2 if len(names) <= _MOST_NAMES else 0,
        "hoverongaps": False,
        "hovertemplate": "%{y}, %{x|%Y-%m-%d}: %{z:,.1f} MWh<extra></extra>",
    }
    y = {"type": "category", "autorange": "reversed", "showgrid": False, "fixedrange": True}
    y |= {"dtick": 1} if len(names) <= _MOST_NAMES else {}
    return Chart(
        "farm-timeline",
        "Turbines against time",
        "The darker, the more was lost. A band across all rows hit the whole farm, as a grid "
        "outage or ice does. White means no data. An event's loss is spread evenly over its time.",
        figure([heatmap], axis("Time", type="date", showgrid=False), y),
        pd.DataFrame(
            {
                "turbine": np.repeat(names, len(edges) - 1),
                "start": np.tile(edges[:-1], len(names)),
                "lost_kwh": 1000 * mwh.ravel(),
            }
        ),
        height=max(240, 90 + 20 * min(len(names), _MOST_NAMES)),
        click=Click({"turbine": "y", "around": "x"}, Link("losses", {"section": "events"})),
        hint="Click a cell to list that turbine's events around it.",
    )


def farm_table(found: FarmLosses) -> Table:
    table = found.turbines.sort_values("lost_kwh", ascending=False, kind="stable")
    energies = {"actual": "Produced", **{k: words.KIND_PLURALS[k] for k in LOSS_KINDS}}
    energies["lost"] = "Lost"
    table = table.assign(**{f"{name}_mwh": table[f"{name}_kwh"] / 1000 for name in energies})
    columns = {"turbine": "Turbine", **{f"{n}_mwh": f"{h} (MWh)" for n, h in energies.items()}}
    columns |= {"lost_value": "In money"} if found.price is not None else {}
    shares = {
        "time_availability": "Available by time",
        "production_availability": "Available by production",
    }
    formats = dict.fromkeys(columns, ",.1f") | dict.fromkeys(shares, ".1%")
    formats |= {"actual_mwh": ",.0f", "lost_value": ",.0f"}
    links = [Link("losses", {"section": None, "turbine": name}) for name in table["turbine"]]
    caption = "The turbine that lost most comes first."
    return Table("farm-table", "Each turbine", caption, table, columns | shares, formats, links)
