"""What a state is called, and the sentence that describes it."""

import math
from collections.abc import Sequence

from windash.wording.notes import Templates

_NAMES = {
    "idling": "idling",
    "stopped": "stopped",
    "no_power": "idling or stopped",
    "starting": "starting or stopping",
    "variable": "variable speed",
    "fixed": "fixed rotor speed",
    "partial": "partial load",
    "rated": "rated power",
    "derated": "derated",
    "storm": "storm control",
    "together": "strongly coupled",
    "apart": "weakly coupled",
    "mixed": "mixed operation",
    "all": "all operation",
}
_SUFFIXES = {
    "pitching": ", pitching",
    "wind_m_s": ", {wind_m_s} m/s",
    "loose": ", loosely coupled",
    "letter": " ({letter})",
}
_IT_IS = {
    "CALM": "waiting for wind",
    "STOPPED": "stopped in usable wind",
    "STANDSTILL": "at a standstill",
    "STARTING": "starting or stopping",
    "MINIMUM_SPEED": "at minimum speed",
    "VARIABLE_SPEED": "at variable speed",
    "RATED_SPEED": "at rated speed",
    "PARTIAL_LOAD": "at partial load",
    "RATED_POWER": "at rated power",
    "DERATED": "derated",
    "STORM_CONTROL": "in storm control",
}


def _name(way: str, other: str = "", mostly: bool = False, **more: object) -> str:
    words = "mostly " * mostly + " or ".join(_NAMES[each] for each in (way, other) if each)
    return words.capitalize() + "".join(_SUFFIXES[fact] for fact in more)


def _description(parts: Sequence[tuple[str, float, float]], winds: Sequence[float]) -> str:
    clauses = [
        _IT_IS[mode]
        + ("" if math.isnan(rpm) else f" ({rpm:,.{int(rpm < 100)}f} rpm)")
        + f" for {share:.0%}"
        for mode, share, rpm in parts
    ]
    clauses[0] += " of the time"
    listed = " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    return f"In this state the turbine is {listed}.{_wind(winds)}"


def _wind(winds: Sequence[float]) -> str:
    spans = [
        " to ".join(dict.fromkeys(f"{end:.1f}" for end in winds[first : first + 2]))
        for first in range(0, len(winds), 2)
    ]
    return f" The wind is mostly {' or '.join(spans)} m/s." if winds else ""


NOTES: Templates = {
    "name": _name,
    "description": _description,
    "coupling": lambda winds, **_: (
        "Its correlations have a mean size of {size:.2f}. What the "
        "turbine does cannot be told without a sound power signal." + _wind(winds)
    ),
    "all": "Every epoch that has a correlation matrix.",
}
