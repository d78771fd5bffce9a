"""The model checks of one state: verdicts, and the plots behind them."""

import pandas as pd

from windash.figures.blocks import Block, Chart, Figure, Remark, Remarks, Tone, Width
from windash.figures.panels import Panel, panels
from windash.figures.style import FAINT, MUTED, Palette, axis, figure, line, rule
from windash.langevin.checks import MEMORY_LIMIT
from windash.settings import format_duration
from windash.studies.power_curve.checks import ModelChecks
from windash.wording.power_curve import CHECK_NAMES, OUTCOMES

_TONES: dict[str, Tone] = {"passed": "good", "failed": "warning", "unknown": "plain"}


def checks_blocks(result: ModelChecks, state: str, palette: Palette) -> list[Block]:
    """The four verdicts for `all` or a state's number, and a chart for each that has one."""
    found, colour = result.states[state], palette.colour(state)
    notes = [
        Remark(of.verdict, _TONES[of.outcome], None, f"{CHECK_NAMES[n]}: {OUTCOMES[of.outcome]}.")
        for n, of in vars(found).items()
    ]
    blocks: list[Block] = [
        Remarks("checks-verdicts", f"Does the model fit? {palette.name(state)}", notes)
    ]
    if len(table := found.moments.table):
        caption = (
            "Both should rise from zero and level off. If the dashed line meets lag 0 above zero, "
            "the sensor adds noise; below zero, the samples are averages. Flat from the first "
            "lag on means that the sampling is too slow."
        )
        plot = _moments(table, result.signal.unit, colour)
        blocks.append(_chart("moments", "Changes against lag", caption, plot, table))
    if len(table := found.memory.table):
        caption = (
            "How much a residual tells about a later one. For a Markov process the bars stay "
            "between the dotted lines; averaging or sensor noise may move the first."
        )
        blocks.append(_chart("memory", "Memory", caption, _memory(table, colour), table, "half"))
    if len(table := found.normality.table):
        caption = (
            "The residuals against the normal curve, on a logarithmic scale. Points above the "
            "curve at its sides are large changes that the model does not expect."
        )
        plot = _normality(table, colour)
        blocks.append(_chart("normality", "Normality", caption, plot, table, "half"))
    if len(table := found.held.table):
        caption = (
            "Samples that repeat the one before, or lie on a straight line, beyond what rounding "
            "explains. They are not new measurements."
        )
        blocks.append(_chart("held", "Held samples", caption, _held(table, result, colour), table))
    return blocks


def _chart(
    name: str, title: str, caption: str, plot: Figure, table: pd.DataFrame, width: Width = "full"
) -> Chart:
    return Chart(f"checks-{name}", title, caption, plot, table, width=width, height=300)


def _moments(table: pd.DataFrame, unit: str, colour: str) -> Figure:
    lag, early = table["lag_s"], table.iloc[:4]
    first = line(lag, table["first_moment"], "Mean change", colour, mode="lines+markers")
    second = line(lag, table["second_moment"], "Mean squared change", colour, mode="lines+markers")
    fitted = line(early["lag_s"], early["fitted"], "Continued to lag 0", MUTED, "dash")
    squared = f"({unit})" if "/" in unit or "·" in unit else unit
    plots = [
        Panel("Mean change along the drift" + (f" ({unit})" if unit else ""), [first]),
        Panel("Mean squared change" + (f" ({squared}²)" if unit else ""), [second, fitted]),
    ]
    from_zero = {"rangemode": "tozero"}
    return panels(plots, axis("Lag (s)", **from_zero), from_zero, share_y=False)


def _memory(table: pd.DataFrame, colour: str) -> Figure:
    bars = {
        "type": "bar",
        "x": table["lag_s"].to_numpy(),
        "y": table["correlation"].to_numpy(),
        "error_y": {"array": table["margin"].to_numpy(), "color": FAINT, "width": 3},
        "marker": {"color": colour},
        "hovertemplate": "%{y:.2f} after %{x} s<extra></extra>",
    }
    limits = [rule(y=MEMORY_LIMIT), rule(y=-MEMORY_LIMIT)]
    y = axis("Correlation of residuals")
    return figure([bars], axis("Lag (s)"), y, shapes=limits, showlegend=False)


def _normality(table: pd.DataFrame, colour: str) -> Figure:
    seen = table[table["density"] > 0]
    curve = table[table["normal"] >= seen["density"].min() / 10]
    traces = [
        line(curve["residual"], curve["normal"], "Normal", MUTED, "dash"),
        line(seen["residual"], seen["density"], "Measured", colour, mode="markers"),
    ]
    y = axis("Probability density", type="log", dtick=1)
    return figure(traces, axis("Residual (standard deviations)"), y, showlegend=True)


def _held(table: pd.DataFrame, result: ModelChecks, colour: str) -> Figure:
    sides = {
        "analysed": (f"Analysed, {format_duration(result.step_s)}", colour),
        "logged": (f"Logged, {format_duration(result.logged_step_s)}", FAINT),
    }
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "x": 100 * rows["share"].to_numpy(),
            "y": [f"{row.channel}, {row.kind}" for row in rows.itertuples()],
            "name": name,
            "marker": {"color": fill},
            "texttemplate": "%{x:.1f}%",
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for side, (name, fill) in sides.items()
        if len(rows := table[table["samples"] == side])
    ]
    x = axis("Share of samples (%)", range=[0, max(10, 130 * table["share"].max())])
    return figure(traces, x, {"autorange": "reversed", "type": "category"}, showlegend=True)
