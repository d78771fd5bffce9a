"""Why `windash.plot` has no figure to give."""

from windash.wording.notes import Templates

NOTES: Templates = {
    # The names are our own, and `list` would cut them short.
    "unknown": lambda close, names, **_: (
        "There is no chart '{name}'. "
        + ("Did you mean '{close[0]}'? " if close else "")
        + f"Choose from: {', '.join(names)}."
    ),
    "not_drawn": lambda reason, **_: (
        "These data and settings give no chart '{name}'." + (" {reason}" if reason else "")
    ),
    "fleet_given": "The result of windash.fleet gives only the charts named fleet-…, and takes no "
    "further settings. For one turbine's chart, pass the data and turbine=NAME.",
    "fleet_needed": "This chart shows a whole farm. Pass the farm's files or DataFrame, or the "
    "result of windash.fleet.",
}
