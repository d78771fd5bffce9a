"""Notes on cutting a record into epochs, and the reasons why one has no state."""

from collections.abc import Sequence

from windash.wording.notes import Templates

_LONGER = "Choose a longer epoch, such as {good_s:duration}."


def by_reason(dropped: Sequence[tuple[str, int]]) -> str:
    """The template for the fact `dropped`, which holds pairs of a reason and a count."""
    return "; ".join(f"{{dropped[{i}][0]}}: {{dropped[{i}][1]:,}}" for i in range(len(dropped)))


def _too_few_variables(has_power: bool, sparse: Sequence[str], columns: object, **_: int) -> str:
    return (
        "No power column was found. " * (not has_power)
        + "".join(f"{{sparse[{i}]}} " for i in range(len(sparse)))
        + "Fill it forward, or choose a longer step. " * bool(sparse)
        + "States need at least two of power, current, rotor speed, generator speed, wind speed "
        "and pitch, and the data have {count}. Assign the columns' roles, or choose the variables "
        "({flag[variables]})." + " The columns are: {columns:list}." * bool(columns)
    )


NOTES: Templates = {
    "no_data": "no data",
    "too_few_samples": "too few samples",
    "standstill": "standstill",
    "standstill_kept": "The turbine hardly ran, so its epochs of standstill are not set aside.",
    "constant": lambda labels: (
        "constant " + ", ".join(f"{{labels[{i}]:lower}}" for i in range(len(labels)))
    ),
    "often_constant": "{label} is constant in {count:,} of {total:,} epochs; its correlations "
    "count as 0 there.",
    "skipped": "The epochs skip {skipped_s:span} without data, in {gaps:#long gap}.",
    "one_channel": "States come from how signals move together, which takes at least two.",
    "variable_twice": "The variables {names:list} name one channel twice.",
    "sparse": "{label} is left out of the state variables: it has only {share:.0%} as many values "
    "as the fullest channel.",
    "too_few_variables": _too_few_variables,
    "too_short": "An epoch of {epoch_s:duration} holds fewer than {fewest} samples at a step of "
    "{step_s:duration}, too few for a correlation. " + _LONGER,
    "too_many": "Epochs of {epoch_s:duration} make {count:,} matrices of {variables} variables, "
    "too many to hold. Choose a longer epoch or a shorter period.",
    "lengthened": "Epochs last {epoch_s:duration}, not the usual 30 min, so that each holds at "
    "least {samples} samples at a step of {step_s:duration}.",
    "noisy": "An epoch of {epoch_s:duration} holds only {samples} samples, so its correlations are "
    "noisy. " + _LONGER,
    "no_multiple": "The epoch of {epoch_s:duration} is no multiple of the step of "
    "{step_s:duration}. Each sample belongs to the epoch in which it starts.",
}
