"""How well the wind speed alone tells the states apart, and where their boundaries lie."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Note, is_note
from windash.settings import STATE_FIELDS
from windash.states.boundaries import (
    MIN_EPOCHS,
    WindHistogram,
    WindRule,
    gaussian_rule,
    likeliest_rule,
    parts_states,
    well_sorted,
)
from windash.states.matrices import full_matrices
from windash.studies.analysis import Analysis, stage
from windash.studies.states.study import States, epochs, states

POOR_REASSIGNED_SHARE = 0.25  # the paper's turbine, free of alarms, had 0.099


@dataclass(frozen=True)
class Method:
    """One method's boundaries, and what sorting the epochs by them changes."""

    rule: WindRule
    reassigned_share: float  # of all epochs with a state and a wind speed
    reassigned_share_kept: float  # of those that pass the silhouette filter
    counts: tuple[int, ...]  # epochs per state after reassignment
    centroids: Floats  # after reassignment, from all epochs; NaN for a state left empty


@dataclass(frozen=True)
class Boundaries:
    """`methods` has `gaussian` and `likeliest`; where one is missing, `notes` says why."""

    methods: dict[str, Method]
    raw: WindHistogram  # every epoch with a state
    filtered: WindHistogram  # without the lowest quarter of silhouettes; behind both methods
    notes: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """The rows of boundaries.csv."""
        rows = [
            (name, speed, *method.rule.states[i : i + 2], *_shares(method))
            for name, method in self.methods.items()
            for i, speed in enumerate(method.rule.wind_speeds)
        ]
        columns = ["method", "wind_speed", "state_below", "state_above"]
        return pd.DataFrame(rows, columns=[*columns, "reassigned_share", "reassigned_share_kept"])


@stage("Finding the state boundaries", uses=STATE_FIELDS)
def boundaries(analysis: Analysis) -> Boundaries:
    """Boundaries by both methods. Without a wind speed there are none, and a note says so."""
    found = states(analysis)
    wind, labels = found.epochs["wind_speed"].to_numpy(), found.labels
    kept = well_sorted(found.epochs["silhouette"].to_numpy()) & np.isfinite(wind)
    raw = WindHistogram.of(wind, labels, found.count)
    filtered = WindHistogram.of(wind[kept], labels[kept], found.count)
    if not raw.counts.any():
        return Boundaries({}, raw, filtered, (Note("states.boundaries_need_wind"),))
    if found.count == 1:
        return Boundaries({}, raw, filtered, (Note("states.no_boundaries"),))
    if is_note(found.doubt, "states.never_ran"):
        return Boundaries({}, raw, filtered, (Note("states.no_running"),))

    rules = {
        "gaussian": gaussian_rule(*filtered.normal_fits()),
        "likeliest": likeliest_rule(filtered),
    }
    parting = [rule for rule in rules.values() if rule and rule.wind_speeds]
    if parting and not any(parts_states(rule, wind, labels) for rule in parting):
        return Boundaries({}, raw, filtered, (Note("states.unrelated_to_wind"),))
    correlations = epochs(analysis).correlations
    methods = {name: _apply(r, found, correlations, kept) for name, r in rules.items() if r}
    notes = [Note("states.no_rule", method=name) for name in rules if name not in methods]
    return Boundaries(methods, raw, filtered, (*notes, *_cautions(methods, raw, filtered)))


def _apply(rule: WindRule, found: States, correlations: Floats, kept: Bools) -> Method:
    labels = found.labels
    assigned = np.where(labels > 0, rule.assign(found.epochs["wind_speed"].to_numpy()), 0)
    members = [assigned == state for state in range(1, found.count + 1)]
    centroids = np.full(found.centroids.shape, np.nan)
    for row, member in enumerate(members):
        if member.any():
            centroids[row] = full_matrices(correlations[member].mean(axis=0))
    changed = assigned != labels
    return Method(
        rule=rule,
        reassigned_share=float(changed[assigned > 0].mean()),
        reassigned_share_kept=float(changed[kept].mean()),
        counts=tuple(int(member.sum()) for member in members),
        centroids=centroids,
    )


def _cautions(
    methods: dict[str, Method], raw: WindHistogram, filtered: WindHistogram
) -> list[Note]:
    notes = []
    sizes = zip(raw.counts.sum(axis=1), filtered.counts.sum(axis=1), strict=True)
    for state, (size, kept) in enumerate(sizes, 1):
        unranged = [name for name, method in methods.items() if state not in method.rule.states]
        if unranged:
            facts = {"state": state, "methods": unranged, "kept": int(kept), "size": int(size)}
            filtered_out = bool(kept < max(MIN_EPOCHS, size / 4))
            notes.append(Note("states.no_range", filtered_out=filtered_out, **facts))
    best = min((method.reassigned_share for method in methods.values()), default=0)
    if best > POOR_REASSIGNED_SHARE:
        notes.append(Note("states.not_by_wind", share=best))
    else:
        notes += [
            Note("states.poor_method", method=name, share=method.reassigned_share)
            for name, method in methods.items()
            if method.reassigned_share > POOR_REASSIGNED_SHARE
        ]
    return notes


def _shares(method: Method) -> tuple[float, float]:
    return method.reassigned_share, method.reassigned_share_kept
