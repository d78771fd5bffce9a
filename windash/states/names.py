"""Plain names for states, from their centroids and their epochs' levels."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints
from windash.states.regimes import STANDSTILL, Regime, speed_key

_COUPLED = 0.5  # a correlation above this is "follows"
_MOST, _SOME = 0.6, 0.25  # shares of a state's epochs
NOTABLE_SHARE = 0.05  # of epochs without power, in a state that is named for running
_PITCHING_DEGREES = 0.2  # deviation within an epoch

# The name, the sentence, and the words for a minority of another state's epochs.
_WORDS = {
    Regime.IDLING: ("Idling", "The wind is too light and the turbine makes no power", "idles"),
    Regime.STOPPED: ("Stopped", "The turbine makes no power although there is wind", "is stopped"),
    Regime.STARTING: (
        "Starting and stopping",
        "The rotor runs up or down within the epoch",
        "starts or stops",
    ),
    Regime.RATED: (
        "Rated power",
        "Power is held at its highest level and no longer follows the wind",
        "holds rated power",
    ),
    Regime.LIMITED: (
        "Limited power",
        "Power is held steady at a reduced level, as under curtailment",
        "holds a reduced power",
    ),
    Regime.FIXED: (
        "Fixed rotor speed",
        "The controller holds the speed{levels} through gusts",
        "holds a fixed speed",
    ),
    Regime.VARIABLE: (
        "Variable speed",
        "The rotor speeds up and slows down with the wind",
        "varies its speed",
    ),
    Regime.PARTIAL: ("Partial load", "Power rises and falls with the wind", ""),
}
_NO_POWER = ("Idling or stopped", "The turbine makes no power, with or without wind")
_TOGETHER = ("Strongly coupled", "The variables rise and fall together")
_APART = ("Weakly coupled", "The variables move largely independently of each other")
_MIXED = ("Mixed operation", "No single way of operating prevails")


@dataclass(frozen=True)
class _Profile:
    name: str
    description: str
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

    def name(self, labels: Ints, centroids: Floats) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """A distinct name and one sentence for each state, from state 1."""
        profiles = [self._profile(labels == row + 1, c) for row, c in enumerate(centroids)]
        if len(profiles) == 1:
            return ("All operation",), ("Every epoch that has a correlation matrix.",)
        names = [profile.name for profile in profiles]
        for qualify in (_by_pitch, _by_wind, _by_coupling, _by_letter):
            names = _qualified(names, profiles, qualify)
        return tuple(names), tuple(profile.description for profile in profiles)

    def _profile(self, members: Bools, centroid: Floats) -> _Profile:
        shares = np.bincount(self._regimes[members], minlength=len(Regime)) / members.sum()
        coupling = float(np.abs(centroid[np.triu_indices(len(centroid), 1)]).mean())
        regime = self._prevailing(shares, centroid)
        if regime in STANDSTILL and min(shares[r] for r in STANDSTILL) >= _SOME:
            name, sentence = _NO_POWER
            shares[list(STANDSTILL)] = 0
        elif regime:
            name, sentence = _WORDS[regime][:2]
            sentence = sentence.format(levels=self._held_speeds(members))
        elif len(set(self._variables) & {"power", "wind_speed", speed_key(self._variables)}) < 2:
            name, sentence = _TOGETHER if coupling > _COUPLED else _APART
        else:
            name, sentence = _MIXED

        wind = _known(self._means, "wind_speed", members)
        if len(wind):
            running = members & ~np.isin(self._regimes, STANDSTILL)
            typical = running if regime and regime not in STANDSTILL else members
            winds = _known(self._means, "wind_speed", typical)
            low, high = np.quantile(winds if len(winds) else wind, [0.1, 0.9])
            span = f"{low:.1f}" if high - low < 0.1 else f"{low:.1f} to {high:.1f}"
            sentence += f", mostly at {span} m/s"
        others = [r for r, words in _WORDS.items() if words[2] and r != regime]
        second = max(others, key=lambda r: shares[r])
        if shares[second] >= _SOME:
            sentence += f"; in {shares[second]:.0%} of these epochs the turbine {_WORDS[second][2]}"
        elif regime not in STANDSTILL and (idle := shares[list(STANDSTILL)].sum()) >= NOTABLE_SHARE:
            sentence += f"; in {idle:.0%} of these epochs the turbine makes no power"
        pitch = _known(self._deviations, "pitch", members)
        pitching = bool(len(pitch) and np.median(pitch) > _PITCHING_DEGREES)
        return _Profile(
            name, f"{sentence}.", wind.mean() if len(wind) else np.nan, pitching, coupling
        )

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

    def _held_speeds(self, members: Bools) -> str:
        """Words for the one speed, or the lowest and the highest, that these epochs hold."""
        held = members & (self._regimes == Regime.FIXED)
        speeds = _known(self._means, speed_key(self._means.columns), held)
        if not len(speeds):
            return ""
        low, high = np.quantile(speeds, [0.05, 0.95], method="nearest")
        digits = 1 if high < 100 else 0
        if high - low < 0.05 * high:
            return f" at {np.median(speeds):,.{digits}f} rpm"
        at_an_end = np.minimum(np.abs(speeds - low), np.abs(speeds - high)) < 0.03 * high
        return f" at {low:,.{digits}f} or {high:,.{digits}f} rpm" if at_an_end.mean() > 0.8 else ""

    def _correlation(self, centroid: Floats, first: str | None, second: str) -> float:
        if first not in self._variables or second not in self._variables:
            return np.nan
        return float(centroid[self._variables.index(first), self._variables.index(second)])


def _known(table: pd.DataFrame, key: str | None, members: Bools) -> Floats:
    values = table[key].to_numpy()[members] if key in table else np.empty(0)
    return values[np.isfinite(values)]


def _qualified(
    names: list[str], profiles: list[_Profile], qualify: Callable[[list[_Profile]], list[str]]
) -> list[str]:
    """Add a suffix to each group of equal names."""
    result = list(names)
    for name, count in Counter(names).items():
        if count > 1:
            rows = [row for row, its in enumerate(names) if its == name]
            for row, suffix in zip(rows, qualify([profiles[row] for row in rows]), strict=True):
                result[row] += suffix
    return result


def _by_pitch(group: list[_Profile]) -> list[str]:
    telling = group[0].name == _WORDS[Regime.FIXED][0] and not all(p.pitching for p in group)
    return [", pitching" if telling and profile.pitching else "" for profile in group]


def _by_wind(group: list[_Profile]) -> list[str]:
    speeds = np.array([profile.wind_m_s for profile in group])
    apart = np.diff(np.sort(speeds)).max() >= 1
    return [f", {speed:.0f} m/s" if apart else "" for speed in speeds]


def _by_coupling(group: list[_Profile]) -> list[str]:
    loosest, *_, tightest = sorted(group, key=lambda profile: profile.coupling)
    apart = len(group) == 2 and tightest.coupling - loosest.coupling > 0.1
    telling = apart and "coupled" not in loosest.name and "," not in loosest.name
    return [", loosely coupled" if telling and profile is loosest else "" for profile in group]


def _by_letter(group: list[_Profile]) -> list[str]:
    return [f" ({letter})" for letter in "ABCDEFGH"[: len(group)]]


def with_names(lines: Sequence[str], names: Sequence[str]) -> list[str]:
    """Notes of a study, with each state's name in place of its number."""
    return [
        re.sub(r"^State (\d)\b", lambda found: f"“{names[int(found[1]) - 1]}”", line)
        for line in lines
    ]
