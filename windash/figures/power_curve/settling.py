"""How firmly the signal is held at its stable points."""

from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Chart, Width
from windash.figures.power_curve.curves import (
    SEE_SLICE,
    Trace,
    rate_unit,
    shown_points,
    stable_branches,
    stable_lines,
)
from windash.figures.style import ACCENT, Palette, axis, error_bars, figure, line, log_ticks
from windash.studies.controller.response import Response
from windash.studies.power_curve.study import PowerCurve

_SHORTEST_RESPONSE_S = 1  # shorter ones are within their own error of zero


def settling_charts(
    curve: PowerCurve, palette: Palette, doubtful: bool = False, response: Response | None = None
) -> list[Chart]:
    """Relaxation time, slope and diffusion. Give a `response` for power on wind only."""
    assert curve.condition is not None
    points = shown_points(curve, doubtful)
    stable = points[points["stable"]]
    timed = stable[stable["relaxation_time_s"].notna()]
    timed = timed.assign(
        slope_low=-1 / timed["relaxation_time_s_low"],
        slope_high=-1 / timed["relaxation_time_s_high"].fillna(np.inf),
    )
    left_out = (
        f" {len(stable) - len(timed)} of {len(stable)} points are left out, because their "
        "settling is too quick or too unclear to time."
        if len(timed) < len(stable)
        else ""
    )
    signal, x_axis = curve.signal.label.lower(), axis(curve.condition.title)
    by_state = stable_branches(curve, timed, palette)

    def chart(
        column: str, title: str, text: str, y_axis: dict[str, Any], width: Width, *more: Trace
    ) -> Chart:
        return Chart(
            column.replace("_", "-"),
            title,
            f"{text} Bands are 95% intervals.{left_out}",
            figure([*stable_lines(curve, by_state, column, palette), *more], x_axis, y_axis),
            stable,
            width,
            click=SEE_SLICE,
        )

    condition = curve.condition.label.lower()
    meaning = f"How long a deviation from the curve lasts at the measured {condition}."
    times, beside = timed["relaxation_time_s"], []
    if curve.condition.key == "wind_speed":
        meaning += " Gusts that the anemometer misses lengthen it."
    if response is not None:
        rows = response.of_state()
        rows = rows[rows["response_time_s"] >= _SHORTEST_RESPONSE_S]
        if len(rows):
            meaning += " Diamonds are the response time: how quickly the power follows the wind."
            times, beside = pd.concat([times, rows["response_time_s"]]), [_response_line(rows)]
    return [
        chart(
            "relaxation_time_s",
            "Relaxation time at the stable points",
            meaning,
            _log_axis("Time (s)" if beside else "Relaxation time (s)", times),
            "full",
            *beside,
        ),
        chart(
            "slope",
            "Slope of the drift",
            "The further below zero, the sooner a deviation from the curve fades.",
            axis("Slope (1/s)", range=[1.5 * np.nanmin([*timed["slope"], -1e-6]), 0]),
            "half",
        ),
        chart(
            "diffusion",
            "Diffusion at the stable points",
            f"The higher the line, the more the {signal} fluctuates around its level.",
            _log_axis(f"Diffusion ({rate_unit(curve.signal, True)})", timed["diffusion"]),
            "half",
        ),
    ]


def _response_line(rows: pd.DataFrame) -> Trace:
    times, low = rows["response_time_s"], rows["response_time_low_s"].clip(lower=1e-3)
    return line(
        rows["wind_speed"],
        times,
        "Response time, all data",
        ACCENT,
        mode="markers",
        marker={"symbol": "diamond", "size": 8, "color": ACCENT},
        error_y=error_bars(times, low, rows["response_time_high_s"], ACCENT),
        hovertemplate="%{y:.1f} s at %{x} m/s<extra>Response time</extra>",
    )


def _log_axis(title: str, values: pd.Series) -> dict[str, Any]:
    """Scaled to the estimates: the band of one poorly known point must not flatten the rest."""
    positive = np.log10(values[values > 0])
    if positive.empty:
        return axis(title, type="log")
    low, high = positive.min() - 0.25, positive.max() + 0.25
    return axis(title, type="log", range=[low, high], **log_ticks(low, high))
