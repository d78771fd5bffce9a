"""Notes on ten-minute records and expected power."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_records": "There are no ten minutes with both power and a wind speed that moves. If the "
    "two are logged at different times, choose a longer step.",
    "never_ran": "The turbine did not run for half an hour at any one wind speed.",
}
