"""What a state is called, and the sentence that describes it."""

from typing import Any

from windash.wording.notes import Templates

# The name, the sentence, and the words for a minority of another state's epochs.
_WAYS = {
    "idling": ("Idling", "The wind is too light and the turbine makes no power", "idles"),
    "stopped": ("Stopped", "The turbine makes no power although there is wind", "is stopped"),
    "no_power": (
        "Idling or stopped",
        "The turbine makes no power, with or without wind",
        "makes no power",
    ),
    "starting": ("Starting and stopping", "The rotor runs up or down", "starts or stops"),
    "rated": ("Rated power", "Power is held at its highest level", "holds rated power"),
    "limited": ("Limited power", "Power is held at a reduced level", "holds a reduced power"),
    "fixed": ("Fixed rotor speed", "The controller holds the speed", "holds a fixed speed"),
    "variable": ("Variable speed", "The rotor's speed follows the wind", "varies its speed"),
    "partial": ("Partial load", "Power rises and falls with the wind"),
    "together": ("Strongly coupled", "The variables rise and fall together"),
    "apart": ("Weakly coupled", "The variables move largely independently of each other"),
    "mixed": ("Mixed operation", "No single way of operating prevails"),
    "all": ("All operation",),
}
_SUFFIXES = {
    "pitching": ", pitching",
    "wind_m_s": ", {wind_m_s} m/s",
    "loose": ", loosely coupled",
    "letter": " ({letter})",
}


def _description(way: str, held_rpm: Any, winds: Any = (), minority: Any = ()) -> str:
    text = _WAYS[way][1]
    if way == "fixed" and held_rpm:
        text += f" at {' or '.join(f'{rpm:,.{int(rpm < 100)}f}' for rpm in held_rpm)} rpm"
    if winds:
        text += f", mostly at {' to '.join(dict.fromkeys(f'{end:.1f}' for end in winds))} m/s"
    if minority:
        text += f"; in {minority[1]:.0%} of these epochs the turbine {_WAYS[minority[0]][2]}"
    return f"{text}."


NOTES: Templates = {
    "name": lambda way, **more: _WAYS[way][0] + "".join(_SUFFIXES[fact] for fact in more),
    "description": _description,
    "all": "Every epoch that has a correlation matrix.",
}
