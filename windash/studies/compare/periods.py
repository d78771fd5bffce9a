"""Two periods, from one file or two, as parts of one history with its neighbours."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import pandas as pd

from windash.base import Bools, InputError, Note
from windash.settings import RECORD_FIELDS
from windash.studies.analysis import Analysis
from windash.studies.compare.energy import require_days
from windash.studies.compare.neighbours import neighbours_of
from windash.studies.compare.performance import Performance, performance
from windash.studies.density import why_no_density

NAMES = ("reference", "test")
_YEAR_DAYS = 365.25
_NO_SHIFT = pd.Timedelta(0)


@dataclass(frozen=True)
class Periods:
    """`chosen` marks the reference's and the test's records in `own`, which holds all there are.

    Two records of the same days cannot follow each other. The test's is then moved on by `shift`,
    a whole number of years, which keeps its season.
    """

    own: Performance
    chosen: tuple[Bools, Bools]
    neighbours: dict[str, Performance | None]
    shift: pd.Timedelta = _NO_SHIFT


def whole(analysis: Analysis) -> Analysis:
    return analysis.using(start=None, end=None)


def common_step(reference: Analysis, test: Analysis) -> tuple[Analysis, Analysis]:
    """Both at the longer of their steps."""
    steps = set()
    for name, analysis in zip(NAMES, (reference, test), strict=True):
        with _blaming(name):
            if analysis.settings.normalise_density and (reason := why_no_density(analysis)):
                raise InputError(reason, "normalise_density")
            steps.add(performance(whole(analysis)).step_s)
    if len(steps) == 1:
        return reference, test
    return reference.using(step_s=max(steps)), test.using(step_s=max(steps))


def periods_of(reference: Analysis, test: Analysis) -> Periods:
    """Placebos come from whatever the files hold, also outside the two periods."""
    pair = reference, test
    turbines = [performance(whole(analysis)) for analysis in pair]
    bounds = [_bounds(*three) for three in zip(NAMES, pair, turbines, strict=True)]
    if len({whole(analysis).key("record", RECORD_FIELDS) for analysis in pair}) == 1:
        chosen = turbines[0].between(*bounds[0]), turbines[0].between(*bounds[1])
        return Periods(turbines[0], chosen, neighbours_of(whole(reference)))

    shift, neighbours = _NO_SHIFT, {}
    if bounds[0][0] < bounds[1][1] and bounds[1][0] < bounds[0][1]:
        years = math.ceil(((bounds[0][1] - bounds[1][0]).days + 2) / _YEAR_DAYS)
        shift = pd.Timedelta(days=round(years * _YEAR_DAYS))
        records = turbines[1].records
        turbines[1] = replace(turbines[1], records=records.assign(time=records["time"] + shift))
        bounds[1] = bounds[1][0] + shift, bounds[1][1] + shift
    order = 1 if bounds[0] < bounds[1] else -1
    seam = max(bounds)[0]
    if not shift and reference.source.name == test.source.name:
        earlier = neighbours_of(whole(reference))
        others = {source.name: source for source in test.others}
        for name in earlier.keys() & others.keys():
            later = whole(test).using(neighbours=(name,))
            both = [t for t in (earlier[name], neighbours_of(later)[name]) if t][::order]
            neighbours[name] = _joined(both, seam) if len(both) == 2 else None
    own = _joined(turbines[::order], seam)
    chosen = own.between(*bounds[0]), own.between(*bounds[1])
    return Periods(own, chosen, dict(sorted(neighbours.items())), shift)


def _bounds(name: str, analysis: Analysis, turbine: Performance) -> tuple[pd.Timestamp, ...]:
    """The period's first record, and just after its last. Refuses one that cannot be compared."""
    chosen = turbine.between(analysis.settings.start, analysis.settings.end)
    times = turbine.records["time"][chosen]
    with _blaming(name):
        if times.empty:
            first, last = turbine.records["time"].iloc[[0, -1]]
            raise InputError(Note("compare.empty_period", first=first, last=last))
        if fault := turbine.fault(chosen):
            raise InputError(fault)
    require_days(times[turbine.records["running"]].dt.normalize().nunique(), name)
    return times.iloc[0], times.iloc[-1] + pd.Timedelta(seconds=1)


def _joined(turbines: list[Performance], seam: pd.Timestamp) -> Performance:
    earlier, later = turbines
    parts = earlier.records[earlier.between(None, seam)], later.records[later.between(seam, None)]
    records = pd.concat(parts, ignore_index=True)
    if earlier.has_turbulence != later.has_turbulence:
        records["variance"] *= 0
    return later.refitted(records)


@contextmanager
def _blaming(period: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = Note("compare.in_period", period=period, cause=error.cause)
        raise InputError(cause, error.setting) from None
