"""Notes on the Langevin curve and its bandwidths."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_channel": "This page shows the power against the wind speed, and no column of this dataset "
    "was recognised as {label:lower}.",
    "blank": "No part of the map has {fewest} usable samples. A sample needs its next ones to be "
    "measured too. Choose wider bandwidths, a longer period, or a step that is not shorter than "
    "the file's.",
    "blank_state": "{state:state} has too few samples for a map.",
    "no_intervals": "The record is too short for intervals, which compare separate hours of data. "
    "No fixed point counts as significant.",
    "too_fast": "At some stable points the signal settles within one step of {step_s:duration}: "
    "faster than the sampling. These have no relaxation time, and their slope and diffusion are "
    "only lower bounds in size.",
    "published": "The published estimator gives relaxation times that are too long, and can show "
    "gaps between states that share one curve. Its intervals cover chance, not this bias.",
    "default_bandwidths": "No other bandwidths forecast clearly better than the defaults.",
    "edge_bandwidths": "The suggestion is at the edge of the range that was tried.",
    "thinned_search": "The search used {samples:,} samples from across the record. With all of "
    "them, slightly narrower bandwidths may do as well.",
}
