"""Why the estimators refuse their input."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_such_kernel": "There is no kernel called {name!r}.",
    "no_such_estimator": "There is no estimator called {name!r}.",
    "grid_too_large": "These bandwidths need over {most:,} grid points. Choose larger ones.",
    "too_many_cells": "These bandwidths are too small for the nodes. Choose larger ones.",
    "unequal_lengths": "The signal, the condition and the labels must be equally long.",
    "lone_driver": "A driver is the condition before smoothing, so it needs a condition.",
    "bad_labels": "Labels run from 0, for no state, to the number of states.",
    "not_positive": "The step, the number of lags and the support must be positive.",
    "no_condition_bandwidth": "A condition needs a bandwidth of its own.",
    "bad_bandwidth": "The bandwidth of {name} must be a positive number.",
    "node_count": "An axis takes 1 to {most} nodes, not {count}.",
    "nodes_not_rising": "The nodes of an axis must be finite and rising.",
    "no_values": "There are no measured values to analyse.",
    "too_narrow": "A bandwidth of {bandwidth:g} is too small for {name}, which runs from "
    "{low:.4g} to {high:.4g}. Choose {least:g} or more.",
    "too_few_folds": "Suggesting bandwidths needs at least {hours} hours of data.",
    "never_changes": "The signal never changes, so no bandwidth is better than another.",
    "uneven_nodes": "Jumps need evenly spaced nodes.",
    "bad_jump_options": "Jumps need a positive step, and 'refined' or 'published' as estimator.",
}
