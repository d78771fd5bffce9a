"""The simulated power beside the measured."""

from typing import Any

import pandas as pd

from windash.figures.blocks import Block, Chart, Remark, Remarks, Tone, remarks
from windash.figures.style import INK, WARNING, axis, figure, line
from windash.settings import format_duration
from windash.studies.power_curve.simulation_check import SimulationCheck

_COLOURS = {"measured": INK, "simulated": WARNING}
_VERDICTS: dict[bool | None, tuple[str, Tone]] = {
    True: ("agreement", "good"),
    False: ("a difference", "warning"),
    None: ("no verdict", "plain"),
}
_DASHES = {"solid": "solid", "dash": "dashed", "dot": "dotted"}


def simulation_blocks(result: SimulationCheck) -> list[Block]:
    """The verdicts, an excerpt, and the distribution, increments, spectrum and energy."""
    verdicts = [
        Remark(
            v.text, _VERDICTS[v.agrees][1], heading=f"{topic.title()}: {_VERDICTS[v.agrees][0]}."
        )
        for topic, v in result.verdicts.items()
    ]
    return [
        Remarks("simulation-verdicts", "Does the model behave like the turbine?", verdicts),
        _excerpt(result),
        _distribution(result),
        _increments(result),
        *([_spectrum(result)] if len(result.spectrum) else []),
        _energy(result),
        *remarks("simulation-notes", "Notes", result.notes),
    ]


def _lines(
    table: pd.DataFrame, x: str, positive: bool = False, **stroke: Any
) -> list[dict[str, Any]]:
    return [
        line(
            table[x],
            table[side].where(table[side] > 0) if positive else table[side],
            side.capitalize(),
            colour,
            line={"color": colour, "width": 2, **stroke},
        )
        for side, colour in _COLOURS.items()
    ]


def _half(name: str, title: str, caption: str, plot: dict[str, Any], table: pd.DataFrame) -> Chart:
    return Chart(f"simulation-{name}", title, caption, plot, table, width="half", height=320)


def _excerpt(result: SimulationCheck) -> Chart:
    return Chart(
        "simulation-excerpt",
        "Measured and simulated power in the same wind",
        "A stretch of typical power. The two should share their slow swings and look equally "
        "rough; the simulation's quick changes are random, so they cannot coincide.",
        figure(_lines(result.excerpt, "time", width=1.25), axis("Time"), axis("Power (kW)")),
        result.excerpt,
        height=280,
    )


def _distribution(result: SimulationCheck) -> Chart:
    table = result.distribution
    y = axis("Share of the time (%)", rangemode="tozero")
    percent = table.assign(**{side: 100 * table[side] for side in _COLOURS})
    return _half(
        "distribution",
        "Distribution of power",
        "How much of the time is spent at each power. The lines should lie on each other.",
        figure(_lines(percent, "power", shape="hvh"), axis("Power (kW)"), y),
        table,
    )


def _increments(result: SimulationCheck) -> Chart:
    traces, spans = [], []
    for (lag_s, table), dash in zip(result.increments.groupby("lag_s"), _DASHES, strict=False):
        spans.append(f"{format_duration(lag_s)} ({_DASHES[dash]})")
        for trace in _lines(table, "size", positive=True, dash=dash):
            hover = f"%{{y:.2~%}} over %{{x:,.0f}} kW in {format_duration(lag_s)}"
            traces.append(trace | {"showlegend": dash == "solid", "hovertemplate": hover})
    return _half(
        "increments",
        "Increments",
        f"How often the power changes by at least this much within {', '.join(spans)}. A line "
        "that reaches further right has more large, sudden changes.",
        figure(traces, axis("Size of the change (kW)"), axis("Share of the changes", type="log")),
        result.increments,
    )


def _spectrum(result: SimulationCheck) -> Chart:
    x = axis("Frequency (Hz)", type="log", dtick=1)
    y = axis("Spectral density (kW²/Hz)", type="log", dtick=1)
    return _half(
        "spectrum",
        "Spectrum",
        "How strong the power's swings are, from slow on the left to quick on the right. The "
        "quickest are not judged: averaging damps them in the measurement alone.",
        figure(_lines(result.spectrum, "frequency_hz", positive=True), x, y),
        result.spectrum,
    )


def _energy(result: SimulationCheck) -> Chart:
    table = result.energy
    bars = [
        {
            "type": "bar",
            "name": side.capitalize(),
            "x": table["wind_speed"].to_numpy(),
            "y": table[side].to_numpy(),
            "marker": {"color": colour},
        }
        for side, colour in _COLOURS.items()
    ]
    return _half(
        "energy",
        "Energy",
        "The energy yielded at each wind speed. The bars of a pair should be equally high.",
        figure(bars, axis("Wind speed (m/s)"), axis("Energy (MWh)")),
        table,
    )
