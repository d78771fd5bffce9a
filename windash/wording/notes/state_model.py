"""Notes on saved models, and on sorting new data into their states."""

from windash.wording.notes import Templates
from windash.wording.notes.epochs import by_reason

NOTES: Templates = {
    "cannot_write": "Cannot write {path}: {cause}.",
    "cannot_read": "Cannot read the model {path}: {cause}.",
    "foreign": "{name} is not a windash model. Use the model.json that `windash analyze` writes.",
    "newer": "{name} comes from a newer windash: its format has version {version}, and this "
    "release reads up to version {newest}. Upgrade windash.",
    "cut_short": "{name} is damaged: it is not complete JSON.",
    "no_version": "{name} is damaged: it has no valid version.",
    "damaged": lambda place, **_: (
        "{name} is damaged: " + ("at '{place}', {cause:lower}." if place else "{cause}.")
    ),
    "variable_twice": "a variable is listed twice",
    "centroid_size": "the centroid of state {state} is not {size} by {size}",
    "no_correlations": "the centroid of state {state} is no correlation matrix",
    "no_tree": "its splits do not form a tree of its states",
    "tree_too_short": "its splits do not reach every state",
    "boundary_order": "the {method} boundaries do not part its states in rising order",
    "name_count": "There are {states} states, and {names} names for them.",
    "unknown_way": "Epochs are sorted by 'matrix' or by 'wind_speed', not by {by!r}.",
    "missing_variables": lambda missing, **_: (
        "The model correlates {variables:list}, and these "
        f"data have no {' or '.join(f'{{missing[{i}]}}' for i in range(len(missing)))}; "
        "{flag[column ROLE=NAME]} assigns a column that was not recognised."
    ),
    "coarser": "The model was built at a step of {model_s:duration}, and these data are "
    "{step_s:duration} apart, so their correlations are not comparable.",
    "only_by_wind": "{obstacle} They can still be sorted by wind speed ({flag[by wind_speed]}).",
    "no_distances": "{obstacle} So there are no distances.",
    "by_wind": "The epochs are sorted by wind speed, with the {method} boundaries.",
    "no_wind": "These data have no wind speed to sort by ({flag[column wind_speed=NAME]}).",
    "no_boundaries": "The model has no wind-speed boundaries; sort by matrix.",
    "other_method": "The model has no {method!r} boundaries. It has: {methods:list}.",
    "step_above_epoch": "These data are {step_s:duration} apart, longer than the model's epochs "
    "of {epoch_s:duration}.",
    "nothing_sorted": lambda dropped, **_: (
        f"No epoch can be sorted ({by_reason(dropped)}). The "
        "model's epochs last {epoch_s:duration}, and each needs half of its samples."
    ),
    "many_far": "{share:.0%} of the epochs are far from every centroid, against {usual:.0%} of the "
    "model's own, most often through {channels}. A sensor or the controller may have changed, or "
    "these are conditions that the model has not seen.",
    "simulated": "The model was built from simulated data.",
}
