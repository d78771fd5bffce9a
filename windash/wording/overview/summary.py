"""What the results say, in sentences for people who run turbines.

Each finding names its subject and period, and is left out unless what it presumes holds.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from windash.base import InputError, is_note
from windash.studies.analysis import Analysis, if_possible
from windash.studies.compare.steps import lasting_steps
from windash.studies.data.quality import quality
from windash.studies.losses.farm import turbine_losses
from windash.studies.losses.study import losses
from windash.studies.overview.modes import production
from windash.studies.series import too_slow
from windash.studies.states.study import states
from windash.wording.compare import history_findings
from windash.wording.finding import Finding
from windash.wording.formats import period_text
from windash.wording.overview import behaviour
from windash.wording.overview.losses import gap_finding, loss_findings
from windash.wording.overview.signals import signal_findings


def plain_analysis(analysis: Analysis) -> Analysis:
    """Findings are about power on wind, and never rest on the biased published estimator."""
    return analysis.using(signal="power", condition="wind_speed", estimator="refined")


def findings(analysis: Analysis, names: Sequence[str] | None = None) -> list[Finding]:
    """What costs most comes first. `names` replaces the derived names of the states."""
    analysis = plain_analysis(analysis)
    checked, made = quality(analysis), if_possible(production, analysis)
    period, lost = period_text(checked.start, checked.end), if_possible(losses, analysis)
    found = list(signal_findings(checked, analysis.source.channels))
    if resets := [note for note in checked.notes if is_note(note, "record.reset_clock")]:
        heading = "The logger's clock seems to have been reset."
        found.append(Finding(heading, resets[0], "warning", ("data", "quality")))
    elif gaps := gap_finding(checked.coverage, checked.gap_s, period, lost):
        found.append(gaps)
    if made and made.fault:
        text = f"{made.fault} So nothing is said about losses, changes or states."
        heading = "The power signal cannot be used."
        return [Finding(heading, text, "bad", ("data", "signals")), *found]
    if lost:
        logged = if_possible(turbine_losses, analysis) if analysis.log else None
        found += loss_findings(
            replace(lost, events=logged.events) if logged else lost, analysis.settings.price
        )
    topics: list[Callable[[], Iterable[Finding]]] = [
        lambda: history_findings(lasting_steps(analysis)),
        lambda: behaviour.controller_findings(analysis),
    ]
    if "power" in analysis.source.channels and not too_slow(analysis):
        topics.append(lambda: behaviour.ramp_findings(analysis, period))
        topics.append(lambda: behaviour.jump_findings(analysis, period))
    if lost and (clustered := if_possible(states, analysis)) and clustered.informative:
        topics.append(lambda: behaviour.switch_findings(analysis, names or clustered.names, period))
        topics.append(lambda: behaviour.unusual_findings(analysis, period))
    for topic in topics:
        with suppress(InputError):
            found += topic()
    return sorted(found, key=_rank)


def _rank(finding: Finding) -> tuple[bool, float, bool]:
    """Whatever needs attention, by its cost; then the rest, by its cost."""
    return finding.tone not in ("bad", "warning"), -finding.lost_mwh, finding.tone != "bad"
