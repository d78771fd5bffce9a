"""The response time against wind speed, and the spectra behind it."""

from typing import Any

import numpy as np
import pandas as pd

from windash.figures.blocks import Block, Chart, Click, Remark, Remarks
from windash.figures.style import (
    GRID,
    INK,
    MUTED,
    Palette,
    axis,
    band,
    error_bars,
    figure,
    line,
    log_ticks,
)
from windash.operation.wind_bins import BIN_M_S
from windash.scada.record import ROLES
from windash.studies.controller.response import Response
from windash.studies.controller.spectra import FITTED_HZ
from windash.wording.controller import response_finding


def response_blocks(response: Response, palette: Palette) -> list[Block]:
    """The finding and the chart, for a response that has rows."""
    if (rows := response.of_state()).empty:
        return [response_chart(response, palette)]
    finding = response_finding(rows)
    said = Remark(finding.text, finding.tone, heading=finding.heading)
    return [
        Remarks("response-verdict", "How fast does it respond?", [said]),
        response_chart(response, palette),
    ]


def response_chart(response: Response, palette: Palette) -> Chart:
    traces = []
    for state, rows in response.table.groupby("state", sort=False):
        name, colour = palette.name(str(state)), palette.colour(str(state))
        if state == "all":
            rows = _with_breaks(rows)
        winds, times = rows["wind_speed"], rows["response_time_s"]
        ends = rows["response_time_low_s"], rows["response_time_high_s"]
        hover = {"hovertemplate": "%{y:.1f} s at %{customdata} m/s", "customdata": winds.to_numpy()}
        if state == "all":
            traces.append(band(winds, *ends, name, MUTED))
            traces.append(line(winds, times, name, colour, mode="lines+markers", **hover))
        else:
            beside = winds + 0.03 * int(str(state))  # or the bars would hide each other
            bars = error_bars(times, *ends, colour)
            traces.append(line(beside, times, name, colour, mode="markers", error_y=bars, **hover))
    return Chart(
        "response-time",
        "Response time against wind speed",
        "How long the power trails a change in the wind, with 95% intervals. The anemometer's "
        "own delay, typically a second or a few, makes it read short. There is no value where the "
        "power does not follow the wind, as at rated power.",
        figure(
            traces, axis(ROLES["wind_speed"].title), axis("Response time (s)", rangemode="tozero")
        ),
        response.table,
        click=Click({"wind": "customdata"}),
        hint="Click a point to see the evidence at that wind speed.",
    )


def spectrum_charts(
    response: Response, state: str, wind_m_s: float, palette: Palette
) -> list[Chart]:
    """Phase, gain and coherence behind one of the response's rows."""
    spectra, row = (
        table[(table["state"] == state) & (table["wind_speed"] == wind_m_s)]
        for table in (response.spectra, response.table)
    )
    hertz, time_s = spectra["frequency_hz"].to_numpy(), row["response_time_s"].iloc[0]
    ticks = log_ticks(np.log10(hertz[0]), np.log10(hertz[-1]))
    fitted = {"type": "rect", "x0": FITTED_HZ[0], "x1": FITTED_HZ[1], "y0": 0, "y1": 1}
    fitted |= {
        "yref": "y domain",
        "fillcolor": GRID,
        "opacity": 0.6,
        "line": {"width": 0},
        "layer": "below",
    }

    def chart(column: str, title: str, caption: str, y: dict[str, Any], *more: Any) -> Chart:
        measured = line(hertz, spectra[column], "Measured", palette.colour(state), mode="markers")
        x = axis("Frequency (Hz)", type="log", **ticks)
        return Chart(
            f"response-{title.lower()}",
            f"{title} at {wind_m_s:g} m/s",
            caption,
            figure([measured, *more], x, y, shapes=[fitted], showlegend=False),
            spectra,
            width="third",
            height=280,
        )

    lag = -np.degrees(np.arctan(2 * np.pi * hertz * time_s))
    return [
        chart(
            "phase_deg",
            "Phase",
            "How far the power's swings trail the wind's. The line is the response time, fitted in "
            "the shaded band. Beyond it, the sensors' own delays count.",
            axis("Phase (°)"),
            line(hertz, lag, "Fitted", INK, "dot"),
        ),
        chart(
            "gain_kw_per_m_s",
            "Gain",
            "The swing in power for a swing of 1 m/s at the anemometer. Fast gusts cover only part "
            "of the rotor.",
            axis("Gain (kW per m/s)", rangemode="tozero"),
        ),
        chart(
            "coherence",
            "Coherence",
            "The share of the power's swings that the measured wind explains. Near 0, the phase "
            "is noise.",
            axis("Squared coherence", range=[0, 1]),
        ),
    ]


def _with_breaks(rows: pd.DataFrame) -> pd.DataFrame:
    """With empty rows for the winds without a value, so that no line crosses them."""
    winds = np.arange(rows["wind_speed"].min(), rows["wind_speed"].max() + BIN_M_S / 2, BIN_M_S)
    return rows.set_index("wind_speed").reindex(pd.Index(winds, name="wind_speed")).reset_index()
