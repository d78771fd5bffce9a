"""Notes and refusals of a comparison."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "in_period": "In the {period}: {cause}",
    "no_halves": "The turbine runs on {days:#day} of this record. To compare its two halves it "
    "needs at least {needed}, and a month is good.",
    "few_days": "The turbine runs on {days:#day} of the {period} period. A comparison needs at "
    "least {needed}, and two weeks give a good one.",
    "no_common_wind": "The two periods have no wind speed in common at which the turbine ran, so "
    "there is nothing to compare. Choose longer periods.",
    "empty_period": "There are no readings of power and wind in this period. The record runs from "
    "{first:day} to {last:day}.",
    "needs_channels": lambda missing: (
        "A comparison needs power and wind speed, and these data have "
        f"no {' and no '.join(missing).lower()}."
    ),
    "bad_split": "{flag[split]} takes a date such as 2025-03-31, not {text!r}.",
    "energy_only": "Only energy and stops are compared.",
    "too_slow": "With one sample every {step_s:duration}, only energy and stops are compared, and "
    "whichever settings of the controller show. Comparing states and dynamics needs a sample at "
    "least every {needed_s:duration}.",
    "no_states": "States are not compared. {cause}",
    "no_jumps": "Jumps are not compared: on the slope of the power curve, neither period has "
    "significant ones.",
    "no_points": "Stable points, relaxation times and diffusion are not compared: they need the "
    "same wind on at least two separate days of each period.",
    "shared_rows": "The two periods share some of their rows, which hides part of any change.",
    "two_turbines": "If these are two turbines, each has its own anemometer and its own spot in "
    "the wind farm. A few percent between them is common and need not be a fault.",
    "simulated": "This comparison uses simulated data.",
}
