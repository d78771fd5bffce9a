"""A fleet in a few lines, and each turbine in a few words."""

import math

from windash.studies import writing
from windash.studies.fleet.result import Fleet
from windash.wording.fleet.reasons import in_short, look_first
from windash.wording.formats import counted, listed

_MOST_LINES = 8


def status(fleet: Fleet, name: str) -> str:
    """Its weightiest reason, or else how far it is in the clear."""
    if reasons := fleet.reasons.get(name):
        more = f" (+{len(reasons) - 1})" if len(reasons) > 1 else ""
        return in_short(reasons[0]).capitalize() + more
    if name in fleet.errors:
        return "Could not be analysed"
    return "Too little data to tell" if name in unjudged(fleet) else "Nothing found"


def unjudged(fleet: Fleet) -> list[str]:
    """The turbines on which a lasting step could have gone unseen, however large."""
    return [
        name
        for name, review in fleet.reviews.items()
        if not review.history
        or (math.isnan(review.history.detectable_percent) and not review.history.steps)
    ]


def all_clear(fleet: Fleet) -> str:
    """For a fleet in which no turbine has a reason."""
    if len(unjudged(fleet)) == len(fleet.reviews):
        return "These data cannot tell whether a turbine needs a look."
    return "Nothing was found that needs a look."


def limits(fleet: Fleet) -> str:
    """What the search for steps could not have seen."""
    sizes, sentences = fleet.numbers["detectable_percent"].dropna(), []
    if len(sizes):
        low, high = (f"{size:.1f}" for size in (sizes.min(), sizes.max()))
        size = f"{low}%" if low == high else f"{low} to {high}%, depending on the turbine,"
        sentences.append(f"A lasting loss of {size} would have shown; a smaller one may not.")
    if names := unjudged(fleet):
        who = "any turbine" if len(names) == len(fleet.reviews) else listed(names, _MOST_LINES)
        sentences.append(f"There is too little usable data to rule out a lasting loss on {who}.")
    return " ".join(sentences)


def summary(fleet: Fleet) -> str:
    """What was found, most urgent first."""
    kind = "simulated turbine" if fleet.simulated else "turbine"
    first = f"A fleet of {counted(len(fleet.numbers), kind)}. "
    if fleet.errors:
        first += f"Could not be analysed: {listed(fleet.errors, _MOST_LINES)}. "
    found = list(look_first(fleet).values())
    lines = [first + ("Look first at these:" if found else all_clear(fleet))]
    for number, reasons in enumerate(found[:_MOST_LINES], 1):
        lines.append(f"{number}. " + " ".join(reason.heading for reason in reasons))
    if len(found) > _MOST_LINES:
        lines.append(f"And {counted(len(found) - _MOST_LINES, 'more turbine')}.")
    return "\n".join(filter(None, [*lines, limits(fleet)]))


def notebook_html(fleet: Fleet) -> str:
    table = fleet.numbers[["turbine", "steps", "lost_percent", "energy_change_percent"]]
    table = table.assign(finding=[status(fleet, name) for name in table["turbine"]])
    return writing.notebook_html(" ".join(summary(fleet).splitlines()), table)
