"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block
from windash.figures.chapters import Chapter, Subject
from windash.figures.data.quality import quality_blocks
from windash.studies.data.quality import quality


def _blocks(subject: Subject) -> Iterable[Block]:
    return quality_blocks(quality(subject.analysis))


CHAPTER = Chapter("data", "Data quality", 90, _blocks)
