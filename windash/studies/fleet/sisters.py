"""Each turbine's controller against those of the others."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.studies.controller.changes import Difference, Profile, differences, pooled
from windash.studies.controller.profile import PITCH, SPEED
from windash.studies.fleet.flags import FEWEST_TO_FLAG
from windash.studies.fleet.summary import TurbineSummary

_FALSE_ALARMS = 0.05  # for the whole fleet
_AT_EQUAL_POWER = ("fine_pitch", "pitch", "torque")
_POWER_NODES = 40
_TOP_SHARE = 0.97  # at rated power itself, the pitch can be anything
_FEWEST_DAYS = 3  # in a bin of a curve


def against_sisters(
    turbines: Mapping[str, TurbineSummary], off_scale: Container[str] = ()
) -> dict[str, tuple[Difference, ...]]:
    """Against the median of all. Of two turbines, each is set against the other.

    Where the power is `off_scale`, equal power is another wind, so curves on power say nothing.
    """
    profiles = {name: t.profile for name, t in turbines.items() if len(t.profile.table)}
    if len(profiles) >= FEWEST_TO_FLAG:
        references = [pooled(list(profiles.values()))] * len(profiles)
    else:
        references = list(profiles.values())[::-1] if len(profiles) == 2 else []
    return {
        name: tuple(
            _judged(found)
            for found in differences(reference, own, level=_FALSE_ALARMS / len(profiles))
            if not (name in off_scale and found.quantity in _AT_EQUAL_POWER)
        )
        for (name, own), reference in zip(profiles.items(), references, strict=False)
    }


def _judged(found: Difference) -> Difference:
    """Sisters' anemometers differ for good, so a lower output excuses no lower rated power."""
    return (
        replace(found, changed=True)
        if found.follows_output and found.quantity == "rated_power"
        else found
    )


def curves_on_power(profiles: Sequence[Profile]) -> tuple[Floats, dict[str, Floats]]:
    """Powers in kW, and each turbine's pitch and speed (of the usual shaft) at them, by role."""
    shafts = [profile.shaft for profile in profiles if profile.shaft]
    usual = max(shafts, key=shafts.count, default=None)
    speeds = [_typical(p, SPEED) if p.shaft == usual else _typical(p, -1) for p in profiles]
    pitches = [_typical(profile, PITCH) for profile in profiles]
    tops = [curve["x"].max() for curve in (*speeds, *pitches) if len(curve)]
    top = _TOP_SHARE * np.median(tops) if tops else 0.0
    nodes = top * np.linspace(0, 1, _POWER_NODES + 1)[1:] ** 2  # speed changes most at low power

    def on_nodes(curves: list[pd.DataFrame]) -> Floats:
        rows = [
            np.interp(nodes, c["x"], c["y"], np.nan, np.nan) if len(c) else nodes * np.nan
            for c in curves
        ]
        return np.reshape(rows, (len(curves), len(nodes)))

    return nodes, {usual or "rotor_speed": np.exp(on_nodes(speeds)), "pitch": on_nodes(pitches)}


def _typical(profile: Profile, curve: int) -> pd.DataFrame:
    bins = profile.table[profile.table["curve"] == curve].groupby("bin")
    medians = bins[["x", "y"]].median()[bins.size() >= _FEWEST_DAYS].astype(float)
    return medians.assign(x=np.exp(medians["x"]))
