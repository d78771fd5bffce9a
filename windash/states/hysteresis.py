"""The direct test for hysteresis: do upward switches happen in more wind than downward ones?

A switch lies between two epochs, and its wind speed is the mean of both. The wind after a switch
would not do: it is high after a rise and low after a fall, whatever the controller does.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from windash.base import Bools, Floats, Ints
from windash.states.boundaries import WindHistogram

TRIM = 0.2  # from each end: epochs on the border of two states switch at any wind speed
MIN_SWITCHES = 8  # in each direction
MIN_BLOCKS = 5
WIDEST_MARGIN_M_S = 1.0  # with a vaguer gap, finding nothing would mean nothing
# A controller that only responds late also switches up in more wind than down. A gap counts as
# hysteresis where it exceeds what this delay explains, by a margin that is worth a visit.
RESPONSE_S = 300.0
MARGIN_M_S = 0.1

Verdict = Literal["hysteresis", "none found", "too few switches"]


@dataclass(frozen=True)
class Estimate:
    """A value in m/s with its 95% interval; NaN where there is none."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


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
    Their switches run in opposite directions and would cancel.
    """
    labels = np.where(counted & np.isfinite(wind), labels, 0)
    before, after, speeds = labels[:-1], labels[1:], switch_speeds(wind)
    switching = (before != after) & (before > 0) & (after > 0)
    pairs = np.unique(np.sort([before[switching], after[switching]], axis=0), axis=1).T
    crossings = []
    for first, second in pairs.tolist():
        ours = switching & np.isin(before, (first, second)) & np.isin(after, (first, second))
        sides = [(first, second, ours)]
        histogram = WindHistogram.of(wind, np.where(labels > second, 0, labels), second)
        if parting := _parting(histogram, first, second):
            outer, inner, lower = parting[0], parting[1], speeds < parting[2]
            sides = [(outer, inner, ours & lower), (inner, outer, ours & ~lower)]
        for below, above, chosen in sides:
            if chosen.any():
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
    speeds, blocks = switch_speeds(wind)[epochs], epochs // block
    sides = []
    for side in (upward, ~upward):
        estimate = Estimate()
        if side.any():
            mean, influence = _trimmed_mean(speeds[side])
            enough = _enough(epochs[side], block)
            estimate = _interval(mean, influence, blocks[side]) if enough else Estimate(mean)
        sides.append(estimate)

    gap, allowance = Estimate(), np.nan
    verdict: Verdict = "too few switches"
    if _testable(crossing, block):
        gap = _interval(*_difference(speeds, upward), blocks)
        ramps = _interval(*_difference(np.diff(wind)[epochs], upward), blocks)
        allowance = MARGIN_M_S + max(ramps.value, 0) * RESPONSE_S / epoch_s
        surely = _interval(*_difference(speeds, upward), blocks, tail=0.025 / tests).low
        # Unless the wind rises at upward switches and falls at downward ones, it is not their
        # cause: an excursion at random, in a wind that is dying down, also returns in less wind.
        if surely > allowance and ramps.low > 0:
            verdict = "hysteresis"
        elif gap.high - gap.value <= WIDEST_MARGIN_M_S:
            verdict = "none found"
    counts = int(upward.sum()), int((~upward).sum())
    return SwitchTest(
        crossing.state_below,
        crossing.state_above,
        *counts,
        sides[0],
        sides[1],
        gap,
        allowance,
        verdict,
    )


def _trimmed_mean(values: Floats) -> tuple[float, Floats]:
    """The mean, and each value's part in its error (from the winsorised values, after Yuen)."""
    cut = int(TRIM * len(values))
    middle = np.sort(values)[cut : len(values) - cut]
    winsorised = np.clip(values, middle[0], middle[-1])
    return float(middle.mean()), (winsorised - winsorised.mean()) / len(middle)


def _difference(values: Floats, upward: Bools) -> tuple[float, Floats]:
    influence = np.empty(len(values))
    up, influence[upward] = _trimmed_mean(values[upward])
    down, influence[~upward] = _trimmed_mean(-values[~upward])
    return up + down, influence


def _interval(value: float, influence: Floats, blocks: Ints, tail: float = 0.025) -> Estimate:
    """Switches come in bursts that share their weather, so errors are summed by block first."""
    block_of = np.unique(blocks, return_inverse=True)[1]
    sums, shares = np.bincount(block_of, influence), np.bincount(block_of) / len(blocks)
    error = np.sqrt(np.sum((sums / (1 - shares)) ** 2))  # as from leaving each block out
    margin = float(stdtrit(max(1 / (shares @ shares) - 1, 1), 1 - tail) * error)
    return Estimate(value, value - margin, value + margin)
