"""Small simulated farms, and ways to analyse them without starting processes."""

from concurrent.futures import Future
from dataclasses import replace
from functools import cache
from unittest.mock import patch

from windash import demo
from windash.base import is_note
from windash.scada import read_export
from windash.settings import Settings
from windash.studies.analysis import Analysis
from windash.studies.controller.profile import Profile
from windash.studies.fleet import study
from windash.studies.fleet.assemble import assemble
from windash.studies.fleet.collect import Member
from windash.studies.fleet.summary import summarise
from windash.studies.fleet.tasks import Outcome


def summary_of(frame, **settings):
    """For the ranking: without the controller's profile, which is slow to compare."""
    found = summarise(Analysis(read_export(frame).turbine(), Settings.of(**settings)))
    return replace(found, profile=Profile(found.profile.table[:0]))


@cache
def neighbour(seed, fault=None, days=10, step_s=10):
    """The summary of one turbine in the weather that all of these share."""
    kind = demo.with_fault(fault) if fault else demo.Turbine()
    return summary_of(
        demo.simulate_turbine(days, seed=seed, turbine=kind, weather_seed=0, step_s=step_s)
    )


def ranked(**summaries):
    members = [Member(name, name, "", Outcome(name, s), False) for name, s in summaries.items()]
    return assemble(members, Settings())


def analysed(data):
    """The whole of `fleet`, in this process."""
    with patch.object(study, "LocalWorkers", lambda count: Here()):
        return study.fleet(data)


def column(fleet, name):
    return fleet.table().set_index("turbine")[name]


def verdicts(fleet):
    return dict(zip(fleet.numbers["turbine"], fleet.verdicts, strict=True))


def facts(fleet, kind):
    """Of the fleet's one note of this kind."""
    (note,) = (note for note in fleet.notes if is_note(note, kind))
    return note.facts


class Here:
    """Stands in for the local workers, and notes each task."""

    def __init__(self):
        self.tasks = []

    def submit(self, task, *arguments):
        self.tasks.append(task.__name__)
        future = Future()
        future.set_result(task(*arguments))
        return future

    def result(self, future):
        return future.result()

    def close(self):
        pass
