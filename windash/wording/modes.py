"""The modes' names, and what each means."""

from windash.operation.modes import Mode

_MODES = {
    Mode.CALM: ("Calm", "It waits, because the wind is too light."),
    Mode.STOPPED: ("Stopped", "It makes no power, although the wind would do."),
    Mode.STANDSTILL: ("Calm or stopped", "It makes no power, and the wind speed is not known."),
    Mode.STARTING: ("Starting or stopping", "It runs up from a stop, or down to one."),
    Mode.MINIMUM_SPEED: ("Minimum speed", "The controller holds the rotor at its lowest speed."),
    Mode.VARIABLE_SPEED: ("Variable speed", "The rotor's speed follows the wind."),
    Mode.RATED_SPEED: ("Rated speed", "The rotor is at its top speed, below rated power."),
    Mode.PARTIAL_LOAD: ("Partial load", "It runs below rated power."),
    Mode.RATED_POWER: ("Rated power", "It makes all that it is built for."),
    Mode.DERATED: ("Derated", "Its power is held below what the wind would give."),
    Mode.STORM_CONTROL: ("Storm control", "It turns its power down in a storm."),
    Mode.NO_DATA: ("No data", "There is no usable reading of the power."),
}
MODE_ORDER = tuple(_MODES)  # from standstill to full load, for legends


def mode_name(mode: int) -> str:
    return _MODES[Mode(mode)][0]


def mode_meaning(mode: int) -> str:
    return _MODES[Mode(mode)][1]
