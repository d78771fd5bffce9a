"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block
from windash.figures.chapters import Chapter, Subject
from windash.figures.compare import verdict as compare
from windash.studies.overview.change import compare_halves


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis = subject.analysis
    halves = compare_halves(analysis)
    charts = (compare.findings_notes, compare.gap_chart, compare.energy_trend_chart)
    return [chart(halves) for chart in charts]


CHAPTER = Chapter("compare", "Has its output changed?", 30, _blocks)
