"""Notes on the losses of a farm."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_power": "Losses need the power, and no column of this dataset was recognised as power.",
    "unknown_turbine": "There is no turbine “{name}”. Choose from: {turbines:list}.",
    "of_turbine": "{turbine}: {note}",
}
