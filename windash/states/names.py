"""Names for states, from the modes in which their epochs spend their time."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints, Note
from windash.operation.modes import IDLE_MODES, SPEED_MODES, Mode
from windash.operation.set_points import SetPoints
from windash.states.make_up import share_of

NOTABLE_SHARE = 0.05  # of a state's time, for a mode to be mentioned
_NEARLY_ALL, _MOST, _SOME = 2 / 3, 0.5, 0.2
_MOST_MENTIONED = 4
_APART_M_S = 1.5
_COUPLED = 0.5  # a mean size of the correlations
_PITCHING_DEGREES = 0.2  # deviation within an epoch
# The ways of running that give a state its name. A held speed looks the same at either level.
_WAYS = {
    "idling": (Mode.CALM,),
    "stopped": (Mode.STOPPED,),
    "starting": (Mode.STARTING,),
    "variable": (Mode.VARIABLE_SPEED,),
    "fixed": (Mode.MINIMUM_SPEED, Mode.RATED_SPEED),
    "partial": (Mode.PARTIAL_LOAD,),
    "rated": (Mode.RATED_POWER,),
    "derated": (Mode.DERATED,),
    "storm": (Mode.STORM_CONTROL,),
}
_WIDER_WAYS = {"no_power": IDLE_MODES, "partial": (*SPEED_MODES, Mode.PARTIAL_LOAD)}


@dataclass(frozen=True)
class _Profile:
    name: dict[str, Any]  # the facts of its note
    description: Note
    wind_m_s: float
    pitching: bool
    coupling: float


@dataclass(frozen=True)
class Namer:
    """Names the states of any solution. Each table has a row for each epoch."""

    means: pd.DataFrame
    deviations: pd.DataFrame
    mode_shares: Floats
    levels: SetPoints

    def name(self, labels: Ints, centroids: Floats) -> tuple[tuple[Note, ...], tuple[Note, ...]]:
        """A distinct name and one sentence for each state, from state 1."""
        profiles = [self._profile(labels == row + 1, c) for row, c in enumerate(centroids)]
        if len(profiles) == 1:
            return (Note("state_names.name", way="all"),), (Note("state_names.all"),)
        for qualify in (_by_pitch, _by_wind, _by_coupling, _by_letter):
            _qualify(profiles, qualify)
        names = tuple(Note("state_names.name", **profile.name) for profile in profiles)
        return names, tuple(profile.description for profile in profiles)

    def _profile(self, members: Bools, centroid: Floats) -> _Profile:
        shares = self.mode_shares[members].mean(axis=0)
        coupling = float(np.abs(centroid[np.triu_indices(len(centroid), 1)]).mean())
        wind = _known(self.means, "wind_speed", members)
        winds = _usual_winds(wind) if len(wind) else ()
        if shares[Mode.NO_DATA] > _MOST:
            name = {"way": "together" if coupling > _COUPLED else "apart"}
            sentence = Note("state_names.coupling", size=coupling, winds=winds)
        else:
            name = _name_of(shares)
            sentence = Note("state_names.description", parts=self._parts(shares), winds=winds)
        pitch = _known(self.deviations, "pitch", members)
        pitching = bool(len(pitch) and np.median(pitch) > _PITCHING_DEGREES)
        return _Profile(name, sentence, wind.mean() if len(wind) else np.nan, pitching, coupling)

    def _parts(self, shares: Floats) -> tuple[tuple[str, float, float], ...]:
        """The commonest modes, each with its share and the speed in rpm that it holds, or NaN."""
        held = {
            Mode.MINIMUM_SPEED: self.levels.minimum_speed_rpm,
            Mode.RATED_SPEED: self.levels.rated_speed_rpm,
        }
        notable = [mode for mode in Mode if mode != Mode.NO_DATA and shares[mode] >= NOTABLE_SHARE]
        notable = sorted(notable, key=lambda mode: -shares[mode])[:_MOST_MENTIONED]
        return tuple((mode.name, float(shares[mode]), held.get(mode, np.nan)) for mode in notable)


def _name_of(shares: Floats) -> dict[str, Any]:
    """The narrowest name that is true of most of a state's time."""
    ways = {way: float(share_of(shares, *modes)) for way, modes in _WAYS.items()}
    leading = max(ways, key=ways.__getitem__)
    if ways[leading] >= _NEARLY_ALL:
        return {"way": leading}
    if share_of(shares, *IDLE_MODES) >= _NEARLY_ALL:
        return {"way": "no_power"}
    if ways[leading] > _MOST:
        return {"way": leading, "mostly": True}
    first, second = max(combinations(ways, 2), key=lambda pair: ways[pair[0]] + ways[pair[1]])
    if min(ways[first], ways[second]) >= _SOME and ways[first] + ways[second] >= _NEARLY_ALL:
        return {"way": first, "other": second}
    wider = (way for way, modes in _WIDER_WAYS.items() if share_of(shares, *modes) > _MOST)
    return next(({"way": way, "mostly": True} for way in wider), {"way": "mixed"})


def _usual_winds(wind: Floats) -> tuple[float, ...]:
    """The ends of their middle 80%, or of its two parts: a speed is held in low and high wind."""
    ranked = np.quantile(wind, np.linspace(0.1, 0.9, 18))
    widest = int(np.diff(ranked).argmax())
    is_split = ranked[widest + 1] - ranked[widest] > max(np.ptp(ranked) / 3, _APART_M_S)
    return tuple(ranked[[0, widest, widest + 1, -1] if is_split else [0, -1]].tolist())


def _known(table: pd.DataFrame, key: str, members: Bools) -> Floats:
    values = table[key].to_numpy()[members] if key in table else np.empty(0)
    return values[np.isfinite(values)]


def _qualify(profiles: list[_Profile], qualify: Callable[[list[_Profile]], None]) -> None:
    """Add facts that tell apart each group of equal names."""
    names = [tuple(profile.name.items()) for profile in profiles]
    for name, count in Counter(names).items():
        if count > 1:
            qualify([p for p, its in zip(profiles, names, strict=True) if its == name])


def _by_pitch(group: list[_Profile]) -> None:
    pitching = [profile for profile in group if profile.pitching]
    if group[0].name["way"] == "fixed" and len(pitching) < len(group):
        for profile in pitching:
            profile.name["pitching"] = True


def _by_wind(group: list[_Profile]) -> None:
    if np.diff(np.sort([profile.wind_m_s for profile in group])).max() >= 1:
        for profile in group:
            profile.name["wind_m_s"] = round(profile.wind_m_s)


def _by_coupling(group: list[_Profile]) -> None:
    loosest, *_, tightest = sorted(group, key=lambda profile: profile.coupling)
    apart = len(group) == 2 and tightest.coupling - loosest.coupling > 0.1
    if apart and len(loosest.name) == 1 and loosest.name["way"] not in ("together", "apart"):
        loosest.name["loose"] = True


def _by_letter(group: list[_Profile]) -> None:
    for letter, profile in zip("ABCDEFGH", group, strict=False):
        profile.name["letter"] = letter
