"""State dynamics at single wind speeds or times: increments, profiles and bistable ranges."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.figures.blocks import Block, Chart, Link, Table, remarks
from windash.figures.dynamics.maps import Viewpoint
from windash.figures.panels import Panel, panels
from windash.figures.style import (
    ACCENT,
    INK,
    MUTED,
    WARNING,
    Palette,
    axis,
    figure,
    line,
    translucent,
)
from windash.studies.dynamics.study import Increments, StateDynamics
from windash.wording.formats import counted, number

_STYLES = {"peak": ("Peak drift", INK, "solid"), "mean": ("Mean drift", MUTED, "dot")}


def increments_block(view: Viewpoint, found: Increments | None, min_epochs: float) -> list[Block]:
    title = "What happens next"
    if found is None:
        return remarks(
            "increments", title, ["No epoch lies near this point. Click a coloured one."]
        )
    top = 1.08 * found.density.max()
    density = line(found.grid, found.density, "Density", ACCENT, showlegend=False)
    density |= {"fill": "tozeroy", "fillcolor": translucent(ACCENT, 0.15)}
    traces = [
        density | {"hovertemplate": "%{y:.2f} at %{x:.2f}<extra></extra>"},
        line([found.peak] * 2, [0, top], f"Peak {number(found.peak, '+z.2f')}", INK),
        line([found.mean] * 2, [0, top], f"Mean {number(found.mean, '+z.2f')}", WARNING, "dot"),
    ]
    weight = f"This rests on about {counted(round(found.samples), 'epoch')}"
    chart = Chart(
        "increments",
        title,
        f"How a distance near {view.distance:.2f}, at {view.where}, changed by the next epoch. "
        "A ring marks that point on the maps. Two humps mean that some epochs stayed and others "
        "switched. " + weight + (", too few for the maps." if found.samples < min_epochs else "."),
        figure(
            traces,
            axis("Change of distance in one epoch"),
            axis("Probability density", range=[0, top]),
        ),
        pd.DataFrame({"increment": found.grid, "density": found.density}),
        "half",
        330,
    )
    return [chart]


def profile_chart(view: Viewpoint) -> Chart:
    """Drift above potential, at the chosen node."""
    field, rules = view.field, view.centroid_rules("x")
    drift, potential = field.drift[view.node], field.potential[view.node]
    hover = {"hovertemplate": "%{y:.3~r} at %{x}<extra></extra>", "showlegend": False}
    traces = [
        line(field.distance_nodes, drift, "Drift", INK) | hover,
        line(field.distance_nodes, potential, "Potential", ACCENT) | hover | {"yaxis": "y2"},
        *view.centroid_legend(),
    ]
    x = axis(view.distance_title, range=view.distance_range(drift), anchor="y2")
    return Chart(
        "profile",
        f"The slice at {view.where}",
        "The turbine settles where the drift crosses zero downwards, at the bottom of a valley. "
        "Epochs scatter around their centroid, so even its own valley lies above zero distance.",
        figure(
            traces,
            x,
            axis("Drift (1/h)", domain=[0.55, 1], zerolinecolor=MUTED, rangemode="tozero"),
            yaxis2=axis("Potential (1/h)", domain=[0, 0.45], rangemode="tozero"),
            shapes=[shape | {"yref": "paper"} for shape in rules],
        ),
        view.dynamics.table(view.state, slice(view.node, view.node + 1)),
        "half",
        330,
    )


def potential_row(views: Sequence[Viewpoint], nodes: Sequence[int]) -> Chart:
    """The potential at several wind speeds. `views` holds one view for each kind of drift."""
    first, plots, tables, highest_well = views[0], [], [], 0.0
    for position, node in enumerate(nodes):
        speed, traces = first.dynamics.condition_nodes[node], []
        for view in views:
            name, colour, dash = _STYLES[view.dynamics.drift]
            trace = line(view.field.distance_nodes, view.field.potential[node], name, colour, dash)
            hover = "%{y:.3~r} at %{x}"
            traces.append(trace | {"showlegend": not position, "hovertemplate": hover})
            table = view.dynamics.table(view.state, slice(node, node + 1))
            tables.append(table.assign(drift_kind=view.dynamics.drift))
        wells = first.dynamics.wells
        wells = wells[(wells["reference_state"] == first.state) & (wells["wind_speed"] == speed)]
        depths = np.interp(
            wells["distance"], first.field.distance_nodes, first.field.potential[node]
        )
        highest_well = max([highest_well, *depths[np.isfinite(depths)]])
        dots = line(wells["distance"], depths, "Valleys", INK, mode="markers", showlegend=False)
        dots["marker"] = {"size": 11, "color": [first.palette.colour(s) for s in wells["state"]]}
        dots["hovertext"] = [
            f"{first.palette.name(state)}: {share:.0%} of the epochs"
            for state, share in zip(wells["state"], wells["share"], strict=True)
        ]
        traces += [dots | {"hoverinfo": "text", "cliponaxis": False}]
        traces += [] if position else first.centroid_legend()
        plots.append(Panel(f"{speed:g} m/s", traces, shapes=first.centroid_rules("x")))
    x = axis("Distance", range=first.distance_range(first.field.potential[list(nodes)]))
    # Far slopes are cut off, or they would flatten the valleys.
    top = 1.15 * max(highest_well, pd.concat(tables)["potential"].quantile(0.85), 1e-3)
    y = axis("Potential (1/h)", range=[-0.04 * top, top], zeroline=False)
    return Chart(
        "potential-row",
        f"The potential across the transition, seen from “{first.palette.name(first.state)}”",
        "Read from left to right, as the wind rises. If one valley slides across, the change is "
        "gradual. If a second opens beside the first, the range is bistable. Dots mark the valleys "
        "of the peak drift, in the colour of the state that rests there.",
        panels(
            plots,
            x,
            y,
            most_columns=len(plots),
            showlegend=True,
            legend={"y": 1.1},
            margin={"t": 66},
        ),
        pd.concat(tables, ignore_index=True),
        height=330,
    )


def bistable_block(results: Sequence[StateDynamics], state: int, palette: Palette) -> list[Block]:
    """The ranges seen from one state, by each kind of drift in `results`."""
    title = f"Bistable wind ranges, seen from “{palette.name(state)}”"
    rows = [
        {**row, "drift": result.drift}
        for result in results
        for row in result.bistable.to_dict("records")
        if row["reference_state"] == state
    ]
    if not rows:
        return remarks("bistable", title, ["No range of wind speeds has valleys for two states."])
    table = pd.DataFrame(rows).sort_values("wind_speed_low", ignore_index=True)
    pairs = zip(table["state_low"], table["state_high"], strict=True)
    table["states"] = [f"{palette.name(low)} | {palette.name(high)}" for low, high in pairs]
    middles = (table["wind_speed_low"] + table["wind_speed_high"]) / 2
    ends = {"wind_speed_low": "From (m/s)", "wind_speed_high": "To (m/s)"}
    return [
        Table(
            "bistable",
            title,
            "Here the turbine rests in either of two states in the same wind. That alone is not "
            "hysteresis: a sharp switch also leaves two valleys. The Switches tab has the test.",
            table,
            {"states": "Both stable", "drift": "Drift", **ends},
            dict.fromkeys(ends, ".2f"),
            [Link(params={"at": middle}) for middle in middles.tolist()],
        )
    ]
