"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block
from windash.figures.chapters import Chapter, Subject
from windash.figures.dynamics import switches
from windash.studies.dynamics.switches import switches as find_switches


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis, palette = subject.analysis, subject.palette
    found = find_switches(analysis)
    yield switches.verdict_notes(found, palette)
    if found.tests:
        yield switches.switch_chart(found, palette)


CHAPTER = Chapter("dynamics", "Switches between states", 70, _blocks)
