"""Whether a signal jumps, in a sentence or two."""

import pandas as pd

from windash.studies.jumps.study import Jumps, is_vague
from windash.wording.finding import Finding
from windash.wording.formats import format_span, joined, rounded

_MOST_RANGES = 4
_EVIDENCE = ("jumps", "summary")


def summary(result: Jumps) -> str:
    """What a result prints."""
    where = f" on {result.condition.key}" if result.condition else ""
    title = f"Jumps of {result.signal.key}{where}, at steps of {format_span(result.step_s)}."
    said = result.too_slow or (result.notes[-1] if result.medians.empty else verdict(result))
    return f"{title}\n{said}"


def verdict(result: Jumps) -> Finding:
    """For all data together."""
    signal, along, rows = result.signal.label.lower(), result.along, result.profile()
    if result.estimator == "published":
        text = (
            "At a finite step it finds jumps in any noise. Use it to compare with the paper, and "
            "the refined estimator to learn whether there are jumps."
        )
        return Finding("This is the published estimator.", text, "warning", _EVIDENCE)
    found = rows[rows["significant"].eq(True)]
    if found.empty:
        text = (
            f"The {signal} shows none, or too few to measure. Single events are listed under "
            "Largest steps."
        )
        return Finding("No significant jumps.", text, "plain", _EVIDENCE)
    runs = found[along.key].groupby((found.index.to_series().diff() != 1).cumsum())
    ranges = [" to ".join(dict.fromkeys(f"{v:g}" for v in run.iloc[[0, -1]])) for _, run in runs]
    where = joined(ranges)
    if len(ranges) > _MOST_RANGES:
        where = f"places from {found[along.key].min():g} to {found[along.key].max():g}"
    most = found.loc[(found["jump_rate"] * found["samples"]).idxmax()]
    largest = found.loc[found["jump_variance"].idxmax()]

    unit = result.signal.unit

    def described(row: pd.Series) -> str:
        if is_vague(row):
            return (
                f"near {row[along.key]:g} {along.unit}, but are too few to give a rate and a size."
            )
        return (
            f"near {row[along.key]:g} {along.unit}: about {rounded(row.jump_rate * 3600)} for each "
            f"hour spent there, typically of {rounded(row.jump_variance**0.5)} {unit}."
        )

    text = f"Most come {described(most)}"
    if largest["jump_variance"] > 4 * most["jump_variance"]:
        text += f" The largest come {described(largest)}"
    return Finding(f"The {signal} jumps at {where} {along.unit}.", text, "plain", _EVIDENCE)
