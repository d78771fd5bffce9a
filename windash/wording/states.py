"""What the results about states print in a terminal or a notebook."""

import numpy as np

from windash.studies.dynamics.result import StateDynamics
from windash.studies.dynamics.switches import Switches
from windash.studies.states.classification import Classification
from windash.studies.states.study import States
from windash.wording.formats import counted


def states_headline(found: States) -> str:
    heading = f"{counted(found.count, 'state')} in {_sorted(found)}"
    return _summary(heading, found.simulated, *filter(None, [found.doubt]))


def states_summary(found: States) -> str:
    return "\n  ".join([states_headline(found), *_shares(found)])


def sorted_headline(found: Classification) -> str:
    heading = f"{_sorted(found)} sorted by {found.by.replace('_', ' ')}"
    far = [f"{found.far_share:.1%} are far from every centroid."] * (found.far_share >= 0)
    return _summary(heading, found.simulated, *far)


def classification_summary(found: Classification) -> str:
    return "\n  ".join([sorted_headline(found), *_shares(found)])


def dynamics_summary(found: StateDynamics) -> str:
    against = found.against.replace("_", " ")
    heading = f"The {found.drift} drift of {counted(len(found.fields), 'state')} against {against}"
    points = sum(int(np.isfinite(field.drift).sum()) for field in found.fields)
    sizes = (
        f"{counted(points, 'supported point')}, {counted(len(found.bistable), 'bistable range')}"
    )
    return _summary(heading, found.simulated, f"{sizes}.")


def switches_summary(found: Switches) -> str:
    count = int(found.counts.sum() - found.counts.trace())
    heading = f"Switches between {counted(len(found.names), 'state')}: {count:,}"
    return _summary(heading, found.simulated, *found.findings(found.names))


def _sorted(found: States | Classification) -> str:
    return f"{np.count_nonzero(found.labels):,} of {counted(len(found.rows), 'epoch')}"


def _shares(found: States | Classification) -> list[str]:
    rows = found.summary_table().fillna({"share": 0}).itertuples()
    return [f"{row.state}. {row.name}: {row.share:.0%}" for row in rows]


def _summary(heading: str, simulated: bool, *lines: str) -> str:
    return "\n  ".join([heading + " (simulated data)" * simulated + ".", *lines])
