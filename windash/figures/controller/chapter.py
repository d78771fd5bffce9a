"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.controller.curves import curve_blocks, steady_chart
from windash.figures.controller.response import response_blocks
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve
from windash.studies.power_curve.binned import binned_curve


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis = subject.analysis
    yield from curve_blocks(analysis)
    response, steady = response_times(analysis), steady_curve(analysis)
    if not response.refusal:
        yield from response_blocks(response, subject.palette)
    if not steady.refusal:
        yield steady_chart(steady, binned_curve(analysis))
    refusals = [note for note in (response.refusal, steady.refusal) if note]
    yield from remarks("controller-limits", "What these data cannot show", refusals)


CHAPTER = Chapter("controller", "Controller and response time", 60, _blocks)
