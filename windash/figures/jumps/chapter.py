"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.jumps.charts import jump_share_chart
from windash.figures.overview.summary import ramp_chart
from windash.studies.analysis import if_possible
from windash.studies.jumps.study import jumps


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis, palette = subject.analysis, subject.palette
    found = jumps(analysis)
    if not found.too_slow:
        if chart := if_possible(ramp_chart, analysis):
            yield chart
        yield jump_share_chart(found, palette)
    yield from remarks("jump-notes", "Notes", palette.named(found.notes))


CHAPTER = Chapter("jumps", "Ramps and jumps", 80, _blocks)
