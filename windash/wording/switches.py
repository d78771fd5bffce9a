"""The verdict of the test for hysteresis, in plain words."""

from collections.abc import Sequence

from windash.base import is_note
from windash.states.hysteresis import MARGIN_M_S, MIN_BLOCKS, MIN_SWITCHES
from windash.studies.dynamics.switches import Switches
from windash.wording.formats import likely


def findings(found: Switches, names: Sequence[str]) -> list[str]:
    """Each hysteresis, or else what can be said without one; then any doubt about the states."""
    return [*_verdict(found, names), *filter(None, [found.doubt])]


def _verdict(found: Switches, names: Sequence[str]) -> list[str]:
    tests = [(test, *found.sides(i, names)) for i, test in enumerate(found.tests)]
    gaps = [test.gap.high for test in found.tests if test.verdict != "too few switches"]
    if found.hysteresis:
        return [
            f"The turbine switches from “{below}” to “{above}” at {test.up.value:.1f} m/s, but "
            f"back only at {test.down.value:.1f} m/s. That is hysteresis: a gap of "
            f"{test.gap.value:.1f} m/s ({likely(test.gap.low, test.gap.high)}), from "
            f"{test.up_count + test.down_count:,} switches."
            for test, below, above in tests
            if test.verdict == "hysteresis"
        ]
    if is_note(found.doubt, "states.never_ran", "states.too_slow"):
        return ["Hysteresis cannot be tested, because these states do not show the controller."]
    if not found.tests:
        return ["Hysteresis cannot be tested: no switch of state can be tied to a wind speed."]
    if not gaps:
        return [
            f"Hysteresis cannot be tested: that takes at least {MIN_SWITCHES} switches in each "
            f"direction between two states, on {MIN_BLOCKS} different days, and more where their "
            "wind speeds scatter widely."
        ]
    where = "the one boundary" if len(gaps) == 1 else f"the {len(gaps)} boundaries"
    return [
        f"No hysteresis was found at {where} with enough switches. The data would allow a gap of "
        f"up to {max(0.1, *gaps):.1f} m/s between upward and downward switches.",
        *(
            f"Between “{below}” and “{above}” there is a gap of {test.gap.value:.1f} m/s. A narrow "
            "dead band would give that, but so could a controller that only responds late."
            for test, below, above in tests
            if test.verdict == "none found" and test.gap.low > MARGIN_M_S
        ),
    ]
