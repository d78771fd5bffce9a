"""What most likely made a change: a derating, the anemometer, the controller or the turbine."""

from collections.abc import Mapping

from windash.studies.compare.assessment import Assessment, Cause
from windash.studies.compare.fluctuations import SPEED_SPREAD
from windash.studies.compare.levels import AT_RATED, BELOW_RATED

LEVELS = ("energy", "stable_point")  # how the quantities of the power's level begin


def cause_of(
    changed: Mapping[str, float], found: Assessment, is_capped: bool, has_new_settings: bool
) -> Cause | None:
    """`changed` holds the size of each quantity that has changed, in percent for the levels.

    A derating moves the controller's set points too, and so it comes first.
    """
    if not changed:
        return None
    if not any(quantity.startswith(LEVELS) for quantity in changed):
        return "controller" if has_new_settings or SPEED_SPREAD in changed else "unknown"
    cause = "derating" if is_capped else found.cause
    if cause in ("derating", "anemometer"):
        return cause
    if has_new_settings:
        return "controller"
    return "turbine" if shows_at_rated(changed) else cause


def shows_at_rated(changed: Mapping[str, float]) -> bool:
    """Neither the anemometer nor the air changes the power at rated wind."""
    return AT_RATED in changed and abs(changed[AT_RATED]) > abs(changed.get(BELOW_RATED, 0)) / 2
