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
    "power_reversed": "The power is negative when the turbine produces, so its sign is reversed.",
    "power_frozen": "The power reads {power_kw:,.0f} kW throughout, whatever the wind.",
    "power_unrelated": "The power does not rise and fall with the wind speed. One of the two may "
    "be the wrong column, or their times may not match.",
    "no_wind": "Without a wind speed, a stop cannot be told from a calm, and nothing is priced.",
    "no_curve": "The turbine never ran for long enough to give a power curve, so its losses have "
    "no price.",
    "borrowed_curve": "The turbine never ran for long enough to give a power curve, so its losses "
    "are priced with that of a neighbour.",
    "short_curve": "The turbine ran normally only in winds up to {wind_m_s:.1f} m/s. Losses in "
    "stronger wind are priced as if the wind were no stronger than that, so they are too low.",
    "neighbours_wind": "Where its own wind speed was missing or stuck, the wind came from "
    "{names:list}.",
    "no_binned_curve": "There is no binned power curve. {cause}",
    "no_density": lambda missing: (
        "Normalising needs air density, or air temperature and "
        f"pressure, and this file has no air density and no {' or '.join(missing)}. Name those "
        "columns, or switch it off."
    ),
    "implausible_density": "The air density is never between {limits[0]} and {limits[1]} kg/m³. "
    "Check the columns and units of density, temperature (°C) and pressure (hPa).",
}
