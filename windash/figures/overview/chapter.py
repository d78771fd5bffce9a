"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block
from windash.figures.chapters import Chapter, Subject
from windash.figures.overview.summary import overview_blocks


def _blocks(subject: Subject) -> Iterable[Block]:
    return overview_blocks(subject.analysis, subject.palette.names, subject.warranted)


CHAPTER = Chapter("overview", "Overview", 10, _blocks)
