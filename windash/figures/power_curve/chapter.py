"""This page's chapter of the report."""

from collections.abc import Iterable

from windash.figures.blocks import Block, remarks
from windash.figures.chapters import Chapter, Subject
from windash.figures.power_curve import curves
from windash.figures.power_curve.maps import map_chart
from windash.figures.power_curve.settling import settling_charts
from windash.figures.power_curve.slices import slice_charts
from windash.studies.analysis import if_possible
from windash.studies.controller.response import response_times
from windash.studies.controller.steady import steady_curve
from windash.studies.power_curve.binned import binned_curve
from windash.studies.power_curve.study import power_curve


def _blocks(subject: Subject) -> Iterable[Block]:
    analysis, palette, warranted = subject.analysis, subject.palette, subject.warranted
    curve = power_curve(analysis)
    on_wind = curves.is_power_on_wind(curve)
    binned = if_possible(binned_curve, analysis) if on_wind else None
    warranted = warranted if on_wind else None
    if curve.too_slow and binned is not None:
        yield curves.binned_chart(binned, warranted)
    elif not curve.too_slow and curve.condition is None:
        yield from slice_charts(curve, 0, palette, doubtful=False)
    elif not curve.too_slow:
        steady = steady_curve(analysis) if on_wind else None
        response = response_times(analysis) if on_wind else None
        yield curves.curve_chart(curve, palette, binned=binned, warranted=warranted, steady=steady)
        yield map_chart(curve, "drift", palette, doubtful=False)
        yield settling_charts(curve, palette, response=response)[0]
    yield from remarks("curve-notes", "Notes", palette.named(curve.notes))


CHAPTER = Chapter("power-curve", "Power curve", 50, _blocks)
