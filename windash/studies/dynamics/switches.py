"""How the turbine moves between its states: transitions, dwell times and hysteresis."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from windash.base import Bools, Floats, Ints, Note, is_note, worded
from windash.operation.modes import Mode
from windash.settings import STATE_FIELDS
from windash.states.dwell import stays, survival, transition_counts
from windash.states.hysteresis import (
    Crossing,
    SwitchTest,
    find_crossings,
    judge_crossings,
    switch_speeds,
)
from windash.states.make_up import share_of
from windash.studies.analysis import Analysis, stage
from windash.studies.states.study import States, epochs, states
from windash.studies.writing import csv_files, notebook_html, write_files

_ESTIMATES = ("up", "down", "gap")
_DISTURBED_SHARE = 0.1  # of an epoch


@dataclass(frozen=True, repr=False)
class Switches:
    """How often the states follow each other, how long they last, and the test for hysteresis.

    `tests` has one entry per boundary, by rising wind speed; none without a wind speed.

    `dwell` has state, stays, share (of the time), mean_h, median_h and longest_h. `events` has
    the switches behind the tests: time, from_state, to_state, wind_speed, test (a position in
    `tests`) and upward.
    """

    epoch_s: float
    counts: Ints  # [from, to], over neighbouring epochs
    dwell: pd.DataFrame
    survival: tuple[Floats, ...]  # per state: the share of stays longer than 0, 1, 2… epochs
    events: pd.DataFrame
    tests: tuple[SwitchTest, ...]
    idling: tuple[tuple[bool, bool], ...]  # per test: the state below, or above, only idles there
    notes: tuple[str, ...]
    names: tuple[str, ...]  # of the states
    doubt: Note | None  # why the states, and so their switches, say little
    simulated: bool

    @property
    def probabilities(self) -> Floats:
        """[from, to] for one epoch; NaN for a state that no epoch with a state ever follows."""
        totals = self.counts.sum(axis=1, keepdims=True)
        return self.counts / np.where(totals > 0, totals, np.nan)

    @property
    def hysteresis(self) -> bool | None:
        """Whether any boundary shows hysteresis; `None` if these data cannot tell."""
        verdicts = {test.verdict for test in self.tests} - {"too few switches"}
        return "hysteresis" in verdicts if verdicts else None

    def sides(self, position: int, names: Sequence[str]) -> tuple[str, str]:
        """What to call the states below and above the boundary of `tests[position]`."""
        test, (idle_below, idle_above) = self.tests[position], self.idling[position]
        below, above = names[test.state_below - 1], names[test.state_above - 1]
        idling = Note("state_names.name", way="idling")
        return (idling if idle_below else below), (idling if idle_above else above)

    def findings(self, names: Sequence[str]) -> list[str]:
        """The verdict in plain words: each hysteresis, or else what can be said without one."""
        return worded("switches.findings", self, names)

    def table(self) -> pd.DataFrame:
        """The rows of switches.csv, one per boundary. Wind speeds are in m/s."""
        rows = [
            (
                *(test.state_below, test.state_above, test.up_count, test.down_count),
                *(v for e in (test.up, test.down, test.gap) for v in (e.value, e.low, e.high)),
                *(test.allowance, test.verdict),
            )
            for test in self.tests
        ]
        estimates = [name + end for name in _ESTIMATES for end in ("", "_low", "_high")]
        counts = ["state_below", "state_above", "up_count", "down_count"]
        return pd.DataFrame(rows, columns=[*counts, *estimates, "allowance", "verdict"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the stem of their file's name."""
        return {
            "switches": self.table(),
            "transitions": self.transition_table(),
            "dwell": self.dwell,
        }

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write switches.csv, transitions.csv and dwell.csv into `folder`."""
        write_files(Path(folder), csv_files(self.tables(), self.simulated))

    def __repr__(self) -> str:
        return worded("states.switches_summary", self)

    def _repr_html_(self) -> str:
        return notebook_html(repr(self), self.table())

    def transition_table(self) -> pd.DataFrame:
        """The rows of transitions.csv."""
        before, after = np.indices(self.counts.shape).reshape(2, -1) + 1
        values = {"count": self.counts.ravel(), "probability": self.probabilities.ravel()}
        return pd.DataFrame({"from_state": before, "to_state": after, **values})


@stage("Counting the switches between states", uses=STATE_FIELDS)
def switches(analysis: Analysis) -> Switches:
    """Only neighbouring epochs count: no switch is inferred across a dropped epoch."""
    found = states(analysis)
    labels, wind = found.labels, found.epochs["wind_speed"].to_numpy()
    counts = transition_counts(labels, found.count)
    curves = tuple(survival(labels, state) for state in range(1, found.count + 1))
    # Faults and service change the state too, but say nothing about the controller's limits.
    counted = share_of(epochs(analysis).mode_shares, Mode.STOPPED, Mode.STARTING) < _DISTURBED_SHARE
    is_pointless = is_note(found.doubt, "states.never_ran", "states.too_slow")
    crossings = [] if is_pointless else find_crossings(labels, wind, counted)

    notes = []
    total = int(counts.sum() - counts.trace())
    left_out = total - sum(len(c.epochs) for c in crossings)
    if not np.isfinite(wind).any():
        notes.append(Note("state_dynamics.test_needs_wind"))
    elif left_out and not is_pointless:
        notes.append(Note("state_dynamics.left_out", count=left_out, total=total))
    return Switches(
        epoch_s=found.epoch_s,
        counts=counts,
        dwell=_dwell(found, counts, curves),
        survival=curves,
        events=_events(found, crossings),
        tests=tuple(judge_crossings(crossings, wind, found.epoch_s)),
        idling=tuple(_idling(found, crossing, counted) for crossing in crossings),
        notes=tuple(notes),
        names=found.names,
        doubt=found.doubt,
        simulated=found.simulated,
    )


def _idling(found: States, crossing: Crossing, counted: Bools) -> tuple[bool, bool]:
    """Whether each state's epochs in the wind of these switches are mostly a stray standstill."""
    wind = found.epochs["wind_speed"].to_numpy()
    near = np.abs(wind - np.median(switch_speeds(wind)[crossing.epochs])) < 1.5
    near &= counted
    below, above = (
        found.stray_standstill[near & (found.labels == state)]
        for state in (crossing.state_below, crossing.state_above)
    )
    return bool(2 * below.sum() > len(below)), bool(2 * above.sum() > len(above))


def _dwell(found: States, counts: Ints, curves: tuple[Floats, ...]) -> pd.DataFrame:
    epoch_h, rows = found.epoch_s / 3600, []
    for row, curve in enumerate(curves):
        lengths = stays(found.labels, row + 1)[0]
        exits, halved = counts[row].sum() - counts[row, row], np.flatnonzero(curve <= 0.5 + 1e-12)
        rows.append(
            {
                "state": row + 1,
                "stays": len(lengths),
                "share": found.counts[row] / sum(found.counts),
                # Time over exits: unlike the mean length of runs, gaps do not shorten it.
                "mean_h": counts[row].sum() / exits * epoch_h if exits else np.nan,
                "median_h": halved[0] * epoch_h if len(halved) else np.nan,
                "longest_h": lengths.max() * epoch_h,
            }
        )
    return pd.DataFrame(rows)


def _events(found: States, crossings: list[Crossing]) -> pd.DataFrame:
    before = np.concatenate([np.empty(0, int), *(c.epochs for c in crossings)])
    table = pd.DataFrame(
        {
            "time": found.epochs["start"].to_numpy()[before + 1],
            "from_state": found.labels[before],
            "to_state": found.labels[before + 1],
            "wind_speed": switch_speeds(found.epochs["wind_speed"].to_numpy())[before],
            "test": np.repeat(np.arange(len(crossings)), [len(c.epochs) for c in crossings]),
            "upward": np.concatenate([np.empty(0, bool), *(c.upward for c in crossings)]),
        }
    )
    return table.sort_values("time", ignore_index=True)
