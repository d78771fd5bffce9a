"""Which turbines to look at first, and why."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from windash.base import Note
from windash.studies.compare.steps import Step
from windash.studies.controller.changes import Difference
from windash.studies.fleet.flags import ENERGY
from windash.studies.fleet.review import Review, SideBySide
from windash.studies.fleet.summary import TurbineSummary

# Among reasons with nothing at stake, the earlier kind comes first.
Kind = Literal[
    "step",
    "ranking",
    "lost_energy",
    "setting_changed",
    "setting_differs",
    "reads_high",
    "sensor",
    "gain",
    "ended",
]
USUAL_LOSS_PERCENT = 3.0  # at most: a whole farm that loses more is no excuse
EXCESS_LOSS_PERCENT = 2.0
_LONG_SILENCE = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Reason:
    """`at_stake_percent` is the share of the turbine's energy that it costs; zero if none is known.

    The `evidence` is a `Step` (also of a `gain`, or one that has `ended`), a verdict's code (also
    for a low rank because the anemometer `reads_high`), the farm's usual loss in percent, a
    controller's `Difference`, or a `Note` on a sensor.
    """

    kind: Kind
    evidence: Any
    at_stake_percent: float = 0.0
    ended_by: Step | None = None

    @property
    def order(self) -> tuple[float, int]:
        return -self.at_stake_percent, get_args(Kind).index(self.kind)


def look_first(
    numbers: pd.DataFrame,
    verdicts: Sequence[tuple[str, ...]],
    turbines: Mapping[str, TurbineSummary],
    reviews: Mapping[str, Review],
    sisters: Mapping[str, Sequence[Difference]],
) -> dict[str, tuple[Reason, ...]]:
    """The turbines that have a reason, each in the place of its weightiest."""
    shares = numbers["lost_percent"].dropna().tolist()
    usual = min(median_low(shares), USUAL_LOSS_PERCENT) if shares else math.nan
    ends = pd.Series({name: turbine.hourly_wind.index.max() for name, turbine in turbines.items()})
    found = {}
    for row, codes in zip(numbers.itertuples(), verdicts, strict=True):
        if (turbine := turbines.get(row.turbine)) is None:
            continue
        review = reviews[row.turbine]
        steps = review.history.steps if review.history else ()
        reasons = [*of_steps(steps), *_of_ranking(row, codes, review.side_by_side)]
        if row.lost_percent >= usual + EXCESS_LOSS_PERCENT:
            reasons.append(Reason("lost_energy", median_low(shares), row.lost_percent - usual))
        # Two turbines have one difference between them. It goes to the one with the lower value.
        apart = [d for d in sisters.get(row.turbine, ()) if len(sisters) > 2 or d.after < d.before]
        reasons += _of_settings(turbine.controller_changes, apart, steps)
        if (silence := ends.drop(row.turbine).median() - ends[row.turbine]) >= _LONG_SILENCE:
            note = Note("fleet.ends_early", day=ends[row.turbine], seconds=silence.total_seconds())
            reasons.append(Reason("sensor", note))
        reasons += [Reason("sensor", note) for note in turbine.doubts]
        if turbine.power_fault:  # all else rests on the power
            reasons = [Reason("sensor", turbine.power_fault)]
        if reasons:
            found[row.turbine] = tuple(sorted(reasons, key=lambda reason: reason.order))
    return dict(sorted(found.items(), key=lambda item: item[1][0].order))


def of_steps(steps: Sequence[Step]) -> Iterator[Reason]:
    """A step has ended if later ones took back most of it. Those that did so need no look."""
    for of_anemometer in (False, True):
        alike = [step for step in steps if (step.cause == "anemometer") == of_anemometer]
        levels = np.cumsum([0, *(math.log1p(max(s.percent.value / 100, -0.99)) for s in alike)])
        recoveries: set[int] = set()
        for index, step in enumerate(alike):
            if index in recoveries:
                continue
            size, since = levels[index + 1] - levels[index], levels[index + 1 :] - levels[index]
            if (back := np.flatnonzero(since / size < 0.5)).size:
                recoveries.add(index + int(back[0]))
                yield Reason("ended", step, ended_by=alike[index + int(back[0])])
            elif of_anemometer:
                yield Reason("step", step)
            else:
                loss = -100 * math.expm1(since[-1])
                yield Reason("step", step, loss) if size < 0 else Reason("gain", step)


def _of_ranking(row: Any, codes: Sequence[str], beside: SideBySide | None) -> Iterator[Reason]:
    loss = -row.energy_change_percent
    for code in codes:
        if code == "the_two_differ":
            loss = 200 * loss / (100 + loss)  # against the other, not against their middle
        if code == "less_energy" or (code == "the_two_differ" and loss >= ENERGY.gross):
            seeming = beside and beside.wind_percent > 0 and beside.power_percent > -loss / 2
            yield Reason("reads_high", code) if seeming else Reason("ranking", code, loss)
        elif row.flagged or code == "far_above_the_median":
            yield Reason("ranking", code)


def _of_settings(
    changes: Sequence[Difference], from_sisters: Sequence[Difference], steps: Sequence[Step]
) -> Iterator[Reason]:
    """Each once: as a step's cause, else as a change, else as a difference from its sisters."""
    told = {(change.quantity, change.date) for step in steps for change in step.controller}
    yield from (Reason("setting_changed", c) for c in changes if (c.quantity, c.date) not in told)
    changed = {change.quantity for change in changes}
    changed |= {"rated_power" for step in steps if step.at_rated or step.cap}
    for difference in from_sisters:
        if difference.changed and difference.quantity not in changed:
            yield Reason("setting_differs", difference)
