"""What a fleet's numbers mean, and what they cannot tell, in plain words."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from windash.scada.layout import listed
from windash.studies.compare.energy import FEWEST_DAYS
from windash.studies.fleet.collect import Member
from windash.studies.fleet.energy import Energy
from windash.studies.fleet.flags import FEWEST_TO_FLAG, Ranking
from windash.studies.fleet.pooling import Match
from windash.studies.fleet.summary import TurbineSummary

FAILED = "Failed"
TOO_LITTLE_DATA = "too little data"
_SMALL_FLEET = 6
_OTHER_TYPE_PERCENT = 15
_VAGUE_PERCENT = 3  # with a wider margin, finding no difference says little
_NAMED = 6


def verdicts(energy: Ranking, relaxation: Ranking) -> list[str]:
    """A few words for each turbine: why it is flagged, or why not."""
    reasons = [
        np.where(ranking.flagged, np.where(ranking.values < 0, less, more), "")
        for ranking, less, more in (
            (energy, "less energy", "more energy"),
            (relaxation, "settles faster", "settles slower"),
        )
    ]
    notable = np.abs(energy.values) >= energy.criteria.matters
    cases = {
        "not compared": ~energy.known,
        "within the spread": energy.large & energy.beyond_chance,
        TOO_LITTLE_DATA: energy.margins > _VAGUE_PERCENT,
        "could be the season": notable & energy.beyond_chance,
        "could be chance": notable,
    }
    otherwise = np.select(list(cases.values()), list(cases), "like the fleet")
    if energy.known.sum() == 2:
        differ = np.abs(2 * energy.values) >= energy.matters
        otherwise = np.where(differ & energy.beyond_chance, "the two differ", otherwise)
    return [
        (", ".join(filter(None, own)) or str(other)).capitalize()
        for *own, other in zip(*reasons, otherwise, strict=True)
    ]


def findings(labels: Sequence[str], energy: Ranking, relaxation: Ranking) -> dict[str, str]:
    """For each flagged turbine, what was found and what to check. The largest loss comes first."""
    found, by_energy, by_relaxation = {}, energy.flagged, relaxation.flagged
    for row in np.argsort(energy.values, kind="stable"):
        sentences, change = [], energy.values[row]
        if by_energy[row]:
            causes = (
                "Look for curtailment, yaw error, worn blades or an anemometer that reads high."
                if change < 0
                else "The usual cause is an anemometer that reads low."
            )
            sentences.append(
                f"It makes {abs(change):.1f}% {'less' if change < 0 else 'more'} energy than the "
                f"fleet's median in the same wind ({_margin(energy.margins[row])}). {causes}"
            )
        if by_relaxation[row]:
            sentences.append(
                f"Its power takes {math.exp(relaxation.values[row]):.2f} times as long to settle "
                "after a disturbance. Compare its controller's settings with the others'."
            )
        if sentences:
            found[labels[row]] = " ".join(sentences)
    return found


def on_names(members: Sequence[Member]) -> Iterator[str]:
    names = Counter(member.outcome.name for member in members)
    if repeated := [name for name, count in names.items() if count > 1]:
        remedy = "upload them together" if members[0].dataset else "give --several-files join"
        yield (
            f"These names occur more than once, and each counts as a turbine: "
            f"{listed(repeated, _NAMED)}. If the files are periods of the same turbines, {remedy}."
        )


def on_ranking(labels: Sequence[str], energy: Energy) -> Iterator[str]:
    ranking = energy.ranking
    known = np.flatnonzero(ranking.known).tolist()
    if len(labels) == 1:
        yield "One turbine has nothing to be ranked against. It takes three to find an odd one."
        return
    if len(known) < len(labels):
        yield (
            f"Not ranked: {_some(labels, np.flatnonzero(~ranking.known))}. A turbine must run on "
            f"at least {FEWEST_DAYS} days, in winds that the others saw too."
        )
    if len(known) == 2:
        low, high = sorted(known, key=lambda row: ranking.values[row])
        gap = 100 * (1 - (100 + ranking.values[low]) / (100 + ranking.values[high]))
        yield (
            f"{labels[low]} makes {gap:.1f}% less energy than {labels[high]} in the same wind "
            f"({_margin(ranking.margins[known].sum())}). Two turbines cannot tell which is off, "
            "nor how much healthy ones differ here, so neither is flagged. Add a third, or "
            "compare each with its own past."
        )
    elif FEWEST_TO_FLAG <= len(known) < _SMALL_FLEET:
        yield (
            f"With {len(known)} turbines, the majority decides what is normal, and how much "
            "healthy ones differ is poorly known. A flag is a lead, and its absence no proof."
        )
    if far := np.flatnonzero(np.abs(ranking.values) > _OTHER_TYPE_PERCENT).tolist():
        yield (
            f"These turbines are more than {_OTHER_TYPE_PERCENT}% from the median: "
            f"{_some(labels, far)}. Check the "
            "units, and that all turbines are of one type. Analyse each type by itself."
        )
    if (alone := energy.unshared > 0.25).any():
        yield (
            f"Ran largely on days without neighbours: {_some(labels, np.flatnonzero(alone))}. The "
            "air may have been denser or thinner then, so a flag takes a larger difference."
        )


def on_sampling(
    labels: Sequence[str], turbines: Sequence[TurbineSummary], otherwise: Sequence[int]
) -> Iterator[str]:
    if 0 < len(made := [row for row, t in enumerate(turbines) if t.simulated]) < len(turbines):
        yield f"Simulated turbines are mixed with measured ones: {_some(labels, made)}."
    if turbines and all(turbine.too_slow for turbine in turbines):
        yield (
            "The samples are too slow for relaxation times and jumps. The states, the binned "
            "curves and the ranking by energy still hold."
        )
    if otherwise:
        yield (
            f"Logged at another step than most: {_some(labels, otherwise)}. Dynamics depend on the "
            "step, so some or all of theirs are left out. Set one step for all to compare them."
        )


def on_states(labels: Sequence[str], matches: Sequence[Match | None]) -> Iterator[str]:
    if apart := [row for row, match in enumerate(matches) if match is None]:
        yield (
            f"Left out of the pooled states: {_some(labels, apart)}. Their variables, step or "
            "epoch length differ from the others'. Set these for all to include them."
        )
    if odd := [row for row, match in enumerate(matches) if match and 0 in match.states]:
        yield (
            f"A state like none of the fleet's was found in {_some(labels, odd)}. Its "
            "epochs stay out of the pool, and count as reassigned by the pooled boundaries."
        )


def shared_notes(turbines: Sequence[TurbineSummary]) -> list[str]:
    """The notes on their data that all turbines have."""
    first = turbines[0].notes if turbines else ()
    return [note for note in first if all(note in turbine.notes for turbine in turbines)]


def _some(labels: Sequence[str], rows: Iterable[int]) -> str:
    return listed((labels[row] for row in rows), _NAMED)


def _margin(percent: float) -> str:
    return f"±{math.ceil(10 * percent) / 10:.1f}%"
