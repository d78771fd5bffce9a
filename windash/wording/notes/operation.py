"""Notes on ten-minute records and expected power."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_records": "There are no ten minutes with both power and a wind speed that moves. If the "
    "two are logged at different times, choose a longer step.",
    "never_ran": "The turbine did not run for half an hour at any one wind speed.",
    "unknown_neighbour": lambda name, known: (
        "There is no other turbine '{name}'. "
        + ("Choose from: {known:list}." if known else "The data hold only this one.")
    ),
    "no_binned_curve": "There is no binned power curve. {cause}",
    "no_density": lambda missing: (
        "Normalising needs air density, or air temperature and "
        f"pressure, and this file has no air density and no {' or '.join(missing)}. Name those "
        "columns, or switch it off."
    ),
    "implausible_density": "The air density is never between {limits[0]} and {limits[1]} kg/m³. "
    "Check the columns and units of density, temperature (°C) and pressure (hPa).",
}
