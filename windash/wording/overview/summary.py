"""What the results say, in sentences for people who run turbines.

Each finding names its subject and period, and is left out unless what it presumes holds.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from windash.base import InputError
from windash.operation.ten_minutes import PERIOD_S
from windash.studies.analysis import Analysis, if_possible
from windash.studies.compare import halfway
from windash.studies.data.quality import quality
from windash.studies.losses.study import losses
from windash.studies.overview.change import compare_halves, plain_analysis
from windash.studies.overview.modes import production
from windash.studies.series import too_slow
from windash.studies.states.study import states
from windash.wording.finding import Finding
from windash.wording.formats import change_text, day_text, period_text, rounded
from windash.wording.overview import behaviour
from windash.wording.overview.losses import gap_finding, loss_findings
from windash.wording.overview.signals import signal_findings

_NO_CHANGE_PERCENT = 3


def findings(analysis: Analysis, names: Sequence[str] | None = None) -> list[Finding]:
    """What costs most comes first. `names` replaces the derived names of the states."""
    analysis = plain_analysis(analysis)
    checked, made = quality(analysis), if_possible(production, analysis)
    period, lost = period_text(checked.start, checked.end), if_possible(losses, analysis)
    found = list(signal_findings(checked, analysis.source.channels))
    found += filter(None, [gap_finding(checked.coverage, checked.gap_s, period, lost)])
    if made and made.fault:
        text = f"{made.fault} So nothing is said about losses, changes or states."
        heading = "The power signal cannot be used."
        return [Finding(heading, text, "bad", ("data", "signals")), *found]
    if lost:
        found += loss_findings(lost, analysis.settings.price)
    topics: list[Callable[[], Iterable[Finding]]] = [lambda: _change(analysis)]
    if "power" in analysis.source.channels and not too_slow(analysis):
        topics.append(lambda: behaviour.ramp_findings(analysis, period))
        topics.append(lambda: behaviour.jump_findings(analysis, period))
    if lost and (clustered := if_possible(states, analysis)) and clustered.step_s < PERIOD_S:
        topics.append(lambda: behaviour.switch_findings(analysis, names or clustered.names, period))
        topics.append(lambda: behaviour.unusual_findings(analysis, period))
    for topic in topics:
        with suppress(InputError):
            found += topic()
    return sorted(found, key=_rank)


def _rank(finding: Finding) -> tuple[bool, float, bool]:
    """Whatever needs attention, by its cost; then the rest, by its cost."""
    return finding.tone not in ("bad", "warning"), -finding.lost_mwh, finding.tone != "bad"


def _change(analysis: Analysis) -> Iterator[Finding]:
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
        heading = (
            "The turbine has lost output."
            if energy.value < 0
            else "The turbine's output has risen."
        )
        yield Finding(heading, text, "bad" if energy.value < 0 else "warning", evidence)
    elif len(changes):
        first = comparison.findings[0]
        text = f"This sets the time from {day_text(split)} on against that before. {first.text}"
        yield Finding(first.heading, text, "warning", evidence)
    elif max(-energy.low, energy.high) < _NO_CHANGE_PERCENT:
        yield Finding("The turbine's output has not changed.", f"{made}.", "good", evidence)
    else:
        text = f"{made}. Chance and weather can do that much, but a real change is not ruled out."
        yield Finding("It is not clear whether its output has changed.", text, "plain", evidence)
