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
    "site": "The site's {name} must be from {low} to {high}.",
    "event": "A stop or derating lasts at least 10 minutes, with a power limit from 0 to below 1.",
    "quick_step": "The quick simulation gives only 10-minute means.",
    "no_such_turbine": "The farm has no turbine '{name}'. It has: {known:list}.",
    "fault_day_alone": "{flag[fault_day]} needs {flag[fault]}.",
    "fault_day": "{flag[fault_day]} must be from 0 to below the record's {days:g} days.",
    "fault_begins": "the fault begins at {start:%Y-%m-%d %H:%M}.",
    "log_is_out": "The log would overwrite the record. Give {flag[log]} another file.",
    "cannot_write": "Cannot write {path}: {reason}.",
    "deratings": "Deratings can begin at most 24 a day.",
    "shares": "Losses, efficiency and the power limit are shares: at most 1.",
    "speeds": "The turbine's minimum speed must be below its rated speed.",
    "fast_loop": "A speed loop faster than 0.6 rad/s cannot be simulated at 1 s.",
}
