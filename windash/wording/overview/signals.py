"""Signals that cannot be trusted, as the Overview's findings."""

from collections.abc import Iterator, Mapping

from windash.scada.record import Channel
from windash.studies.data.quality import Quality
from windash.wording.finding import Finding
from windash.wording.formats import counted, day_text, format_span, period_text

_WARNS = 0.01  # of the record's time


def signal_findings(checked: Quality, channels: Mapping[str, Channel]) -> Iterator[Finding]:
    period = period_text(checked.start, checked.end)
    recorded_s = (checked.end - checked.start).total_seconds() * checked.coverage
    for row in checked.channels.itertuples():
        label, faults = channels[row.channel].label.lower(), []
        if row.frozen_s:
            faults.append(f"stayed at one value for {format_span(row.frozen_s)} in all")
        impossible = row.sentinels + row.spikes
        if impossible and (faults or impossible * checked.step_s > _WARNS * recorded_s):
            faults.append(f"gave {counted(impossible, 'error code')} or the like, now left out")
        if not faults:
            continue
        text = f"{period}, the {label} {', and '.join(faults)}."
        if len(own := checked.frozen[checked.frozen["channel"] == row.channel]):
            text += f" It was stuck longest from {day_text(own['start'].iloc[0])} on."
        serious = row.frozen_s + impossible * checked.step_s > _WARNS * recorded_s
        heading = f"The {label} signal is doubtful."
        yield Finding(heading, text, "warning" if serious else "plain", ("data", "quality"))
