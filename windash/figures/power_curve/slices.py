"""Drift and potential along the signal, at one condition."""

from typing import Any

import numpy as np

from windash.base import Floats
from windash.figures.blocks import Chart
from windash.figures.power_curve.curves import rate_unit, shown_points
from windash.figures.power_curve.maps import fixed_point_dots, stretch_around
from windash.figures.style import (
    INK,
    Palette,
    axis,
    band,
    figure,
    line,
)
from windash.studies.power_curve.study import PowerCurve

_WELL_KNOWN = 0.01  # of the most samples at any node of the slice


def slice_charts(curve: PowerCurve, at: float, palette: Palette, doubtful: bool) -> list[Chart]:
    """Drift and potential at the node nearest to `at`, with the states overlaid."""
    field, signal = curve.field, curve.signal.label.lower()
    column = int(np.abs(field.condition_nodes - at).argmin())
    points, where = shown_points(curve, doubtful), ""
    if curve.condition:
        points = points[points[curve.condition.key] == field.condition_nodes[column]]
        where = f" at {field.condition_nodes[column]:g} {curve.condition.unit}"
    drifts, potentials = [], []
    for index, state in enumerate(palette.states):
        known = np.flatnonzero(np.isfinite(field.drift[index, column]))
        if not len(known):
            continue
        rows = slice(known[0], known[-1] + 1)
        x, name, colour = field.signal_nodes[rows], palette.name(state), palette.colour(state)
        drift, potential = field.drift[index, column, rows], field.potential[index, column, rows]
        margin = field.drift_margin[index, column, rows]
        own = points[points["state"] == state]
        levels = own[curve.signal.key]
        stroke = {"line": {"color": colour, "width": 1.25 if state == "all" else 2.5}}
        drifts += [
            band(x, drift - margin, drift + margin, name, colour),
            line(x, drift, name, colour, **stroke),  # type: ignore[arg-type]
            *fixed_point_dots(levels, np.zeros(len(own)), own, colour, 10, legendgroup=name),
        ]
        potentials += [
            line(x, potential, name, colour, **stroke),  # type: ignore[arg-type]
            *fixed_point_dots(
                levels, np.interp(levels, x, potential), own, colour, 10, legendgroup=name
            ),
        ]
    drift_axis = axis(
        f"Drift ({rate_unit(curve.signal)})",
        zerolinecolor=INK,
        **_fitted(field.drift[:, column], field.samples[:, column]),
    )
    potential_axis = axis(f"Potential ({rate_unit(curve.signal, squared=True)})")
    return [
        Chart(
            "drift-slice",
            f"Drift{where}",
            f"Above zero the {signal} rises, below zero it falls. It settles where a line crosses "
            "zero downwards. Bands are 95% intervals.",
            figure(drifts, axis(curve.signal.title), drift_axis),
            width="half",
            height=330,
        ),
        Chart(
            "potential-slice",
            f"Potential{where}",
            f"The {signal} behaves like a ball on this landscape: the steeper the valley, the more "
            "firmly it is held.",
            figure(potentials, axis(curve.signal.title), potential_axis),
            width="half",
            height=330,
        ),
    ]


def _fitted(drift: Floats, samples: Floats) -> dict[str, Any]:
    """A range for the main stretch of each line. Stops, thin nodes and wide bands may leave it."""
    samples = np.nan_to_num(samples)
    main = stretch_around(drift, samples.argmax(axis=1))
    every = np.append(drift[main & (samples >= _WELL_KNOWN * samples.max())], 0)
    room = 0.12 * np.ptp(every)
    return {"range": [float(every.min() - room), float(every.max() + room)]} if room else {}
