"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.power_curve import curves
from windash.figures.power_curve.maps import map_chart, slice_charts
from windash.studies.analysis import if_possible
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.study import power_curve


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis, palette, warranted = subject.analysis, subject.palette, subject.warranted
    curve = power_curve(analysis)
    binned = if_possible(binned_curve, analysis) if curves.is_power_on_wind(curve) else None
    warranted = warranted if curves.is_power_on_wind(curve) else None
    if curve.too_slow and binned is not None:
        yield curves.binned_chart(binned, warranted)
    elif not curve.too_slow and curve.condition is None:
        yield from slice_charts(curve, 0, palette, doubtful=False)
    elif not curve.too_slow:
        yield curves.curve_chart(curve, palette, binned=binned, warranted=warranted)
        yield map_chart(curve, "drift", palette, doubtful=False)
        yield curves.settling_charts(curve, palette)[0]
    yield from remarks("curve-notes", "Notes", palette.named(curve.notes))


CHAPTER = Chapter("power-curve", "Power curve", 50, _blocks)
