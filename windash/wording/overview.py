"""What the results say, in sentences for people who run turbines.

Each gives a size and how sure it is, and names no cause: SCADA data alone cannot prove one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Literal

from windash.base import InputError
from windash.states.regimes import WORKING_WIND_M_S
from windash.studies.analysis import Analysis
from windash.studies.compare import halfway
from windash.studies.data.quality import quality
from windash.studies.dynamics.switches import switches
from windash.studies.jumps.study import is_vague, jumps
from windash.studies.overview.change import compare_halves, plain_analysis
from windash.studies.overview.production import mean_ramps, stops
from windash.studies.series import too_slow
from windash.studies.states.boundaries import POOR_REASSIGNED_SHARE, boundaries
from windash.studies.states.study import states
from windash.studies.states.unusual import unusual_epochs
from windash.wording.finding import Finding
from windash.wording.formats import change_text, counted, day_text, format_span, likely, rounded

_GOOD_COVERAGE = 0.95
_MOST_SWITCHES = 2  # in one sentence
_NO_CHANGE_PERCENT = 3  # an all-clear needs the whole interval within this
_STOP_HOURS_THAT_MATTER, _STOP_LOSS_THAT_WARNS = 1.0, 0.03


def findings(analysis: Analysis, names: Sequence[str] | None = None) -> list[Finding]:
    """Most important first. A finding that the data do not allow is left out."""
    analysis = plain_analysis(analysis)
    found: list[Finding] = []
    names = names or states(analysis).names
    for topic in _TOPICS:
        with suppress(InputError):
            found += topic(analysis, names)
    order = {"bad": 0, "warning": 1}
    return sorted(found, key=lambda finding: order.get(finding.tone, 2))


def _change(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    split, comparison = halfway(analysis), compare_halves(analysis)
    energy, evidence = comparison.energy.percent, ("compare", "")
    size = change_text(energy.value, energy.low, energy.high)
    made = f"From {day_text(split)} on, in the same wind, it made {size} than before"
    changes = comparison.differences[comparison.differences["changed"]]
    if (changes["quantity"] == "energy").any():
        text = f"{made}: about {rounded(abs(comparison.energy.mwh_per_year))} MWh a year."
        if comparison.onset:
            text += f" The change began around {day_text(comparison.onset.day)}."
        text += " The cause is not known: a drifting anemometer can look the same."
        heading = "It has lost output." if energy.value < 0 else "Its output has risen."
        yield Finding(heading, text, "bad" if energy.value < 0 else "warning", evidence)
    elif len(changes):
        first = comparison.findings[0]
        text = f"This sets the time from {day_text(split)} on against that before. {first.text}"
        yield Finding(first.heading, text, "warning", evidence)
    elif max(-energy.low, energy.high) < _NO_CHANGE_PERCENT:
        yield Finding("Its output has not changed.", f"{made}.", "good", evidence)
    else:
        text = f"{made}. Chance and weather can do that much, but a real change is not ruled out."
        yield Finding("It is not clear whether its output has changed.", text, "plain", evidence)


def _stops(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    stopped = stops(analysis)
    if stopped.hours < _STOP_HOURS_THAT_MATTER:
        return
    text = f"It made no power for {stopped.hours:,.0f} h in winds above {WORKING_WIND_M_S:g} m/s."
    if stopped.lost_mwh > 0:
        text += (
            f" By its own power curve that cost roughly {rounded(stopped.lost_mwh)} MWh, or "
            f"{stopped.lost_share:.1%} of what it could have made."
            " The data do not say why."
        )
    tone: Literal["warning", "plain"] = (
        "plain" if stopped.lost_share < _STOP_LOSS_THAT_WARNS else "warning"
    )
    yield Finding("It stood still in usable wind.", text, tone, ("data", "signals"))


def _sensors(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    checked, evidence = quality(analysis), ("data", "quality")
    for row in checked.channels.itertuples():
        faults = []
        if row.frozen_s:
            faults.append(f"stuck at one value for {format_span(row.frozen_s)} in all")
        if count := row.sentinels + row.spikes:
            faults.append(f"gave {counted(count, 'impossible reading')}, now left out")
        if faults:
            label = analysis.source.channels[row.channel].label.lower()
            text = f"It {', and '.join(faults)}."
            yield Finding(f"The {label} signal is doubtful.", text, "warning", evidence)
    if checked.coverage < _GOOD_COVERAGE:
        text = (
            f"{1 - checked.coverage:.0%} of the time has no readings or is filtered out, "
            f"{format_span(checked.gap_s)} in all. Totals cover only the rest."
        )
        yield Finding("The record has gaps.", text, "warning", evidence)


def _switching(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    found, evidence, steps = switches(analysis), ("dynamics", "switches"), []
    tests = {i: test for i, test in enumerate(found.tests) if test.verdict != "too few switches"}
    for position, test in tests.items():
        below, above = (f"“{name}”" for name in found.sides(position, names))
        speed = f"{test.up.value:.1f} m/s ({likely(test.up.low, test.up.high)})"
        up = f"from {below} to {above} at {speed}"
        if test.verdict == "hysteresis":
            text = (
                f"It goes {up}, but back only at {test.down.value:.1f} m/s. That is hysteresis: a "
                f"gap of {test.gap.value:.1f} m/s ({likely(test.gap.low, test.gap.high)})."
            )
            yield Finding(f"It stays in {above} as the wind drops.", text, "plain", evidence)
        else:
            steps.append((test.up_count + test.down_count, position, up))
    if steps:
        busiest = sorted(sorted(steps)[-_MOST_SWITCHES:], key=lambda step: step[1])
        text = f"As the wind rises it goes {', and '.join(step[2] for step in busiest)}."
        yield Finding("The wind sets its state.", text, "plain", evidence)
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
        text = f"It changes to {changes}. That holds {1 - best.reassigned_share:.0%} of the time."
        yield Finding("The wind sets its state.", text, "plain", ("states", "boundaries"))


def _ramps(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    if reason := too_slow(analysis):
        yield Finding("These data cannot show dynamics.", reason, "plain", ("power-curve", "curve"))
        return
    table = mean_ramps(analysis)
    if len(table) < 2:
        return
    peak = table.loc[table["step_kw"].idxmax()]
    if peak["low"] <= table["high"].min():
        return
    at_edge = peak["wind_speed"] == table["wind_speed"].max()
    step = states(analysis).step_s
    text = f"There it moves by {rounded(peak['step_kw'])} kW in {format_span(step)} on average"
    text += f" ({likely(peak['low'], peak['high'], '.3g')})."
    if at_edge:
        text += " The record has too little stronger wind to judge."
    heading = f"Power ramps most near {peak['wind_speed']:g} m/s."
    yield Finding(heading, text, "plain", ("overview", "restlessness"))


def _jumpy(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    row = jumps(analysis).commonest()
    if row is None or is_vague(row):
        return
    rate, low, high = (row[f"jump_rate{end}"] * 3600 for end in ("", "_low", "_high"))
    text = (
        f"There it makes about {rounded(rate)} sudden changes an hour "
        f"({likely(low, high, rounded)}), typically of {rounded(row['jump_variance'] ** 0.5)} kW. "
        "Gusts, stops and the controller can all cause them."
    )
    yield Finding(f"Most jumps come near {row['wind_speed']:g} m/s.", text, "plain", ("jumps", ""))


def _unusual(analysis: Analysis, names: Sequence[str]) -> Iterator[Finding]:
    table, found = unusual_epochs(analysis), states(analysis)
    if table.empty:
        return
    worst = table.iloc[0]
    moved = "more" if worst["correlation"] > worst["usual_correlation"] else "less"
    text = (
        f"That is {len(table) / sum(found.counts):.1%} of all. "
        f"The oddest began on {day_text(worst['start'])} at {worst['start']:%H:%M}, "
        f"when {worst['pair'].lower().replace(' with ', ' and ')} moved together "
        f"much {moved} than usual."
    )
    count = f"{len(table):,} epochs fit" if len(table) > 1 else "One epoch fits"
    at = {"moment": worst["start"].isoformat()}
    yield Finding(f"{count} no usual pattern.", text, "plain", ("states", "epoch"), at)


_TOPICS: tuple[Callable[[Analysis, Sequence[str]], Iterator[Finding]], ...] = (
    *(_change, _stops, _sensors, _switching),
    *(_ramps, _jumpy, _unusual),
)
