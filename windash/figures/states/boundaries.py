"""State boundaries: wind speeds per state, where they part, and what sorting by them changes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.figures.blocks import Block, Chart, Table, Width, remarks
from windash.figures.states.centroids import matrices_figure, matrices_height
from windash.figures.style import INK, Palette, axis, figure, line, rule, translucent
from windash.operation.wind_bins import BIN_M_S
from windash.states.boundaries import WindHistogram, WindRule
from windash.studies.states.boundaries import Boundaries

METHODS = {"likeliest": "Likeliest state", "gaussian": "Gaussian fit"}
_WIND = "Mean wind speed of the epoch (m/s)"
_DENSITY = "Probability density (s/m)"


def boundary_blocks(
    found: Boundaries, labels: Sequence[str], palette: Palette, method: str | None = None
) -> list[Block]:
    """The whole section. `labels` name the variables; `method` picks the centroids shown."""
    title = "Notes" if found.methods else "No boundaries"
    notes = remarks("boundary-notes", title, palette.named(found.notes))
    if not found.methods:
        return notes
    method = method if method in found.methods else next(m for m in METHODS if m in found.methods)
    rules = {name: its.rule for name, its in found.methods.items()}
    return [
        rescaled_chart(found.filtered, rules.get("likeliest"), palette),
        range_table(found, palette),
        reassigned_table(found),
        *notes,
        density_chart(found.raw, palette),
        fitted_chart(found.filtered, rules.get("gaussian"), palette),
        reassigned_centroids(found, method, labels, palette),
    ]


def density_chart(histogram: WindHistogram, palette: Palette) -> Chart:
    return Chart(
        "wind-densities",
        "Wind speeds in each state",
        "All epochs. Each state's area is 1, however rare the state. Where areas overlap, the "
        "same wind allows either state.",
        figure(
            _steps(histogram, histogram.densities, palette), _wind_axis(histogram), axis(_DENSITY)
        ),
        _numbers(histogram),
        palette.half_width,
        320,
    )


def fitted_chart(histogram: WindHistogram, boundaries: WindRule | None, palette: Palette) -> Chart:
    x = _wind_axis(histogram)
    traces, speeds = (
        _steps(histogram, histogram.densities, palette),
        np.linspace(x["range"][0], x["range"][1], 300),
    )
    for state, (mean, deviation) in enumerate(zip(*histogram.normal_fits(), strict=True), 1):
        if np.isfinite(mean):
            bell = (
                np.exp(-(((speeds - mean) / deviation) ** 2) / 2) / deviation / np.sqrt(2 * np.pi)
            )
            fit = line(speeds, bell, palette.name(state), palette.colour(state), "dot")
            traces.append(fit | {"showlegend": False, "hoverinfo": "skip"})
    y = axis(_DENSITY, range=[0, 1.15 * np.nanmax(histogram.densities)])
    return Chart(
        "wind-densities-filtered",
        "Gaussian boundaries",
        "The wind speeds of the clear epochs. A boundary lies where two dotted bell curves cross; "
        "trust it only where they fit.",
        figure(traces, x, y, **_marks(boundaries)),
        _numbers(histogram),
        palette.half_width,
        320,
    )


def rescaled_chart(
    histogram: WindHistogram, boundaries: WindRule | None, palette: Palette, width: Width = "full"
) -> Chart:
    """Also for a histogram pooled over turbines."""
    bins = _occupied(histogram)
    traces = [
        {
            "type": "bar",
            "name": palette.name(state),
            "x": histogram.centres[bins],
            "y": shares[bins],
            "width": BIN_M_S * 0.94,
            "customdata": histogram.counts[state - 1, bins],
            "marker": {"color": translucent(palette.colour(state), 0.8)},
            "hovertemplate": "%{y:.0%} at %{x} m/s (%{customdata:,} epochs)",
        }
        for state, shares in enumerate(histogram.rescaled, 1)
    ]
    y = axis("Share of epochs", tickformat=".0%", range=[0, 1.1], tickvals=[0, 0.25, 0.5, 0.75, 1])
    layout = {"barmode": "stack", "legend": {"traceorder": "normal"}, **_marks(boundaries)}
    return Chart(
        "wind-shares",
        "The likeliest state at each wind speed",
        "Each bar splits the epochs at one wind speed among the states. A boundary lies where "
        "another state takes the lead. Only clear epochs count: all but the quarter with the "
        "lowest silhouettes.",
        figure(traces, _wind_axis(histogram), y, **layout),
        _numbers(histogram),
        width,
        300,
    )


def range_table(found: Boundaries, palette: Palette) -> Table:
    rows = [
        (palette.name(state), *(_ranges(m.rule, state) for m in found.methods.values()))
        for state in range(1, len(palette.names) + 1)
    ]
    return Table(
        "boundaries",
        "The wind range of each state",
        "In m/s, by two methods. A Gaussian fit gives a state one range at most, so it misleads "
        "where a state occurs in both light and strong wind.",
        pd.DataFrame(rows, columns=["state", *found.methods]),
        {"state": "State", **{m: title for m, title in METHODS.items() if m in found.methods}},
        width="half",
    )


def reassigned_table(found: Boundaries) -> Table:
    rows = [
        (title, found.methods[m].reassigned_share, found.methods[m].reassigned_share_kept)
        for m, title in METHODS.items()
        if m in found.methods
    ]
    return Table(
        "reassigned",
        "Epochs reassigned by wind speed",
        "The share of the epochs whose state would be guessed wrongly from the wind speed alone. A "
        "study found 10% for a turbine free of alarms; stops and curtailment add to it.",
        pd.DataFrame(rows, columns=["method", "reassigned_share", "reassigned_share_kept"]),
        {
            "method": "Method",
            "reassigned_share": "Of all epochs",
            "reassigned_share_kept": "Of clear epochs",
        },
        {"reassigned_share": ".1%", "reassigned_share_kept": ".1%"},
        width="half",
    )


def reassigned_centroids(
    found: Boundaries, method: str, labels: Sequence[str], palette: Palette
) -> Chart:
    result = found.methods[method]
    filled = [state for state, count in enumerate(result.counts, 1) if count]
    matrices = [
        (
            f"{palette.name(s)} ({result.counts[s - 1]:,})",
            palette.colour(s),
            result.centroids[s - 1],
        )
        for s in filled
    ]
    index = pd.MultiIndex.from_product([filled, labels, labels], names=["state", "row", "column"])
    correlations = result.centroids[np.array(filled) - 1].ravel()
    return Chart(
        "reassigned-centroids",
        f"The centroids after sorting by wind speed: {METHODS[method]}",
        "Where these still look like the states' own centroids, the wind speed is enough to know "
        "which pattern to expect. The number of epochs is in brackets.",
        squares := matrices_figure(matrices, labels),
        pd.DataFrame({"correlation": correlations}, index=index).reset_index(),
        height=matrices_height(squares),
    )


def _occupied(histogram: WindHistogram) -> slice:
    bins = np.flatnonzero(histogram.counts.any(axis=0))
    return slice(bins[0], bins[-1] + 1)


def _wind_axis(histogram: WindHistogram) -> dict[str, Any]:
    bins = _occupied(histogram)
    return axis(_WIND, range=[(bins.start - 1) * BIN_M_S, (bins.stop + 1) * BIN_M_S])


def _steps(histogram: WindHistogram, heights: Floats, palette: Palette) -> list[dict[str, Any]]:
    traces = []
    for state, values in enumerate(heights, 1):
        bins, colour = np.flatnonzero(values > 0), palette.colour(state)
        if len(bins):
            edges = np.arange(bins[0], bins[-1] + 2) * BIN_M_S
            outline = np.pad(np.repeat(values[bins[0] : bins[-1] + 1], 2), 1)
            trace = line(np.repeat(edges, 2), outline, palette.name(state), colour)
            trace["line"]["width"] = 1.25
            style = {"fill": "tozeroy", "fillcolor": translucent(colour, 0.25)}
            traces.append(trace | style | {"hovertemplate": "%{y:.2f} at %{x} m/s"})
    return traces


def _marks(boundaries: WindRule | None) -> dict[str, Any]:
    speeds = boundaries.wind_speeds if boundaries else ()
    label = {"y": 1, "yref": "y domain", "yanchor": "top", "showarrow": False, "bgcolor": "white"}
    return {
        "shapes": [rule(x=speed, colour=INK, dash="dash") for speed in speeds],
        "annotations": [
            {"x": s, "text": f"{s:.1f}", "font": {"color": INK}, **label} for s in speeds
        ],
    }


def _ranges(boundaries: WindRule, state: int) -> str:
    ends, words = [None, *(f"{speed:.1f}" for speed in boundaries.wind_speeds), None], []
    for owner, low, high in zip(boundaries.states, ends, ends[1:], strict=False):
        if owner == state and low and high:
            words.append(f"{low} to {high}")
        elif owner == state:
            words.append(f"from {low}" if low else f"below {high}" if high else "any")
    return ", and ".join(words) or "none"


def _numbers(histogram: WindHistogram) -> pd.DataFrame:
    bins = _occupied(histogram)
    states = range(1, len(histogram.counts) + 1)
    index = pd.MultiIndex.from_product(
        [states, histogram.centres[bins]], names=["state", "wind_speed"]
    )
    columns = {
        "epochs": histogram.counts,
        "density": histogram.densities,
        "share": histogram.rescaled,
    }
    return pd.DataFrame({k: v[:, bins].ravel() for k, v in columns.items()}, index).reset_index()
