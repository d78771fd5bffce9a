"""How the turbine divides its time among the reference's states, at equal wind speed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windash.base import Floats
from windash.operation.wind_bins import BIN_M_S
from windash.states.boundaries import MIN_EPOCHS, WindHistogram, likeliest_rule
from windash.stats.blocks import blocks_of, jackknife
from windash.stats.estimate import combine
from windash.studies.compare.differences import Difference

SHARE_COLUMNS = ("state", "wind_speed", "reference", "test")
SHARE_MATTERS_POINTS = 10.0
BOUNDARY_MATTERS_M_S = 0.5
_BOUNDARY_REACH_M_S = 2.5  # how far to either side a moved boundary is followed
_FEWEST_EPOCHS = 24


def state_differences(
    periods: Sequence[pd.DataFrame], count: int
) -> tuple[list[Difference], pd.DataFrame]:
    """Shares, boundaries and the share of unusual epochs; and each state's share by wind bin.

    A period is its running epochs, with `start`, `state`, `wind_speed` and `far`.
    """
    if min(len(epochs) for epochs in periods) < _FEWEST_EPOCHS:
        return [], pd.DataFrame(columns=SHARE_COLUMNS)
    whole = WindHistogram.of(
        periods[0]["wind_speed"].to_numpy(), periods[0]["state"].to_numpy(), count
    )
    counts = [_by_block(epochs, epochs["state"], count) for epochs in periods]
    far = [_by_block(epochs, epochs["far"] + 1, 2) for epochs in periods]
    sizes = np.array([period.sum(axis=(0, 1)) for period in counts])
    common = sizes.min(axis=0) >= MIN_EPOCHS
    winds = whole.centres
    days = [epochs["start"].dt.normalize().nunique() for epochs in periods]
    differences = []

    if sizes[:, common].sum(axis=1).min() >= _FEWEST_EPOCHS:
        weights = 100 * sizes.sum(axis=0) * common / sizes[:, common].sum()
        subjects = [("share", row + 1, counts, row) for row in range(count)]
        for quantity, state, tallies, row in [*subjects, ("unusual", 0, far, 1)]:
            before, after, parts = _weighted_share(tallies, row, weights, days)
            estimate, matters = combine(after - before, parts, 1.0), SHARE_MATTERS_POINTS
            span = winds[common].min(), winds[common].max()
            differences.append(
                Difference(quantity, before, after, "%", estimate, "unit", matters, state, span)
            )

    rule = likeliest_rule(whole)
    for index, speed in enumerate(rule.wind_speeds if rule else ()):
        assert rule is not None
        below, above = rule.states[index : index + 2]
        pair = [period[:, [below - 1, above - 1]] for period in counts]
        seen = np.min([period.sum(axis=(0, 1)) for period in pair], axis=0) >= MIN_EPOCHS
        edges = (-np.inf, *rule.wind_speeds, np.inf)
        near = (np.abs(winds - speed) < _BOUNDARY_REACH_M_S) & seen
        near &= (winds > edges[index]) & (winds < edges[index + 2])
        if min((near & (winds < speed)).sum(), (near & (winds > speed)).sum()) < 2:
            continue
        # The area under the lower state's share is where a sharp boundary would lie. Unlike a fit
        # to the states' wind distributions, it does not move with the windiness of the period.
        before, after, parts = _weighted_share(pair, 0, BIN_M_S * near, days)
        origin = speed - BIN_M_S * (near & (winds < speed)).sum()
        differences.append(
            Difference(
                "boundary",
                origin + before,
                origin + after,
                "m/s",
                combine(after - before, parts, least_error=BIN_M_S / 5),
                "unit",
                BOUNDARY_MATTERS_M_S,
                above,
                (winds[near].min(), winds[near].max()),
                state_below=below,
            )
        )

    shares = [
        100 * period.sum(axis=0)[:, common] / size[common]
        for period, size in zip(counts, sizes, strict=True)
    ]
    index = pd.MultiIndex.from_product(
        [range(1, count + 1), winds[common]], names=["state", "wind_speed"]
    )
    table = pd.DataFrame({"reference": shares[0].ravel(), "test": shares[1].ravel()}, index)
    return differences, table.reset_index()


def _by_block(epochs: pd.DataFrame, labels: pd.Series, count: int) -> Floats:
    """Epochs as [block, label, wind bin]."""
    blocks = blocks_of(epochs["start"].dt.normalize())
    winds, numbers = epochs["wind_speed"].to_numpy(), labels.to_numpy(int)
    members = (blocks == block for block in range(blocks.max() + 1))
    return np.array([WindHistogram.of(winds[m], numbers[m], count).counts for m in members], float)


def _weighted_share(
    periods: Sequence[Floats], row: int, weights: Floats, days: Sequence[int]
) -> tuple[float, float, list[tuple[float, float]]]:
    """Each period's sum over bins of weight × the share of `row`, and its jackknife variance."""
    values, parts = [], []
    for counts, day_count in zip(periods, days, strict=True):
        own, all_ = counts[:, row], counts.sum(axis=1)
        share = own.sum(axis=0) / np.maximum(all_.sum(axis=0), 1)
        rest = all_.sum(axis=0) - all_
        left_out = np.where(rest > 0, (own.sum(axis=0) - own) / np.maximum(rest, 1), share)
        influence = all_ / np.maximum(all_.sum(axis=0), 1) @ weights
        found = jackknife(
            np.vstack([share, left_out]) @ weights, influence, day_count / len(counts)
        )
        values.append(found.value)
        parts.append((found.error**2, found.degrees_of_freedom))
    return values[0], values[1], parts
