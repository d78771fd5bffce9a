"""Notes on the states and their boundaries."""

from typing import Any

from windash.wording.notes import Templates
from windash.wording.notes.epochs import by_reason

_METHODS = {"likeliest": "by the likeliest state", "gaussian": "by the Gaussian fit"}


def _too_few_usable(dropped: Any, constant: bool, sparse: str | None, **_: object) -> str:
    advice = "An epoch needs all its variables in half its samples: choose a longer step"
    advice += ", or leave out or forward-fill {sparse:lower}." if sparse else "."
    if constant:
        advice = "Leave the constant channel out, or set constant channels to 'uncorrelated'."
    return (
        "{need} Of {counts[0]:,} epochs, {counts[1]} can be used "
        f"({by_reason(dropped)}). {advice}"
    )


NOTES: Templates = {
    "need": "There is too little data: states need at least {count} usable epochs of "
    "{epoch_s:duration}, which is {span_s:span} of data ({samples:,} samples at a step of "
    "{step_s:duration}), and several hundred epochs give reliable ones.",
    "too_short": "{need} This record is too short: it holds {have_s:span} with every variable "
    "present. Use a longer record or a shorter epoch.",
    "too_few_usable": _too_few_usable,
    "faulty_power": "{fault} So these states say little about how the turbine runs.",
    "never_ran": "The turbine stood still nearly all the time, so these states say nothing about "
    "how it runs.",
    "too_slow": "With one sample every {step_s:duration}, the correlations over {epoch_s:duration} "
    "mostly show how the weather changed, not what the controller did. The modes on the Overview "
    "are a better guide.",
    "too_few_to_trust": "{count} epochs are too few to show how the turbine runs.",
    "alike": "These states hold much the same mix of modes: they account for only {share:.0%} of "
    "how the epochs differ in that. Other variables or more states may tell them apart.",
    "few_epochs": "The states rest on only {count} epochs, so take them as tentative. Several "
    "hundred, over a wide range of wind speeds, give reliable ones.",
    "sampled": "With more than {limit:,} epochs, silhouettes are estimated from the distances to a "
    "seeded sample of {sample:,} epochs per branch of the tree.",
    "no_wind": lambda by_power: (
        "There is no wind speed, so the states are numbered by "
        + ("rising mean power." if by_power else "falling size.")
    ),
    "identical": lambda count, **_: (
        ("There is only one state" if count == 1 else "There are {count} states")
        + ", not {wanted}: within a state the epochs' correlation matrices are identical, so "
        "nothing is left to split."
    ),
    "outliers": "{state:state} holds only {count} of {total:,} epochs. That is too few to tell "
    "how the turbine runs, so read it as outliers.",
    "standing": "{state:state} includes {count:,} epochs ({share:.0%}) in which the turbine makes "
    "no power, because their correlations look alike. Use {flag[standstill apart]} to set them "
    "aside.",
    "unrelated_to_wind": "There are no boundaries: the states that would meet at them do not occur "
    "in clearly different winds.",
    "no_running": "There are no boundaries, as the turbine hardly ran.",
    "boundaries_need_wind": "State boundaries need a wind speed, and the epochs have none.",
    "no_boundaries": "With one state there are no boundaries.",
    "no_rule": lambda method: f"There are too few epochs for boundaries {_METHODS[method]}.",
    "no_range": lambda methods, filtered_out, **_: (
        "{state:state} has no wind range "
        f"{' or '.join(_METHODS[method] for method in methods)}: "
        + (
            "of its {size:#epoch}, {kept} clearly belong to it."
            if filtered_out
            else "other states prevail at its wind speeds."
        )
    ),
    "poor_method": lambda method, **_: (
        f"The boundaries {_METHODS[method]} "
        "put {share:.0%} of the epochs in another state, so go by the other method."
    ),
    "not_by_wind": "Sorting by wind speed moves at least {share:.0%} of the epochs to another "
    "state, so wind speed alone does not tell these states apart.",
}
