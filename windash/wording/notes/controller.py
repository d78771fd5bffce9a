"""What the data do not show of the controller, and why."""

from windash.wording.notes import Templates

_UNSEEN = {
    "cut_in_wind_speed": "The cut-in wind needs both calm and light wind.",
    "rated_wind_speed": "The rated wind needs running up to rated power.",
    "minimum_speed": "The minimum speed must be held for long enough in light wind.",
    "rated_speed": "The rated speed must be held for long enough in strong wind.",
    "rated_power": "The rated power needs wind in which the power levels off.",
    "fine_pitch": "The fine pitch needs running at partial load.",
}


def _unseen(names: tuple[str, ...]) -> str:
    return " ".join(
        ["This record does not show every set point.", *map(_UNSEEN.__getitem__, names)]
    )


def _too_slow(chosen: bool, **_: float) -> str:
    remedy = "Choose a shorter {flag[step]}." if chosen else "Export faster data to measure it."
    return (
        "It needs a sample at least every {most_s:duration}, not every {step_s:duration}. " + remedy
    )


NOTES: Templates = {
    "no_response": "There is no response time. {cause}",
    "too_slow": _too_slow,
    "few_pieces": "There is no response time. It needs a few hours of normal running at one wind "
    "speed below rated power, with both power and wind speed at nine in ten steps.",
    "not_following": "There is no response time, because at no wind speed does the power follow "
    "the measured wind closely enough. The turbine may have been held at a limit throughout, or "
    "the anemometer may stand elsewhere, be faulty or keep another clock.",
    "no_curve": "There is no curve in steady wind. {cause}",
    "few_means": "There is no curve in steady wind. It needs about ten hours of normal running "
    "below rated power, with power and wind speed measured together.",
    "curve_too_slow": "There is no curve in steady wind. It needs a sample at least every "
    "{most_s:duration}, and a mean over {step_s:duration} blends gusts and lulls. For the same "
    "reason, a rated wind from these data can read high.",
    "no_speed": "The record has no rotor or generator speed, so speeds and torque are unknown.",
    "no_power": "The controller is read against the power, and this record has no power column.",
    "no_pitch": "The record has no pitch angle.",
    "unseen": _unseen,
}
