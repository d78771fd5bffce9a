"""The controller, switches, ramps and jumps, as the Overview's findings."""

from collections.abc import Iterator, Sequence

from windash.studies.analysis import Analysis
from windash.studies.controller.changes import lasting_changes_of
from windash.studies.data.quality import quality
from windash.studies.dynamics.switches import switches
from windash.studies.jumps.study import is_vague, jumps
from windash.studies.overview.ramps import mean_ramps
from windash.studies.states.boundaries import POOR_REASSIGNED_SHARE, boundaries
from windash.studies.states.study import states
from windash.studies.states.unusual import unusual_epochs
from windash.wording.controller import change_sentence
from windash.wording.finding import Finding
from windash.wording.formats import day_text, format_span, likely, rounded

_UNUSUAL_SHARE = 0.005  # of the epochs: any record has a few odd ones
_MOST_SWITCHES = 2  # in one sentence


def controller_findings(analysis: Analysis) -> Iterator[Finding]:
    for change in lasting_changes_of(analysis):
        if change.changed and not change.follows_output:
            text = f"Its {change_sentence(change)}."
            yield Finding(
                "The turbine's controller has changed.", text, "warning", ("controller", "")
            )


def switch_findings(analysis: Analysis, names: Sequence[str], period: str) -> Iterator[Finding]:
    found, evidence, steps = switches(analysis), ("dynamics", "switches"), []
    tests = {i: test for i, test in enumerate(found.tests) if test.verdict != "too few switches"}
    for position, test in tests.items():
        below, above = (f"“{name}”" for name in found.sides(position, names))
        speed = f"{test.up.value:.1f} m/s ({likely(test.up.low, test.up.high)})"
        up = f"from {below} to {above} at {speed}"
        if test.verdict == "hysteresis":
            text = (
                f"{period}, it went {up}, but back only at {test.down.value:.1f} m/s. "
                f"That is hysteresis: a gap of about {test.gap.value:.1f} m/s "
                f"({likely(test.gap.low, test.gap.high)})."
            )
            yield Finding(
                f"The turbine stays in {above} as the wind drops.", text, "plain", evidence
            )
        else:
            steps.append((test.up_count + test.down_count, position, up))
    if steps:
        busiest = sorted(sorted(steps)[-_MOST_SWITCHES:], key=lambda step: step[1])
        text = f"{period}, as the wind rose, it went {', and '.join(step[2] for step in busiest)}."
        yield Finding("The wind sets the turbine's state.", text, "plain", evidence)
    methods = boundaries(analysis).methods.values()
    best = min(methods, key=lambda method: method.reassigned_share, default=None)
    if (
        not tests
        and best
        and best.rule.wind_speeds
        and best.reassigned_share < POOR_REASSIGNED_SHARE
    ):
        changes = ", and to ".join(
            f"“{names[state - 1]}” near {speed:.1f} m/s"
            for state, speed in zip(best.rule.states[1:], best.rule.wind_speeds, strict=True)
        )
        held = 1 - best.reassigned_share
        text = f"{period}, it changed to {changes}. That held {held:.0%} of the time."
        yield Finding("The wind sets the turbine's state.", text, "plain", ("states", "boundaries"))


def ramp_findings(analysis: Analysis, period: str) -> Iterator[Finding]:
    table = mean_ramps(analysis)
    if len(table) < 2:
        return
    peak = table.loc[table["step_kw"].idxmax()]
    if peak["low"] <= table["high"].min():
        return
    at_edge = peak["wind_speed"] == table["wind_speed"].max()
    step = quality(analysis).step_s
    text = (
        f"{period}, the power in that wind moved by an average of {peak['step_kw']:,.0f} kW "
        f"({likely(peak['low'], peak['high'], ',.0f')}) in {format_span(step)}."
    )
    if at_edge:
        text += " The record has too little stronger wind to judge."
    heading = f"The power ramps most near {peak['wind_speed']:g} m/s."
    yield Finding(heading, text, "plain", ("overview", "restlessness"))


def jump_findings(analysis: Analysis, period: str) -> Iterator[Finding]:
    row = jumps(analysis).commonest()
    if row is None or is_vague(row):
        return
    rate, low, high = (row[f"jump_rate{end}"] * 3600 for end in ("", "_low", "_high"))
    text = (
        f"{period}, it made about {rounded(rate)} sudden changes an hour in that wind "
        f"({likely(low, high, rounded)}), typically of {rounded(row['jump_variance'] ** 0.5)} kW. "
        "Gusts, stops and the controller can all cause them."
    )
    yield Finding(
        f"The power jumps most often near {row['wind_speed']:g} m/s.", text, "plain", ("jumps", "")
    )


def unusual_findings(analysis: Analysis, period: str) -> Iterator[Finding]:
    table, found = unusual_epochs(analysis), states(analysis)
    if len(table) <= _UNUSUAL_SHARE * sum(found.counts):
        return
    worst = table.iloc[0]
    moved = "more" if worst["correlation"] > worst["usual_correlation"] else "less"
    text = (
        f"{period}, that is {len(table) / sum(found.counts):.1%} of the running time. "
        f"The oddest began on {day_text(worst['start'])} at {worst['start']:%H:%M}, "
        f"when {worst['first_channel'].lower()} and {worst['second_channel'].lower()} "
        f"moved together much {moved} than usual."
    )
    heading = f"The signals moved in an unusual way for {format_span(len(table) * found.epoch_s)}."
    at = {"moment": worst["start"].isoformat()}
    yield Finding(heading, text, "plain", ("states", "epoch"), at)
