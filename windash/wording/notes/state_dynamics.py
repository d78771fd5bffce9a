"""Notes on how the turbine moves between its states."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "no_wind": "State dynamics against wind speed need a wind speed, and the data have none. "
    "Assign its column, or draw them against time ({flag[against time]}).",
    "identical": "All epochs have the same correlation matrix, so there are no dynamics.",
    "no_support": "No point has the support of {epochs:g} epochs. Use a longer record, wider "
    "bandwidths or a lower support.",
    "too_narrow": "A distance bandwidth of {given:g} is too small for distances of up to "
    "{largest:.3g}. Choose {least:g} or more.",
    "wider_in_time": "The time bandwidth is {hours:g} h, to span 3.2 of these long epochs.",
    "thinned": "For this long record the dynamics are given every {every_h:g} h. A shorter period "
    "gives them every {finest_h:g} h.",
    "test_needs_wind": "The test for hysteresis needs a wind speed, and the data have none.",
    "left_out": "The test leaves out {count:,} of {total:,} switches: those at a stop in usable "
    "wind, those between states that occur in the same winds, and any without a wind speed.",
}
