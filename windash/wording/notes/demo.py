"""Why a turbine cannot be simulated."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "days": "The number of days must be above 0 and at most {most:,}.",
    "step": "The demo's step must be a whole number of seconds, from 1 s to 1 d.",
    "too_short": "The demo must be at least one step long.",
    "seed": "A seed cannot be negative.",
    "farm_size": "A simulated farm has from 1 to 999 turbines.",
    "no_such_fault": "There is no fault '{name}'. Choose from: {known:list}.",
    "parameter": "The turbine's {name} cannot be {value}.",
    "shares": "Losses, efficiency and the power limit are shares: at most 1.",
    "speeds": "The turbine's minimum speed must be below its rated speed.",
    "fast_loop": "A speed loop faster than 0.6 rad/s cannot be simulated at 1 s.",
}
