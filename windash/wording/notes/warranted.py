"""Why a warranted power curve cannot be read."""

from windash.wording.notes import Templates

_HELP = " Give one row per wind speed: the wind speed in m/s, then the power in kW."
NOTES: Templates = {
    "few_rows": "The warranted curve needs at least two rows of numbers." + _HELP,
    "bad_line": "Line {line} of the warranted curve is not a wind speed and a power like the lines "
    "before it." + _HELP,
    "too_large": "This file is too large for a warranted curve." + _HELP,
    "not_text": "The warranted curve is not a text file. Save it as CSV.",
    "which_columns": "The warranted curve has {count} columns, and it is not clear which to use. "
    "Keep only wind speed and power, or name them so in a heading.",
    "bad_winds": "The warranted curve has wind speeds from {low:g} to {high:g}." + _HELP,
    "bad_peak": "The warranted curve peaks at {peak_kw:,.6g} kW, which no turbine does. Put the "
    "unit (W, kW or MW) in the heading of the power column.",
    "repeats": "The warranted curve repeats {wind_m_s:g} m/s." + _HELP,
}
