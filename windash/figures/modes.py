"""A mode's colour: blues and green for normal running, warm colours where energy is lost."""

from windash.operation.modes import Mode

MODE_COLOURS = {
    Mode.NO_DATA: "#eceef1",
    Mode.CALM: "#b9c0c9",
    Mode.STANDSTILL: "#7d8691",
    Mode.STOPPED: "#b3261e",
    Mode.STARTING: "#cc79a7",
    Mode.MINIMUM_SPEED: "#9ed0ee",
    Mode.VARIABLE_SPEED: "#4a9fd8",
    Mode.PARTIAL_LOAD: "#4a9fd8",
    Mode.RATED_SPEED: "#1c4f8f",
    Mode.RATED_POWER: "#00916e",
    Mode.DERATED: "#e69f00",
    Mode.STORM_CONTROL: "#5b3a8c",
}
