"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.states import centroids
from windash.figures.states.boundaries import range_table
from windash.figures.states.modes import doubt_remark, make_up_chart, other_notes
from windash.studies.states.boundaries import boundaries
from windash.studies.states.study import epochs, states


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis, palette = subject.analysis, subject.palette
    found, limits = states(analysis), boundaries(analysis)
    yield from doubt_remark(found, palette)
    yield from make_up_chart(found, palette)
    yield centroids.centroid_chart(found, epochs(analysis).labels, palette)
    if limits.methods:
        yield range_table(limits, palette)
    yield from remarks("state-notes", "Notes", palette.named([*other_notes(found), *limits.notes]))


CHAPTER = Chapter("states", "States", 40, _blocks)
