"""What a fleet's numbers cannot tell."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from windash.base import Note
from windash.studies.fleet.collect import Member
from windash.studies.fleet.energy import FEWEST_DAYS, Energy
from windash.studies.fleet.flags import FEWEST_TO_FLAG

_SMALL_FLEET = 6


def on_names(members: Sequence[Member]) -> Iterator[Note]:
    names = Counter(member.outcome.name for member in members)
    if repeated := tuple(name for name, count in names.items() if count > 1):
        yield Note("fleet.same_names", turbines=repeated, uploaded=bool(members[0].dataset))


def on_ranking(labels: Sequence[str], energy: Energy) -> Iterator[Note]:
    ranking = energy.ranking
    known = np.flatnonzero(ranking.known).tolist()
    if len(labels) == 1:
        yield Note("fleet.one_turbine")
        return
    if names := among(labels, ~ranking.known):
        yield Note("fleet.not_ranked", turbines=names, days=FEWEST_DAYS)
    if len(known) == 2:
        low, high = sorted(known, key=lambda row: ranking.values[row])
        percent = 100 * (1 - (100 + ranking.values[low]) / (100 + ranking.values[high]))
        gap = {"percent": float(percent), "margin": float(ranking.margins()[known].sum())}
        yield Note("fleet.two_turbines", lower=labels[low], higher=labels[high], **gap)
    elif FEWEST_TO_FLAG <= len(known) < _SMALL_FLEET:
        yield Note("fleet.small", count=len(known))
    if names := among(labels, ranking.gross):
        yield Note("fleet.other_type", turbines=names, percent=ranking.criteria.gross)
    if names := among(labels, energy.unshared > 0.25):
        yield Note("fleet.ran_alone", turbines=names)


def among(labels: Sequence[str], chosen: Sequence[object] | np.ndarray) -> tuple[str, ...]:
    return tuple(label for label, is_chosen in zip(labels, chosen, strict=True) if is_chosen)
