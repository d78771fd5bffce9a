"""A fleet's ranking, and its pooled states."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.figures.blocks import (
    Block,
    Chart,
    Click,
    Link,
    Remark,
    Remarks,
    Table,
    Tile,
    Tiles,
    show,
)
from windash.figures.fleet.look_first import Opener, failures
from windash.figures.fleet.overlays import CHOSEN, FLAGGED_COLOUR, Overlays
from windash.figures.panels import Panel, panels
from windash.figures.states.boundaries import density_chart, rescaled_chart
from windash.figures.states.centroids import matrices_figure, matrices_height
from windash.figures.style import ACCENT, MUTED, Palette, axis, figure, rule, translucent
from windash.scada.record import ROLES
from windash.studies.fleet import Fleet
from windash.studies.fleet.flags import ENERGY, FEWEST_TO_FLAG
from windash.wording.fleet import turbine_table
from windash.wording.formats import listed

_MOST_NOTES = 8
_MOST_TICKS = 24


def headline(fleet: Fleet) -> Tiles:
    table, failed = fleet.turbines, len(fleet.errors)
    changes = table["energy_change_percent"].dropna()
    detail = f"{failed:,} more could not be analysed" if failed else "All analysed"
    tiles = [Tile("Turbines", f"{len(table) - failed:,}", detail)]
    if len(changes) >= FEWEST_TO_FLAG:
        named = ", ".join(fleet.flagged[:3]) + ("…" if len(fleet.flagged) > 3 else "")
        colour = FLAGGED_COLOUR if fleet.flagged else None
        unsure = fleet.verdicts.count(("too_little_data",))
        all_clear = (
            f"Too little data to judge {unsure:,}" if unsure else "None is far from the others"
        )
        lowest = changes.idxmin()
        spread = changes.abs().median()
        tiles += [
            Tile("Flagged", f"{len(fleet.flagged):,}", named or all_clear, colour),
            Tile("Lowest energy", f"{show(changes[lowest], '+z.1f')}%", table["turbine"][lowest]),
            Tile("Spread", f"±{spread:.2f}%", "Half the turbines are within it"),
        ]
    return Tiles("fleet-tiles", tiles)


def findings(fleet: Fleet, opener: Opener, retry: Link) -> list[Block]:
    """The flagged turbines and the failed ones. The table has them all."""
    rows = {row.turbine: row for row in fleet.turbines.itertuples()}
    notes = [
        Remark(text, "warning", opener(rows[name], "overview"), f"{name} stands out.")
        for name, text in list(fleet.findings.items())[:_MOST_NOTES]
    ]
    if (more := len(fleet.findings) - _MOST_NOTES) > 0:
        notes.append(Remark(f"The table has {more:,} more flagged turbines.", "warning"))
    if unflagged := [name for name in fleet.reasons if name not in fleet.flagged]:
        text = (
            "The ranking averages over the whole record and sets turbines against each other. "
            f"Other checks have found a reason to look at {listed(unflagged, _MOST_NOTES)}."
        )
        changes = Link("", {"section": "changes"})
        notes.append(
            Remark(text, "plain", changes, "A turbine without a flag may still need a look.")
        )
    notes += failures(fleet, retry)
    return [Remarks("fleet-findings", "", notes)] if notes else []


def ranking_chart(overlays: Overlays) -> Chart:
    table = overlays.fleet.turbines.dropna(subset="energy_change_percent").sort_values("rank")
    names, change, colours = table["turbine"], table["energy_change_percent"], overlays.colours
    fallback = np.where(table["flagged"], FLAGGED_COLOUR, MUTED)
    few = len(table) <= _MOST_TICKS
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": np.arange(1, len(table) + 1),
        "y": change.to_numpy(),
        "customdata": names.tolist(),
        "marker": {
            "color": [colours.get(*pair) for pair in zip(names, fallback, strict=True)],
            "size": [9 if few or name in colours else 5 for name in names],
        },
        "error_y": {
            "array": (table["energy_change_high"] - change).round(3),
            "color": translucent(MUTED, 0.6),
            "thickness": 1,
            "width": 0,
        },
        "hovertemplate": "%{customdata}: %{y:+.2f}%<extra></extra>",
    }
    short = [name if len(name) <= 16 else f"{name[:15]}…" for name in names]
    x = axis("Turbine", tickvals=trace["x"], ticktext=short) if few else axis("Rank")
    place = {"xanchor": "left", "xshift": 8, "showarrow": False}
    labels = [
        {"x": rank, "y": value, "text": text, **place}
        for rank, (name, text, value) in enumerate(zip(names, short, change, strict=True), 1)
        if name in colours and not few
    ]
    limits = [rule(y=side * ENERGY.matters) for side in (-1, 1)]
    y = axis("Energy against the median (%)")
    return Chart(
        "fleet-energy",
        "Energy in the same wind",
        "Each turbine with its 95% interval. Terrain and anemometers make healthy turbines differ, "
        "so this shows large faults only. To be flagged, a turbine must lie outside the dotted "
        "lines and well apart from the others.",
        figure(
            [trace],
            x | {"showgrid": False, "zeroline": False},
            y,
            shapes=limits,
            annotations=labels,
        ),
        table[["turbine", "energy_change_percent", "energy_change_low", "energy_change_high"]],
        "full",
        300,
        Click({CHOSEN: "customdata"}),
    )


def ranking_table(fleet: Fleet, opener: Opener) -> Table:
    table = turbine_table(fleet, on_page=True)
    table = table.sort_values(["flagged", "rank"], ascending=[False, True], kind="stable")
    columns = {
        "turbine": "Turbine",
        "verdict": "Verdict",
        "energy_change_percent": "Energy (%)",
        "relaxation_change_percent": "Relaxation time (%)",
        "diffusion_change_percent": "Diffusion (%)",
        "stop_loss_percent": "Lost to stops (%)",
    }
    return Table(
        "fleet-table",
        "Every turbine",
        "Against the fleet's median at equal wind speed. A flag needs a difference in energy or "
        "relaxation time that is significant, stands out from the fleet's "
        "own spread, and is large enough to matter. “Within the spread” means that it differs, but "
        "not clearly more than the others do.",
        table.drop(columns=["name", "dataset"]),
        {k: title for k, title in columns.items() if table[k].notna().any()},
        {
            "energy_change_percent": "+z.2f",
            "relaxation_change_percent": "+z.0f",
            "stop_loss_percent": "z.1f",
            "diffusion_change_percent": "+z.0f",
        },
        [opener(row, "overview") for row in table.itertuples()],
        sortable=True,
        hint="Click a heading to sort.",
    )


def pooled_blocks(fleet: Fleet) -> list[Block]:
    """The figures of the states paper's section 6."""
    if (pool := fleet.pool) is None or not pool.histogram.counts.any():
        return []
    palette = Palette(pool.names)
    pooled = fleet.turbines["reassigned_share_pooled"].notna().sum()
    return [
        replace(
            rescaled_chart(pool.histogram, pool.rule, palette, palette.half_width),
            title="Pooled boundaries",
            height=320,
        ),
        replace(
            density_chart(pool.histogram, palette),
            title="Pooled wind speeds in each state",
            caption=f"The {pool.histogram.counts.sum():,} clear epochs of all turbines together. "
            "Each state's area is 1, however rare the state. Where areas overlap, the same wind "
            "allows either state.",
        ),
        *([_reassigned_chart(fleet.turbines)] if pooled else []),
        Chart(
            "fleet-centroids",
            "The fleet's states",
            "Each turbine is clustered by itself, and its states are matched to these median "
            "centroids before its epochs are pooled.",
            squares := matrices_figure(
                [(palette.name(s), palette.colour(s), c) for s, c in enumerate(pool.centroids, 1)],
                [ROLES[key].label if key in ROLES else key for key in pool.variables],
            ),
            height=matrices_height(squares),
        ),
    ]


def boundary_table(fleet: Fleet, opener: Opener) -> Table:
    speeds = fleet.boundaries.groupby(["method", "turbine"])["wind_speed"].agg(_listed).to_dict()
    table = fleet.turbines[["turbine", "epochs", "reassigned_share", "reassigned_share_pooled"]]
    for method in ("gaussian", "likeliest"):
        table = table.assign(**{method: [speeds.get((method, t)) for t in table["turbine"]]})
    return Table(
        "fleet-boundaries",
        "Each turbine's own boundaries",
        "A turbine with a far larger reassigned share than the others runs by other rules, or "
        "often stops or is curtailed.",
        table,
        {
            "turbine": "Turbine",
            "epochs": "Epochs",
            "gaussian": "Gaussian (m/s)",
            "likeliest": "Likeliest (m/s)",
            "reassigned_share": "Reassigned: own Gaussian",
            "reassigned_share_pooled": "Reassigned: pooled",
        },
        {"reassigned_share": ".1%", "reassigned_share_pooled": ".1%", "epochs": ",.0f"},
        [opener(row, "states") for row in fleet.turbines.itertuples()],
        sortable=True,
    )


def _reassigned_chart(turbines: pd.DataFrame) -> Chart:
    models = {
        "reassigned_share": "Own Gaussian boundaries",
        "reassigned_share_pooled": "Pooled boundaries",
    }
    most = float(turbines[list(models)].max().max())
    width = 0.01 if most < 0.4 else 0.025
    edges = width * np.arange(int(most / width) + 3)
    plots = []
    for name, title in models.items():
        shares = turbines[name].dropna()
        bars = {
            "type": "bar",
            "name": title,
            "x": edges[:-1] + width / 2,
            "y": np.histogram(shares, edges)[0],
            "width": 0.92 * width,
            "marker": {"color": ACCENT},
            "hovertemplate": "%{y} near %{x:.1%}<extra></extra>",
        }
        plots.append(Panel(f"{title}: median {show(shares.median(), '.1%')}", [bars]))
    x = axis("Share of a turbine's epochs that are reassigned", tickformat=".0%")
    x["range"] = [-width / 2, edges[-1] - width / 2]
    y = axis("Turbines", **({"dtick": 1} if len(turbines) <= 12 else {}))
    return Chart(
        "fleet-reassigned",
        "Epochs that wind speed alone puts in another state",
        "The further left, the better the wind tells the state. If the pooled boundaries do as "
        "well as each turbine's own, one set serves the whole farm.",
        panels(plots, x, y),
        turbines[["turbine", *models]],
        height=280,
    )


def _listed(speeds: Sequence[float]) -> str:
    return ", ".join(f"{speed:.1f}" for speed in speeds)
