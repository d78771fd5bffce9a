"""A turbine's events beside the dataset's log."""

from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from windash.base import Note
from windash.scada.logs import EventLog, Log
from windash.scada.logs.offset import clock_offset
from windash.settings import LOSS_FIELDS
from windash.studies.analysis import Analysis, if_possible, stage
from windash.studies.losses.causes import causes
from windash.studies.losses.study import losses
from windash.studies.operation import operation_table

_TURBINES_FOR_OFFSET = 8  # each costs a study of its losses
_EDGE = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Explained:
    """`causes` has a row for each event. `is_covered` is false where the log cannot know of it."""

    causes: pd.DataFrame
    notes: tuple[str, ...]


def explained(analysis: Analysis) -> Explained | None:
    """None without a log."""
    return None if analysis.log is None else _explained(analysis, analysis.log.fingerprint)


@stage("Finding the causes in the log", uses=LOSS_FIELDS)
def _explained(analysis: Analysis, log_fingerprint: str) -> Explained:
    events, records = losses(analysis).events, operation_table(analysis)
    # The clock is judged on the whole record, and alike for every turbine.
    first = min([analysis.source, *analysis.others], key=lambda source: source.name)
    log = _on_our_clock(analysis.of(first).using(start=None, end=None), log_fingerprint)
    own = log.entries[log.entries["turbine"] == analysis.source.name]
    found = causes(events, own, records["time"][records["power"] > 0].to_numpy())
    times = log.entries[["start", "end"]]
    in_period = events["start"].between(times.min().min() - _EDGE, times.max().max() + _EDGE)
    return Explained(found.assign(is_covered=in_period & (len(own) > 0)), log.notes)


@stage("Reading the log", uses=LOSS_FIELDS)
def _on_our_clock(analysis: Analysis, log_fingerprint: str) -> Log:
    log = cast(EventLog, analysis.log).read()
    busiest = log.entries["turbine"].value_counts().index[:_TURBINES_FOR_OFFSET]
    sources = [source for source in (analysis.source, *analysis.others) if source.name in busiest]
    studied = [found for s in sources if (found := if_possible(losses, analysis.of(s)))]
    if not studied:
        return log
    events = pd.concat([found.events for found in studied])
    stops = events[events["kind"] == "stop"].sort_values("lost_kwh", ascending=False)
    offset = clock_offset(stops, log.entries)
    if not (offset.winter_min or offset.summer_min):
        return log
    note = Note("logs.offset", winter_min=offset.winter_min, summer_min=offset.summer_min)
    return replace(log, entries=offset.removed_from(log.entries), notes=(note, *log.notes))
