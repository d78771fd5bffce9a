"""This page's chapter of the report."""

from collections.abc import Iterable
from dataclasses import replace

from windash.figures.blocks import Block, Remarks, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.losses import totals
from windash.figures.losses.causes import cause_blocks
from windash.figures.losses.events import costliest
from windash.studies.losses.farm import FarmLosses, turbine_losses

_MOST_ROWS = 15


def summary_blocks(found: FarmLosses) -> Iterable[Block]:
    yield totals.tiles(found)
    yield totals.findings(found)
    if found.lost_kwh > 0:
        yield totals.waterfall(found)
        yield totals.by_month(found)
    if len(found.lost):
        yield costliest(found)
    yield from remarks("loss-notes", "Notes", found.notes)


def _blocks(subject: Subject) -> Iterable[Block]:
    found = turbine_losses(subject.analysis)
    for block in summary_blocks(found):
        if isinstance(block, Remarks):  # their links lead to signals and lists that a report lacks
            block = replace(block, notes=[replace(note, link=None) for note in block.notes])
        yield block
    if found.has_log:
        yield from cause_blocks(found, _MOST_ROWS)


CHAPTER = Chapter("losses", "Losses", 20, _blocks)
