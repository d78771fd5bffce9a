"""The cause of a change with its evidence, and what a verdict rests on."""

from collections.abc import Sequence

from windash.stats.estimate import Estimate
from windash.studies.compare.air import Air
from windash.studies.compare.assessment import Assessment, Cause
from windash.studies.compare.levels import Cap
from windash.studies.controller.changes import Difference
from windash.wording.controller import change_sentence
from windash.wording.formats import change_text, joined, less_or_more

CAUSES: dict[Cause, str] = {
    "turbine": "The turbine",
    "anemometer": "Its anemometer",
    "derating": "A derating",
    "controller": "Its controller",
    "unknown": "Not known",
}
_AIR: dict[Air, str] = {
    "temperature": "The air's temperature and density are allowed for.",
    "density": "The air's density is allowed for.",
    None: "The data have no air temperature, so the season stays in the figure and widens its "
    "interval.",
}
_LEFT_OUT = {
    "changed": "has itself changed",
    "not_running": "was stopped, derated or without data for too much of the time",
    "unusable": "has no usable power and wind",
}
# By whether it shows at rated power, and whether it is a loss.
_CHECKS = {
    (True, True): "A power limit that applies part of the time, electrical losses or the power "
    "measurement can.",
    (True, False): "A higher power limit, a repair or a change in the power measurement can.",
    (False, True): "Check the yaw alignment, the pitch, the blades and the power measurement.",
    (False, False): "A repair, cleaned blades or new settings can do this. If nothing was done, "
    "check the power measurement.",
}
_LEAST_EFFECT_OF_WIND = 0.15  # percent of energy for one of wind


def size_text(percent: Estimate, less: str = "less", more: str = "more") -> str:
    return change_text(percent.value, percent.low, percent.high, less, more)


def loss_text(percent: float) -> str:
    return f"{percent:.{1 if percent < 10 else 0}f}%"


def cap_text(cap: Cap) -> str:
    return (
        f"From {cap.from_m_s:g} m/s on, the power stays near {cap.power_kw:,.0f} kW, where "
        f"before it went on to {cap.reference_kw:,.0f} kW. A curtailment or a derating looks "
        "like this: check the power setpoint."
    )


def settings_text(changes: Sequence[Difference]) -> str:
    return " ".join(f"The {change_sentence(change)}." for change in changes)


def cause_text(cause: Cause, found: Assessment, at_rated: bool) -> tuple[str, str]:
    """A heading and the evidence, for a change in energy whose cause is not the controller."""
    change = found.energy.percent.value
    if cause == "derating":
        share = f"{abs(found.by_derating):.1f} of the {abs(change):.1f} points"
        how = "more" if change < 0 else "less"
        text = f"It ran under a power limit {how} than before"
        text += f", which makes {share}." if 0.5 < found.by_derating / change < 1 else "."
        return "The cause is a derating.", f"{text} Check the power setpoint and the log."
    if cause == "anemometer":
        text = (
            f"{_reading(found)} That alone would look like {less_or_more(found.by_anemometer)} "
            "energy, so no energy is counted as lost or gained. Check the anemometer and its "
            "calibration."
        )
        return "The cause is most likely the anemometer.", text
    if cause == "turbine":
        text = (
            "It shows at rated power, which neither the anemometer nor the air can change."
            if at_rated
            else f"{_reading(found)} That does not explain it."
        )
        text += f" {_CHECKS[at_rated, change < 0]}"
        return "The cause is most likely in the turbine.", text
    return "The cause is not known.", _look_alikes(found)


def basis_text(neighbours: Sequence[str], air: Air) -> str:
    if not neighbours:
        return f"It is judged against its own past only. {_AIR[air]}"
    text = f"It is judged against its own past and against {joined(neighbours)}"
    if len(neighbours) == 1:
        return f"{text}. With one neighbour, an opposite change in that one would look the same."
    return f"{text}, which share its weather."


def would_help(neighbours: Sequence[str], air: Air) -> str:
    """A sentence to add where the data are not sharp enough, if the file lacks something."""
    if neighbours:
        return ""
    wanted = "Neighbours" if air else "Neighbours or the air temperature"
    return f" {wanted} in the same file would sharpen this."


def left_out_text(found: Assessment) -> str:
    reasons = found.left_out.items()
    return " ".join(f"{name} is left out: it {_LEFT_OUT[reason]}." for name, reason in reasons)


def _reading(found: Assessment) -> str:
    size = size_text(found.wind, "lower", "higher")
    return f"Its anemometer reads {size} than before, relative to the others."


def _look_alikes(found: Assessment) -> str:
    change = found.energy.percent.value
    if found.per_wind < _LEAST_EFFECT_OF_WIND:
        return "These data do not tell a fault from a change in how the power is measured."
    drift = less_or_more(found.look_alike_drift, "lower", "higher")
    text = (
        f"An anemometer that reads {drift} than before would look the same, with no energy lost "
        "or gained"
    )
    if found.wind.margin > 0:
        return f"{text}. {_reading(found)} That neither shows it nor rules it out."
    if found.air is None and not found.neighbours:
        air = less_or_more(3 * change / found.per_wind, "thinner", "denser")
        text += f"; so would air that is {air} (3 °C make 1%)"
    hasty = "blaming the blades, pitch or yaw" if change < 0 else "counting on the gain"
    return f"{text}. Check against a neighbour or a mast before {hasty}."
