"""The jackknife's groups as a label for each entry, for sums by `bincount`."""

import numpy as np

from windash.base import Ints
from windash.stats.blocks import deal_blocks


def group_numbers(length: int, block: int) -> Ints:
    numbers = np.empty(length, np.int64)
    for group, runs in enumerate(deal_blocks(length, block)):
        for run in runs:
            numbers[run] = group
    return numbers
