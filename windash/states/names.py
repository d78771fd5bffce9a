"""Plain names for states, from their centroids and their epochs' levels."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints, Note
from windash.states.regimes import STANDSTILL, Regime, speed_key

_COUPLED = 0.5  # a correlation above this is "follows"
_MOST, _SOME = 0.6, 0.25  # shares of a state's epochs
NOTABLE_SHARE = 0.05  # of epochs without power, in a state that is named for running
_PITCHING_DEGREES = 0.2  # deviation within an epoch


@dataclass(frozen=True)
class _Profile:
    name: dict[str, Any]  # the facts of its note
    description: Note
    wind_m_s: float
    pitching: bool
    coupling: float


class Namer:
    """Names the states of any solution for one set of epochs."""

    def __init__(
        self,
        variables: tuple[str, ...],
        means: pd.DataFrame,
        deviations: pd.DataFrame,
        regimes: Ints,
    ) -> None:
        self._variables, self._means, self._deviations = variables, means, deviations
        self._regimes = regimes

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
        shares = np.bincount(self._regimes[members], minlength=len(Regime)) / members.sum()
        coupling = float(np.abs(centroid[np.triu_indices(len(centroid), 1)]).mean())
        regime = self._prevailing(shares, centroid)
        way = regime.name.lower() if regime else "mixed"
        if regime in STANDSTILL and min(shares[r] for r in STANDSTILL) >= _SOME:
            way, shares[list(STANDSTILL)] = "no_power", 0
        elif (
            not regime
            and len({"power", "wind_speed", speed_key(self._variables)} & set(self._variables)) < 2
        ):
            way = "together" if coupling > _COUPLED else "apart"

        facts: dict[str, Any] = {"way": way, "held_rpm": self._held_speeds(members)}
        wind = _known(self._means, "wind_speed", members)
        if len(wind):
            running = members & ~np.isin(self._regimes, STANDSTILL)
            typical = running if regime and regime not in STANDSTILL else members
            winds = _known(self._means, "wind_speed", typical)
            facts["winds"] = tuple(np.quantile(winds if len(winds) else wind, [0.1, 0.9]).tolist())
        others = set(Regime) - {regime, Regime.UNKNOWN, Regime.PARTIAL}
        second = max(sorted(others), key=lambda r: shares[r])
        if shares[second] >= _SOME:
            facts["minority"] = second.name.lower(), float(shares[second])
        elif regime not in STANDSTILL and (idle := shares[list(STANDSTILL)].sum()) >= NOTABLE_SHARE:
            facts["minority"] = "no_power", float(idle)
        pitch = _known(self._deviations, "pitch", members)
        pitching = bool(len(pitch) and np.median(pitch) > _PITCHING_DEGREES)
        sentence, mean_wind = Note("state_names.description", **facts), pd.Series(wind).mean()
        return _Profile({"way": way}, sentence, mean_wind, pitching, coupling)

    def _prevailing(self, shares: Floats, centroid: Floats) -> Regime:
        if shares[Regime.IDLING] + shares[Regime.STOPPED] >= _MOST:
            return max(Regime.IDLING, Regime.STOPPED, key=lambda regime: shares[regime])
        if shares[Regime.RATED] + shares[Regime.LIMITED] > 0.5:
            return max(Regime.RATED, Regime.LIMITED, key=lambda regime: shares[regime])
        if shares[Regime.STARTING] >= _MOST:
            return Regime.STARTING
        if shares[Regime.PARTIAL] > 0.5:
            follows = self._correlation(centroid, "power", "wind_speed")
            return Regime.UNKNOWN if follows < _COUPLED else Regime.PARTIAL
        # The centroid tells fixed from variable speed; the levels must not contradict it.
        shaft = speed_key(self._variables)
        follows = self._correlation(centroid, shaft, "power")
        if np.isnan(follows):
            follows = self._correlation(centroid, shaft, "wind_speed") / 0.7  # a noisier sensor
        if np.isnan(follows) or shares[Regime.FIXED] >= _MOST:
            fixed = shares[Regime.FIXED] > shares[Regime.VARIABLE]
        else:
            fixed = follows < _COUPLED
        regime = Regime.FIXED if fixed else Regime.VARIABLE
        borne_out = shares[regime] >= (_MOST if np.isnan(follows) else _SOME)
        return regime if borne_out else Regime.UNKNOWN

    def _held_speeds(self, members: Bools) -> tuple[float, ...]:
        """The one speed, or the lowest and the highest, that these epochs hold."""
        held = members & (self._regimes == Regime.FIXED)
        speeds = _known(self._means, speed_key(self._means.columns), held)
        if not len(speeds):
            return ()
        low, high = np.quantile(speeds, [0.05, 0.95], method="nearest")
        if high - low < 0.05 * high:
            return (float(np.median(speeds)),)
        at_an_end = np.minimum(np.abs(speeds - low), np.abs(speeds - high)) < 0.03 * high
        return (float(low), float(high)) if at_an_end.mean() > 0.8 else ()

    def _correlation(self, centroid: Floats, first: str | None, second: str) -> float:
        if first not in self._variables or second not in self._variables:
            return np.nan
        return float(centroid[self._variables.index(first), self._variables.index(second)])


def _known(table: pd.DataFrame, key: str | None, members: Bools) -> Floats:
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
