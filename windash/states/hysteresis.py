"""The direct test for hysteresis: do upward switches happen in more wind than downward ones?

A switch lies between two epochs, and its wind speed is the mean of both. The wind after a switch
would not do: it is high after a rise and low after a fall, whatever the controller does.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from windash.base import Bools, Floats, Ints
from windash.states.boundaries import WindHistogram, lies_above
from windash.stats.blocks import block_estimate
from windash.stats.estimate import Estimate

TRIM = 0.2  # from each end: epochs on the border of two states switch at any wind speed
MIN_SWITCHES = 8  # in each direction
MIN_BLOCKS = 5
_MOST_BLOCKS = 60  # a longer record gets longer blocks
WIDEST_MARGIN_M_S = 1.0  # with a vaguer gap, finding nothing would mean nothing
# A controller that only responds late also switches up in more wind than down. A gap counts as
# hysteresis where it exceeds what this delay explains, by a margin that is worth a visit.
RESPONSE_S = 300.0
MARGIN_M_S = 0.1

Verdict = Literal["hysteresis", "none found", "too few switches"]


@dataclass(frozen=True)
class Crossing:
    """The switches across one boundary. Upward is from `state_below` to `state_above`."""

    state_below: int
    state_above: int
    epochs: Ints  # the epoch before each switch
    upward: Bools


@dataclass(frozen=True)
class SwitchTest:
    state_below: int
    state_above: int
    up_count: int
    down_count: int
    up: Estimate
    down: Estimate
    gap: Estimate  # up less down
    allowance: float  # the gap that a late response explains, with the margin; m/s
    verdict: Verdict


def find_crossings(labels: Ints, wind: Floats, counted: Bools) -> list[Crossing]:
    """Group the switches between `counted` epochs by boundary.

    A state that lies on both sides of another, as fixed speed does, has two boundaries with it.
    Their switches run in opposite directions and would cancel. Two states that occur in the same
    winds have no boundary, and their switches are left out.
    """
    labels = np.where(counted & np.isfinite(wind), labels, 0)
    before, after, speeds = labels[:-1], labels[1:], switch_speeds(wind)
    switching = (before != after) & (before > 0) & (after > 0)
    pairs = np.unique(np.sort([before[switching], after[switching]], axis=0), axis=1).T
    crossings = []
    for first, second in pairs.tolist():
        ours = switching & np.isin(before, (first, second)) & np.isin(after, (first, second))
        sides = [(first, second, ours, labels)]
        histogram = WindHistogram.of(wind, np.where(labels > second, 0, labels), second)
        if parting := _parting(histogram, first, second):
            outer, inner, lower = parting[0], parting[1], speeds < parting[2]
            windy = (labels == outer) & (wind >= parting[2])
            sides = [
                (outer, inner, ours & lower, np.where(windy, 0, labels)),
                (inner, outer, ours & ~lower, np.where(windy | (labels != outer), labels, 0)),
            ]
        for below, above, chosen, here in sides:
            if chosen.any() and lies_above(wind[here == below], wind[here == above]):
                epochs = np.flatnonzero(chosen)
                crossings.append(Crossing(below, above, epochs, before[epochs] == below))
    return sorted(crossings, key=lambda crossing: np.median(speeds[crossing.epochs]))


def _parting(histogram: WindHistogram, first: int, second: int) -> tuple[int, int, float] | None:
    """(outer state, inner state, wind speed) if the outer's share surely dips and rises again."""
    counts = {s: np.convolve(histogram.counts[s - 1], [1, 1, 1], "same") for s in (first, second)}
    padded = counts[first] + counts[second] + 4  # Agresti and Coull's 95% interval of a share
    dips = []
    for outer, inner in ((first, second), (second, first)):
        share = (counts[outer] + 2) / padded
        margin = 2 * np.sqrt(share * (1 - share) / padded)
        rims = [np.maximum.accumulate((share - margin)[::way])[::way] for way in (1, -1)]
        depth = np.minimum(*rims) - (share + margin)
        dips.append((depth.max(), outer, inner, float(histogram.centres[depth.argmax()])))
    return max(dips)[1:] if max(dips)[0] > 0 else None


def switch_speeds(wind: Floats) -> Floats:
    """The wind speed at the border between each epoch and the next."""
    return (wind[:-1] + wind[1:]) / 2


def judge_crossings(crossings: list[Crossing], wind: Floats, epoch_s: float) -> list[SwitchTest]:
    """Trimmed means of the switches' wind speeds, with errors from blocks of a day or more.

    The verdicts share one false-alarm rate of 2.5%, by Bonferroni's rule.
    """
    block = max(8, round(86_400 / epoch_s))
    testable = sum(_testable(crossing, block) for crossing in crossings)
    return [_judge(crossing, wind, epoch_s, block, testable) for crossing in crossings]


def _testable(crossing: Crossing, block: int) -> bool:
    return all(
        _enough(crossing.epochs[side], block) for side in (crossing.upward, ~crossing.upward)
    )


def _enough(epochs: Ints, block: int) -> bool:
    return len(epochs) >= MIN_SWITCHES and len(np.unique(epochs // block)) >= MIN_BLOCKS


def _judge(crossing: Crossing, wind: Floats, epoch_s: float, block: int, tests: int) -> SwitchTest:
    epochs, upward = crossing.epochs, crossing.upward
    speeds = switch_speeds(wind)[epochs]
    # Switches come in bursts that share their weather, so whole blocks are left out in turn.
    blocks = epochs // max(block, int(np.ptp(epochs)) // _MOST_BLOCKS)

    def typical(side: Bools) -> Estimate:
        if _enough(epochs[side], block):
            return block_estimate(_trimmed_mean, speeds[side], blocks[side])
        return Estimate(_trimmed_mean(speeds[side]))

    def up_less_down(values: Floats) -> Estimate:
        return block_estimate(_difference, np.column_stack([values, upward]), blocks)

    gap, allowance = Estimate(), np.nan
    verdict: Verdict = "too few switches"
    if _testable(crossing, block):
        gap, ramps = up_less_down(speeds), up_less_down(np.diff(wind)[epochs])
        allowance = MARGIN_M_S + max(ramps.value, 0) * RESPONSE_S / epoch_s
        # Unless the wind rises at upward switches and falls at downward ones, it is not their
        # cause: an excursion at random, in a wind that is dying down, also returns in less wind.
        if gap.value - gap.margin_at(1 - 0.05 / tests) > allowance and ramps.low > 0:
            verdict = "hysteresis"
        elif gap.margin <= WIDEST_MARGIN_M_S:
            verdict = "none found"
    sides = crossing.state_below, crossing.state_above, int(upward.sum()), int((~upward).sum())
    return SwitchTest(*sides, typical(upward), typical(~upward), gap, allowance, verdict)


def _trimmed_mean(values: Floats) -> float:
    cut = int(TRIM * len(values))
    return float(np.sort(values)[cut : len(values) - cut].mean()) if len(values) else np.nan


def _difference(rows: Floats) -> float:
    """From rows of (value, is upward)."""
    return _trimmed_mean(rows[rows[:, 1] == 1, 0]) - _trimmed_mean(rows[rows[:, 1] == 0, 0])
