"""Jumps and the remaining diffusion: against the condition, and as maps."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windash.figures.blocks import Chart, Link, Remark
from windash.figures.panels import Panel, grid_shape, map_columns, panels
from windash.figures.style import (
    FAINT,
    INK,
    MUTED,
    SEQUENTIAL,
    Palette,
    axis,
    colourbar,
    error_bars,
    figure,
    hover_place,
    line,
    rule,
    translucent,
)
from windash.scada.record import Channel
from windash.studies.jumps.study import Jumps
from windash.wording.jumps import verdict

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class JumpQuantity(NamedTuple):
    label: str
    unit: str  # {0} is the signal's
    reading: str


QUANTITIES = {
    "jump_rate": JumpQuantity(
        "Jump rate", "1/s", "How often jumps come: 0.001, or 10⁻³, is one in 17 minutes."
    ),
    "jump_variance": JumpQuantity(
        "Jump variance", "{0}²", "How large jumps are: the square root is their typical size."
    ),
    "jump_contribution": JumpQuantity(
        "Rate × variance", "{0}²/s", "How much variance the jumps add each second."
    ),
    "diffusion": JumpQuantity(
        "Remaining diffusion", "{0}²/s", "The small, continual changes that are left without jumps."
    ),
    "diffusion_to_jump_ratio": JumpQuantity(
        "Diffusion-to-jump ratio", "", "Above 1 diffusion moves the signal more; below 1 jumps do."
    ),
    "k4": JumpQuantity(
        "Fourth coefficient", "{0}⁴/s", "It grows with the rate and the size of jumps."
    ),
    "k6": JumpQuantity(
        "Sixth coefficient", "{0}⁶/s", "Set against the fourth, it gives the size of the jumps."
    ),
}


def jump_share_chart(result: Jumps, palette: Palette) -> Chart:
    """The share of the signal's quick changes that is jumps, for all data and each state."""
    along, traces = result.along, []
    for state in palette.states:
        rows = result.profile(state)
        if rows.empty:
            continue
        name, colour = palette.name(state), palette.colour(state)
        found = rows["significant"].eq(True)
        share = (100 / (1 + rows["diffusion_to_jump_ratio"])).where(found)
        trace = line(rows[along.key], share, name, colour, mode="lines+markers")
        trace["hovertemplate"] = f"%{{y:.0f}}% at %{{x}} {along.unit}"
        if state == "all":
            high, low = (100 / (1 + rows[f"diffusion_to_jump_ratio_{e}"]) for e in ("low", "high"))
            trace["error_y"] = _bars(share, low, high, colour)
            none = rows.loc[rows["significant"].eq(False), along.key]
            ring = {"symbol": "circle-open", "color": MUTED, "size": 6}
            label = "No significant jumps in all data"
            options: dict[str, Any] = {"mode": "markers", "marker": ring, "legendrank": 2000}
            traces.append(line(none, np.zeros(len(none)), label, MUTED, **options))
        if state == "all" or found.any():
            traces.append(trace)
    top = 105 if result.estimator == "refined" else 175  # the published share can reach 5/3
    y = axis("Share of jumps (%)", range=[-0.04 * top, top])
    return Chart(
        "jump-share",
        f"How much of the change in {result.signal.label.lower()} comes in jumps",
        "The jumps' share of the variance from one sample to the next; the rest is diffusion. "
        "Bars are the 95% interval for all data. A state is drawn where its jumps are significant.",
        figure(traces, axis(along.title), y, showlegend=True),
        result.table,
        height=340,
    )


def profile_chart(
    result: Jumps, quantity: str, state: str, palette: Palette, other: Jumps | None = None
) -> Chart:
    """One state with its intervals, beside all data and perhaps the `other` estimator."""
    along, about = result.along, QUANTITIES[quantity]
    name, colour = palette.name(state), palette.colour(state)
    rows, traces = result.profile(state), []
    whole = rows if state == "all" else result.profile("all")

    def drawn(of: pd.DataFrame, label: str, hue: str, dash: str = "solid") -> dict[str, Any]:
        values = np.where(of[quantity].to_numpy() > 0, of[quantity], np.nan)
        hover = f"%{{y:.3~g}} at %{{x}} {along.unit}"
        return line(
            of[along.key], values, label, hue, dash, mode="lines+markers", hovertemplate=hover
        )

    if state != "all":
        traces.append(drawn(whole, palette.name("all"), FAINT))
    if other is not None:
        traces.append(drawn(other.profile(state), f"{name}, {other.estimator}", MUTED, "dot"))
    own = drawn(rows, name, colour)
    # A logarithmic axis has no zero: an interval that reaches it ends two decades down.
    low = np.maximum(rows[f"{quantity}_low"], rows[quantity] / 100)
    own["error_y"] = _bars(own["y"], low, rows[f"{quantity}_high"], colour)
    traces.append(own)

    known = whole[along.key]
    margin = (known.max() - known.min()) / 40 or 1
    x = axis(along.title, range=[known.min() - margin, known.max() + margin], zeroline=False)
    layout: dict[str, Any] = {"showlegend": len(traces) > 1}
    values = np.concatenate([*(trace["y"] for trace in traces), low, rows[f"{quantity}_high"]])
    values = values[values > 0]
    y = axis(_title(quantity, result.signal), type="log", showticklabels=bool(len(values)))
    if len(values):
        y |= _log_ticks(*np.log10([values.min(), values.max()]))
    if not np.isfinite(own["y"]).any():
        layout["annotations"] = [_nothing(name)]
    if quantity == "diffusion_to_jump_ratio" and len(values):
        layout["shapes"] = [rule(y=1)]
    points = "Bars are 95% intervals"
    if result.condition:
        points = f"Points are medians over all levels of {result.signal.label.lower()}, and bars "
        points += "95% intervals"
    return Chart(
        f"jumps-{quantity}",
        about.label,
        f"{about.reading} {points}. Only positive values are drawn.",
        figure(traces, x, y, **layout),
        rows.dropna(subset="samples"),
        width="full" if quantity == "diffusion" else "half",
        height=320,
    )


def map_chart(result: Jumps, quantity: str, palette: Palette) -> Chart:
    """All data and each state side by side, on one logarithmic scale. Needs a condition."""
    assert result.condition is not None
    about, title = QUANTITIES[quantity], _title(quantity, result.signal)
    columns, rows = (np.flatnonzero(np.isfinite(result.map("samples")).any(axis=n)) for n in (1, 0))
    stride = int(np.sqrt(len(columns) * len(rows) * len(palette.states) / 80_000)) + 1
    box = np.s_[columns[0] : columns[-1] + 1 : stride, rows[0] : rows[-1] + 1 : stride]
    place = {
        "type": "heatmap",
        "x": result.condition_nodes[box[0]],
        "y": result.signal_nodes[box[1]],
    }
    grey = {"colorscale": [[0, "#e3e7ea"], [1, "#e3e7ea"]], "showscale": False, "hoverinfo": "skip"}
    plots, logs, where = [], [], hover_place(result.condition, result.signal)
    for state in palette.states:
        values = result.map(quantity, state)[box].T
        logs.append(np.log10(values, where=values > 0, out=np.full(values.shape, np.nan)))
        heatmap = {"z": logs[-1], "customdata": values, "coloraxis": "coloraxis"}
        heatmap |= {"hoverongaps": False, "name": palette.name(state)}
        heatmap["hovertemplate"] = f"%{{customdata:.3~g}}<br>at {where}<extra></extra>"
        searched = place | grey | {"z": result.map("samples", state)[box].T}
        plots.append(Panel(palette.name(state), [searched, place | heatmap], palette.colour(state)))
    known = np.array(logs)[np.isfinite(logs)]
    low, high = np.quantile(known, [0.02, 0.98]).tolist() if len(known) else (0, 1)
    low, high = low - 0.25, high + 0.25
    ticks = _log_ticks(low, high)
    bar = colourbar(title, tickvals=np.log10(ticks["tickvals"]), ticktext=ticks["ticktext"])
    scale = {"colorscale": SEQUENTIAL, "cmin": low, "cmax": high, "colorbar": bar}
    x, y = (axis(c.title, zeroline=False) for c in (result.condition, result.signal))
    most_columns = map_columns(plots)
    return Chart(
        f"jumps-{quantity}-map",
        f"{about.label} for all data and for each state",
        f"{about.reading} The scale is logarithmic. Grey has data but no significant jumps, or "
        "no positive value; white has too little data.",
        panels(plots, x, y, most_columns=most_columns, coloraxis=scale),
        result.nodes,
        height=80 + 265 * grid_shape(len(plots), most_columns)[0],
    )


def jump_verdict(result: Jumps) -> Remark:
    """Where all data together show jumps, in a sentence or two."""
    found = verdict(result)
    refined = Link(params={"estimator": None}, label="Use refined")
    link = refined if result.estimator == "published" else None
    return Remark(found.text, found.tone, link, found.heading)


def _title(quantity: str, signal: Channel) -> str:
    unit = signal.unit or "unit"
    unit = QUANTITIES[quantity].unit.format(unit if unit.isalpha() or unit == "°" else f"({unit})")
    return QUANTITIES[quantity].label + (f" ({unit})" if unit else "")


def _bars(values: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> dict[str, Any]:
    pale = translucent(colour, 0.35 if colour == INK else 0.5)
    return error_bars(values, low, high, pale) | {"thickness": 2, "width": 0}


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """At most about eight round values between two powers of ten, which may be 1e-6 or 1e18."""
    span = high - low
    factors = (1,) if span > 2.5 else (1, 2, 5) if span > 0.9 else (1, 1.5, 2, 3, 4, 5, 7)
    decades = range(int(np.floor(low)), int(np.ceil(high)) + 1, int(span / 7) + 1)
    ticks = [(factor, decade) for decade in decades for factor in factors]
    if low >= -4.5 and high < 6:
        labels = [
            f"{factor * 10.0**decade:,.7f}".rstrip("0").rstrip(".") for factor, decade in ticks
        ]
    else:
        labels = [
            ("" if factor == 1 else f"{factor}×") + "10" + str(decade).translate(_RAISED)
            for factor, decade in ticks
        ]
    return {"tickvals": [factor * 10.0**decade for factor, decade in ticks], "ticktext": labels}


def _nothing(name: str) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    text = f"{name}: no significant jumps"
    return {**place, "text": text, "font": {"color": MUTED}, "bgcolor": "white"}
