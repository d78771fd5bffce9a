"""How well each bandwidth that was tried forecasts time that it has not seen."""

from collections.abc import Mapping

from windash.figures.blocks import Chart
from windash.figures.style import INK, SEQUENTIAL, axis, figure, line
from windash.scada.record import Channel
from windash.studies.power_curve.bandwidths import Suggestion


def scores_chart(found: Suggestion, channels: Mapping[str, Channel]) -> Chart:
    """Along the signal's bandwidth, with one line for each of the condition's."""
    signal, *condition = (channels[key] for key in found.bandwidths)
    scores, traces = found.scores, []
    groups = list(scores.groupby(condition[0].key)) if condition else [(None, scores)]
    shades = ["#8fc7a4", "#48a9b5", "#2f86ab", "#22669f", SEQUENTIAL[-1][1]]
    for (width, rows), colour in zip(groups, shades[-len(groups) :], strict=True):
        name = f"{condition[0].label} {width:g} {condition[0].unit}" if condition else "Error"
        traces.append(line(rows[signal.key], rows["error"], name, colour, mode="lines+markers"))
    best = scores[scores["suggested"]]
    ring = {"symbol": "circle-open", "size": 16, "color": INK, "line": {"width": 2}}
    traces.append(
        line(best[signal.key], best["error"], "Suggested", INK, mode="markers", marker=ring)
    )
    unit = f" ({signal.unit})" if signal.unit else ""
    x = axis(f"{signal.label} bandwidth{unit}", type="log", tickvals=scores[signal.key].unique())
    return Chart(
        "bandwidth-scores",
        "The forecast error of each bandwidth",
        "Each is fitted on some hours and tested on the others; lower is better. Of those that do "
        "as well as the best, the one nearest to the defaults is suggested.",
        figure(traces, x, axis("Forecast error (1 = forecasting no change)")),
        scores,
        height=420,
    )
