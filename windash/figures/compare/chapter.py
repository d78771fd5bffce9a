"""This page's chapter of the report."""

from collections.abc import Iterator
from dataclasses import replace

from windash.figures.blocks import Block
from windash.figures.chapters import Chapter, Subject
from windash.figures.compare import verdict
from windash.figures.compare.history import history_chart, history_notes
from windash.studies.compare import compare
from windash.studies.compare.steps import lasting_steps
from windash.wording.formats import day_text


def _blocks(subject: Subject) -> Iterator[Block]:
    analysis = subject.analysis
    history = lasting_steps(analysis)
    yield history_notes(history)
    yield history_chart(history)
    if history.steps:
        step = max(history.steps, key=lambda step: abs(step.percent.value))
        sides = (step.since, step.date), (step.date, step.until)
        periods = (analysis.using(start=start, end=end) for start, end in sides)
        gap = verdict.gap_chart(compare(*periods, energy_only=True))
        title = f"The test from {day_text(step.date)} on, against the reference before it"
        yield replace(gap, title=title, width="full")


CHAPTER = Chapter("compare", "Has its output changed?", 30, _blocks)
