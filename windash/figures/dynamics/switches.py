"""Switches between states: the test for hysteresis, the transition matrix and dwell times."""

import textwrap
from typing import Any

import numpy as np

from windash.figures.blocks import Chart, Click, Link, Remark, Remarks, Table, show
from windash.figures.style import INK, MUTED, Palette, axis, figure, line, translucent
from windash.settings import format_duration
from windash.states.hysteresis import SwitchTest
from windash.stats.estimate import Estimate
from windash.studies.dynamics.switches import Switches

_MOST_DOTS = 200  # per boundary and direction


def verdict_notes(found: Switches, palette: Palette, link: Link | None = None) -> Remarks:
    notes = [Remark(text, link=link) for text in found.findings(palette.names)]
    return Remarks("hysteresis", "Is there hysteresis?", notes)


def shown_tests(found: Switches) -> list[int]:
    """The positions of the boundaries with enough switches, or of all if none has."""
    tested = [i for i, test in enumerate(found.tests) if test.verdict != "too few switches"]
    return tested or list(range(len(found.tests)))


def switch_chart(found: Switches, palette: Palette) -> Chart:
    """Two rows for each boundary: the switches as dots, and their mean with its interval."""
    rng, traces = np.random.default_rng(0), []
    ticks: dict[float, str] = {}
    for group, position in enumerate(shown_tests(found)):
        test, events = found.tests[position], found.events[found.events["test"] == position]
        below, above = test.state_below, test.state_above
        sides = found.sides(position, palette.names)
        for upward, end, estimate in ((True, above, test.up), (False, below, test.down)):
            row, own = 2.7 * group + (not upward), events[events["upward"] == upward]
            own = own.sample(min(len(own), _MOST_DOTS), random_state=0)
            ticks[row] = name = " → ".join(sides if upward else sides[::-1])
            heights = row + rng.uniform(-0.3, 0.3, len(own))
            dots = line(own["wind_speed"], heights, name, translucent(palette.colour(end), 0.55))
            dots |= {"mode": "markers", "customdata": own["time"].to_numpy()}
            traces.append(dots | {"hovertemplate": "%{x:.1f} m/s, %{customdata}<extra></extra>"})
            if np.isfinite(estimate.low):
                traces.append(_mean_marker(estimate, row, name, upward))
    y = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "showgrid": False}
    y |= {"range": [max(ticks) + 0.7, -0.7], "zeroline": False, "fixedrange": True}
    sampled = max(max(test.up_count, test.down_count) for test in found.tests) > _MOST_DOTS
    idles = any(any(found.idling[position]) for position in shown_tests(found))
    return Chart(
        "switch-speeds",
        "The wind speed at each switch",
        "Each dot is a switch" + f" ({_MOST_DOTS} a row at most)" * sampled + ". ▲ marks the "
        "typical upward switch and ▼ the downward one, each with its 95% interval. Hysteresis puts "
        "▲ clearly to the right of ▼."
        + " “Idling” is no state of its own: it stands for one that makes no power there."
        * idles,
        figure(traces, axis("Wind speed (m/s)"), y, showlegend=False),
        found.events,
        height=80 + 38 * len(ticks),
        click=Click({"moment": "customdata"}, Link("states", {"section": "epoch"})),
        hint="Click a dot to see that epoch.",
    )


def switch_table(found: Switches, palette: Palette) -> Table:
    table, tests = found.table(), found.tests
    table["boundary"] = [" | ".join(found.sides(i, palette.names)) for i in range(len(tests))]
    table["switches"] = [f"{t.up_count:,}\xa0+\xa0{t.down_count:,}" for t in tests]
    for name in ("up", "down", "gap"):
        table[f"{name}_text"] = [_with_interval(getattr(test, name)) for test in tests]
    table["verdict_text"] = [_verdict(test) for test in tests]
    shown = shown_tests(found)
    rare = len(tests) - len(shown)
    return Table(
        "switch-tests",
        "The test at each boundary",
        "In m/s, with 95% intervals. A controller that only responds late also shows a small gap, "
        "so hysteresis needs a gap that is surely above the allowance. Epochs blur a switch: the "
        "controller's own dead band is wider than the gap."
        + f" Boundaries with too few switches ({rare}) are left out."
        * (rare > 0),
        table.iloc[shown],
        {
            "boundary": "Boundary",
            "switches": "Up + down",
            "up_text": "Upward at",
            "down_text": "Downward at",
            "gap_text": "Gap",
            "allowance": "Allowance",
            "verdict_text": "Verdict",
        },
        {"allowance": ".2f"},
    )


def transition_chart(found: Switches, palette: Palette) -> Chart:
    names, shares = list(palette.names), found.probabilities
    places = np.arange(len(names))
    heatmap = {
        "type": "heatmap",
        "x": places,
        "y": places,
        "z": shares,
        "zmin": 0,
        "zmax": 1,
        "colorscale": [[0, "#f4f6f8"], [1, "#6fb9c4"]],  # pale, for the numbers on it
        "textfont": {"color": INK},
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": [[show(s, ".1%" if 0 < s < 0.1 else ".0%") for s in row] for row in shares],
        "texttemplate": "%{text}",
        "customdata": found.counts,
        "hovertemplate": "%{text}: %{customdata:,} times<extra></extra>",
    }
    named = {"tickvals": places, "ticktext": names, "showgrid": False, "showline": False}
    named |= {"zeroline": False, "fixedrange": True}
    wrapped = {"ticktext": ["<br>".join(textwrap.wrap(name, 11)) for name in names]}
    if len(names) > 4 or max(map(len, names)) > 20:  # the names no longer fit under the columns
        named["ticktext"] = [f"{name} ({state})" for state, name in enumerate(names, 1)]
        wrapped["ticktext"] = [f"({state})" for state in places + 1]
    later = f"State {format_duration(found.epoch_s)} later"
    return Chart(
        "transitions",
        "The transition matrix",
        "Each row says in which state the turbine is one epoch later. The diagonal is the chance "
        "that it stays.",
        figure(
            [heatmap],
            axis(later, **named) | wrapped,
            axis("State now", autorange="reversed", **named),
        ),
        found.transition_table(),
        palette.half_width,
        max(320, 130 + 36 * len(names)),
    )


def dwell_chart(found: Switches, palette: Palette) -> Chart:
    traces, epoch_h, longest = [], found.epoch_s / 3600, 1
    for state, curve in enumerate(found.survival, 1):
        corners = np.flatnonzero(np.diff(curve, prepend=2))
        corners = np.union1d(corners, np.arange(len(curve))[-1:])
        trace = line(corners * epoch_h, curve[corners], palette.name(state), palette.colour(state))
        trace["line"]["shape"] = "hv"
        traces.append(trace | {"hovertemplate": "%{y:.0%} last longer than %{x} h"})
        longest = max(longest, int(np.count_nonzero(curve > 0.02)))
    x = axis("Dwell time (h)", range=[0, (longest + 1) * epoch_h])
    return Chart(
        "dwell-times",
        "How long each state lasts",
        "The share of stays that last longer than a given dwell time. The slower a line falls, the "
        "more lasting the state.",
        figure(traces, x, axis("Share of stays", tickformat=".0%", range=[0, 1.03])),
        width=palette.half_width,
        height=320,
    )


def dwell_table(found: Switches, palette: Palette) -> Table:
    hours = {"median_h": "Median (h)", "mean_h": "Mean (h)", "longest_h": "Longest (h)"}
    return Table(
        "dwell",
        "Dwell times",
        "Shares are of the time that has a state. The median and the mean allow for stays that an "
        "epoch without one cuts short, as in a gap.",
        found.dwell.assign(name=list(palette.names)),
        {"name": "State", "share": "Share of time", "stays": "Stays", **hours},
        {"share": ".1%", **dict.fromkeys(hours, ",.1f")},
    )


def _mean_marker(estimate: Estimate, row: float, name: str, upward: bool) -> dict[str, Any]:
    symbol = "triangle-up" if upward else "triangle-down"
    margin = {"type": "constant", "value": estimate.margin}
    return line([estimate.value], [row], name, MUTED) | {
        "mode": "markers",
        "marker": {
            "symbol": symbol,
            "size": 14,
            "color": INK,
            "line": {"color": "white", "width": 1},
        },
        "error_x": {**margin, "color": INK, "thickness": 2, "width": 6},
        "hoverinfo": "skip",
    }


def _with_interval(estimate: Estimate) -> str:
    value, margin = show(round(estimate.value, 2) + 0, ".2f"), estimate.margin
    return f"{value}\xa0±\xa0{margin:.2f}" if np.isfinite(margin) else value


def _verdict(test: SwitchTest) -> str:
    if test.verdict == "none found" and test.gap.low > 0:
        return "A gap, but not surely hysteresis"
    return test.verdict.capitalize()
